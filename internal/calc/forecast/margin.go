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
	// volatilitySmoothing is one day's weight in the exponential average that gives the size of recent errors.
	volatilitySmoothing = 0.15
	// recentWeight is the weight of recent errors in the volatility. The rest goes to the mean of all errors.
	recentWeight = 0.8
)

// poissonSD is the standard deviation of a count of independent arrivals, with a floor for the quietest hours.
func poissonSD(late float64) float64 { return math.Sqrt(late + 1) }

// margin is the distribution of one model's recent errors at one lead, from which any percentile can be read.
//
// An error is taken to be volatility · sqrt(poissonSD(late)² + (swing · late)²) times a standardised error.
type margin struct {
	// ignoresBookings marks a model that predicts all demand, so that all of its prediction is uncertain.
	ignoresBookings bool
	// swing is the share by which whole days run high or low, beyond what random arrivals explain.
	swing float64
	// volatility is the size of the last days' errors. Dividing each error by the volatility of its own time keeps one
	// wild week from widening the margin for two months, and yet widens it at once in the days that follow.
	volatility float64
	// errors are standardised and sorted, and deviation is their root mean square.
	errors    []float64
	deviation float64
}

// uncertainPart is the part of a prediction that can be wrong.
func (m margin) uncertainPart(predicted, booked float64) float64 {
	if m.ignoresBookings {
		return predicted
	}
	return max(0, predicted-booked)
}

// scale turns a standardised error into cars, for so much late demand.
func (m margin) scale(late float64) float64 {
	return m.volatility * math.Hypot(poissonSD(late), m.swing*late)
}

// newMargin learns from a model's predictions of the hours before today.
func (h *history) newMargin(predicted []float64, lead int, ignoresBookings bool) margin {
	m := margin{ignoresBookings: ignoresBookings, volatility: 1, deviation: 1}
	var lateByError []float64
	var excessVariance, lateSquares float64
	for hour := max(h.today-errorDays*day, h.first+warmUp+lead); hour < h.today; hour++ {
		if !h.usable[hour] || math.IsNaN(predicted[hour]) || math.IsInf(predicted[hour], 0) {
			continue
		}
		late := m.uncertainPart(predicted[hour], h.booked[lead][hour])
		miss := h.actual[hour] - predicted[hour]
		lateByError = append(lateByError, late)
		m.errors = append(m.errors, miss)
		excessVariance = excessVariance + miss*miss - late
		lateSquares += late * late
	}
	if len(m.errors) < minErrors {
		return m
	}

	// The swing is halved, because a few wild days make up most of it, and the tail of the errors has those already.
	m.swing = math.Sqrt(max(excessVariance, 0)/(lateSquares+1)) / 2
	for i, late := range lateByError {
		m.errors[i] /= m.scale(late)
	}
	m.volatility = removeVolatility(m.errors)
	m.deviation = floats.Norm(m.errors, 2) / math.Sqrt(float64(len(m.errors)))
	slices.Sort(m.errors)
	return m
}

// removeVolatility divides each day of errors, which are oldest first, by the volatility that was known
// before that day.
// It returns the volatility after the last day.
func removeVolatility(errors []float64) float64 {
	meanSize := func(errs []float64) float64 { return floats.Norm(errs, 1)/float64(len(errs)) + 0.01 }
	overall := meanSize(errors)
	recent := meanSize(errors[:min(week, len(errors))])
	volatility := func() float64 { return recentWeight*recent + (1-recentWeight)*overall }

	for dayErrors := range slices.Chunk(errors, day) {
		before := volatility()
		recent += volatilitySmoothing * float64(len(dayErrors)) / day * (meanSize(dayErrors) - recent)
		floats.Scale(1/before, dayErrors)
	}
	return volatility()
}

// need returns the cars that cover an hour at a percentile. Demand is a whole number, so rounding
// to the nearest already covers a little more than is asked, and rounding up would waste a car.
func (m margin) need(booked int, forecast, percentile float64) int {
	late := m.uncertainPart(forecast, float64(booked))
	headroom := m.quantile(percentile/100) * m.scale(late)
	return max(booked, int(math.Round(forecast+headroom)))
}

// quantile returns the standardised error that a share p of errors stay under. Beyond what the sample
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
	meanExcess := stat.Mean(m.errors[n-tailCount:], nil) - threshold
	return threshold + meanExcess*math.Log(tailShare/(1-p))
}
