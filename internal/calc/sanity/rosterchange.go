package sanity

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// rosterChange is the supply of each hour, before a roster is stored and after.
type rosterChange struct {
	Roster
	memory  RosterMemory
	shifts  []fleet.Shift // the roster after
	was, is []fleet.Hour
	// trusted are all the cars before, from whatever source.
	trusted []fleet.Shift
	// fresh are the rows that carry the roster on, to a day or a time for which their fleet had none.
	fresh []fleet.Shift
	// ends is when each fleet's last trusted shift ends.
	ends map[fleet.Kind]time.Time
}

func (r Roster) changeTo(shifts []fleet.Shift, memory RosterMemory) *rosterChange {
	at := r.Export.At
	c := &rosterChange{Roster: r, memory: memory, shifts: shifts, trusted: supply.Reconcile(r.Trusted).Shifts(), ends: map[fleet.Kind]time.Time{}}
	last := at
	for _, s := range slices.Concat(shifts, r.Trusted.Roster) {
		last = latest(last, s.End)
	}
	last = earliest(last, at.Add(RosterAhead))
	var hours []fleet.Hour
	for hour := fleet.DayOf(at.Add(-RosterBehind)); hour.Before(last); hour = hour.Add(time.Hour) {
		hours = append(hours, fleet.Hour{Start: hour})
	}
	c.was = supplyByDay(hours, c.trusted, r.InHouseCars)
	c.is = supplyByDay(hours, supply.Reconcile(r.Trusted.WithRoster(shifts, at)).Shifts(), r.InHouseCars)
	c.findFresh()
	return c
}

// supplyByDay is balance.Supply, made quick for many weeks.
func supplyByDay(hours []fleet.Hour, shifts []fleet.Shift, inHouseCars int) []fleet.Hour {
	var filled []fleet.Hour
	for day := range slices.Chunk(hours, 24) {
		filled = append(filled, balance.Supply(day, fleet.Touching(shifts, day[0].Start, day[len(day)-1].End()), inHouseCars)...)
	}
	return filled
}

func (c *rosterChange) findFresh() {
	type fleetDay struct {
		fleet fleet.Kind
		day   int
	}
	staffed := map[fleetDay]bool{}
	for _, s := range slices.Concat(c.trusted, c.Trusted.Roster) {
		c.ends[s.Fleet] = latest(c.ends[s.Fleet], s.End)
		staffed[fleetDay{s.Fleet, fleet.DayNumber(s.Start)}] = true
	}
	var lastStart time.Time
	for _, s := range c.Trusted.Roster {
		lastStart = latest(lastStart, s.Start)
	}
	lastEnd := latest(c.ends[fleet.InHouse], c.ends[fleet.Base])
	for _, s := range supply.Without(c.shifts, c.Trusted.Roster) {
		atTheEdge := s.Start.After(lastStart) && lastEnd.Sub(s.Start) < 24*time.Hour
		if atTheEdge || !staffed[fleetDay{s.Fleet, fleet.DayNumber(s.Start)}] {
			c.fresh = append(c.fresh, s)
		}
	}
}

// uncharted reports whether a fleet's cars in an hour are new ground, and not an edit.
func (c *rosterChange) uncharted(kind fleet.Kind, h fleet.Hour) bool {
	if !h.Start.Before(c.ends[kind]) {
		return true
	}
	return slices.ContainsFunc(c.fresh, func(s fleet.Shift) bool { return s.Fleet == kind && s.Overlaps(h.Start, h.End()) })
}

// edited is the cars that hour i gains or loses, apart from those on new ground.
func (c *rosterChange) edited(i int) int {
	cars := 0
	for _, kind := range fleet.Kinds {
		if change := c.is[i].Of(kind) - c.was[i].Of(kind); change < 0 || change > 0 && !c.uncharted(kind, c.is[i]) {
			cars += change
		}
	}
	return cars
}

// beyondUsual is the cars that hour i has on new ground, beyond the most at that time in the week before.
func (c *rosterChange) beyondUsual(i int) int {
	cars := 0
	for _, kind := range fleet.Kinds {
		if c.is[i].Of(kind) <= c.was[i].Of(kind) || !c.uncharted(kind, c.is[i]) {
			continue
		}
		usual := 0
		for day := 0; day <= 7 && i >= 24*day; day++ {
			usual = max(usual, c.was[i-24*day].Of(kind))
		}
		cars += max(0, c.is[i].Of(kind)-usual)
	}
	return cars
}

// retyped reports whether some row of an hour has been given another number of cars.
func (c *rosterChange) retyped(h fleet.Hour) bool {
	was, is := fleet.Touching(c.Trusted.Roster, h.Start, h.End()), fleet.Touching(c.shifts, h.Start, h.End())
	return slices.ContainsFunc(supply.Without(was, is), func(old fleet.Shift) bool { return hasRowFor(supply.Without(is, was), old) })
}

func hasRowFor(rows []fleet.Shift, s fleet.Shift) bool {
	return slices.ContainsFunc(rows, func(row fleet.Shift) bool {
		return row.Fleet == s.Fleet && row.Driver == s.Driver && supply.SameTimes(row, s)
	})
}

func (c *rosterChange) noteDrift(hours map[int64]hourMemory) {
	at := c.Export.At
	if len(fleet.Touching(c.Trusted.Roster, at.Add(-24*time.Hour), at.Add(RosterAhead))) == 0 && c.Memory.At.IsZero() {
		return // it is the first roster
	}
	for i, hour := range c.is {
		h := hours[hour.Start.Unix()]
		change := c.edited(i) + c.beyondUsual(i)
		if h.Drift < 0 {
			change = max(change, min(-h.Drift, hour.Supply-c.was[i].Supply)) // lost rows have come back
		}
		if change == 0 {
			continue
		}
		drift := h.Drift
		h = h.after(change, change < 0 && c.retyped(hour))
		plannersWork := hour.Start.Sub(at) > nearEnough && c.edited(i) <= fewCars
		if !hour.End().After(at) || plannersWork {
			h.Drift = min(h.Drift, max(0, drift))
		}
		hours[hour.Start.Unix()] = h
	}
}
