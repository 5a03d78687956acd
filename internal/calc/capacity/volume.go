package capacity

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/calc/arima"
)

// Volume is the forecast of one kind of job.
type Volume struct {
	Name    string    `json:"name"`
	Model   string    `json:"model"`
	History []float64 `json:"history"`
	// Forecast has the coming periods, with 95% intervals.
	Forecast []Estimate `json:"forecast"`

	standardErrors []float64
}

// Volumes are the forecasts that the simulation draws on.
type Volumes struct {
	// Kinds are pre-booked and ad hoc, or all jobs as one where they cannot be told apart.
	Kinds      []Volume `json:"kinds"`
	PeriodDays float64  `json:"period_days"`
	// Correlation is that of the two models' errors. Within Chance of zero it may be luck.
	Correlation *float64 `json:"correlation"`
	Chance      float64  `json:"chance"`
	// Busiest is the coming period, from 1, that the fleet is sized for.
	Busiest int `json:"busiest"`
}

// Forecast fits an ARIMA model to each series: that of all jobs, or those of pre-booked and ad hoc jobs. If order is
// nil, it chooses the best order for each.
func Forecast(series [][]float64, periodDays float64, order *arima.Order, periods int) (Volumes, error) {
	names := []string{"all"}
	if len(series) == kindCount {
		names = []string{prebookedKind: "prebooked", adHocKind: "ad_hoc"}
	}
	v := Volumes{PeriodDays: periodDays, Busiest: 1}
	var residuals [][]float64
	totals := make([]float64, periods)
	for i, history := range series {
		model, err := fitARIMA(history, order)
		if err != nil {
			return v, fmt.Errorf("cannot forecast the volume: %w", err)
		}
		means, standardErrors := model.Forecast(periods)
		volume := Volume{Name: names[i], Model: model.String(), History: history, standardErrors: standardErrors}
		for period, mean := range means {
			volume.Forecast = append(volume.Forecast, newEstimate(mean, z95*standardErrors[period], nonNegative))
			totals[period] += max(mean, 0)
		}
		v.Kinds = append(v.Kinds, volume)
		residuals = append(residuals, model.Residuals)
	}

	for period, total := range totals {
		if total > totals[v.Busiest-1] {
			v.Busiest = period + 1
		}
	}
	if len(residuals) == kindCount {
		v.correlate(residuals[prebookedKind], residuals[adHocKind])
	}
	return v, nil
}

func fitARIMA(series []float64, order *arima.Order) (*arima.Model, error) {
	if order == nil {
		return arima.Auto(series)
	}
	return arima.Fit(series, *order)
}

// correlate sets Correlation and Chance. The residuals end together, but differencing may have shortened either.
func (v *Volumes) correlate(a, b []float64) {
	n := min(len(a), len(b))
	r := stat.Correlation(a[len(a)-n:], b[len(b)-n:], nil)
	if math.IsNaN(r) {
		return
	}
	v.Correlation = new(round4(r))
	v.Chance = round4(z95 / math.Sqrt(float64(n)))
}

// MostPerDay is the jobs a day at the top of the busiest period's intervals.
func (v Volumes) MostPerDay() (jobs float64) {
	for _, kind := range v.Kinds {
		jobs += kind.Forecast[v.Busiest-1].High / v.PeriodDays
	}
	return jobs
}

// correlation is 0 where it is not known.
func (v Volumes) correlation() float64 {
	if v.Correlation == nil {
		return 0
	}
	return *v.Correlation
}

// z95 is the standard deviations, either side of the mean, that hold 95% of a normal distribution.
const z95 = 1.96
