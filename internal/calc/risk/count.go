package risk

import "math"

// count is an uncertain number of cars, by its first three cumulants. Those of independent parts add up.
type count struct{ mean, variance, third float64 }

func (c count) plus(other count) count {
	return count{c.mean + other.mean, c.variance + other.variance, c.third + other.third}
}

// oneCar is a car that is out with some chance.
func oneCar(chance float64) count {
	variance := chance * (1 - chance)
	return count{chance, variance, variance * (1 - 2*chance)}
}

// randomCars is cars that are booked at random, at a rate that is itself uncertain by a share swing.
// That is the negative binomial law.
func randomCars(mean, swing float64) count {
	extra := swing * swing * mean
	return count{mean, mean * (1 + extra), mean * (1 + extra) * (1 + 2*extra)}
}

// narrowed keeps a share of the variance.
func (c count) narrowed(share float64) count {
	return count{c.mean, c.variance * share, c.third * share * math.Sqrt(share)}
}

// atLeast returns the chance of so many cars or more. It takes the gamma law with these cumulants, by
// the approximation of Wilson and Hilferty.
func (c count) atLeast(cars int) float64 {
	const leastSkew, mostSkew = 0.01, 2
	variance := max(c.variance, 1e-4)
	deviation := math.Sqrt(variance)
	skew := min(max(c.third/(variance*deviation), leastSkew), mostSkew)
	scaled := 1 + skew/2*(float64(cars)-0.5-c.mean)/deviation
	if scaled <= 0 {
		return 1
	}
	normal := (math.Cbrt(scaled) - 1 + skew*skew/36) * 6 / skew
	return math.Erfc(normal/math.Sqrt2) / 2
}
