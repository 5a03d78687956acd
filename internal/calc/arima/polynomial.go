package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// lagPolynomial returns 1 - terms[0]·B^step - terms[1]·B^(2·step) - ..., where B is the lag operator.
func lagPolynomial(terms []float64, step int) polynomial {
	p := make(polynomial, len(terms)*step+1)
	p[0] = 1
	for i, term := range terms {
		p[(i+1)*step] = -term
	}
	return p
}

// differences returns (1 - B)^D · (1 - B^Period)^SD.
func (o Order) differences() polynomial {
	p := polynomial{1}
	for _, step := range slices.Concat(slices.Repeat([]int{1}, o.D), slices.Repeat([]int{o.Period}, o.SD)) {
		p = multiply(p, lagPolynomial([]float64{1}, step))
	}
	return p
}

// stationaryTerms turns any numbers into the terms of a polynomial with no root inside the unit circle. It squashes
// them into partial autocorrelations, and applies the Durbin-Levinson recursion.
func stationaryTerms(free []float64) (terms []float64) {
	for _, x := range free {
		partial := 0.99999 * math.Tanh(x)
		before := slices.Clone(terms)
		for i := range terms {
			terms[i] -= partial * before[len(before)-1-i]
		}
		terms = append(terms, partial)
	}
	return terms
}
