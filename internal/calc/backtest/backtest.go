// Package backtest makes the forecasts that the bot would have made at past times, and scores them against what
// happened. Start at Run.
package backtest

import (
	"math"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
)

// The names of the two scores that are not for one of forecast.Members.
const (
	Advised   = "advised"    // what the report would have said, with fallbacks and adjustments
	HotelRule = "hotel_rule" // which gives a need and no forecast
)

// Row is one hour as forecast from one origin.
type Row struct {
	Origin   time.Time `json:"origin"`
	Start    time.Time `json:"start"`
	Actual   int       `json:"actual"`
	Booked   int       `json:"booked"`
	Forecast float64   `json:"forecast"`
	Need     int       `json:"need"`
	// Scored is false for an hour outside the history or in a gap, whose Actual means nothing.
	Scored bool `json:"scored"`
}

// Score is how well one model did, over the hours for which it had a forecast. A figure that has
// no meaning for it is nil.
type Score struct {
	Model string   `json:"model"`
	Hours int      `json:"hours"`
	RMSE  *float64 `json:"rmse"`
	MAE   *float64 `json:"mae"`
	MAPE  *float64 `json:"mape"` // in percent, over the hours that had demand
	MASE  *float64 `json:"mase"` // MAE over that of "the same hour last week" before the test
	// Coverage is the percentage of hours that need covered, and Spare the mean of cars left over.
	Coverage *float64 `json:"coverage"`
	Spare    *float64 `json:"spare"`
	Pinball  *float64 `json:"pinball"`
	// ACF1 and ACF24 are the autocorrelations, an hour and a day apart, of each hour's latest error.
	ACF1  *float64 `json:"acf1"`
	ACF24 *float64 `json:"acf24"`
}

// Result is a whole backtest.
type Result struct {
	Rows   []Row   `json:"rows"`
	Scores []Score `json:"scores"`
}

// Run forecasts from each origin, and scores the hours from the first job to until, apart from gaps.
// It calls progress after each origin. If that fails, it stops, and returns the error with the result so far.
func Run(
	jobs []fleet.Job, origins []time.Time, until time.Time, gaps demand.Gaps, opts forecast.Options,
	progress func(done int) error,
) (Result, error) {
	lastHour := origins[len(origins)-1].Add(time.Duration(opts.Hours) * time.Hour)
	past := forecast.NewPast(jobs, origins[0], lastHour, opts)
	isInHistory := func(h fleet.Hour) bool {
		return len(jobs) > 0 && h.End().After(jobs[0].Start) && h.Start.Before(until) && !gaps.Has(h.Start)
	}

	models := append([]string{Advised}, forecast.Members...)
	tallies := make([]tally, len(models))
	var ruleTally tally
	var result Result
	done := 0
	err := forecast.Walk(jobs, origins, opts, true, func(advised forecast.Result, members []forecast.Result) error {
		forecasts := append([]forecast.Result{advised}, members...)
		for i, h := range advised.Hours {
			row := Row{
				Origin: advised.At, Start: h.Start, Actual: past.Actual(h.Start),
				Booked: h.Booked, Forecast: h.Forecast, Need: h.Need, Scored: isInHistory(h),
			}
			result.Rows = append(result.Rows, row)
			if !row.Scored {
				continue
			}
			percentile := opts.Percentile(h.Start)
			for m, model := range forecasts {
				if predicted := model.Hours[i]; !math.IsNaN(predicted.Forecast) {
					tallies[m].addForecast(row, predicted.Forecast)
					tallies[m].addNeed(row, predicted.Need, percentile)
				}
			}
			likeHours := past.LikeHours(h.Start, advised.At, forecast.RuleWeeks)
			ruleTally.addNeed(row, forecast.RuleNeed(likeHours, h.Booked, percentile), percentile)
		}
		done++
		return progress(done)
	})

	scale := naiveError(past, origins[0])
	for i, model := range models {
		result.Scores = append(result.Scores, tallies[i].score(model, scale))
	}
	result.Scores = append(result.Scores, ruleTally.score(HotelRule, scale))
	return result, err
}

// naiveError is the mean absolute error of "the same hour last week" in the eight weeks before from. MASE
// divides by it.
func naiveError(past forecast.Past, from time.Time) float64 {
	const days = 8 * 7
	end := fleet.HourOf(from)
	var sum, hours float64
	for hour := fleet.AddDays(end, -days); hour.Before(end); hour = hour.Add(time.Hour) {
		for _, weekBefore := range past.LikeHours(hour, hour, 1) {
			sum += math.Abs(float64(past.Actual(hour)) - weekBefore)
			hours++
		}
	}
	return sum / hours
}
