// Package tbats is the exponential smoothing model of De Livera, Hyndman and Snyder (2011): trigonometric seasons, a
// Box-Cox transform, ARMA errors, and a damped trend.
//
// Fit chooses and estimates a model, which is slow. Model.Update and Model.Forecast are quick enough for every hour.
// The model's equations are at Model.advance.
package tbats

import (
	"math"
	"slices"
)

// Model is a fitted model and its state after the last value that it has seen. It can be stored as JSON.
type Model struct {
	// Lambda is the Box-Cox power. It applies to the value plus one, so that zeros are ordinary.
	Lambda  float64  `json:"lambda"`
	Alpha   float64  `json:"alpha"` // the level's smoothing
	Beta    float64  `json:"beta"`  // the trend's smoothing
	Phi     float64  `json:"phi"`   // the trend's damping; 0 for no trend
	Seasons []Season `json:"seasons"`
	// AR and MA are the error's coefficients, 0 beyond the model's orders.
	AR       [maxOrder]float64 `json:"ar"`
	MA       [maxOrder]float64 `json:"ma"`
	Variance float64           `json:"variance"` // of the one-step errors, transformed
	AIC      float64           `json:"aic"`

	// State is the level, the trend, and then a pair for each harmonic.
	State  []float64         `json:"state"`
	Errors [maxOrder]float64 `json:"errors"` // the last values of the ARMA process
	Shocks [maxOrder]float64 `json:"shocks"` // and of its innovations

	waves []wave
}

// maxOrder is the most AR terms, and the most MA terms, that a model can have.
const maxOrder = 3

// Season is one period with its own smoothing.
type Season struct {
	Period    float64    `json:"period"`
	Harmonics []int      `json:"harmonics"`
	Gamma     [2]float64 `json:"gamma"`
}

// wave is a harmonic's rotation in one step, and its share of each error.
type wave struct{ cos, sin, gain, crossGain float64 }

// computeWaves derives the waves from the seasons. It must be called again whenever those change.
func (m *Model) computeWaves() {
	m.waves = m.waves[:0]
	for _, s := range m.Seasons {
		for _, k := range s.Harmonics {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / s.Period)
			m.waves = append(m.waves, wave{cos: cos, sin: sin, gain: s.Gamma[0], crossGain: s.Gamma[1]})
		}
	}
}

// stateSize is the length that State must have.
func (m *Model) stateSize() int { return 2 + 2*len(m.waves) }

// Clone returns a model that can be updated without changing m. It returns nil if m's state does not fit its seasons,
// as may happen with a damaged stored model.
func (m *Model) Clone() *Model {
	c := *m
	c.State = slices.Clone(m.State)
	c.Seasons = slices.Clone(m.Seasons)
	c.waves = nil
	c.computeWaves()
	if len(c.State) != c.stateSize() {
		return nil
	}
	return &c
}

// transform is the Box-Cox transform of y+1.
func (m *Model) transform(y float64) float64 {
	if m.Lambda == 0 {
		return math.Log1p(y)
	}
	return (math.Pow(y+1, m.Lambda) - 1) / m.Lambda
}

// inverseTransform undoes transform, and never returns a negative value.
func (m *Model) inverseTransform(z float64) float64 {
	if m.Lambda == 0 {
		return max(0, math.Expm1(z))
	}
	return max(0, math.Pow(max(0, m.Lambda*z+1), 1/m.Lambda)-1)
}

// levelAndSeasons is the state's prediction of the next transformed value: level, damped trend and seasons.
func (m *Model) levelAndSeasons() float64 {
	sum := m.State[0] + m.Phi*m.State[1]
	for i := 2; i < len(m.State); i += 2 {
		sum += m.State[i]
	}
	return sum
}

// expectedError is the ARMA process's prediction of the next error.
func (m *Model) expectedError() float64 {
	sum := 0.0
	for i := range maxOrder {
		sum += m.AR[i]*m.Errors[i] + m.MA[i]*m.Shocks[i]
	}
	return sum
}

// advance moves the state on by one step, and returns the new levelAndSeasons. Err is the last value less the old
// levelAndSeasons, and shock is the part of err that the ARMA process did not expect.
//
//	level = level + Phi·trend + Alpha·err
//	trend = Phi·trend + Beta·err
//	pair  = the pair, rotated by its harmonic's angle, + Gamma·err
//
// A fit spends nearly all of its time here, so the rotation and the sum share one loop.
func (m *Model) advance(err, shock float64) float64 {
	const level, trend = 0, 1
	state := m.State
	state[trend] *= m.Phi
	state[level] += state[trend] + m.Alpha*err
	state[trend] += m.Beta * err

	sum := state[level] + m.Phi*state[trend]
	pairs := state[2 : 2+2*len(m.waves)]
	for i := range m.waves {
		w, pair := &m.waves[i], pairs[2*i:2*i+2]
		a, b := pair[0], pair[1]
		pair[0] = a*w.cos + b*w.sin + w.gain*err
		pair[1] = b*w.cos - a*w.sin + w.crossGain*err
		sum += pair[0]
	}

	m.Errors = [maxOrder]float64{err, m.Errors[0], m.Errors[1]}
	m.Shocks = [maxOrder]float64{shock, m.Shocks[0], m.Shocks[1]}
	return sum
}

// filter takes in transformed values, and returns the sum of their squared one-step errors. It also
// writes each error to shocks, unless that is nil.
func (m *Model) filter(z, shocks []float64) (sum float64) {
	predicted := m.levelAndSeasons()
	for t, value := range z {
		err := value - predicted
		shock := err - m.expectedError()
		sum += shock * shock
		if shocks != nil {
			shocks[t] = shock
		}
		predicted = m.advance(err, shock)
	}
	return sum
}

// Update takes in the next value. The model must come from Fit or Clone.
func (m *Model) Update(y float64) { m.filter([]float64{m.transform(y)}, nil) }

// Forecast fills into with the medians of the next values.
func (m *Model) Forecast(into []float64) {
	ahead := *m
	ahead.State = slices.Clone(m.State)
	predicted := ahead.levelAndSeasons()
	for i := range into {
		err := ahead.expectedError()
		into[i] = m.inverseTransform(predicted + err)
		predicted = ahead.advance(err, 0)
	}
}
