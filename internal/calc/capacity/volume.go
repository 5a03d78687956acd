package capacity

import (
	"cmp"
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

	errs []float64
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

// Forecast fits each of one or two series apart, with an order or, if that is nil, the best one.
func Forecast(series [][]float64, periodDays float64, order *arima.Order, periods int) (Volumes, error) {
	v := Volumes{PeriodDays: periodDays, Busiest: 1}
	var residuals [][]float64
	totals := make([]float64, periods)
	for i, history := range series {
		name := map[int][]string{1: {"all"}, 2: {"prebooked", "ad_hoc"}}[len(series)][i]
		fit := arima.Auto
		if order != nil {
			fit = func(series []float64) (*arima.Model, error) { return arima.Fit(series, *order) }
		}
		m, err := fit(history)
		if err != nil {
			return v, fmt.Errorf("cannot forecast the volume: %w", err)
		}
		means, errs := m.Forecast(periods)
		kind := Volume{Name: name, Model: m.String(), History: history, errs: errs}
		for h, mean := range means {
			kind.Forecast, totals[h] = append(kind.Forecast, around(mean, 1.96*errs[h], 0, math.Inf(1))), totals[h]+max(mean, 0)
		}
		v.Kinds, residuals = append(v.Kinds, kind), append(residuals, m.Residuals)
	}
	for h, total := range totals {
		if total > totals[v.Busiest-1] {
			v.Busiest = h + 1
		}
	}
	if len(residuals) == 2 {
		a, b := residuals[0], residuals[1]
		n := min(len(a), len(b))
		if r := stat.Correlation(a[len(a)-n:], b[len(b)-n:], nil); !math.IsNaN(r) {
			v.Correlation, v.Chance = new(round(r)), round(1.96/math.Sqrt(float64(n)))
		}
	}
	return v, nil
}

// MostPerDay is the jobs a day at the top of the busiest period's intervals.
func (v Volumes) MostPerDay() (jobs float64) {
	for _, kind := range v.Kinds {
		jobs += kind.Forecast[v.Busiest-1].High / v.PeriodDays
	}
	return jobs
}

func (v Volumes) correlation() float64 { return *cmp.Or(v.Correlation, new(0.0)) }

// Estimate is a value and its 95% interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	// Spread is given only by Days.Examine.
	Spread Spread `json:"spread,omitzero"`
}

func round(x float64) float64 { return math.Round(x*1e4) / 1e4 }

func around(value, margin, least, most float64) Estimate {
	within := func(x float64) float64 { return round(min(max(x, least), most)) }
	return Estimate{Value: within(value), Low: within(value - margin), High: within(value + margin)}
}
