package forecast

import (
	"math"
)

// drift says how far stretches of a series ran above or below its profile.
type drift struct{ actual, usual []float64 } // running totals over the usable hours

func newDrift(values, usual []float64, usable []bool) drift {
	d := drift{actual: make([]float64, len(values)+1), usual: make([]float64, len(values)+1)}
	for hour, value := range values {
		d.actual[hour+1], d.usual[hour+1] = d.actual[hour], d.usual[hour]
		if usable[hour] && !math.IsNaN(usual[hour]) {
			d.actual[hour+1] += value
			d.usual[hour+1] += usual[hour]
		}
	}
	return d
}

// totals adds up the hours [from, to).
func (d drift) totals(from, to int) (actual, usual float64) {
	from, to = max(from, 0), max(to, 0)
	return d.actual[to] - d.actual[from], d.usual[to] - d.usual[from]
}

func (d drift) excessOver(from, to int) float64 { return relativeExcess(d.totals(from, to)) }

// relativeExcess is the share by which actual is above usual. It is shrunk where counts are too small to mean much, and
// bounded, so that a wild hour cannot make a wild forecast.
func relativeExcess(actual, usual float64) float64 {
	const priorJobs = 10
	return min((actual-usual)/(usual+priorJobs), 1)
}
