// Package arima fits and forecasts seasonal ARIMA models by exact maximum likelihood. As in R, a model has a mean only
// if it is not differenced.
//
// Start at Fit or Auto, and then Model.Forecast. The likelihood comes from the Kalman filter in filter.go.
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

func (o Order) parameterCount() int {
	if o.hasMean() {
		return o.termCount() + 1
	}
	return o.termCount()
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
	// state is the Kalman filter's prediction for the next period. covariance is that of its error, row by row,
	// in units of sigma squared.
	state, covariance []float64
}

// Fit estimates a model of a given order.
func Fit(series []float64, o Order) (*Model, error) {
	if least := o.D + o.SD*o.Period + o.parameterCount() + 3; len(series) < least {
		return nil, fault.Causef("%s needs at least %d periods, and there are %d", o, least, len(series)).
			Curef("choose a smaller order")
	}
	differenced := apply(o.differences(), series)
	centre, scale := stat.MeanStdDev(differenced, nil)
	scale = max(scale, 1e-9)

	// The optimiser's parameters are unbounded: the ARMA terms, and then the mean in standard deviations.
	build := func(parameters []float64) *Model {
		m := &Model{Order: o, series: series, arma: o.expand(parameters)}
		if o.hasMean() {
			m.mean = centre + scale*parameters[len(parameters)-1]
		}
		return m
	}
	deviance := func(parameters []float64) float64 {
		if d := build(parameters).filter(differenced); !math.IsNaN(d) {
			return d
		}
		return math.Inf(1)
	}

	// The likelihood of a mixed model can have several peaks, so the search starts from three places.
	best := make([]float64, o.parameterCount())
	for _, guess := range []float64{0, 0.8, -0.8} {
		start := make([]float64, len(best))
		for i := range o.termCount() {
			start[i] = guess
		}
		if found := minimize(deviance, start); deviance(found) < deviance(best)-1e-6 {
			best = found
		}
	}

	// AICc = -2 log L + 2k + 2k(k+1)/(n-k-1), where the k parameters include sigma.
	m := build(best)
	n, k := float64(len(differenced)), float64(len(best)+1)
	m.AICc = m.filter(differenced) + 2*k + 2*k*(k+1)/(n-k-1)
	m.sigma *= math.Sqrt(n / (n - k + 1)) // for the degrees of freedom that the fit used up
	return m, nil
}

// minimize runs the Nelder-Mead method twice over, since a simplex can collapse short of the minimum.
func minimize(f func([]float64) float64, x []float64) []float64 {
	if len(x) == 0 {
		return x
	}
	for range 2 {
		settings := &optimize.Settings{
			FuncEvaluations: 3000,
			Converger:       &optimize.FunctionConverge{Absolute: 1e-7, Iterations: 15 * len(x)},
		}
		// A search that stops with an error still gives the best point that it reached.
		result, _ := optimize.Minimize(optimize.Problem{Func: f}, x, settings, &optimize.NelderMead{SimplexSize: 0.3})
		if result != nil {
			x = result.X
		}
	}
	return x
}

// Auto chooses the differences by the KPSS test, and then the other orders, up to 2, by AICc.
func Auto(series []float64) (*Model, error) {
	const (
		maxOrder      = 2
		valuesPerTerm = 6 // the fewest that justify an AR or MA term
	)
	var o Order
	for o.D < maxOrder && needsDifferencing(apply(o.differences(), series)) {
		o.D++
	}
	best, err := Fit(series, o)
	if err != nil {
		return nil, err
	}
	for o.P = range maxOrder + 1 {
		for o.Q = range maxOrder + 1 {
			m, err := Fit(series, o)
			if err != nil {
				continue // the series is too short for this order
			}
			if m.AICc < best.AICc && len(series) >= valuesPerTerm*o.termCount() {
				best = m
			}
		}
	}
	return best, nil
}

// needsDifferencing reports whether the KPSS test rejects a constant level, at 5%. The statistic is the sum of the
// squared partial sums, over n² times the long-run variance, which is estimated with Bartlett weights.
func needsDifferencing(series []float64) bool {
	const criticalValue = 0.463
	n, mean := float64(len(series)), stat.Mean(series, nil)
	lags := int(3 * math.Sqrt(n) / 13)

	var partialSum, squaredSums float64
	var longRun float64 // n times the long-run variance
	for t, value := range series {
		deviation := value - mean
		partialSum += deviation
		squaredSums += partialSum * partialSum
		longRun += deviation * deviation
		for lag := 1; lag <= min(lags, t); lag++ {
			bartlett := 1 - float64(lag)/float64(lags+1)
			longRun += 2 * bartlett * deviation * (series[t-lag] - mean)
		}
	}
	return squaredSums > criticalValue*n*longRun
}

// Forecast returns the next periods' expected values, and their standard errors.
func (m *Model) Forecast(periods int) (means, standardErrors []float64) {
	// The error has two sources: the error in the state, and each later shock. The model is linear, so the effect
	// of either is found by extrapolating it alone, from a series of zeros.
	size := len(m.state)
	zeros := make([]float64, len(m.series))
	stateEffects := make([][]float64, size)
	for i := range stateEffects {
		unit := make([]float64, size)
		unit[i] = 1
		stateEffects[i] = m.extrapolate(zeros, unit, 0, periods)
	}
	shock := make([]float64, size)
	copy(shock, m.arma.ma)
	psiWeights := m.extrapolate(zeros, shock, 0, periods)

	shockVariance := 0.0
	for step, psi := range psiWeights {
		variance := shockVariance
		for i, covariance := range m.covariance {
			variance += stateEffects[i/size][step] * covariance * stateEffects[i%size][step]
		}
		standardErrors = append(standardErrors, m.sigma*math.Sqrt(variance))
		shockVariance += psi * psi
	}
	return m.extrapolate(m.series, m.state, m.mean, periods), standardErrors
}

// extrapolate continues a series from a state, with no more shocks, and undoes the differencing.
func (m *Model) extrapolate(series, state []float64, mean float64, periods int) []float64 {
	differences := m.differences()
	y := slices.Clone(series)
	state = slices.Clone(state)
	for range periods {
		next := mean + state[0]
		for lag := 1; lag < len(differences); lag++ {
			next -= differences[lag] * y[len(y)-lag]
		}
		y = append(y, next)
		m.arma.advance(state)
	}
	return y[len(series):]
}

// termCount is the number of AR and MA coefficients.
func (o Order) termCount() int { return o.P + o.Q + o.SP + o.SQ }

func (o Order) hasMean() bool { return o.D+o.SD == 0 }
