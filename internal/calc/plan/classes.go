package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// ForClasses is ForWeek for a site that has classes of car, with the needs of its pools too. It plans the most
// capable class first, for the jobs that no lesser class can do. The vendor's limits apply to each class's order.
func ForClasses(from time.Time, needs []fleet.Hour, pools []fleet.PoolHours, shifts []fleet.Shift, terms Terms) Week {
	classes := terms.Classes
	if len(classes) == 0 {
		return ForWeek(from, needs, shifts, terms)
	}
	w, shifts := newWeek(from, needs, shifts, terms)
	w.Pools = w.supplyPools(pools, shifts, terms)
	allPools := append([]fleet.PoolHours{{Pool: classes.Whole(), Hours: w.Before}}, w.Pools...)

	for _, class := range classes.Names() {
		classShifts := fleet.Pool{Cars: []string{class}}.Shifts(shifts)
		classWeek := Week{From: from, Before: w.hoursForClass(class, classShifts, allPools)}
		classWeek.planDays(classShifts, terms)
		w.addClass(classWeek, class)
	}
	slices.SortStableFunc(w.Orders, func(a, b Order) int { return a.Start.Compare(b.Start) })
	return w
}

// hoursForClass returns the hours from which one class is planned. Each hour's balance is the worst among the pools
// that are filled by hiring this class, after the orders so far. It is never more than the class's own cars.
func (w Week) hoursForClass(class string, classShifts []fleet.Shift, pools []fleet.PoolHours) []fleet.Hour {
	hours := balance.Supply(w.Before, classShifts, balance.NoLimit)
	for i, h := range hours {
		hours[i].Balance = h.Supply
	}
	for _, pool := range pools {
		if pool.Filler() != class {
			continue
		}
		for i, h := range poolAfter(pool, w.Orders) {
			hours[i].Balance = min(hours[i].Balance, h.Balance)
		}
	}
	return hours
}

// supplyPools sets the pools' needs in the week against shifts.
func (w Week) supplyPools(pools []fleet.PoolHours, shifts []fleet.Shift, terms Terms) []fleet.PoolHours {
	var supplied []fleet.PoolHours
	for _, pool := range pools {
		pool.Hours = balance.Supply(w.within(pool.Hours), pool.Shifts(shifts), terms.InHouseCars)
		pool.Hours = balance.WithoutCarless(pool.Hours, shifts, pool.Pool, terms.Classes, terms.InHouseCars)
		supplied = append(supplied, pool)
	}
	return supplied
}

// addClass merges one class's plan into the week's.
func (w *Week) addClass(part Week, class string) {
	for _, o := range part.Orders {
		o.Class = class
		w.Orders = append(w.Orders, o)
	}
	for d, day := range part.Days {
		if d == len(w.Days) {
			w.Days = append(w.Days, Outcome{Start: day.Start, Optimal: true})
		}
		sum := &w.Days[d]
		sum.Hours += day.Hours
		sum.Bound += day.Bound
		sum.Optimal = sum.Optimal && day.Optimal
		if day.Obstacle != "" {
			sum.Obstacle = cmp.Or(sum.Obstacle, "for the class "+class+", "+day.Obstacle)
		}
	}
}

// poolAfter returns a pool's hours with the orders for its own classes of car added to the supply.
func poolAfter(pool fleet.PoolHours, orders []Order) []fleet.Hour {
	isOutsidePool := func(o Order) bool { return !slices.Contains(pool.Cars, o.Class) }
	return Week{Before: pool.Hours}.After(slices.DeleteFunc(slices.Clone(orders), isOutsidePool))
}

// Short returns the hours that orders leave short. Each has the figures of the pool that lacks most, which
// may be the whole fleet.
func (w Week) Short(orders []Order) []fleet.Hour {
	hours := w.After(orders)
	for _, pool := range w.Pools {
		for i, h := range poolAfter(pool, orders) {
			if h.Balance < hours[i].Balance {
				hours[i] = h
			}
		}
	}
	return slices.DeleteFunc(hours, func(h fleet.Hour) bool { return h.Balance >= 0 })
}
