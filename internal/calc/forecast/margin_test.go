package forecast

import (
	"math"
	"slices"
	"testing"
)

// marginAfter learns from eight weeks in which a model was alternately over and under, by errorOn(day) cars.
func marginAfter(errorOn func(day int) float64) margin {
	const hours = warmUp + errorDays*day
	s := &series{today: hours, usable: slices.Repeat([]bool{true}, hours), actual: make([]float64, hours)}
	for hour := warmUp; hour < hours; hour++ {
		s.actual[hour] = errorOn((hour-warmUp)/day) * math.Pow(-1, float64(hour))
	}
	zeros := make([]float64, hours)
	h := &history{series: s, booked: [][]float64{zeros}}
	return h.newMargin(zeros, 0, false)
}

func TestTheMarginFollowsRecentErrors(t *testing.T) {
	// Errors are 10 cars, apart from one week. After a week of 40, recent errors are 10 + 30·(1 - 0.85⁷) = 30.4 and all
	// errors average 13.75, so the volatility is 0.8·30.4 + 0.2·13.75 = 27.1. It was 10.8 on the calm days, whose
	// errors set the 90th percentile. The need is therefore 10 · 27.1 / 10.8 cars.
	for _, c := range []struct {
		name     string
		firstDay int
		errors   float64
		need     int
	}{
		{"no wild week", 49, 10, 10},
		{"the last week was wild", 49, 40, 25},
		{"a wild week six weeks ago", 7, 40, 10},
	} {
		m := marginAfter(func(day int) float64 {
			if day >= c.firstDay && day < c.firstDay+7 {
				return c.errors
			}
			return 10
		})
		if got := m.need(0, 0, 90); got != c.need {
			t.Errorf("%s: the need is %d, want %d", c.name, got, c.need)
		}
	}
}

func TestTheNeedAtAPercentile(t *testing.T) {
	var oneToHundred []float64
	for i := range 100 {
		oneToHundred = append(oneToHundred, float64(i+1))
	}
	learned := margin{volatility: 1, errors: oneToHundred}
	for _, c := range []struct {
		name       string
		margin     margin
		booked     int
		forecast   float64
		percentile float64
		need       int
	}{
		{"read off the errors", learned, 5, 5, 50, 5 + 51},
		{"in the tail, 90 + 5.5·ln 10", learned, 0, 0, 99, 103},
		{"further out, 90 + 5.5·ln 100", learned, 0, 0, 99.9, 115},
		{"with 3 late jobs, twice as wide", learned, 5, 8, 50, 8 + 102},
		{"with few errors, 1.96 Poisson deviations", margin{volatility: 1}, 76, 100, 97.5, 110},
		{"of all demand, if bookings are ignored", margin{volatility: 1, ignoresBookings: true}, 76, 99, 97.5, 119},
		{"with a swing, hypot(5, 12)", margin{volatility: 1, swing: 0.5}, 0, 24, 97.5, 49},
		{"never under what is booked", margin{volatility: 1}, 9, 9, 1, 9},
	} {
		if got := c.margin.need(c.booked, c.forecast, c.percentile); got != c.need {
			t.Errorf("%s: the need is %d, want %d", c.name, got, c.need)
		}
	}
}
