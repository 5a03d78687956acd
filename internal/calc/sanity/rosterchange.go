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
	memory  RosterMemory  // Roster.Memory, without what has lapsed
	shifts  []fleet.Shift // the roster after
	was, is []fleet.Hour  // the same hours, before and after
	// trusted are all the cars before, from whatever source.
	trusted []fleet.Shift
	// fresh are the rows that carry the roster on, to a day or a time for which their fleet had none.
	fresh []fleet.Shift
	// ends is when each fleet's last trusted shift ends.
	ends map[fleet.Kind]time.Time
}

func (r Roster) changeTo(shifts []fleet.Shift, memory RosterMemory) *rosterChange {
	at := r.Export.At
	last := at
	for _, s := range slices.Concat(shifts, r.Trusted.Roster) {
		last = latest(last, s.End)
	}
	last = earliest(last, at.Add(RosterAhead))
	var hours []fleet.Hour
	for hour := fleet.DayOf(at.Add(-RosterBehind)); hour.Before(last); hour = hour.Add(time.Hour) {
		hours = append(hours, fleet.Hour{Start: hour})
	}

	before := supply.Reconcile(r.Trusted).Shifts()
	after := supply.Reconcile(r.Trusted.WithRoster(shifts, at)).Shifts()
	c := &rosterChange{
		Roster:  r,
		memory:  memory,
		shifts:  shifts,
		was:     supplyByDay(hours, before, r.InHouseCars),
		is:      supplyByDay(hours, after, r.InHouseCars),
		trusted: before,
		ends:    map[fleet.Kind]time.Time{},
	}
	c.findFresh()
	return c
}

// isComing reports whether an hour is not over when the roster is read.
func (c *rosterChange) isComing(h fleet.Hour) bool {
	return h.End().After(c.Export.At)
}

// supplyByDay is balance.Supply, made quick for many weeks.
func supplyByDay(hours []fleet.Hour, shifts []fleet.Shift, inHouseCars int) []fleet.Hour {
	var filled []fleet.Hour
	for day := range slices.Chunk(hours, 24) {
		ofDay := fleet.Touching(shifts, day[0].Start, day[len(day)-1].End())
		filled = append(filled, balance.Supply(day, ofDay, inHouseCars)...)
	}
	return filled
}

// findFresh fills in c.ends and c.fresh.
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
		atTheEdge := s.Start.After(lastStart) && lastEnd.Sub(s.Start) < oneDay
		if atTheEdge || !staffed[fleetDay{s.Fleet, fleet.DayNumber(s.Start)}] {
			c.fresh = append(c.fresh, s)
		}
	}
}

// isCarriedOn reports whether a fleet's cars in an hour are there because the roster now reaches further, and not
// because somebody has edited it.
func (c *rosterChange) isCarriedOn(kind fleet.Kind, h fleet.Hour) bool {
	if !h.Start.Before(c.ends[kind]) {
		return true
	}
	return slices.ContainsFunc(c.fresh, func(s fleet.Shift) bool {
		return s.Fleet == kind && s.Overlaps(h.Start, h.End())
	})
}

// editedCars is the cars that hour i gains or loses, apart from those by which the roster is only carried on.
func (c *rosterChange) editedCars(i int) int {
	cars := 0
	for _, kind := range fleet.Kinds {
		change := c.is[i].Of(kind) - c.was[i].Of(kind)
		if change < 0 || change > 0 && !c.isCarriedOn(kind, c.is[i]) {
			cars += change
		}
	}
	return cars
}

// beyondUsual is the cars by which the roster is carried on in hour i, beyond the most at that time in the
// week before. A fleet that was left out only seems to be carried on when it comes back, so all its cars count.
func (c *rosterChange) beyondUsual(i int, leftOut fleetSet) int {
	cars := 0
	for _, kind := range fleet.Kinds {
		if c.is[i].Of(kind) <= c.was[i].Of(kind) || !c.isCarriedOn(kind, c.is[i]) {
			continue
		}
		if leftOut.has(kind) {
			cars += c.is[i].Of(kind) - c.was[i].Of(kind)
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

// emptiedFleets returns the fleets that lose all their cars in hour i.
func (c *rosterChange) emptiedFleets(i int) fleetSet {
	var emptied fleetSet
	for _, kind := range fleet.Kinds {
		if c.was[i].Of(kind) > 0 && c.is[i].Of(kind) == 0 {
			emptied |= fleetSetOf(kind)
		}
	}
	return emptied
}

// isRetyped reports whether some row of an hour has been given another number of cars.
func (c *rosterChange) isRetyped(h fleet.Hour) bool {
	was := fleet.Touching(c.Trusted.Roster, h.Start, h.End())
	is := fleet.Touching(c.shifts, h.Start, h.End())
	gone, added := supply.Without(was, is), supply.Without(is, was)
	return slices.ContainsFunc(gone, func(old fleet.Shift) bool { return hasRowFor(added, old) })
}

// hasRowFor reports whether one of rows is the same shift as s, with any number of cars.
func hasRowFor(rows []fleet.Shift, s fleet.Shift) bool {
	return slices.ContainsFunc(rows, func(row fleet.Shift) bool {
		return row.Fleet == s.Fleet && row.Driver == s.Driver && supply.SameTimes(row, s)
	})
}

// noteDrift adds the change to each hour's memory, so that small unexplained rises are held.
func (c *rosterChange) noteDrift(hours map[int64]hourMemory) {
	at := c.Export.At
	if len(fleet.Touching(c.Trusted.Roster, at.Add(-oneDay), at.Add(RosterAhead))) == 0 && c.Memory.At.IsZero() {
		return // it is the first roster
	}
	for i, hour := range c.is {
		h := hours[hour.Start.Unix()]
		change := c.editedCars(i) + c.beyondUsual(i, h.LeftOut)
		if h.Drift < 0 {
			change = max(change, min(-h.Drift, hour.Supply-c.was[i].Supply)) // lost rows have come back
		}
		if change == 0 {
			continue
		}

		driftBefore := h.Drift
		h = h.after(change, change < 0 && c.isRetyped(hour))
		isPlannersWork := hour.Start.Sub(at) > plannersLead && c.editedCars(i) <= fewCars
		if !c.isComing(hour) || isPlannersWork {
			h.Drift = min(h.Drift, max(0, driftBefore)) // no more cars are held than before
		}
		h.LeftOut |= c.emptiedFleets(i)
		if h.Drift >= 0 {
			h.LeftOut = 0
		}
		hours[hour.Start.Unix()] = h
	}
}
