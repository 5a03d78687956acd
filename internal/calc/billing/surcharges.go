package billing

import (
	"fmt"
	"math"

	"github.com/limobot/limobot/internal/fleet"
)

// takePremium returns what a claim may charge above the ordinary price, for cars that were called in on the day.
// Each such car's premium is allowed once, and only to a line that asks for more than that price.
func (c *checker) takePremium(cl *claim, billed, ordinary, rate float64) (premium float64) {
	if c.SameDayRate <= rate || cl.kind() != fleet.Disposal {
		return 0
	}
	if c.sameDayCars == nil {
		// The roster may show call-ins that were never recorded.
		c.sameDayCars = carsByMinute(c.Supply.SameDay)
		for minute, cars := range carsByMinute(c.CalledIn) {
			c.sameDayCars[minute] = max(c.sameDayCars[minute], cars)
		}
	}
	perMinute := (c.SameDayRate - rate) / 60
	for m, unmatched := range cl.open {
		minute := cl.Start.Unix()/60 + int64(m)
		for range min(cl.Vehicles-unmatched, c.sameDayCars[minute]) {
			if ordinary+premium < billed-slack {
				c.sameDayCars[minute]--
				premium += perMinute
			}
		}
	}
	return premium
}

func carsByMinute(shifts []fleet.Shift) map[int64]int {
	cars := map[int64]int{}
	for _, s := range shifts {
		for minute := s.Start.Unix() / 60; minute < s.End.Unix()/60; minute++ {
			cars[minute] += s.Count
		}
	}
	return cars
}

// takeLateFees returns what is wrong of a claim's charge for released cars, once the agreed fees are allowed.
// RestOver is how far the charge for its other cars is above their price. A line that has been lowered to the
// fee is under on those.
func (cl *claim) takeLateFees(charged, restOver float64) (over float64) {
	allowed := 0.0
	for _, p := range cl.releasedFrom {
		fee := min(p.lateFees, charged-allowed)
		if fee > 0 {
			p.lateFees -= fee
			allowed += fee
		}
	}
	if allowed == 0 {
		return charged
	}
	return charged - allowed + min(restOver, 0)
}

// carsUnread points out a rate that is a whole multiple of the agreed one, on a line for one car.
func (cl *claim) carsUnread(multiple float64) string {
	cars := math.Round(multiple)
	if cl.Vehicles > 1 || cars < 2 || math.Abs(multiple-cars) > 1e-3 {
		return ""
	}
	return fmt.Sprintf(". That is the price of %g cars, so check whether the invoice's column of cars was read", cars)
}
