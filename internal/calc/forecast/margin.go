package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	errorDays = 56 // of past predictions whose errors set the percentiles
	minErrors = 48 // for each lead; with fewer, the margin is a Poisson guess
	// warmUp is the history, in hours, that a prediction needs before its error is worth learning from.
	warmUp = 3 * day
	// tailCount is how many errors must lie above a percentile for it to be read off directly.
	tailCount = 10
	// unrestSpeed is one day's share in the size of recent errors, and unrestShare is theirs beside all.
	unrestSpeed, unrestShare = 0.15, 0.8
)

// spread is how the count of independent arrivals varies, with a floor for the dead of night.
func spread(late float64) float64 { return math.Sqrt(late + 1) }

// margin is how far demand has lately come in above one model's predictions at one lead.
type margin struct {
	// blind marks a model that does not see the bookings, so that all of its prediction is in doubt.
	blind bool
	// swing is the share by which whole days run high or low, on top of the spread of arrivals.
	swing float64
	// unrest is the size of the last days' errors. Dividing each error by the unrest of its own time
	// keeps one wild week from widening the margin for two months, and widens it at once in the next.
	unrest float64
	errors []float64 // each divided by its scale, and sorted
	// deviation is their root mean square.
	deviation float64
}

// doubtful is the part of a prediction that can be wrong.
func (m margin) doubtful(predicted, booked float64) float64 {
	if m.blind {
		return predicted
	}
	return max(0, predicted-booked)
}

func (m margin) scale(late float64) float64 {
	return m.unrest * math.Hypot(spread(late), m.swing*late)
}

// newMargin learns from the hours before today.
func (h *history) newMargin(predicted []float64, lead int, blind bool) margin {
	m := margin{blind: blind, unrest: 1, deviation: 1}
	var lates []float64
	var excess, squares float64
	for hour := max(h.today-errorDays*day, h.first+warmUp+lead); hour < h.today; hour++ {
		if !h.usable[hour] || math.IsNaN(predicted[hour]) || math.IsInf(predicted[hour], 0) {
			continue
		}
		late, miss := m.doubtful(predicted[hour], h.booked[lead][hour]), h.actual[hour]-predicted[hour]
		lates, m.errors = append(lates, late), append(m.errors, miss)
		excess, squares = excess+miss*miss-late, squares+late*late
	}
	if len(m.errors) < minErrors {
		return m
	}
	// Halved, because a few wild days make up most of it, and the tail of the errors has those.
	m.swing = math.Sqrt(max(excess, 0)/(squares+1)) / 2
	for i, late := range lates {
		m.errors[i] /= m.scale(late)
	}

	size := func(errs []float64) float64 { return floats.Norm(errs, 1)/float64(len(errs)) + 0.01 }
	overall := size(m.errors)
	recent := size(m.errors[:min(week, len(m.errors))])
	for errs := range slices.Chunk(m.errors, day) {
		unrest := unrestShare*recent + (1-unrestShare)*overall
		recent += unrestSpeed * float64(len(errs)) / day * (size(errs) - recent)
		floats.Scale(1/unrest, errs)
	}
	m.unrest = unrestShare*recent + (1-unrestShare)*overall
	m.deviation = floats.Norm(m.errors, 2) / math.Sqrt(float64(len(m.errors)))
	slices.Sort(m.errors)
	return m
}

// need returns the cars that cover an hour at a percentile. Demand is a whole number, so rounding
// to the nearest already covers a little more than is asked, and rounding up would waste a car.
func (m margin) need(booked int, forecast, percentile float64) int {
	return max(booked, int(math.Round(forecast+m.quantile(percentile/100)*m.scale(m.doubtful(forecast, float64(booked))))))
}

// quantile returns the scaled error that a share p of errors stay under. Beyond what the sample
// can show it follows an exponential tail, so that 99.9 asks for more than 99 on any history.
func (m margin) quantile(p float64) float64 {
	n := len(m.errors)
	if n < minErrors {
		return distuv.UnitNormal.Quantile(p)
	}
	tailShare := tailCount / float64(n)
	if 1-p >= tailShare {
		return m.errors[min(int(p*float64(n)), n-tailCount-1)]
	}
	threshold := m.errors[n-tailCount-1]
	return threshold + (stat.Mean(m.errors[n-tailCount:], nil)-threshold)*math.Log(tailShare/(1-p))
}
