package forecast

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// Day is the jobs that start on one coming day.
type Day struct {
	Start    time.Time
	Booked   int
	Forecast float64
	// Low and High bound a 90% prediction interval.
	Low, High float64
}

// Daily forecasts the jobs of each whole day after that of cars, which is a forecast from the same jobs and options.
// It stops at the first day that is too far ahead for history to say how good such a forecast is.
func Daily(jobs []fleet.Job, cars Result, opts Options) []Day {
	const (
		minDays = 7     // of past errors
		z90     = 1.645 // the standard deviations, either side of the mean, that hold 90% of a normal distribution
	)
	starts := forecastStarts(jobs, cars, opts)
	if !starts.hasHistory {
		return nil
	}
	var days []Day
	end := starts.Hours[len(starts.Hours)-1].End()
	i := 0
	for start := fleet.AtClock(cars.At, day*time.Hour); ; start = fleet.AtClock(start, day*time.Hour) {
		next := fleet.AtClock(start, day*time.Hour)
		if next.After(end) {
			return days
		}
		d := Day{Start: start}
		for ; i < len(starts.Hours) && starts.Hours[i].Start.Before(next); i++ {
			if h := starts.Hours[i]; !h.Start.Before(start) {
				d.Booked += h.Booked
				d.Forecast += h.Forecast
			}
		}
		swing := starts.swings[i-1]
		if swing.days < minDays {
			return days
		}
		late := max(0, d.Forecast-float64(d.Booked))
		halfWidth := z90 * math.Hypot(poissonSD(late), swing.share*late)
		d.Low = max(float64(d.Booked), d.Forecast-halfWidth)
		d.High = d.Forecast + halfWidth
		days = append(days, d)
	}
}

// forecastStarts forecasts the jobs that start in each hour. It makes every job a second long, so that the jobs ongoing
// in an hour are those that start in it.
func forecastStarts(jobs []fleet.Job, cars Result, opts Options) Result {
	jobs = slices.Clone(jobs)
	for i := range jobs {
		jobs[i].End = time.Time{}
		jobs[i].PlannedEnd = jobs[i].Start.Add(time.Second)
	}
	opts.Measure = demand.Ongoing
	opts.Model = Ensemble
	opts.ByDay = true
	opts.Fits = nil // they were fitted to cars, not to starts
	opts.LearnDurations = false
	starts := Live(jobs, cars.At, opts)

	// Planners adjust for events in cars, which must be converted to jobs.
	jobsPerCar := 1.0
	if carHours := floats.Sum(cars.Unadjusted); carHours > 0 {
		jobsPerCar = floats.Sum(starts.Unadjusted) / carHours
	}
	for i := range starts.Hours {
		h := &starts.Hours[i]
		ratio, added := Adjustment(h.Start, opts.Events)
		h.Forecast = max(float64(h.Booked), starts.Unadjusted[i]*ratio+added*jobsPerCar)
	}
	return starts
}
