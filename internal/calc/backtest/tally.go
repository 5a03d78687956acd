package backtest

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// tally adds up one model's errors.
type tally struct {
	forecasts, squaredError, absoluteError float64
	// relativeError is summed over the hoursWithDemand, since it has no meaning for the others.
	relativeError, hoursWithDemand float64
	needs, covered, spare, pinball float64
	// latestError has, by Unix hour, the error of the last forecast that was made for the hour.
	latestError map[int64]float64
}

func (t *tally) addForecast(row Row, predicted float64) {
	miss := float64(row.Actual) - predicted
	t.forecasts++
	t.squaredError += miss * miss
	t.absoluteError += math.Abs(miss)
	if row.Actual > 0 {
		t.relativeError += math.Abs(miss) / float64(row.Actual)
		t.hoursWithDemand++
	}
	if t.latestError == nil {
		t.latestError = map[int64]float64{}
	}
	t.latestError[row.Start.Unix()/3600] = miss
}

func (t *tally) addNeed(row Row, need int, percentile float64) {
	surplus := float64(need - row.Actual)
	t.needs++
	t.spare += max(surplus, 0)
	if surplus >= 0 {
		t.covered++
	}
	// The pinball loss at quantile q is 1-q for each car too many, and q for each car too few.
	t.pinball += max(surplus*(1-percentile/100), -surplus*percentile/100)
}

func (t *tally) autocorrelation(lag int64) float64 {
	var now, before []float64
	for _, hour := range slices.Sorted(maps.Keys(t.latestError)) {
		if earlier, ok := t.latestError[hour-lag]; ok {
			now = append(now, t.latestError[hour])
			before = append(before, earlier)
		}
	}
	if len(now) < 3 {
		return math.NaN()
	}
	return stat.Correlation(now, before, nil)
}

func (t *tally) score(model string, naiveError float64) Score {
	return Score{
		Model:    model,
		Hours:    int(t.needs),
		RMSE:     roundedOrNil(math.Sqrt(t.squaredError / t.forecasts)),
		MAE:      roundedOrNil(t.absoluteError / t.forecasts),
		MAPE:     roundedOrNil(100 * t.relativeError / t.hoursWithDemand),
		MASE:     roundedOrNil(t.absoluteError / t.forecasts / naiveError),
		Coverage: roundedOrNil(100 * t.covered / t.needs),
		Spare:    roundedOrNil(t.spare / t.needs),
		Pinball:  roundedOrNil(t.pinball / t.needs),
		ACF1:     roundedOrNil(t.autocorrelation(1)),
		ACF24:    roundedOrNil(t.autocorrelation(24)),
	}
}

// roundedOrNil rounds to four places. It returns nil for the result of a division by zero.
func roundedOrNil(x float64) *float64 {
	x = math.Round(x*1e4) / 1e4
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
