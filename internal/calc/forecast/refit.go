package forecast

import (
	"math"
	"time"

	"gonum.org/v1/gonum/optimize"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast/tbats"
	"github.com/limobot/limobot/internal/fleet"
)

const (
	fitDays = 3 * 365
	year    = 365.25 * day

	// FitLookBack is the most history that a refit uses.
	FitLookBack = (fitDays + 1) * 24 * time.Hour
)

// Fit is the parameters that are too slow to find every hour. It can be stored as JSON.
type Fit struct {
	At        time.Time    `json:"at"`    // a midnight; it has seen the hours before it
	Hours     int          `json:"hours"` // how many
	TBATS     *tbats.Model `json:"tbats"` // nil where none fits
	Smoothing Smoothing    `json:"smoothing"`
}

// FitTimes returns the midnights, of the days on which next falls, whose fits forecasts made from
// from to to would use.
func FitTimes(next func(time.Time) time.Time, from, to time.Time) (times []time.Time) {
	for t := next(fleet.AddDays(fleet.DayOf(from), -windowDays)); !t.IsZero() && !fleet.DayOf(t).After(to); {
		times = append(times, fleet.DayOf(t))
		t = next(fleet.AtClock(t, day*time.Hour-time.Second))
	}
	return times
}

// Series returns the cleaned demand by hour that a refit at midnight learns from.
func Series(jobs []fleet.Job, midnight time.Time, opts Options) []float64 {
	if jobs = fleet.Between(jobs, fleet.AddDays(midnight, -fitDays), midnight); len(jobs) == 0 {
		return nil
	}
	s, _ := newSeries(jobs, demand.AtStart, midnight, fleet.DayNumber(midnight)-fleet.DayNumber(jobs[0].Start)+1, 0, time.Time{}, opts)
	// A stray job from long before is no start of history, and filling the hole after it teaches nothing.
	first, hole := s.first, 0
	for h := s.first; h < s.today; h++ {
		if hole++; s.usable[h] && hole > 4*week {
			first, hole = h, 0
		} else if s.usable[h] {
			hole = 0
		}
	}
	return s.clean[first:s.today]
}

// Refit fits the slow members to the jobs, in order of start, that began before midnight.
func Refit(jobs []fleet.Job, midnight time.Time, opts Options) Fit {
	y := Series(jobs, midnight, opts)
	fit := Fit{At: midnight, Hours: len(y), Smoothing: firstSmoothing}
	if len(y) < 2*week {
		return fit
	}
	periods := []tbats.Period{{Steps: day, MaxHarmonics: 11}, {Steps: week, MaxHarmonics: 42}}
	if len(y) >= 2*year {
		periods = append(periods, tbats.Period{Steps: year, MaxHarmonics: 6})
	}
	fit.TBATS, _ = tbats.Fit(y, periods) // without one, the other members carry on
	fit.Smoothing = fitSmoothing(y[max(0, len(y)-windowDays*day):])
	return fit
}

// fitSmoothing minimises the error half a day ahead. The one-step error would favour a level that
// chases each hour, which is useless further out.
func fitSmoothing(y []float64) Smoothing {
	const ahead = 12
	problem := optimize.Problem{Func: func(x []float64) (squares float64) {
		if min(x[0], x[1]) < 0 || x[0]+x[1] > 1 {
			return math.Inf(1)
		}
		var w holtWinters
		for h, value := range y[:len(y)-ahead] {
			if w.update(h, value, Smoothing{x[0], x[1]}); h >= week {
				miss := y[h+ahead] - w.predict(h+ahead)
				squares += miss * miss
			}
		}
		return squares
	}}
	result, err := optimize.Minimize(problem, []float64{firstSmoothing.Alpha, firstSmoothing.Gamma}, &optimize.Settings{FuncEvaluations: 80}, &optimize.NelderMead{})
	if err != nil {
		return firstSmoothing
	}
	return Smoothing{result.X[0], result.X[1]}
}
