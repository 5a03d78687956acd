package risk

import "math"

// cumulants describe an uncertain number of cars, by its mean, variance and third central moment. Those of
// independent parts add up.
type cumulants struct{ mean, variance, third float64 }

func (c cumulants) plus(other cumulants) cumulants {
	return cumulants{c.mean + other.mean, c.variance + other.variance, c.third + other.third}
}

// oneCar is a car that is out with some chance.
func oneCar(chance float64) cumulants {
	variance := chance * (1 - chance)
	return cumulants{chance, variance, variance * (1 - 2*chance)}
}

// randomCars is cars that are booked at random, at a rate that is itself uncertain. Volatility is the rate's standard
// deviation as a share of it. That is the negative binomial law.
func randomCars(mean, volatility float64) cumulants {
	extra := volatility * volatility * mean
	return cumulants{mean, mean * (1 + extra), mean * (1 + extra) * (1 + 2*extra)}
}

// withVariance keeps a share of the variance.
func (c cumulants) withVariance(share float64) cumulants {
	return cumulants{c.mean, c.variance * share, c.third * share * math.Sqrt(share)}
}

// atLeast returns the chance of so many cars or more. It takes the gamma law with these cumulants, by
// the approximation of Wilson and Hilferty.
func (c cumulants) atLeast(cars int) float64 {
	const minSkew, maxSkew = 0.01, 2
	variance := max(c.variance, 1e-4)
	deviation := math.Sqrt(variance)
	skew := min(max(c.third/(variance*deviation), minSkew), maxSkew)
	scaled := 1 + skew/2*(float64(cars)-0.5-c.mean)/deviation
	if scaled <= 0 {
		return 1
	}
	normal := (math.Cbrt(scaled) - 1 + skew*skew/36) * 6 / skew
	return math.Erfc(normal/math.Sqrt2) / 2
}
