package tbats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// seed sets the state before the first value to the one that gives the least squared error. The
// errors are linear in that state, so this is a regression. It reports false for a model whose
// memory of its first state grows, which is one that will blow up.
func (m *Model) seed(z []float64) bool {
	size := 2 + 2*len(m.waves)
	m.State, m.Errors, m.Shocks = make([]float64, size), [maxOrder]float64{}, [maxOrder]float64{}
	shocks := make([]float64, len(z))
	m.Clone().filter(z, shocks)

	// The smooth part at each step is row · (first state). A row follows from the one before by the
	// transpose of the state's own recursion.
	effects := mat.NewDense(len(z), size, nil)
	row := make([]float64, size)
	row[0], row[1] = 1, m.Phi
	for i := 2; i < size; i += 2 {
		row[i] = 1
	}
	for t := range z {
		effects.SetRow(t, row)
		gain := m.Alpha*row[0] + m.Beta*row[1]
		for i, w := range m.waves {
			gain += w.gain*row[2+2*i] + w.crossGain*row[3+2*i]
		}
		row[0], row[1] = row[0]-gain, m.Phi*(row[0]+row[1]-gain)
		for i, w := range m.waves {
			a, b := row[2+2*i], row[3+2*i]
			row[2+2*i], row[3+2*i] = a*w.cos-b*w.sin-gain, a*w.sin+b*w.cos
		}
	}
	if !(floats.Norm(row, math.Inf(1)) < 10) {
		return false
	}
	m.whiten(effects)

	var gram mat.SymDense
	var moment mat.VecDense
	var factor mat.Cholesky
	gram.SymOuterK(1, effects.T())
	moment.MulVec(effects.T(), mat.NewVecDense(len(z), shocks))
	for i := range size {
		gram.SetSym(i, i, gram.At(i, i)+1e-6) // a model with no trend leaves that column empty
	}
	if !factor.Factorize(&gram) {
		return false
	}
	_ = factor.SolveVecTo(mat.NewVecDense(size, m.State), &moment) // its only error is a warning of poor conditioning
	return true
}

// whiten passes each column through the filter that turns errors into shocks.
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
