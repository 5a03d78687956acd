package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	errorDays = 56 // of past predictions whose errors set the percentile
	minErrors = 48 // for each lead; with fewer, the margin is a Poisson guess
	// tailCount is how many errors must lie above a percentile for it to be read off directly.
	tailCount = 10
)

// spread is how the error grows with the prediction: as for counts of independent arrivals, with
// a floor for the dead of night.
func spread(late float64) float64 { return math.Sqrt(late + 1) }

// errorsByLead holds, for each lead, recent out-of-sample errors divided by their spread, sorted.
type errorsByLead [][]float64

func (p *history) errors() errorsByLead {
	errs := make(errorsByLead, p.leads)
	for lead := range errs {
		for h := max(p.now-errorDays*24, lead); h < p.now; h++ {
			if p.late[h] == nil {
				continue
			}
			if predicted, samples := p.expected(h-lead, lead); samples >= minSamples {
				errs[lead] = append(errs[lead], (p.late[h][lead]-predicted)/spread(predicted))
			}
		}
		slices.Sort(errs[lead])
	}
	return errs
}

func (e errorsByLead) enough() bool {
	return !slices.ContainsFunc(e, func(errs []float64) bool { return len(errs) < minErrors })
}

// quantile returns the scaled error that a share p of errors stay under. Beyond what the sample
// can show it follows an exponential tail, so that 99.9 asks for more than 99 on any history.
func (e errorsByLead) quantile(lead int, p float64) float64 {
	errs := e[lead]
	if len(errs) < minErrors {
		return distuv.UnitNormal.Quantile(p)
	}
	tailShare := tailCount / float64(len(errs))
	if 1-p >= tailShare {
		return stat.Quantile(p, stat.Empirical, errs, nil)
	}
	threshold := errs[len(errs)-tailCount-1]
	excess := stat.Mean(errs[len(errs)-tailCount:], nil) - threshold
	return threshold + excess*math.Log(tailShare/(1-p))
}
