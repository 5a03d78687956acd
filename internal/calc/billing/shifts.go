package billing

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// checkShifts checks the lines that bill cars by the hour.
func (c *checker) checkShifts(lines []Line) {
	groups, partialCredits := c.groupShifts(lines)
	var claims []*claim
	for _, group := range groups {
		claims = append(claims, group.claims...)
	}
	matchByInvoice(claims, c.buildPools())

	for _, group := range groups {
		firstFinding := len(c.Findings)
		for i, cl := range group.claims {
			c.checkClaim(cl, group.claims[:i], claims)
		}
		applyCredits(c.Findings[firstFinding:], nil, group.credits)
	}
	for _, credit := range partialCredits {
		c.applyPartialCredit(credit, lines)
	}
}

// groupShifts turns charges into claims. It returns apart the credits that do not have the times of any charge.
func (c *checker) groupShifts(lines []Line) (groups []shiftGroup, partialCredits []Line) {
	for _, sameStart := range splitByStart(lines) {
		var group shiftGroup
		charges, credits := withoutReversed(sameStart)
		for _, credit := range credits {
			if slices.ContainsFunc(charges, func(charge Line) bool { return charge.End.Equal(credit.End) }) {
				group.credits = append(group.credits, credit)
			} else {
				partialCredits = append(partialCredits, credit)
			}
		}
		for _, charge := range charges {
			if c.hasRosterFor(charge) {
				group.claims = append(group.claims, newClaim(charge))
			} else {
				c.addUnchecked(charge, "no roster is stored for its days"+hintImportRoster)
			}
		}
		groups = append(groups, group)
	}
	return groups, partialCredits
}

// splitByStart groups lines by fleet and start, in order of first appearance.
func splitByStart(lines []Line) (groups [][]Line) {
	type key struct {
		fleet fleet.Kind
		start int64
	}
	index := map[key]int{}
	for _, l := range lines {
		k := key{l.fleetKind(), l.Start.Unix()}
		if i, isSeen := index[k]; isSeen {
			groups[i] = append(groups[i], l)
		} else {
			index[k] = len(groups)
			groups = append(groups, []Line{l})
		}
	}
	return groups
}

// hasRosterFor reports whether a roster is stored for a line's days. The part of a day at the end of the line needs no
// roster, because a shift from the day before may run into it.
func (c *checker) hasRosterFor(l Line) bool {
	const day = 24 * time.Hour
	for t := l.Start; t.Equal(l.Start) || l.End.Sub(t) >= day; t = t.Add(day) {
		if !c.Rostered(t) {
			return false
		}
	}
	return true
}

// checkClaim makes the findings on a claim that has been matched. It splits the line's amount, by car-minutes, into
// what was worked, what was stood down and what was never ordered. Earlier are the claims before it in its group.
func (c *checker) checkClaim(cl *claim, earlier, all []*claim) {
	billedMinutes := cl.Vehicles * len(cl.unmatched)
	unorderedMinutes := 0
	for _, cars := range cl.unmatched {
		unorderedMinutes += cars
	}
	workedMinutes := billedMinutes - unorderedMinutes - cl.releasedMinutes
	chargeFor := func(minutes int) float64 { return cl.Billed * float64(minutes) / float64(billedMinutes) }

	original := slices.IndexFunc(earlier, func(other *claim) bool {
		return other.End.Equal(cl.End) && other.Vehicles == cl.Vehicles
	})
	if original >= 0 && unorderedMinutes > 0 && workedMinutes == 0 {
		c.addFinding(cl.Line, Duplicate, cl.Billed, cl.Start, "also billed %s", cl.cite(earlier[original].Line))
		return
	}

	rate := c.rateOn(cl.fleetKind(), cl.Start)
	ordinaryPrice := rate * float64(workedMinutes) / 60
	agreedPrice := ordinaryPrice + c.takePremium(cl, chargeFor(workedMinutes), ordinaryPrice, rate)
	workedExcess := chargeFor(workedMinutes) - agreedPrice
	releasedExcess := cl.takeLateFees(chargeFor(cl.releasedMinutes), workedExcess)

	if releasedExcess > roundingTolerance {
		mailed := mailedNote("which", cl.mailedAt.lastIfAllMailed())
		c.addFinding(cl.Line, AfterStandDown, releasedExcess, cl.Start, "%s billed after the stand-down from %s%s",
			formatCarHours(cl.releasedMinutes), cl.releasedAt.Format("15:04"), mailed)
	}
	if unorderedMinutes > 0 {
		mailed := mailedNote("and the order", c.orderMailedAt(cl.Line))
		c.addFinding(cl.Line, UnorderedHours, chargeFor(unorderedMinutes), cl.Start, "%s more than the roster has%s%s",
			formatCarHours(unorderedMinutes), cl.earlierBillNote(all), mailed)
	}
	if rate > 0 && workedExcess > roundingTolerance {
		billedRate, agreedRate := chargeFor(60), 60*agreedPrice/float64(workedMinutes)
		c.addFinding(cl.Line, WrongRate, workedExcess, cl.Start, "%.2f a car-hour, where %.2f was agreed%s",
			billedRate, agreedRate, cl.unreadCarsHint(billedRate/rate))
	}
}

// orderMailedAt returns when the order for a line's shift was mailed, or the zero time. Only disposal cars are ordered.
func (c *checker) orderMailedAt(l Line) time.Time {
	if c.OrderMailed == nil || l.fleetKind() != fleet.Disposal {
		return time.Time{}
	}
	return c.OrderMailed(l.Start)
}

// earlierBillNote cites a line of an earlier invoice that bills some of the hours for which the claim found no car.
func (cl *claim) earlierBillNote(all []*claim) string {
	for _, other := range all {
		if other.Position >= cl.Position || other.fleetKind() != cl.fleetKind() {
			continue
		}
		from := max(0, minutesBetween(cl.Start, other.Start))
		to := min(len(cl.unmatched), minutesBetween(cl.Start, other.End))
		if from < to && slices.Max(cl.unmatched[from:to]) > 0 {
			return ", counting what was billed " + cl.cite(other.Line)
		}
	}
	return ""
}

// unreadCarsHint points out when a line for one car is billed at a whole multiple of the agreed rate. The likely cause
// is that the invoice's column of cars was not recognised.
func (cl *claim) unreadCarsHint(multiple float64) string {
	cars := math.Round(multiple)
	if cl.Vehicles > 1 || cars < 2 || math.Abs(multiple-cars) > 1e-3 {
		return ""
	}
	return fmt.Sprintf(". That is the price of %g cars, so check whether the invoice's column of cars was read", cars)
}

// mailedNote says when something was mailed to the vendor. It is empty if the bot has no record of that.
func mailedNote(what string, at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return fmt.Sprintf(", %s was mailed to the vendor on %s", what, at.Format("2 Jan at 15:04"))
}

func formatHours(n float64) string { return fmt.Sprintf("%g h", math.Round(n*100)/100) }

func formatCarHours(minutes int) string {
	if minutes%60 == 0 {
		return words.Count(minutes/60, "car-hour")
	}
	return fmt.Sprintf("%.2f car-hours", float64(minutes)/60)
}

// A shiftGroup is what is billed for the shifts of one fleet that start at the same time.
type shiftGroup struct {
	claims []*claim
	// credits have exactly the times of one of the group's charges.
	credits []Line
}
