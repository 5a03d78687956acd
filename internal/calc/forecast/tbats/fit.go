package tbats

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// Period is a season's length in steps, and the most harmonics to try for it.
type Period struct {
	Steps        float64
	MaxHarmonics int
}

// errNoFit means that no stable model was found, as for a series that never changes.
var errNoFit = errors.New("no stable model fits the series")

// Fit chooses a model for y, which must not be negative, by AIC. It settles the harmonics and the Box-Cox power first,
// and then tries each of the refinements. The model's state is that after the last value.
func Fit(y []float64, periods []Period) (*Model, error) {
	const minValues = 48
	if len(y) < minValues || !(floats.Max(y) > floats.Min(y)) {
		return nil, errNoFit
	}
	best := chooseLambda(y, periods)
	if best.model == nil {
		return nil, errNoFit
	}
	best = best.optimized()
	for _, refine := range refinements {
		c := best
		c.model = best.model.Clone()
		refine(&c)
		c = c.optimized()
		if c.aic() < best.aic() && c.model.fitInitialState(c.z) {
			best = c
		}
	}

	m := best.model
	if !m.fitInitialState(best.z) {
		return nil, errNoFit
	}
	m.AIC = best.aic()
	m.Variance = m.filter(best.z, nil) / float64(len(y))
	return m, nil
}

// chooseLambda returns the simple model with the best Box-Cox power. Its model is nil if no power gives a stable one.
func chooseLambda(y []float64, periods []Period) (best candidate) {
	for _, lambda := range []float64{1, 0.75, 0.5, 0.25, 0} {
		c := newCandidate(y, lambda, periods)
		if c.model.fitInitialState(c.z) && (best.model == nil || c.aic() < best.aic()) {
			best = c
		} else if best.model != nil {
			break // the likelihood has one peak
		}
	}
	return best
}

// refinements are tried in order, each on the best model so far, and are kept if they lower the AIC.
var refinements = []func(*candidate){
	func(c *candidate) { c.q = 1 },
	func(c *candidate) { c.p = 2 },
	func(c *candidate) { c.p = min(c.p+1, maxOrder) },
	func(c *candidate) { c.q++ },
	func(c *candidate) { c.smoothSeasons = true },
	func(c *candidate) {
		c.trend = true
		c.model.Phi = 0.9
	},
	func(c *candidate) { // no ARMA errors after all
		c.p, c.q = 0, 0
		c.model.AR, c.model.MA = [maxOrder]float64{}, [maxOrder]float64{}
	},
}

// candidate is a model, with its state before the first value, and the terms that are free to be estimated.
type candidate struct {
	model *Model
	// z is the transformed series. jacobian is the transform's term in the AIC, which makes powers comparable.
	z        []float64
	jacobian float64
	// p and q are the numbers of AR and MA terms.
	p, q                 int
	trend, smoothSeasons bool
}

func newCandidate(y []float64, lambda float64, periods []Period) candidate {
	c := candidate{model: &Model{Lambda: lambda, Alpha: 0.01}, z: make([]float64, len(y)), p: 1}
	for t, value := range y {
		c.z[t] = c.model.transform(value)
		c.jacobian += 2 * (1 - lambda) * math.Log1p(value)
	}
	c.model.Seasons, c.model.AR[0] = chooseHarmonics(c.z, periods)
	c.model.computeWaves()
	return c
}

// freeParameters lists the parameters to estimate, and for each a step that changes the likelihood a little.
func (c candidate) freeParameters() (values []*float64, steps []float64) {
	m := c.model
	add := func(value *float64, step float64) {
		values = append(values, value)
		steps = append(steps, step)
	}
	add(&m.Alpha, 0.01)
	if c.trend {
		add(&m.Beta, 0.001)
		add(&m.Phi, 0.03)
	}
	for i := range c.p {
		add(&m.AR[i], 0.05)
	}
	for i := range c.q {
		add(&m.MA[i], 0.05)
	}
	for i := range m.Seasons {
		if c.smoothSeasons {
			add(&m.Seasons[i].Gamma[0], 0.002)
			add(&m.Seasons[i].Gamma[1], 0.002)
		}
	}
	return values, steps
}

// aic is n·log(squared errors) + the Jacobian + 2·(parameters and initial states). It is infinite if a parameter is
// out of bounds.
func (c candidate) aic() float64 {
	if !c.isInBounds() {
		return math.Inf(1)
	}
	values, _ := c.freeParameters()
	estimated := len(values) + len(c.model.State)
	// The floor keeps a series that is fitted exactly from scoring minus infinity.
	squares := c.model.Clone().filter(c.z, nil) + 1e-9
	aic := float64(len(c.z))*math.Log(squares) + c.jacobian + 2*float64(estimated)
	if math.IsNaN(aic) {
		return math.Inf(1)
	}
	return aic
}

func (c candidate) isInBounds() bool {
	m := c.model
	isLevelValid := m.Alpha >= 0 && m.Alpha < 2
	isDampingValid := !c.trend || (m.Phi >= 0.8 && m.Phi < 1)
	areSeasonsValid := !slices.ContainsFunc(m.Seasons, func(s Season) bool { return s.Gamma[0] < 0 })
	isInvertible := isStationary(-m.MA[0], -m.MA[1], -m.MA[2])
	return isLevelValid && isDampingValid && areSeasonsValid && isInvertible && isStationary(m.AR[0], m.AR[1], m.AR[2])
}

// isStationary runs the Durbin-Levinson recursion backwards, to turn AR coefficients into partial autocorrelations.
// Those must all lie inside ±1. It overwrites the coefficients.
func isStationary(coefficients ...float64) bool {
	for n := len(coefficients); n > 0; n-- {
		last, before := coefficients[n-1], slices.Clone(coefficients)
		if math.Abs(last) >= 0.999 {
			return false
		}
		for i := range n - 1 {
			coefficients[i] = (before[i] + last*before[n-2-i]) / (1 - last*last)
		}
	}
	return true
}

// optimized returns the candidate with its most likely parameters. The initial state is held fixed meanwhile, since
// fitting it costs as much as fifty passes over the data.
func (c candidate) optimized() candidate {
	// The optimiser measures each parameter in its own steps, so that one size of simplex suits them all.
	values, steps := c.freeParameters()
	best := make([]float64, len(values))
	for i, value := range values {
		best[i] = *value / steps[i]
	}
	set := func(x []float64) {
		for i, value := range values {
			*value = x[i] * steps[i]
		}
		c.model.computeWaves()
	}
	problem := optimize.Problem{Func: func(x []float64) float64 {
		set(x)
		return c.aic()
	}}
	settings := &optimize.Settings{
		FuncEvaluations: 60 * len(values),
		Converger:       &optimize.FunctionConverge{Absolute: 0.1, Iterations: 4 * len(values)},
	}
	// If the search fails, the parameters stay as they were.
	if result, err := optimize.Minimize(problem, best, settings, &optimize.NelderMead{SimplexSize: 1}); err == nil {
		best = result.X
	}
	set(best)
	return c
}
