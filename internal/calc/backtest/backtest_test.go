package backtest_test

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/backtest"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var origin = time.Date(2026, 3, 30, 0, 0, 0, 0, time.UTC)

// run forecasts five hours from each origin, and scores the first four. Every hour had 1 job two weeks ago and 2 last
// week, and those four hours have 4, 1, 0 and 2. No job is booked ahead.
func run(origins []time.Time, progress func(int) error) (backtest.Result, error) {
	var jobs []fleet.Job
	counts := slices.Concat(slices.Repeat([]int{1}, 168), slices.Repeat([]int{2}, 168), []int{4, 1, 0, 2})
	for hour, count := range counts {
		start := origin.Add(time.Duration(hour-2*168)*time.Hour + time.Minute)
		jobs = append(jobs, slices.Repeat([]fleet.Job{{Start: start, End: start.Add(time.Minute)}}, count)...)
	}
	opts := forecast.Options{
		Hours: 5, Measure: demand.Ongoing, Model: forecast.Seasonal, Percentile: func(time.Time) float64 { return 90 },
	}
	return backtest.Run(jobs, origins, origin.Add(4*time.Hour), nil, opts, progress)
}

func TestScores(t *testing.T) {
	result, err := run([]time.Time{origin}, func(int) error { return nil })
	Must(t, err)
	var actual []int
	for _, row := range result.Rows {
		if row.Scored {
			actual = append(actual, row.Actual)
		}
	}
	Equal(t, "rows", len(result.Rows), 5)
	Equal(t, "scored hours", actual, []int{4, 1, 0, 2})

	scores := map[string]backtest.Score{}
	for _, score := range result.Scores {
		scores[score.Model] = score
	}
	// Last week's 2 is out by 2, -1, -2 and 0. From the week before to last week, it was always out by 1.
	naive := scores["naive"]
	Equal(t, "RMSE", *naive.RMSE, 1.5)
	Equal(t, "MAE", *naive.MAE, 1.25)
	Equal(t, "MAPE", *naive.MAPE, 50)
	Equal(t, "MASE", *naive.MASE, 1.25)
	Near(t, "autocorrelation", *naive.ACF1, -1/math.Sqrt(26.0/3*2), 1e-4)

	// The hotel's rule asks for 2 cars, which is 2 too few once and 3 too many in all.
	Equal(t, "the hotel's rule", scores[backtest.HotelRule], backtest.Score{
		Model: backtest.HotelRule, Hours: 4, Coverage: new(75.0), Spare: new(0.75), Pinball: new((2*0.9 + 3*0.1) / 4),
	})
	Equal(t, "a model with no fit", scores[forecast.TBATS], backtest.Score{Model: forecast.TBATS})
}

func TestABacktestStopsWhenProgressFails(t *testing.T) {
	result, err := run([]time.Time{origin, origin.Add(time.Hour)}, func(int) error { return context.Canceled })
	Equal(t, "error", err, context.Canceled)
	Equal(t, "rows", len(result.Rows), 5)
}
