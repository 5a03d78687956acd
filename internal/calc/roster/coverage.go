package roster

// coverage counts the drivers on duty.
type coverage struct {
	*week
	onDuty [][]int // by skill and hour
	useful []int   // by hour: the drivers on duty for whom there is demand, whether or not they have a car
}

// newCoverage starts with last week's shifts that run into this one, which count as General.
func (w *week) newCoverage() *coverage {
	c := &coverage{week: w, useful: make([]int, len(w.hours))}
	for range w.Skills {
		c.onDuty = append(c.onDuty, make([]int, len(w.hours)))
	}
	for _, d := range w.drivers {
		for _, s := range d.Before {
			c.add(choice{slot: w.newSlot(-1, s.Start, s.End)}, +1)
		}
	}
	return c
}

// add puts one more driver (+1) or one fewer (-1) on a choice. It returns what that adds to the cost, apart
// from overtime.
func (c *coverage) add(ch choice, drivers int) float64 {
	onDuty, demand := c.onDuty[ch.skill], c.Demand[ch.skill]
	workingHours := 0 // the change in hours that have both demand and a car
	for hour := ch.firstHour; hour < ch.endHour; hour++ {
		usefulBefore := c.useful[hour]
		c.useful[hour] += min(onDuty[hour]+drivers, demand[hour]) - min(onDuty[hour], demand[hour])
		onDuty[hour] += drivers
		workingHours += min(c.useful[hour], c.Cars) - min(usefulBefore, c.Cars)
	}
	surplusHours := drivers*(ch.endHour-ch.firstHour) - workingHours
	return float64(drivers)*c.slotCost(ch.slot) +
		c.Weights.Surplus*float64(surplusHours) -
		c.Weights.Shortage*float64(workingHours)
}

// slotCost is the cost of a slot that does not depend on the rest of the roster: its pay, and any broken preference.
func (w *week) slotCost(s slot) float64 {
	cost := w.Weights.Paid * float64(s.minutes()) / 60
	if s.unpreferred {
		cost += w.Weights.Preference
	}
	return cost
}
