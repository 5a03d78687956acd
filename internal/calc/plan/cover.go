package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// WithSupply returns the week with its need set against other shifts, which must hold none of its own orders.
// It drops the pools that the site's classes no longer have.
func (w Week) WithSupply(shifts []fleet.Shift, terms Terms) Week {
	pools := slices.DeleteFunc(slices.Clone(w.Pools), func(pool fleet.PoolHours) bool {
		isSame := func(now fleet.Pool) bool { return slices.Equal(now.Cars, pool.Cars) }
		return !slices.ContainsFunc(terms.Classes.Pools(), isSame)
	})
	w.Before = balance.Supply(w.Before, shifts, terms.InHouseCars)
	w.Pools = w.supplyPools(pools, shifts, terms)
	return w
}

// Since returns the week without the hours that begin before t.
func (w Week) Since(t time.Time) Week {
	first := slices.IndexFunc(w.Before, func(h fleet.Hour) bool { return !h.Start.Before(t) })
	if first < 0 {
		first = len(w.Before)
	}
	w.Before, w.Pools = w.Before[first:], slices.Clone(w.Pools)
	for i := range w.Pools {
		w.Pools[i].Hours = w.Pools[i].Hours[first:]
	}
	return w
}

// OrdersIn returns the disposal shifts that start in the week as orders, merging those with the same times and class.
func (w Week) OrdersIn(shifts []fleet.Shift) (orders []Order) {
	for _, s := range shifts {
		if s.Fleet != fleet.Disposal || !w.Holds(s.Start) {
			continue
		}
		isLike := func(o Order) bool { return o.Start.Equal(s.Start) && o.End.Equal(s.End) && o.Class == s.Class }
		if i := slices.IndexFunc(orders, isLike); i >= 0 {
			orders[i].Vehicles += s.Count
		} else {
			orders = append(orders, Order{Start: s.Start, End: s.End, Vehicles: s.Count, Class: s.Class})
		}
	}
	slices.SortStableFunc(orders, func(a, b Order) int {
		return cmp.Or(a.Start.Compare(b.Start), a.End.Compare(b.End))
	})
	return orders
}

// Shortage is a short hour, with the figures of the pool that lacks most.
type Shortage struct {
	fleet.Hour
	// Classes are the cars that would cover it, at a site with classes.
	Classes []ClassCars `json:"classes,omitempty"`
}

// ClassCars is some cars of one class.
type ClassCars struct {
	Class string `json:"class"`
	Cars  int    `json:"cars"`
}

// Shortages is Short, with the classes of car that are lacking.
func (w Week) Shortages(orders []Order, classes fleet.Classes) []Shortage {
	pools := w.poolsAfter(orders)
	pools[0].Pool = classes.Whole()
	shortages := []Shortage{}
	for _, h := range w.Short(orders) {
		i := slices.IndexFunc(w.Before, func(other fleet.Hour) bool { return other.Start.Equal(h.Start) })
		shortages = append(shortages, Shortage{Hour: h, Classes: lackingIn(pools, i, classes)})
	}
	return shortages
}

// lackingIn returns the cars that would cover an hour. It chooses as a plan would: the most capable class first, for
// the jobs that no lesser class can do.
func lackingIn(pools []fleet.PoolHours, hour int, classes fleet.Classes) (lacking []ClassCars) {
	for _, class := range classes.Names() {
		most := 0
		for _, pool := range pools {
			if pool.Filler() != class {
				continue
			}
			short := -pool.Hours[hour].Balance
			for _, added := range lacking {
				if slices.Contains(pool.Cars, added.Class) {
					short -= added.Cars
				}
			}
			most = max(most, short)
		}
		if most > 0 {
			lacking = append(lacking, ClassCars{Class: class, Cars: most})
		}
	}
	return lacking
}

// poolsAfter returns the whole fleet, which names no classes, and then each pool, with orders added to their supply.
func (w Week) poolsAfter(orders []Order) []fleet.PoolHours {
	pools := []fleet.PoolHours{{Hours: w.After(orders)}}
	for _, pool := range w.Pools {
		pools = append(pools, fleet.PoolHours{Pool: pool.Pool, Hours: poolAfter(pool, orders)})
	}
	return pools
}

// Gaps holds the cars that are short, under a key for each hour and pool.
type Gaps map[string]int

// Gaps returns what orders leave short.
func (w Week) Gaps(orders []Order) Gaps {
	gaps := Gaps{}
	for _, pool := range w.poolsAfter(orders) {
		for _, h := range pool.Hours {
			if h.Balance < 0 {
				gaps[fmt.Sprintf("%d-%s", h.Start.Unix(), strings.Join(pool.Cars, "-"))] = -h.Balance
			}
		}
	}
	return gaps
}

// Beyond returns the gaps that are wider than the known ones. A new gap is not made good by one that has closed.
func (g Gaps) Beyond(known Gaps) Gaps {
	wider := Gaps{}
	for name, cars := range g {
		if cars > known[name] {
			wider[name] = cars
		}
	}
	return wider
}
