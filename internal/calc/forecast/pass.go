package forecast

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// pass holds every model's predictions over a history.
type pass struct {
	*history
	opts    Options
	pickup  *pickup
	tracks  map[string]track
	voters  []track
	weights []weights // by lead, as they stand today
	margins map[string][]margin
	// busiest is the highest demand before each hour.
	busiest []float64
}

func newPass(h *history, opts Options, baselines bool) *pass {
	p := &pass{history: h, opts: opts, pickup: newPickup(h), margins: map[string][]margin{}, busiest: make([]float64, h.last+1)}
	for hour := range h.last {
		p.busiest[hour+1] = max(p.busiest[hour], h.actual[hour])
	}
	p.tracks = map[string]track{
		Pickup: make(track, h.leads), Ensemble: make(track, h.leads), TBATS: h.tbats(opts.Fits), HoltWinters: h.holtWinters(opts.Fits),
		Seasonal: h.movingAverage(h.clean, 4), Regression: h.regression(),
	}
	for _, name := range voters {
		p.voters = append(p.voters, p.tracks[name])
	}
	p.weights = make([]weights, h.leads)
	h.eachModelLead(func(lead int) {
		p.tracks[Pickup][lead] = p.pickup.predict(lead)
		p.tracks[Ensemble][lead], p.weights[lead] = p.combine(lead)
	})
	for _, t := range []track{p.tracks[Pickup], p.tracks[Ensemble], p.pickup.plain} {
		shareLeads(h, t)
	}
	shareLeads(h, p.weights)
	if baselines || opts.Model == Hotel {
		p.tracks[Hotel] = h.newTrack(func(origin int, leads []float64) {
			for lead := range leads {
				leads[lead] = (p.tracks[TBATS][lead][origin+lead] + p.tracks[Seasonal][lead][origin+lead]) / 2
			}
		})
	}
	if baselines {
		p.tracks[naive], p.tracks[average3], p.tracks[average4] = h.movingAverage(h.actual, 1), h.movingAverage(h.actual, 3), h.movingAverage(h.actual, 4)
	}
	return p
}

// sane is false for NaN, and for a prediction far beyond anything that had been seen.
func (p *pass) sane(predicted float64, lead, hour int) bool {
	return predicted <= p.booked[lead][hour]+2*p.busiest[max(0, hour-lead)]+10
}

func seesBookings(model string) bool { return model == Ensemble || model == Pickup }

func (p *pass) marginsOf(model string) []margin {
	if p.margins[model] == nil {
		margins := make([]margin, p.leads)
		p.eachModelLead(func(lead int) { margins[lead] = p.newMargin(p.tracks[model][lead], lead, !seesBookings(model)) })
		shareLeads(p.history, margins)
		p.margins[model] = margins
	}
	return p.margins[model]
}

// read returns a model's forecast from an origin, as it stands. An hour for which the model has
// nothing sane to say gets NaN.
func (p *pass) read(model string, at time.Time, t track) Result {
	r := Result{At: at, Spoke: model, Hours: make([]fleet.Hour, p.opts.Hours), margins: make([]margin, p.opts.Hours)}
	origin, first := p.hourOf(at), fleet.HourOf(at)
	for i := range r.Hours {
		h := &r.Hours[i]
		h.Start = first.Add(time.Duration(i) * time.Hour)
		h.Booked = p.grid.Count(int(h.Start.Sub(p.from).Hours()), p.opts.Measure, at.Unix())
		hour := max(origin, p.hourOf(h.Start)) // where clocks go on by 30 minutes, the first may start in the hour before
		lead := hour - origin
		if h.Forecast, r.margins[i] = t[lead][hour], p.marginsOf(model)[lead]; !p.sane(h.Forecast, lead, hour) {
			h.Forecast = math.NaN()
		} else if seesBookings(model) { // the hour that daylight saving repeats has its own bookings
			h.Forecast += float64(h.Booked) - p.booked[lead][hour]
		}
	}
	if p.byDay && seesBookings(model) {
		p.allowForUnseenBookings(r)
	}
	return r
}

func (r Result) whole() bool {
	return !slices.ContainsFunc(r.Hours, func(h fleet.Hour) bool { return math.IsNaN(h.Forecast) })
}

// eachMember returns every member's own forecast, with no floor, fallback or adjustment.
func (p *pass) eachMember(at time.Time) []Result {
	var results []Result
	for _, model := range Members {
		r := p.read(model, at, p.tracks[model])
		for i := range r.Hours {
			if !math.IsNaN(r.Hours[i].Forecast) {
				r.Hours[i].Need = r.NeedAt(i, p.opts.Percentile(r.Hours[i].Start))
			}
		}
		results = append(results, r)
	}
	return results
}

// result returns the forecast to advise on.
func (p *pass) result(at time.Time) Result {
	r := p.choose(at)
	for i := range r.Hours {
		h := &r.Hours[i]
		if !(h.Forecast > float64(h.Booked)) {
			h.Forecast = float64(h.Booked)
		}
		r.Unadjusted = append(r.Unadjusted, round(h.Forecast))
		h.Forecast = round(max(float64(h.Booked), adjust(h.Forecast, h.Start, p.opts.Events)))
		h.Need = r.NeedAt(i, p.opts.Percentile(h.Start))
	}
	r.Busiest, r.HistoryDays = int(p.busiest[p.hourOf(at)]), p.daysWithJobs(windowDays)
	r.hasHistory = r.HistoryDays >= p.opts.MinDays && p.daysWithJobs(errorDays) >= min(p.opts.MinDays, recentDays)
	r.Reliable = r.hasHistory && !slices.ContainsFunc(r.margins, func(m margin) bool { return len(m.errors) < minErrors })
	if p.byDay {
		r.swings = p.daySwings()
	}
	return r
}

func round(cars float64) float64 { return math.Round(cars*100) / 100 }

func (p *pass) daysWithJobs(within int) (days int) {
	for _, jobs := range p.daily[len(p.daily)-within:] {
		if jobs > 0 {
			days++
		}
	}
	return days
}

// choose reads the model that was asked for, unless there is a reason not to trust it now.
func (p *pass) choose(at time.Time) Result {
	model, fallback := p.opts.Model, ""
	r := p.read(model, at, p.tracks[model])
	switch days := p.daysWithJobs(windowDays); {
	case days == 0:
		r = p.read(Pickup, at, p.tracks[Pickup])
		r.Spoke, r.Fallback = "bookings only", "history has no jobs"
		return r
	case days < 7:
		r = p.read(Pickup, at, p.pickup.plain)
		r.Spoke, r.Fallback = "recent average", "history has only "+words.Count(days, "day")
		return r
	case model != Ensemble && !r.whole():
		fallback = fmt.Sprintf("%s has no fit yet, or gave an absurd number", model)
		model = Ensemble
		r = p.read(model, at, p.tracks[model])
	}
	if ratio := p.levelShift(p.hourOf(at)); ratio != 1 {
		return p.rescaled(r, ratio)
	}
	if !r.whole() {
		r = p.read(Pickup, at, p.pickup.plain)
		r.Spoke, r.Fallback = "usual demand", "the usual method gave no sane number for some hours"
		return r
	}
	if r.Fallback = fallback; model == Ensemble {
		r.Weights = map[string]float64{}
		for lead, w := range p.weights[:p.opts.Hours] {
			for i, name := range voters {
				// A voter that only repeated the first's prediction had no say.
				if hour := p.hourOf(at) + lead; !p.sane(p.voters[i][lead][hour], lead, hour) {
					name = voters[0]
				}
				r.Weights[name] += w[i] / float64(p.opts.Hours)
			}
		}
	}
	return r
}

// levelShift returns the ratio of recent bookings to usual ones if it has been far from 1 on each
// recent day, and otherwise 1. A fall must last longer than a rise, and longer than a long weekend,
// since believing it wrongly strands guests.
func (p *pass) levelShift(origin int) float64 {
	pace := p.pickup.pace
	for _, shift := range []struct {
		days      int
		low, high float64
	}{{4, 1.6, math.Inf(1)}, {5, 0, 0.6}} {
		lasting := true
		for back := range shift.days {
			from, to := origin-(back+1)*day, origin-back*day
			actual, usual := pace.totals(from, to)
			lasting = lasting && actual > shift.low*usual && actual < shift.high*usual && math.Abs(actual-usual) > 4*spread(usual)
		}
		if actual, usual := pace.totals(origin-shift.days*day, origin); lasting {
			return actual / usual
		}
	}
	return 1
}

// rescaled answers a level shift with the usual late demand at the new level. After a rise, the
// model's own forecast stands wherever it is higher still.
func (p *pass) rescaled(model Result, ratio float64) Result {
	r := p.read(Pickup, model.At, p.pickup.plain)
	for i := range r.Hours {
		h := &r.Hours[i]
		if h.Forecast = float64(h.Booked) + ratio*(h.Forecast-float64(h.Booked)); ratio > 1 && model.Hours[i].Forecast > h.Forecast {
			h.Forecast = model.Hours[i].Forecast
		}
		h.Forecast = min(h.Forecast, float64(h.Booked)+2*p.busiest[p.hourOf(model.At)])
	}
	r.Spoke, r.Fallback = "usual demand at the new level", fmt.Sprintf("bookings have shifted to %.0f%% of their usual level", 100*ratio)
	return r
}

// adjust applies the planners' changes for definite events.
func adjust(cars float64, hour time.Time, events []fleet.Event) float64 {
	ratio, added := Adjustment(hour, events)
	return cars*ratio + added
}

// Adjustment returns what definite events multiply an hour's forecast by, and the cars that they then add.
func Adjustment(hour time.Time, events []fleet.Event) (ratio, added float64) {
	ratio = 1
	for _, e := range events {
		if e.Tentative || !e.Touches(hour) {
			continue
		}
		added += e.Add
		if e.Ratio != 0 {
			ratio *= e.Ratio
		}
	}
	return ratio, added
}
