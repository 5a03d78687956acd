package analysis

import (
	"context"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/store"
)

// Forecast is the coming hours, with their parts and the events that fall in them.
type Forecast struct {
	At       time.Time          `json:"at"`
	Of       string             `json:"of"`
	Model    string             `json:"model"`
	Fallback string             `json:"fallback,omitempty"`
	Weights  map[string]float64 `json:"weights,omitempty"`
	Reliable bool               `json:"reliable"`
	Groups   []string           `json:"groups"`
	Hours    []ForecastHour     `json:"hours"`
	Events   []ComingEvent      `json:"events"`

	HistoryDays int `json:"-"`
	// ChartHours are the same hours in the form that a chart takes.
	ChartHours []fleet.Hour `json:"-"`
}

// ForecastHour is one hour of a Forecast.
type ForecastHour struct {
	Start    time.Time `json:"start"`
	Booked   int       `json:"booked"`
	Model    float64   `json:"model"`    // before adjustments
	Forecast float64   `json:"forecast"` // after them
	Need     int       `json:"need"`
	// AtOnce is set under a service target, whose Need counts cars out at once.
	AtOnce fleet.AtOnce `json:"at_once,omitzero"`
	// Prebooked and AdHoc add up to Forecast. They are nil where jobs have no booking times.
	Prebooked *float64 `json:"prebooked"`
	AdHoc     *float64 `json:"ad_hoc"`
	// Groups is each group's own forecast, scaled so that they add up to Forecast.
	Groups map[string]float64 `json:"groups,omitempty"`
}

// ComingEvent is an event within the horizon, and the uplift that past events of its category suggest.
type ComingEvent struct {
	fleet.Event
	Suggested forecast.Uplift `json:"suggested"`
}

// Forecast forecasts the horizon from the hour that holds at.
func (d *Dataset) Forecast(ctx context.Context, db *store.Store, at time.Time) (Forecast, error) {
	var err error
	if d.opts.Fits, err = d.fitsAt(ctx, db, at); err != nil {
		return Forecast{}, err
	}
	whole := forecast.Live(d.jobs, at, d.opts)
	if whole.Hours, err = d.withServiceNeed(ctx, db, whole); err != nil {
		return Forecast{}, err
	}

	result := Forecast{
		At:          whole.At,
		Of:          d.Of,
		Model:       whole.Model,
		Fallback:    whole.Fallback,
		Weights:     whole.Weights,
		Reliable:    whole.Reliable,
		Groups:      []string{},
		HistoryDays: whole.HistoryDays,
		ChartHours:  whole.Hours,
	}
	for i, h := range whole.Hours {
		result.Hours = append(result.Hours, ForecastHour{
			Start:    h.Start,
			Booked:   h.Booked,
			Model:    whole.Unadjusted[i],
			Forecast: h.Forecast,
			Need:     h.Need,
			AtOnce:   h.AtOnce,
		})
	}
	d.addAdHoc(&result)
	d.addGroups(&result)
	result.Events = d.comingEvents(whole)
	return result, nil
}

// fitsAt returns the fits of the slow models. The stored ones are brought up to date and used, unless they do not
// apply: they are of vehicles, and none may be stored for a time that has not come.
func (d *Dataset) fitsAt(ctx context.Context, db *store.Store, at time.Time) ([]forecast.Fit, error) {
	if d.Of == OfBookings || at.After(time.Now()) {
		return forecasts.FitAll(d.config, d.jobs, at, at, d.opts), nil
	}
	if _, err := forecasts.Refit(ctx, d.config, at); err != nil {
		return nil, err
	}
	return forecasts.StoredFits(ctx, db, d.config, at)
}

// withServiceNeed returns a forecast's hours, with the need that a report would give under a service target.
func (d *Dataset) withServiceNeed(ctx context.Context, db *store.Store, whole forecast.Result) ([]fleet.Hour, error) {
	if d.Of == OfBookings || d.Percentile != 0 {
		return whole.Hours, nil
	}
	target, err := forecasts.TargetFor(ctx, db, d.config, d.jobs, whole, d.opts)
	if err != nil {
		return nil, err
	}
	if target == nil { // the advice is on a percentile
		return whole.Hours, nil
	}
	return target.Risks(d.config, whole).Fill(whole.Hours, target.Price), nil
}

// addAdHoc splits each hour into pre-booked and ad hoc jobs, where the jobs have booking times.
func (d *Dataset) addAdHoc(result *Forecast) {
	adHocJobs, known := forecasts.AdHoc(d.jobs, d.config.Forecast.AdHocWithin)
	if !known || d.Of != OfVehicles {
		return
	}
	for i, adHoc := range forecast.Live(adHocJobs, result.At, d.subsetOptions()).Hours {
		result.Hours[i].splitOff(adHoc)
	}
}

// splitOff sets AdHoc from a forecast of the ad hoc jobs alone, and gives the rest to Prebooked. That rest is never
// less than the jobs that have been pre-booked already.
func (h *ForecastHour) splitOff(adHoc fleet.Hour) {
	alreadyPrebooked := float64(h.Booked - adHoc.Booked)
	share := roundToHundredths(min(adHoc.Forecast, h.Forecast-alreadyPrebooked))
	h.AdHoc = &share
	h.Prebooked = new(roundToHundredths(h.Forecast - share))
}

func (d *Dataset) addGroups(result *Forecast) {
	var hoursByGroup [][]fleet.Hour
	for _, group := range d.groups {
		result.Groups = append(result.Groups, group.Name)
		hoursByGroup = append(hoursByGroup, forecast.Live(group.Jobs, result.At, d.subsetOptions()).Hours)
	}
	for i := range result.Hours {
		var groups []fleet.Hour
		for _, hours := range hoursByGroup {
			groups = append(groups, hours[i])
		}
		result.Hours[i].Groups = map[string]float64{}
		for g, share := range shareOut(result.Hours[i].Forecast, groups) {
			result.Hours[i].Groups[result.Groups[g]] = share
		}
	}
}

// shareOut divides one hour's total among groups. Each keeps its booked jobs, and the jobs still to be booked are
// shared in proportion to the groups' own forecasts of those.
func shareOut(total float64, groups []fleet.Hour) []float64 {
	const tiny = 1e-9 // makes the shares equal, and not 0/0, where no group expects more jobs
	var booked, toCome float64
	for _, group := range groups {
		booked += float64(group.Booked)
		toCome = toCome + group.Forecast - float64(group.Booked) + tiny
	}
	shares := make([]float64, len(groups))
	for i, group := range groups {
		own := float64(group.Booked)
		shares[i] = roundToHundredths(own + max(0, total-booked)*(group.Forecast-own+tiny)/toCome)
	}
	return shares
}

func (d *Dataset) comingEvents(whole forecast.Result) []ComingEvent {
	end := whole.Hours[len(whole.Hours)-1].End()
	var events []fleet.Event
	for _, event := range d.opts.Events {
		if event.End.After(whole.At) && event.Start.Before(end) {
			events = append(events, event)
		}
	}
	coming := []ComingEvent{}
	for i, uplift := range forecast.SuggestUplifts(d.jobs, whole.At, events, d.opts) {
		coming = append(coming, ComingEvent{Event: events[i], Suggested: uplift})
	}
	return coming
}
