package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A polynomial in the lag operator has its coefficients from lag 0.
type polynomial = []float64

func coefficient(p polynomial, lag int) float64 {
	if lag < len(p) {
		return p[lag]
	}
	return 0
}

func multiply(a, b polynomial) polynomial {
	product := make(polynomial, len(a)+len(b)-1)
	for i, x := range a {
		floats.AddScaled(product[i:i+len(b)], x, b)
	}
	return product
}

// apply filters a series by p, and leaves out the values that lack their lags.
func apply(p polynomial, series []float64) (filtered []float64) {
	for t := len(p) - 1; t < len(series); t++ {
		sum := 0.0
		for lag, x := range p {
			sum += x * series[t-lag]
		}
		filtered = append(filtered, sum)
	}
	return filtered
}

// oneLess returns 1 less the terms, whose lags are step apart.
func oneLess(terms []float64, step int) polynomial {
	p := make(polynomial, len(terms)*step+1)
	p[0] = 1
	for i, term := range terms {
		p[(i+1)*step] = -term
	}
	return p
}

func (o Order) differences() polynomial {
	p := polynomial{1}
	for _, step := range slices.Concat(slices.Repeat([]int{1}, o.D), slices.Repeat([]int{o.Period}, o.SD)) {
		p = multiply(p, oneLess([]float64{1}, step))
	}
	return p
}

// stable turns any numbers into the terms of a polynomial with no root inside the unit circle, by
// reading them as partial autocorrelations.
func stable(free []float64) (terms []float64) {
	for _, x := range free {
		partial, before := 0.99999*math.Tanh(x), slices.Clone(terms)
		for i := range terms {
			terms[i] -= partial * before[len(before)-1-i]
		}
		terms = append(terms, partial)
	}
	return terms
}

// arma is a stationary model, with its seasonal terms multiplied out.
type arma struct{ ar, ma polynomial }

func (o Order) expand(x []float64) arma {
	take := func(n, step int) polynomial {
		terms := stable(x[:n])
		x = x[n:]
		return oneLess(terms, step)
	}
	return arma{multiply(take(o.P, 1), take(o.SP, o.Period)), multiply(take(o.Q, 1), take(o.SQ, o.Period))}
}

// advance moves a state on by one period, in place.
func (a arma) advance(state []float64) {
	first := state[0]
	for i := range state {
		state[i] = coefficient(state, i+1) - coefficient(a.ar, i+1)*first
	}
}

// filter runs the Kalman filter over the differenced series. It leaves the model ready to forecast,
// and returns minus twice the log likelihood.
func (m *Model) filter(w []float64) float64 {
	a := m.arma
	size := max(len(a.ar)-1, len(a.ma))
	shock, move := mat.NewVecDense(size, nil), mat.NewDense(size, size, nil)
	for i := range size {
		shock.SetVec(i, coefficient(a.ma, i))
		if move.Set(i, 0, -coefficient(a.ar, i+1)); i+1 < size {
			move.Set(i, i+1, 1)
		}
	}
	// The state's lasting covariance is a series in powers of move, which doubling sums quickly.
	var lasting, term mat.Dense
	lasting.Outer(1, shock, shock)
	for i := 0; i < 40 && mat.Norm(move, 1) > 1e-9; i++ {
		term.Product(move, &lasting, move.T())
		lasting.Add(&lasting, &term)
		move.Mul(move, move)
	}

	covariance, gain := lasting.RawMatrix().Data, make([]float64, size)
	m.state, m.Residuals = make([]float64, size), make([]float64, len(w))
	var squares, logs float64
	for t, value := range w {
		miss, variance := value-m.mean-m.state[0], covariance[0]
		m.Residuals[t], squares, logs = miss/math.Sqrt(variance), squares+miss*miss/variance, logs+math.Log(variance)
		copy(gain, covariance[:size])
		floats.AddScaled(m.state, miss/variance, gain)
		a.advance(m.state)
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
	n := float64(len(w))
	m.sigma, m.covariance = math.Sqrt(squares/n), covariance
	return n*(math.Log(2*math.Pi*max(squares/n, 1e-12))+1) + logs
}
