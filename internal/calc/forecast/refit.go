package forecast

import (
	"time"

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
	At        time.Time    `json:"at"`    // a midnight; the fit has seen only the hours before it
	Hours     int          `json:"hours"` // how many hours it has seen
	TBATS     *tbats.Model `json:"tbats"` // nil where none fits
	Smoothing Smoothing    `json:"smoothing"`
}

// FitTimes returns the times of the refits that forecasts made between from and to would use. Next is the schedule of
// refits, and each is taken to be at the midnight that starts its day.
func FitTimes(next func(time.Time) time.Time, from, to time.Time) (times []time.Time) {
	for t := next(fleet.AddDays(fleet.DayOf(from), -windowDays)); !t.IsZero() && !fleet.DayOf(t).After(to); {
		times = append(times, fleet.DayOf(t))
		t = next(fleet.AtClock(t, day*time.Hour-time.Second))
	}
	return times
}

// Series returns the cleaned demand by hour that a refit at midnight learns from.
func Series(jobs []fleet.Job, midnight time.Time, opts Options) []float64 {
	jobs = fleet.Between(jobs, fleet.AddDays(midnight, -fitDays), midnight)
	if len(jobs) == 0 {
		return nil
	}
	days := fleet.DayNumber(midnight) - fleet.DayNumber(jobs[0].Start) + 1
	s, _ := newSeries(jobs, demand.AtStart, seriesExtent{midnight: midnight, daysBefore: days}, opts)

	// History starts after the last long hole. A stray job from long before would otherwise start it, and the filled
	// hours after that job teach nothing.
	const longHole = 4 * week
	first, holeLength := s.first, 0
	for hour := s.first; hour < s.today; hour++ {
		if !s.usable[hour] {
			holeLength++
			continue
		}
		if holeLength >= longHole {
			first = hour
		}
		holeLength = 0
	}
	return s.clean[first:s.today]
}

// Refit fits the slow members to the jobs, in order of start, that began before midnight.
func Refit(jobs []fleet.Job, midnight time.Time, opts Options) Fit {
	y := Series(jobs, midnight, opts)
	fit := Fit{At: midnight, Hours: len(y), Smoothing: defaultSmoothing}
	if len(y) < 2*week {
		return fit
	}
	periods := []tbats.Period{{Steps: day, MaxHarmonics: 11}, {Steps: week, MaxHarmonics: 42}}
	if len(y) >= 2*year {
		periods = append(periods, tbats.Period{Steps: year, MaxHarmonics: 6})
	}
	fit.TBATS, _ = tbats.Fit(y, periods) // if no model fits, the other members carry on without it
	fit.Smoothing = fitSmoothing(y[max(0, len(y)-windowDays*day):])
	return fit
}
