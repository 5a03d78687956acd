package forecast

import (
	"fmt"
	"math"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// choose returns the forecast of the model that was asked for, unless there is a reason not to trust that model now.
func (p *pass) choose(at time.Time) Result {
	switch days := p.daysWithJobs(windowDays); {
	case days == 0:
		return p.forecastOf(Pickup, at).asFallback("bookings only", "history has no jobs")
	case days < 7:
		return p.uncorrectedForecast(at).asFallback("recent average", "history has only "+words.Count(days, "day"))
	}

	r := p.forecastOf(p.opts.Model, at)
	if p.opts.Model != Ensemble && !r.isComplete() {
		r = p.forecastOf(Ensemble, at).asFallback(Ensemble, p.opts.Model+" has no fit yet, or gave an absurd number")
	}
	if ratio := p.levelShift(p.hourOf(at)); ratio != 1 {
		return p.rescaled(r, ratio)
	}
	if !r.isComplete() {
		const why = "the usual method gave no sane number for some hours"
		return p.uncorrectedForecast(at).asFallback("usual demand", why)
	}
	if r.Model == Ensemble {
		r.Weights = p.meanWeights(p.hourOf(at))
	}
	return r
}

// asFallback labels a forecast that is used in place of the one that was asked for.
func (r Result) asFallback(name, why string) Result {
	r.Model, r.Fallback = name, why
	return r
}

// meanWeights returns each member's share of the ensemble's forecast from an origin.
func (p *pass) meanWeights(origin int) map[string]float64 {
	shares := map[string]float64{}
	for lead, w := range p.weights[:p.opts.Hours] {
		hour := origin + lead
		for i, name := range ensembleMembers {
			if !p.isPlausible(p.memberTracks[i][lead][hour], lead, hour) {
				name = ensembleMembers[0] // whose prediction it repeated
			}
			shares[name] += w[i] / float64(p.opts.Hours)
		}
	}
	return shares
}

// levelShifts define a lasting change of demand: on each of so many days, the bookings made were between low and high
// times the usual. A fall must last longer than a rise, and longer than a long weekend, since believing it wrongly
// strands guests.
var levelShifts = []struct {
	days      int
	low, high float64
}{
	{days: 4, low: 1.6, high: math.Inf(1)},
	{days: 5, low: 0, high: 0.6},
}

// levelShift returns the ratio of recent bookings to usual ones if one of the levelShifts has happened,
// and otherwise 1.
func (p *pass) levelShift(origin int) float64 {
	const significantSDs = 4
	pace := p.pickup.pace
	for _, shift := range levelShifts {
		isLasting := true
		for back := range shift.days {
			actual, usual := pace.totals(origin-(back+1)*day, origin-back*day)
			isInRange := actual > shift.low*usual && actual < shift.high*usual
			isSignificant := math.Abs(actual-usual) > significantSDs*poissonSD(usual)
			isLasting = isLasting && isInRange && isSignificant
		}
		if isLasting {
			actual, usual := pace.totals(origin-shift.days*day, origin)
			return actual / usual
		}
	}
	return 1
}

// rescaled answers a level shift with the usual late demand at the new level. After a rise, the model's own forecast
// stands wherever it is higher still.
func (p *pass) rescaled(model Result, ratio float64) Result {
	r := p.uncorrectedForecast(model.At)
	maxLate := 2 * p.peakBefore[p.hourOf(model.At)]
	for i := range r.Hours {
		h := &r.Hours[i]
		booked := float64(h.Booked)
		h.Forecast = booked + ratio*(h.Forecast-booked)
		if ratio > 1 && model.Hours[i].Forecast > h.Forecast {
			h.Forecast = model.Hours[i].Forecast
		}
		h.Forecast = min(h.Forecast, booked+maxLate)
	}
	why := fmt.Sprintf("bookings have shifted to %.0f%% of their usual level", 100*ratio)
	return r.asFallback("usual demand at the new level", why)
}
