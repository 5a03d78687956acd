package tbats

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
)

// Period is a season's length in steps, and the most harmonics to try for it.
type Period struct {
	Steps        float64
	MaxHarmonics int
}

// errNoFit means that no stable model was found, as for a series that never changes.
var errNoFit = errors.New("no stable model fits the series")

// Fit chooses a model for y, which must not be negative, by AIC. It settles the harmonics and the
// Box-Cox power first, and then adds a damped trend and ARMA terms for as long as each pays its way.
// The model's state is that after the last value.
func Fit(y []float64, periods []Period) (*Model, error) {
	if len(y) < 48 || !(floats.Max(y) > floats.Min(y)) {
		return nil, errNoFit
	}
	var best candidate
	for _, lambda := range []float64{1, 0.75, 0.5, 0.25, 0} {
		c := newCandidate(y, lambda, periods)
		if c.model.seed(c.z) && (best.model == nil || c.score() < best.score()) {
			best = c
		} else if best.model != nil {
			break // the likelihood has one peak
		}
	}
	if best.model == nil {
		return nil, errNoFit
	}
	best = best.tuned()
	for _, change := range []func(*candidate){
		func(c *candidate) { c.q = 1 },
		func(c *candidate) { c.p = 2 },
		func(c *candidate) { c.p = min(c.p+1, maxOrder) },
		func(c *candidate) { c.q++ },
		func(c *candidate) { c.smoothSeasons = true },
		func(c *candidate) { c.trend, c.model.Phi = true, 0.9 },
		func(c *candidate) { c.p, c.q, c.model.AR, c.model.MA = 0, 0, [maxOrder]float64{}, [maxOrder]float64{} },
	} {
		c := best
		c.model = best.model.Clone()
		change(&c)
		if c = c.tuned(); c.score() < best.score() && c.model.seed(c.z) {
			best = c
		}
	}
	m := best.model.Clone()
	if !m.seed(best.z) {
		return nil, errNoFit
	}
	best.model = m
	m.AIC = best.score()
	m.Variance = m.filter(best.z, nil) / float64(len(y))
	return m, nil
}

// candidate is a model, with its state before the first value, and the terms that are free in it.
type candidate struct {
	model                *Model
	z                    []float64
	jacobian             float64 // of the transform, which makes likelihoods comparable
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
	c.model.prepare()
	return c
}

// free lists the parameters to estimate, and for each a step that changes the likelihood a little.
func (c candidate) free() (values []*float64, steps []float64) {
	m := c.model
	add := func(value *float64, step float64) { values, steps = append(values, value), append(steps, step) }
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

// score is the AIC, or infinity outside the parameters' bounds.
func (c candidate) score() float64 {
	m := c.model.Clone()
	inBounds := m.Alpha >= 0 && m.Alpha < 2 && (!c.trend || m.Phi >= 0.8 && m.Phi < 1) &&
		stationary(m.AR[0], m.AR[1], m.AR[2]) && stationary(-m.MA[0], -m.MA[1], -m.MA[2]) &&
		!slices.ContainsFunc(m.Seasons, func(s Season) bool { return s.Gamma[0] < 0 })
	if !inBounds {
		return math.Inf(1)
	}
	values, _ := c.free()
	// The floor keeps a series that is fitted exactly from scoring minus infinity.
	aic := float64(len(c.z))*math.Log(m.filter(c.z, nil)+1e-9) + c.jacobian + 2*float64(len(values)+len(m.State))
	if math.IsNaN(aic) {
		return math.Inf(1)
	}
	return aic
}

// stationary steps the coefficients down to partial autocorrelations, which must lie inside ±1.
func stationary(coefficients ...float64) bool {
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

// tuned returns the candidate with its most likely parameters. The first state is held meanwhile,
// since finding it costs as much as fifty passes over the data.
func (c candidate) tuned() candidate {
	values, steps := c.free()
	start := make([]float64, len(values))
	for i, value := range values {
		start[i] = *value / steps[i]
	}
	set := func(x []float64) {
		for i, value := range values {
			*value = x[i] * steps[i]
		}
		c.model.prepare()
	}
	result, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { set(x); return c.score() }}, start,
		&optimize.Settings{FuncEvaluations: 60 * len(values), Converger: &optimize.FunctionConverge{Absolute: 0.1, Iterations: 4 * len(values)}},
		&optimize.NelderMead{SimplexSize: 1})
	if err == nil {
		start = result.X
	}
	set(start)
	return c
}

// chooseHarmonics picks each period's number of harmonics by the AIC of a regression with AR(1)
// errors, and returns that AR coefficient too. Harmonics are all but orthogonal, so each one's gain
// can be read off the periodogram. One that a shorter period already has is passed over.
func chooseHarmonics(z []float64, periods []Period) (seasons []Season, ar float64) {
	n := float64(len(z))
	rest := slices.Clone(z)
	floats.AddConst(-stat.Mean(z, nil), rest)
	power := map[float64]float64{} // by cycles a step
	harmonics := make([][]int, len(periods))
	for i, p := range periods {
		for k := 1; k <= p.MaxHarmonics; k++ {
			if _, taken := power[float64(k)/p.Steps]; !taken {
				power[float64(k)/p.Steps], harmonics[i] = removeWave(rest, float64(k)/p.Steps), append(harmonics[i], k)
			}
		}
	}
	squares := floats.Dot(rest, rest) + 1e-9
	ar = min(max(floats.Dot(rest[1:], rest[:len(rest)-1])/squares, 0), 0.95)
	noise := squares * (1 - ar*ar) / n
	for i, p := range periods {
		keep, gain, bestGain := 1, 0.0, 0.0
		for count, k := range harmonics[i] {
			frequency := float64(k) / p.Steps
			if gain += power[frequency]*(1-2*ar*math.Cos(2*math.Pi*frequency)+ar*ar)/noise - 4; gain > bestGain {
				keep, bestGain = count+1, gain
			}
		}
		seasons = append(seasons, Season{Period: p.Steps, Harmonics: harmonics[i][:min(keep, len(harmonics[i]))]})
	}
	return seasons, ar
}

// removeWave subtracts the best wave of a frequency from z, and returns its sum of squares.
func removeWave(z []float64, frequency float64) float64 {
	turn := cmplx.Rect(1, 2*math.Pi*frequency)
	var amplitude complex128
	phase := complex(1, 0)
	for _, value := range z {
		amplitude, phase = amplitude+complex(value, 0)*phase, phase*turn
	}
	amplitude, phase = cmplx.Conj(amplitude)*complex(2/float64(len(z)), 0), 1
	for t := range z {
		z[t], phase = z[t]-real(amplitude*phase), phase*turn
	}
	return real(amplitude*cmplx.Conj(amplitude)) * float64(len(z)) / 2
}
