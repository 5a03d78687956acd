// Package arima fits and forecasts seasonal ARIMA models by exact maximum likelihood. As in R, a model
// has a mean only if it is not differenced.
package arima

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Order is ARIMA(P,D,Q)(SP,SD,SQ)[Period].
type Order struct{ P, D, Q, SP, SD, SQ, Period int }

func (o Order) String() string {
	text := fmt.Sprintf("ARIMA(%d,%d,%d)", o.P, o.D, o.Q)
	if o.SP+o.SD+o.SQ > 0 {
		text += fmt.Sprintf("(%d,%d,%d)[%d]", o.SP, o.SD, o.SQ, o.Period)
	}
	return text
}

func (o Order) parameters() int {
	n := o.P + o.Q + o.SP + o.SQ
	if o.D+o.SD == 0 {
		n++
	}
	return n
}

// Model is a fitted model, and the series that it was fitted to.
type Model struct {
	Order
	AICc float64
	// Residuals are the one-step errors, for all but the values that differencing uses up.
	Residuals []float64

	series      []float64
	arma        arma
	mean, sigma float64
	// state is the filter's view of the next period, and covariance its doubt, in units of sigma squared.
	state, covariance []float64
}

// Fit estimates a model of a given order.
func Fit(series []float64, o Order) (*Model, error) {
	if least := o.D + o.SD*o.Period + o.parameters() + 3; len(series) < least {
		return nil, fault.Causef("%s needs at least %d periods, and there are %d", o, least, len(series)).
			Curef("choose a smaller order")
	}
	w := apply(o.differences(), series)
	centre, scale := stat.MeanStdDev(w, nil)
	scale = max(scale, 1e-9)
	build := func(x []float64) *Model {
		m := &Model{Order: o, series: series, arma: o.expand(x)}
		if o.D+o.SD == 0 {
			m.mean = centre + scale*x[len(x)-1]
		}
		return m
	}
	deviance := func(x []float64) float64 {
		if d := build(x).filter(w); !math.IsNaN(d) {
			return d
		}
		return math.Inf(1)
	}
	// The likelihood of a mixed model can have several peaks, so the search starts from three places.
	best := make([]float64, o.parameters())
	for _, guess := range []float64{0, 0.8, -0.8} {
		x := make([]float64, len(best))
		for i := range o.P + o.Q + o.SP + o.SQ {
			x[i] = guess
		}
		for pass := 0; pass < 2 && len(x) > 0; pass++ { // again, since a simplex can collapse
			settings := &optimize.Settings{FuncEvaluations: 3000, Converger: &optimize.FunctionConverge{Absolute: 1e-7, Iterations: 15 * len(x)}}
			if result, _ := optimize.Minimize(optimize.Problem{Func: deviance}, x, settings, &optimize.NelderMead{SimplexSize: 0.3}); result != nil {
				x = result.X
			}
		}
		if deviance(x) < deviance(best)-1e-6 {
			best = x
		}
	}
	m := build(best)
	n, k := float64(len(w)), float64(len(best)+1)
	m.AICc = m.filter(w) + 2*k + 2*k*(k+1)/(n-k-1)
	m.sigma *= math.Sqrt(n / (n - k + 1))
	return m, nil
}

// Auto chooses the differences by the KPSS test, and then the other orders, up to 2, by AICc.
func Auto(series []float64) (best *Model, err error) {
	var o Order
	for o.D < 2 && wanders(apply(o.differences(), series)) {
		o.D++
	}
	if best, err = Fit(series, o); err != nil {
		return nil, err
	}
	for o.P = range 3 {
		for o.Q = range 3 {
			if m, err := Fit(series, o); err == nil && m.AICc < best.AICc && len(series) >= 6*(o.P+o.Q) {
				best = m
			}
		}
	}
	return best, nil
}

// wanders is the KPSS test of a constant level, at 5%.
func wanders(w []float64) bool {
	n, mean := float64(len(w)), stat.Mean(w, nil)
	var sum, squares, variance float64
	lags := int(3 * math.Sqrt(n) / 13)
	for t, x := range w {
		sum += x - mean
		squares, variance = squares+sum*sum, variance+(x-mean)*(x-mean)
		for lag := 1; lag <= min(lags, t); lag++ {
			variance += 2 * (1 - float64(lag)/float64(lags+1)) * (x - mean) * (w[t-lag] - mean)
		}
	}
	return squares > 0.463*n*variance
}

// Forecast returns the next periods' expected values, and their standard errors.
func (m *Model) Forecast(periods int) (means, errs []float64) {
	// An error in the state, and each later shock, runs on through the model as the state itself does.
	size, rest := len(m.state), make([]float64, len(m.series))
	effects := make([][]float64, size)
	for i := range effects {
		unit := make([]float64, size)
		unit[i] = 1
		effects[i] = m.runOn(rest, unit, 0, periods)
	}
	shock := make([]float64, size)
	copy(shock, m.arma.ma)
	later := 0.0
	for h, weight := range m.runOn(rest, shock, 0, periods) {
		variance := later
		for i, covariance := range m.covariance {
			variance += effects[i/size][h] * covariance * effects[i%size][h]
		}
		errs, later = append(errs, m.sigma*math.Sqrt(variance)), later+weight*weight
	}
	return m.runOn(m.series, m.state, m.mean, periods), errs
}

// runOn continues a series from a state, with no more shocks.
func (m *Model) runOn(series, state []float64, mean float64, periods int) []float64 {
	undo, y, state := m.differences(), slices.Clone(series), slices.Clone(state)
	for range periods {
		next := mean + state[0]
		for lag := 1; lag < len(undo); lag++ {
			next -= undo[lag] * y[len(y)-lag]
		}
		y = append(y, next)
		m.arma.advance(state)
	}
	return y[len(series):]
}
