package arima

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// arma is a stationary model, with its seasonal terms multiplied out.
type arma struct{ ar, ma polynomial }

// expand builds the model for the optimiser's parameters, which are in the order AR, seasonal AR, MA, seasonal MA.
func (o Order) expand(parameters []float64) arma {
	take := func(n, step int) polynomial {
		terms := stationaryTerms(parameters[:n])
		parameters = parameters[n:]
		return lagPolynomial(terms, step)
	}
	ar := multiply(take(o.P, 1), take(o.SP, o.Period))
	ma := multiply(take(o.Q, 1), take(o.SQ, o.Period))
	return arma{ar: ar, ma: ma}
}

// advance moves a state on by one period, in place.
func (a arma) advance(state []float64) {
	first := state[0]
	for i := range state {
		state[i] = coefficient(state, i+1) - coefficient(a.ar, i+1)*first
	}
}

// stateSpace writes the model as: next state = transition · state + shock · noise. The state's first element is the
// value that is observed.
func (a arma) stateSpace() (transition *mat.Dense, shock *mat.VecDense) {
	size := max(len(a.ar)-1, len(a.ma))
	transition = mat.NewDense(size, size, nil)
	shock = mat.NewVecDense(size, nil)
	for i := range size {
		shock.SetVec(i, coefficient(a.ma, i))
		transition.Set(i, 0, -coefficient(a.ar, i+1))
		if i+1 < size {
			transition.Set(i, i+1, 1)
		}
	}
	return transition, shock
}

// stationaryCovariance returns, row by row, the sum over all k of T^k · shock · shock' · T'^k, for the transition T.
// Each round doubles the number of terms in the sum. It overwrites transition.
func stationaryCovariance(transition *mat.Dense, shock *mat.VecDense) []float64 {
	const maxDoublings = 40
	var sum, term mat.Dense
	sum.Outer(1, shock, shock)
	for i := 0; i < maxDoublings && mat.Norm(transition, 1) > 1e-9; i++ {
		term.Product(transition, &sum, transition.T())
		sum.Add(&sum, &term)
		transition.Mul(transition, transition)
	}
	return sum.RawMatrix().Data
}

// filter runs the Kalman filter over the differenced series. It leaves the model ready to forecast, and returns minus
// twice the log likelihood, with sigma at its most likely value.
func (m *Model) filter(differenced []float64) float64 {
	transition, shock := m.arma.stateSpace()
	covariance := stationaryCovariance(transition, shock)
	size := shock.Len()
	m.state = make([]float64, size)
	m.Residuals = make([]float64, len(differenced))

	gain := make([]float64, size) // the Kalman gain times the innovation's variance
	var squares, logVariances float64
	for t, value := range differenced {
		innovation := value - m.mean - m.state[0]
		variance := covariance[0]
		m.Residuals[t] = innovation / math.Sqrt(variance)
		squares += innovation * innovation / variance
		logVariances += math.Log(variance)

		copy(gain, covariance[:size])
		floats.AddScaled(m.state, innovation/variance, gain)
		m.arma.advance(m.state)

		// The first element is now known exactly, so moving on only shifts the rest and adds a shock.
		for i := range size {
			for j := range size {
				next := shock.AtVec(i) * shock.AtVec(j)
				if i+1 < size && j+1 < size {
					next += covariance[(i+1)*size+j+1] - gain[i+1]*gain[j+1]/variance
				}
				covariance[i*size+j] = next
			}
		}
	}

	n := float64(len(differenced))
	m.sigma = math.Sqrt(squares / n)
	m.covariance = covariance
	return n*(math.Log(2*math.Pi*max(squares/n, 1e-12))+1) + logVariances
}
