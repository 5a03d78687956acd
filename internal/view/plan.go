package view

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// WeekOrder is what the figures of a week's order come from.
type WeekOrder struct {
	Orders []plan.Order
	// LastWeek is the car-hours that were ordered for the week before, or 0.
	LastWeek float64
	// Uncovered is the car-hours of need that the order leaves short.
	Uncovered int
	// Hours are the week's, with their need.
	Hours []fleet.Hour
}

// Cards returns the figures at the top of the Plan page and of the plan's email.
func (o WeekOrder) Cards(c *config.Config) []Card {
	var cards []Card
	hours := plan.Cost(o.Orders)
	ordered := Card{Label: "Car-hours ordered", Value: CarHours(hours), Before: Say("no order the week before")}
	if o.LastWeek > 0 {
		ordered.Before = Trend(hours-o.LastWeek, CarHours, Neither, "the week before")
	}
	if rate := c.Disposal.HourlyRate; rate > 0 {
		money := func(amount float64) string { return Money(c, amount, 0) }
		cost := Card{Label: "Cost", Value: money(rate * hours)}
		if o.LastWeek > 0 {
			cost.Before = Trend(rate*(hours-o.LastWeek), money, Lower, "the week before")
		}
		cards = append(cards, cost)
	}
	uncovered := Card{
		Label: "Car-hours uncovered", Value: words.Number(o.Uncovered),
		Target: Against(o.Uncovered == 0, "should be none"),
	}
	cards = append(cards, ordered, uncovered)
	if len(o.Hours) > 0 {
		peak := slices.MaxFunc(o.Hours, func(a, b fleet.Hour) int { return a.Need - b.Need })
		cards = append(cards, Card{
			Label: "Most cars needed", Value: words.Number(peak.Need), Target: Say("%s", peak.Start.Format(DayAndTime)),
		})
	}
	return cards
}

// CarHours writes paid hours, with decimals only where they are not whole.
func CarHours(hours float64) string {
	hours = roundToHundredths(hours)
	if hours == math.Trunc(hours) {
		return Whole(hours)
	}
	return Decimal(hours, 2)
}

// OrderLine describes one shift of an order, as in "17:00–23:00: 4 vans".
func OrderLine(o plan.Order) string {
	return o.Start.Format("15:04") + "–" + o.End.Format("15:04") + ": " + CarsOf(o.Vehicles, o.Class)
}

// CarsLacking describes the cars that an hour lacks, as in "1 van and 2 saloons".
func CarsLacking(s plan.Shortage) string {
	if len(s.Classes) == 0 {
		return CarsOf(-s.Balance, "")
	}
	var parts []string
	for _, part := range s.Classes {
		parts = append(parts, CarsOf(part.Cars, part.Class))
	}
	return words.And(parts)
}

// WorstShortage returns the first of the hours that lack most. There must be some.
func WorstShortage(short []plan.Shortage) plan.Shortage {
	return slices.MinFunc(short, func(a, b plan.Shortage) int { return a.Balance - b.Balance })
}

// Uncovered describes what an order leaves short, as in "9 car-hours uncovered, at worst 3 vans on Wed 8 Apr 10:00".
func Uncovered(carHours int, short []plan.Shortage) string {
	text := words.Count(carHours, "car-hour") + " uncovered"
	if len(short) == 0 {
		return text
	}
	worst := WorstShortage(short)
	return fmt.Sprintf("%s, at worst %s on %s", text, CarsLacking(worst), worst.Start.Format(DayAndTime))
}

// Breach tells a manager which of the vendor's rules a shift breaks.
func Breach(b plan.Breach, r fleet.DisposalRules) string {
	shift := "The shift of " + b.Start.Format(DayAndTime)
	hours := func(d time.Duration) string { return strconv.FormatFloat(d.Hours(), 'g', 4, 64) }
	switch b.Rule {
	case plan.StartTimes:
		return fmt.Sprintf("%s starts outside the vendor's hours, which are %s to %s.",
			shift, timeOfDay(r.EarliestStart), timeOfDay(r.LatestStart))
	case plan.MinShift:
		return fmt.Sprintf("%s is under the vendor's %s-hour minimum.", shift, hours(r.MinShift))
	case plan.MaxShift:
		return fmt.Sprintf("%s is over the vendor's %s-hour maximum.", shift, hours(r.MaxShift))
	case plan.MaxVehicles:
		return fmt.Sprintf("%s is over the vendor's limit of %s a shift.", shift, words.Count(r.MaxVehicles, "car"))
	}
	return fmt.Sprintf("%s is over the vendor's limit of %s a day.", shift, words.Count(r.MaxShifts, "shift"))
}
