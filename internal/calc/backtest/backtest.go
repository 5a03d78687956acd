// Package backtest scores forecasts against what happened.
package backtest

import (
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
)

// The names of the two scores that are not of a member.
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
// It calls progress after each origin, and stops if that fails.
func Run(jobs []fleet.Job, origins []time.Time, until time.Time, gaps demand.Gaps, opts forecast.Options, progress func(done int) error) (Result, error) {
	past := forecast.NewPast(jobs, origins[0], origins[len(origins)-1].Add(time.Duration(opts.Hours)*time.Hour), opts)
	names := slices.Concat([]string{Advised}, forecast.Members, []string{HotelRule})
	tallies := make([]tally, len(names))
	var result Result
	done := 0
	err := forecast.Walk(jobs, origins, opts, true, func(r forecast.Result, members []forecast.Result) error {
		for i, h := range r.Hours {
			scored := len(jobs) > 0 && h.End().After(jobs[0].Start) && h.Start.Before(until) && !gaps.Has(h.Start)
			row := Row{r.At, h.Start, past.Actual(h.Start), h.Booked, h.Forecast, h.Need, scored}
			if result.Rows = append(result.Rows, row); !scored {
				continue
			}
			percentile := opts.Percentile(h.Start)
			for m, model := range append([]forecast.Result{r}, members...) {
				if own := model.Hours[i]; !math.IsNaN(own.Forecast) {
					tallies[m].addForecast(row, own.Forecast)
					tallies[m].addNeed(row, own.Need, percentile)
				}
			}
			tallies[len(names)-1].addNeed(row, forecast.RuleNeed(past.LikeHours(h.Start, r.At, forecast.RuleWeeks), h.Booked, percentile), percentile)
		}
		done++
		return progress(done)
	})
	scale := naiveError(past, origins[0])
	for i, name := range names {
		result.Scores = append(result.Scores, tallies[i].score(name, scale))
	}
	return result, err
}

// naiveError is the mean change from week to week in the eight weeks before from.
func naiveError(past forecast.Past, from time.Time) float64 {
	var sum, hours float64
	for hour := fleet.AddDays(fleet.HourOf(from), -56); hour.Before(fleet.HourOf(from)); hour = hour.Add(time.Hour) {
		for _, before := range past.LikeHours(hour, hour, 1) {
			sum, hours = sum+math.Abs(float64(past.Actual(hour))-before), hours+1
		}
	}
	return sum / hours
}

type tally struct {
	forecasts, squares, sizes, shares, demanded float64
	needs, covered, spare, pinball              float64
	latest                                      map[int64]float64 // error by hour
}

func (t *tally) addForecast(row Row, predicted float64) {
	miss := float64(row.Actual) - predicted
	t.forecasts, t.squares, t.sizes = t.forecasts+1, t.squares+miss*miss, t.sizes+math.Abs(miss)
	if row.Actual > 0 {
		t.shares, t.demanded = t.shares+math.Abs(miss)/float64(row.Actual), t.demanded+1
	}
	if t.latest == nil {
		t.latest = map[int64]float64{}
	}
	t.latest[row.Start.Unix()/3600] = miss
}

func (t *tally) addNeed(row Row, need int, percentile float64) {
	over := float64(need - row.Actual)
	t.needs, t.spare = t.needs+1, t.spare+max(over, 0)
	if t.pinball += max(over*(1-percentile/100), -over*percentile/100); over >= 0 {
		t.covered++
	}
}

func (t *tally) autocorrelation(lag int64) float64 {
	var now, before []float64
	for _, hour := range slices.Sorted(maps.Keys(t.latest)) {
		if earlier, ok := t.latest[hour-lag]; ok {
			now, before = append(now, t.latest[hour]), append(before, earlier)
		}
	}
	if len(now) < 3 {
		return math.NaN()
	}
	return stat.Correlation(now, before, nil)
}

func (t *tally) score(name string, naiveError float64) Score {
	figure := func(x float64) *float64 {
		if x = math.Round(x*1e4) / 1e4; math.IsNaN(x) || math.IsInf(x, 0) {
			return nil
		}
		return &x
	}
	return Score{
		Model: name, Hours: int(t.needs), RMSE: figure(math.Sqrt(t.squares / t.forecasts)), MAE: figure(t.sizes / t.forecasts),
		MAPE: figure(100 * t.shares / t.demanded), MASE: figure(t.sizes / t.forecasts / naiveError),
		Coverage: figure(100 * t.covered / t.needs), Spare: figure(t.spare / t.needs), Pinball: figure(t.pinball / t.needs),
		ACF1: figure(t.autocorrelation(1)), ACF24: figure(t.autocorrelation(24)),
	}
}
