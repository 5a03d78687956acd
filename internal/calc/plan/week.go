package plan

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// Days is the length of a plan.
const Days = 7

// DayOf returns the start of the planning day that holds t.
func DayOf(t time.Time) time.Time {
	start := fleet.AtClock(t, DayStart)
	if start.After(t) {
		return fleet.AddDays(start, -1)
	}
	return start
}

// Order is disposal cars that are ordered for some hours.
type Order struct {
	Start    time.Time `json:"start"`
	End      time.Time `json:"end"`
	Vehicles int       `json:"vehicles"`
	Class    string    `json:"class,omitempty"`
}

// Shifts returns orders as shifts of the disposal fleet.
func Shifts(orders []Order) []fleet.Shift {
	shifts := make([]fleet.Shift, len(orders))
	for i, o := range orders {
		shifts[i] = fleet.Shift{Fleet: fleet.Disposal, Start: o.Start, End: o.End, Count: o.Vehicles, Class: o.Class}
	}
	return shifts
}

// Cost is the vehicle-hours of orders.
func Cost(orders []Order) (hours float64) {
	for _, o := range orders {
		hours += float64(o.Vehicles) * o.End.Sub(o.Start).Hours()
	}
	return hours
}

// OfDay returns the orders that start in a planning day.
func OfDay(orders []Order, day time.Time) []Order {
	return slices.DeleteFunc(slices.Clone(orders), func(o Order) bool { return !DayOf(o.Start).Equal(day) })
}

// Week is a plan. It can be stored as JSON.
type Week struct {
	From time.Time `json:"from"`
	// Before is each hour with none of this plan's orders: its disposal is what runs on from the day
	// before the week.
	Before []fleet.Hour `json:"before"`
	Orders []Order      `json:"orders"`
	Days   []Outcome    `json:"days"`
	// Service is the target that its need is for, or 0 where that is a percentile.
	Service float64 `json:"service,omitempty"`
	// Pools are Before for the parts of the fleet that must each cover their own jobs, at a site with classes.
	Pools []fleet.PoolHours `json:"pools,omitempty"`
	// Adjustments are what events did to its forecast. They are nil only in a plan stored by an older version.
	Adjustments []Adjustment `json:"adjustments"`
	// LastWeek is the car-hours that were ordered for each day of the week before, if any were.
	LastWeek []float64 `json:"last_week,omitempty"`
}

// Adjustment is what events did to the forecast of one hour, which is counted from the week's start.
type Adjustment struct {
	Hour  int     `json:"hour"`
	Ratio float64 `json:"ratio"`
	Add   float64 `json:"add"`
}

// Outcome is how the search went on one day.
type Outcome struct {
	Start    time.Time `json:"start"`
	Hours    int       `json:"hours"`
	Optimal  bool      `json:"optimal"`
	Bound    int       `json:"bound"`
	Obstacle string    `json:"obstacle,omitempty"`
}

// Until is the end of the week's last day.
func (w Week) Until() time.Time { return fleet.AddDays(w.From, Days) }

// Holds reports whether t is in the week.
func (w Week) Holds(t time.Time) bool { return !t.Before(w.From) && t.Before(w.Until()) }

// After returns each hour with orders added to its supply.
func (w Week) After(orders []Order) []fleet.Hour {
	hours := slices.Clone(w.Before)
	for i, added := range balance.Supply(hours, Shifts(orders), balance.NoLimit) {
		h := &hours[i]
		h.Disposal += added.Disposal
		h.Supply += added.Disposal
		h.Balance += added.Disposal
	}
	return hours
}

// Uncovered is the vehicle-hours by which hours are short.
func Uncovered(hours []fleet.Hour) (short int) {
	for _, h := range hours {
		short += max(0, -h.Balance)
	}
	return short
}

// Terms are what a week is planned under.
type Terms struct {
	fleet.DisposalRules
	InHouseCars int
	Classes     fleet.Classes
	// MaxCut, unless it is 0, is the most cars by which an hour may fall below the same hour of the
	// week before, so that a cut is phased in.
	MaxCut int
	// Stop is called as each day's search begins. The search ends once the function that it returned reports true.
	Stop func() func() bool
}

// ForWeek plans the week from the start of a planning day. Needs must hold its hours. Shifts are the
// roster, with the disposal shifts of the week before; any within the week are what is being replaced.
func ForWeek(from time.Time, needs []fleet.Hour, shifts []fleet.Shift, terms Terms) Week {
	w, shifts := newWeek(from, needs, shifts, terms)
	w.planDays(shifts, terms)
	return w
}

// newWeek returns a week with no orders, and the shifts that its orders do not replace.
func newWeek(from time.Time, needs []fleet.Hour, shifts []fleet.Shift, terms Terms) (Week, []fleet.Shift) {
	w := Week{From: from, Orders: []Order{}}
	isReplaced := func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal && !s.Start.Before(from) }
	shifts = slices.DeleteFunc(slices.Clone(shifts), isReplaced)
	w.Before = balance.Supply(w.within(needs), shifts, terms.InHouseCars)
	return w, shifts
}

func (w Week) within(hours []fleet.Hour) []fleet.Hour {
	return slices.DeleteFunc(slices.Clone(hours), func(h fleet.Hour) bool { return !w.Holds(h.Start) })
}

// planDays adds the cheapest orders for what each day lacks. A day's orders may run on into the next, and count there.
func (w *Week) planDays(shifts []fleet.Shift, terms Terms) {
	lastWeek := slices.Clone(w.Before)
	for i := range lastWeek {
		lastWeek[i].Start = fleet.AddDays(lastWeek[i].Start, -Days)
	}
	lastWeek = balance.Supply(lastWeek, shifts, terms.InHouseCars)

	for d := range Days {
		start := fleet.AddDays(w.From, d)
		shortfall := w.shortfallOn(start, lastWeek, terms.MaxCut)
		day := Solve(shortfall, terms.DisposalRules, terms.Stop())
		for _, shift := range day.Shifts {
			w.Orders = append(w.Orders, shift.orderOn(start, terms.MinShift))
		}
		w.Days = append(w.Days, Outcome{
			Start:    start,
			Hours:    day.Cost,
			Optimal:  day.Optimal,
			Bound:    day.Bound,
			Obstacle: Obstacle(day, shortfall, terms.DisposalRules),
		})
	}
}

// shortfallOn returns the cars to order in each hour of a planning day, beyond the orders so far. It goes by the wall
// clock, so the hour that daylight saving repeats asks for the larger of its two shortfalls.
func (w Week) shortfallOn(dayStart time.Time, lastWeek []fleet.Hour, maxCut int) (shortfall [Hours]int) {
	for i, h := range w.After(w.Orders) {
		if !DayOf(h.Start).Equal(dayStart) {
			continue
		}
		cars := -h.Balance
		if maxCut > 0 {
			cars = max(cars, lastWeek[i].Disposal-maxCut-h.Disposal)
		}
		hour := (h.Start.Hour() + Hours - dayStart.Hour()) % Hours
		shortfall[hour] = max(shortfall[hour], cars)
	}
	return shortfall
}

// orderOn dates a shift. On the night that daylight saving shortens, the order is still at least minShift long.
func (s Shift) orderOn(dayStart time.Time, minShift time.Duration) Order {
	start := fleet.AtClock(dayStart, clockOf(s.Start))
	end := fleet.AtClock(dayStart, clockOf(s.end()))
	if earliestEnd := start.Add(minShift); end.Before(earliestEnd) {
		end = earliestEnd
	}
	return Order{Start: start, End: end, Vehicles: s.Vehicles}
}

// StopAfter returns a Terms.Stop that gives each day's search a time limit, by the clock now. It also stops when ctx
// ends.
func StopAfter(ctx context.Context, limit time.Duration, now func() time.Time) func() func() bool {
	return func() func() bool {
		deadline := now().Add(limit)
		return func() bool { return ctx.Err() != nil || now().After(deadline) }
	}
}
