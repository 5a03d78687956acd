package tbats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// fitInitialState sets the state before the first value to the one that gives the least squared error. The errors are
// linear in that state, so this is a regression. It reports false if the model is unstable, or has no such state.
func (m *Model) fitInitialState(z []float64) bool {
	size := m.stateSize()
	m.State = make([]float64, size)
	m.Errors, m.Shocks = [maxOrder]float64{}, [maxOrder]float64{}
	shocksFromZero := make([]float64, len(z))
	m.Clone().filter(z, shocksFromZero)

	effects, isStable := m.initialStateEffects(len(z))
	if !isStable {
		return false
	}
	m.whiten(effects)

	// Solve the normal equations: effects' · effects · state = effects' · shocksFromZero.
	var gram mat.SymDense
	var moment mat.VecDense
	gram.SymOuterK(1, effects.T())
	moment.MulVec(effects.T(), mat.NewVecDense(len(z), shocksFromZero))
	for i := range size {
		gram.SetSym(i, i, gram.At(i, i)+1e-6) // a model with no trend leaves that column empty
	}
	var factor mat.Cholesky
	if !factor.Factorize(&gram) {
		return false
	}
	// The only possible error is a warning of poor conditioning, which comes with a usable answer.
	_ = factor.SolveVecTo(mat.NewVecDense(size, m.State), &moment)
	return true
}

// initialStateEffects returns a row for each step, which gives the effect of each element of the initial state on that
// step's levelAndSeasons. A model is unstable if those effects grow, since its forecasts will then blow up.
func (m *Model) initialStateEffects(steps int) (effects *mat.Dense, isStable bool) {
	const maxLastingEffect = 10
	effects = mat.NewDense(steps, m.stateSize(), nil)
	row := make([]float64, m.stateSize())
	row[0], row[1] = 1, m.Phi
	for i := 2; i < len(row); i += 2 {
		row[i] = 1
	}
	// Each row follows from the one before by the transpose of the recursion in advance.
	for t := range steps {
		effects.SetRow(t, row)
		gain := m.Alpha*row[0] + m.Beta*row[1]
		for i, w := range m.waves {
			gain += w.gain*row[2+2*i] + w.crossGain*row[3+2*i]
		}
		row[0], row[1] = row[0]-gain, m.Phi*(row[0]+row[1]-gain)
		for i, w := range m.waves {
			a, b := row[2+2*i], row[3+2*i]
			row[2+2*i] = a*w.cos - b*w.sin - gain
			row[3+2*i] = a*w.sin + b*w.cos
		}
	}
	return effects, floats.Norm(row, math.Inf(1)) < maxLastingEffect
}

// whiten passes each column through the inverse of the ARMA process, which turns errors into shocks.
func (m *Model) whiten(effects *mat.Dense) {
	steps, _ := effects.Dims()
	for t := steps - 1; t >= 0; t-- {
		for lag := 1; lag <= min(maxOrder, t); lag++ {
			floats.AddScaled(effects.RawRowView(t), -m.AR[lag-1], effects.RawRowView(t-lag))
		}
	}
	for t := range steps {
		for lag := 1; lag <= min(maxOrder, t); lag++ {
			floats.AddScaled(effects.RawRowView(t), -m.MA[lag-1], effects.RawRowView(t-lag))
		}
	}
}
