package forecast

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// pass holds every model's predictions over a history.
type pass struct {
	*history
	opts         Options
	pickup       *pickup
	tracks       map[string]track    // by model
	memberTracks []track             // those of the ensembleMembers, in their order
	weights      []weights           // the ensemble's, by lead, as they stand today
	margins      map[string][]margin // by model and lead; see marginsOf
	// peakBefore is the highest demand before each hour.
	peakBefore []float64
}

// newPass runs the models over a history. The baselines are needed only by a backtest.
func newPass(h *history, opts Options, withBaselines bool) *pass {
	p := &pass{history: h, opts: opts, pickup: newPickup(h), margins: map[string][]margin{}}
	p.peakBefore = make([]float64, h.last+1)
	for hour := range h.last {
		p.peakBefore[hour+1] = max(p.peakBefore[hour], h.actual[hour])
	}

	p.tracks = map[string]track{
		TBATS:       h.tbats(opts.Fits),
		HoltWinters: h.holtWinters(opts.Fits),
		Seasonal:    h.movingAverage(h.clean, 4),
		Regression:  h.regression(),
	}
	p.addPickupAndEnsemble()
	if withBaselines || opts.Model == Hotel {
		p.tracks[Hotel] = h.newTrack(func(origin int, leads []float64) {
			for lead := range leads {
				leads[lead] = (p.tracks[TBATS][lead][origin+lead] + p.tracks[Seasonal][lead][origin+lead]) / 2
			}
		})
	}
	if withBaselines {
		p.tracks[naive] = h.movingAverage(h.actual, 1)
		p.tracks[average3] = h.movingAverage(h.actual, 3)
		p.tracks[average4] = h.movingAverage(h.actual, 4)
	}
	return p
}

// addPickupAndEnsemble runs the two models that are fitted lead by lead. The other members must have been run.
func (p *pass) addPickupAndEnsemble() {
	p.tracks[Pickup] = make(track, p.leads)
	p.tracks[Ensemble] = make(track, p.leads)
	p.weights = make([]weights, p.leads)
	for _, name := range ensembleMembers {
		p.memberTracks = append(p.memberTracks, p.tracks[name])
	}
	p.eachModelLead(func(lead int) {
		p.tracks[Pickup][lead] = p.pickup.predict(lead)
		p.tracks[Ensemble][lead], p.weights[lead] = p.combine(lead)
	})
	for _, t := range []track{p.tracks[Pickup], p.tracks[Ensemble], p.pickup.uncorrected} {
		fillSharedLeads(p.history, t)
	}
	fillSharedLeads(p.history, p.weights)
}

// isPlausible is false for NaN, and for a prediction far beyond anything that had been seen.
func (p *pass) isPlausible(predicted float64, lead, hour int) bool {
	return predicted <= p.booked[lead][hour]+2*p.peakBefore[max(0, hour-lead)]+10
}

func seesBookings(model string) bool { return model == Ensemble || model == Pickup }

// marginsOf returns a model's margin at each lead. It works them out on first use.
func (p *pass) marginsOf(model string) []margin {
	if p.margins[model] == nil {
		margins := make([]margin, p.leads)
		p.eachModelLead(func(lead int) {
			margins[lead] = p.newMargin(p.tracks[model][lead], lead, !seesBookings(model))
		})
		fillSharedLeads(p.history, margins)
		p.margins[model] = margins
	}
	return p.margins[model]
}

// forecastOf returns a model's own forecast from an origin. An hour with no plausible prediction gets NaN.
func (p *pass) forecastOf(model string, at time.Time) Result {
	return p.readTrack(p.tracks[model], model, at)
}

// uncorrectedForecast returns what is booked plus the usual late demand, which is the forecast of last resort.
func (p *pass) uncorrectedForecast(at time.Time) Result {
	return p.readTrack(p.pickup.uncorrected, Pickup, at)
}

// readTrack returns the predictions that a track has from an origin, with a model's name and margins.
func (p *pass) readTrack(t track, model string, at time.Time) Result {
	r := Result{At: at, Model: model, Hours: make([]fleet.Hour, p.opts.Hours), margins: make([]margin, p.opts.Hours)}
	origin, firstHour := p.hourOf(at), fleet.HourOf(at)
	for i := range r.Hours {
		h := &r.Hours[i]
		h.Start = firstHour.Add(time.Duration(i) * time.Hour)
		h.Booked = p.grid.Count(int(h.Start.Sub(p.from).Hours()), p.opts.Measure, at.Unix())

		// Where clocks go forward by 30 minutes, the first hour may start in the hour before the origin's.
		hour := max(origin, p.hourOf(h.Start))
		lead := hour - origin
		r.margins[i] = p.marginsOf(model)[lead]
		h.Forecast = t[lead][hour]
		switch {
		case !p.isPlausible(h.Forecast, lead, hour):
			h.Forecast = math.NaN()
		case seesBookings(model):
			// The series has one hour where daylight saving repeats it, but each of the two has its own bookings.
			h.Forecast += float64(h.Booked) - p.booked[lead][hour]
		}
	}
	if p.byDay && seesBookings(model) {
		p.allowForUnseenBookings(r)
	}
	return r
}

// isComplete reports whether every hour has a forecast.
func (r Result) isComplete() bool {
	return !slices.ContainsFunc(r.Hours, func(h fleet.Hour) bool { return math.IsNaN(h.Forecast) })
}

// eachMember returns every member's own forecast, with no floor, fallback or adjustment.
func (p *pass) eachMember(at time.Time) []Result {
	var results []Result
	for _, model := range Members {
		r := p.forecastOf(model, at)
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
		if math.IsNaN(h.Forecast) || h.Forecast <= float64(h.Booked) {
			h.Forecast = float64(h.Booked)
		}
		r.Unadjusted = append(r.Unadjusted, roundCars(h.Forecast))
		h.Forecast = roundCars(max(float64(h.Booked), adjust(h.Forecast, h.Start, p.opts.Events)))
		h.Need = r.NeedAt(i, p.opts.Percentile(h.Start))
	}

	r.Busiest = int(p.peakBefore[p.hourOf(at)])
	r.HistoryDays = p.daysWithJobs(windowDays)
	r.hasHistory = r.HistoryDays >= p.opts.MinDays && p.daysWithJobs(errorDays) >= min(p.opts.MinDays, recentDays)
	lacksErrors := slices.ContainsFunc(r.margins, func(m margin) bool { return len(m.errors) < minErrors })
	r.Reliable = r.hasHistory && !lacksErrors
	if p.byDay {
		r.swings = p.daySwings()
	}
	return r
}

func roundCars(cars float64) float64 { return math.Round(cars*100) / 100 }

// daysWithJobs counts the days that had any job, among so many days before today.
func (p *pass) daysWithJobs(within int) (days int) {
	for _, jobs := range p.jobsByDay[len(p.jobsByDay)-within:] {
		if jobs > 0 {
			days++
		}
	}
	return days
}
