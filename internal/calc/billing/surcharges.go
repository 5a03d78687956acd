package billing

import (
	"github.com/limobot/limobot/internal/fleet"
)

// takePremium returns what a claim may charge above the ordinary price, for cars that were called in on the day.
// Each such car's premium is allowed once, and only to a line that asks for more than that price.
func (c *checker) takePremium(cl *claim, billed, ordinaryPrice, rate float64) (premium float64) {
	if c.SameDayRate <= rate || cl.fleetKind() != fleet.Disposal {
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
	for offset, unmatched := range cl.unmatched {
		minute := cl.Start.Unix()/60 + int64(offset)
		for range min(cl.Vehicles-unmatched, c.sameDayCars[minute]) {
			if ordinaryPrice+premium < billed-roundingTolerance {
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

// takeLateFees returns how much of a claim's charge for stood-down cars is left after the agreed late fees, and uses
// those fees up. WorkedExcess is how far the charge for the claim's other cars is above their price. If the vendor has
// lowered the line to the hours worked plus the fee, that excess is negative, and it offsets the result.
func (cl *claim) takeLateFees(charged, workedExcess float64) (excess float64) {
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
	return charged - allowed + min(workedExcess, 0)
}
