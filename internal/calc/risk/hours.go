package risk

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
)

// Hours is the risk in each hour of a forecast.
type Hours []Hour

// Hour is the risk in one hour.
type Hour struct {
	AtOnce   fleet.AtOnce
	Quarters [4]Quarter
}

// Quarter says how many jobs of a quarter of an hour each car is expected to save from being missed.
type Quarter struct {
	// Booked is the most cars that the known jobs are expected to take at once.
	Booked int

	// saved is for the cars from number first on. It never rises, and earlier cars count as that one.
	first int
	saved []float64
}

// SavedBy returns the jobs that are missed with one car fewer than so many, and not with so many.
func (q *Quarter) SavedBy(car int) float64 {
	if i := max(0, car-q.first); i < len(q.saved) {
		return q.saved[i]
	}
	return 0
}

// newHours sums up moments by quarter and by hour. The quarters that are over are left empty.
func newHours(moments []moment, r forecast.Result) Hours {
	hours := make(Hours, len(r.Hours))
	now := stepOf(r.At, r)
	for i := range hours {
		h := &hours[i]
		for q := range h.Quarters {
			first := i*stepsPerHour + q*stepsPerQuarter
			if end := first + stepsPerQuarter; end > now {
				h.Quarters[q] = newQuarter(moments[max(first, now):end])
			}
		}
		for _, m := range moments[i*stepsPerHour : (i+1)*stepsPerHour] {
			h.AtOnce.Booked = max(h.AtOnce.Booked, int(math.Round(m.booked.mean)))
			h.AtOnce.Forecast = max(h.AtOnce.Forecast, m.booked.mean+m.late.mean)
		}
		const leastForecast = 0.01 // since 0 would mean that AtOnce is not set
		h.AtOnce.Forecast = max(math.Round(h.AtOnce.Forecast*100)/100, float64(h.AtOnce.Booked), leastForecast)
	}
	return hours
}

// newQuarter adds up its moments. The nth car saves a job when a step's starts take the cars that are
// out from under n to n or more.
func newQuarter(moments []moment) Quarter {
	const remote = 1e-8 // the chance below which more cars are not worth listing
	q := Quarter{first: math.MaxInt}
	for _, m := range moments {
		q.Booked = max(q.Booked, int(math.Round(m.booked.mean)))
		q.first = min(q.first, max(1, int(m.booked.mean+m.late.mean-m.bookedStarts-m.lateStarts)))
	}
	for _, m := range moments {
		after := m.booked.plus(m.late)
		lessStarts := cumulants{mean: -m.bookedStarts - m.lateStarts, variance: -m.lateStarts, third: -m.lateStarts}
		before := after.plus(lessStarts)
		for car := q.first; ; car++ {
			chance := after.atLeast(car)
			if chance < remote || math.IsNaN(chance) {
				break
			}
			if car-q.first == len(q.saved) {
				q.saved = append(q.saved, 0)
			}
			q.saved[car-q.first] += max(0, chance-before.atLeast(car))
		}
	}
	for i := len(q.saved) - 2; i >= 0; i-- {
		q.saved[i] = max(q.saved[i], q.saved[i+1])
	}
	return q
}

// neededWorth is the worth in one hour, in car-hours, above which a car is needed whatever its shift
// costs. Advice takes cars that are worth less only where they pay for their whole shift.
const neededWorth = 12

// Lacking returns the cars that the hour needs beyond so many in each quarter, where a missed job costs
// price car-hours. It needs the booked ones, and each further car that is worth more than neededWorth.
func (h *Hour) Lacking(cars [4]int, price float64) int {
	lacking := 0
	for q := range h.Quarters {
		lacking = max(lacking, h.Quarters[q].Booked-cars[q])
	}
	for ; ; lacking++ {
		saved := 0.0
		for q := range h.Quarters {
			saved += h.Quarters[q].SavedBy(cars[q] + lacking + 1)
		}
		if price*saved <= neededWorth {
			return lacking
		}
	}
}

// Fill returns a forecast's hours with their need at the price of a miss in each.
func (risks Hours) Fill(hours []fleet.Hour, price func(hour time.Time) float64) []fleet.Hour {
	hours = slices.Clone(hours)
	for i := range hours {
		hours[i].AtOnce = risks[i].AtOnce
		hours[i].Need = risks[i].Lacking([4]int{}, price(hours[i].Start))
		hours[i].Balance = hours[i].Supply - hours[i].Need
	}
	return hours
}
