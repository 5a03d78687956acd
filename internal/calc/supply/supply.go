// Package supply keeps the one account of which cars are on duty. It reconciles the roster, the
// approved orders, the shifts in the config and the changes that controllers have recorded.
//
// These sources often speak of the same cars, which must count once. Where they can be read in two
// ways, stand-downs go by the reading with fewer cars, and the account lists the conflict.
//
// Start at [Reconcile], which turns [Sources] into an [Account]. The hotel's own fleets are in ownfleet.go. Hired
// cars are harder, and addDisposal in disposal.go lists the steps for them. docs/supply.md has the rules as a table.
package supply

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// Margin is how far beyond the hours of interest the sources must reach. A shift is reconciled with
// the others of its day, and a day with the days on each side.
const Margin = 3 * 24 * time.Hour

// Sources is everything that says which cars are on duty.
//
// Roster edits, approvals and changes each have a revision. It comes from one counter, and so tells
// which came first whatever the clocks said.
type Sources struct {
	// Roster holds the roster as it stands. A row with no cars cancels its shift.
	Roster []fleet.Shift
	// Edits say how its disposal shifts came to be so, oldest first.
	Edits []Edit
	// Approvals are in the order in which they were given.
	Approvals []Approval
	// Configured holds the rotations' shifts, and the base fleet day by day.
	Configured []fleet.Shift
	// Changes are oldest first.
	Changes []Change
	// Classes are the site's, if it has any.
	Classes fleet.Classes
}

// Approval is the order that was approved for the shifts that start in [From, Until).
type Approval struct {
	Plan        int64
	Revision    int64
	From, Until time.Time
	Shifts      []fleet.Shift
}

// Change is cars that a controller has stood down or called in.
type Change struct {
	fleet.Advice
	// Before is how many cars the shift had just before.
	Before     int       `json:"before"`
	ID         int64     `json:"id"`
	RecordedAt time.Time `json:"recorded_at"`
	// Revision is 0 for a change that was recorded before revisions were kept.
	Revision int64 `json:"-"`
	// ReportAt is the time of the report that advised the change, if one did, or of a later roster that is known
	// not to show it.
	ReportAt time.Time `json:"-"`
}

// ShiftOf returns the disposal shift that advice draws on or adds to, with no cars. For an extension it
// is the longer shift.
func ShiftOf(a fleet.Advice) fleet.Shift {
	s := fleet.Shift{Fleet: fleet.Disposal, Class: a.Class, Start: a.From, End: a.Until}
	if a.Action == fleet.StandDown || a.Extends() {
		s.Start = a.ShiftStart
	}
	return s
}

// Source names where cars are known from.
type Source string

// The sources.
const (
	FromRoster Source = "roster"
	FromPlan   Source = "plan"
	FromConfig Source = "config"
	FromChange Source = "change"
)

// certainty says in which readings of the sources some cars are there.
type certainty int

const (
	certain  certainty = iota // they are there in every reading
	assumed                   // they count as supply, but no stand-down relies on them
	rival                     // they do not count, but are there in the reading that lacks the assumed ones
	possible                  // they do not count, but an invoice for them is not disputed
)

// Entry is cars on one shift, and where they are known from.
type Entry struct {
	fleet.Shift
	Source Source
	// ID is the number of the plan or the change.
	ID int64
	// ReleasedBy is the number of the stand-down that ends the shift early for these cars.
	ReleasedBy int64

	certainty certainty
}

// Conflict is a shift on which the sources can be read in two ways.
type Conflict struct {
	Fleet fleet.Kind `json:"fleet"`
	From  time.Time  `json:"from"`
	Until time.Time  `json:"until"`
	What  string     `json:"what"`
	Cure  string     `json:"cure"`
}

func (c Conflict) String() string { return c.What + " " + c.Cure }

// Release is cars that left a disposal shift early, by a recorded stand-down.
type Release struct {
	Shift fleet.Shift
	From  time.Time
	Cars  int
	// Change is the stand-down's number, and Named the cars that it names, each as a shift of one.
	Change int64
	Named  []fleet.Shift
}

// Account is the reconciled supply.
type Account struct {
	Conflicts []Conflict
	Releases  []Release
	// InRoster holds the numbers of the changes that the roster shows too.
	InRoster []int64
	// SameDay holds the hired cars that were called in or extended, and not ordered ahead.
	SameDay []fleet.Shift
	// UnclearShifts holds the times of the hired shifts of which it is unclear which cars they have.
	UnclearShifts []fleet.Shift

	entries []Entry
	// unsure are cars that count as supply, but that the roster may overrule.
	unsure []fleet.Shift
	// classless is the account with classes ignored. It is nil at a site that has none.
	classless *Account
}

// Reconcile works out the account.
func Reconcile(s Sources) Account {
	var a Account
	rows := balance.Distinct(s.withClassNames(s.Roster))
	configured := s.withClassNames(s.Configured)
	for _, kind := range []fleet.Kind{fleet.InHouse, fleet.Base} {
		a.addOwnFleet(ofFleet(rows, kind), ofFleet(configured, kind))
	}
	if hired := ofFleet(rows, fleet.Disposal); len(s.Classes) > 0 {
		a.addClasses(hired, s)
	} else {
		a.addDisposal(hired, s.ofClasses(hired, anyClass))
	}
	slices.SortStableFunc(a.Conflicts, func(x, y Conflict) int { return x.From.Compare(y.From) })
	return a
}

// withClassNames returns shifts with each class's name in place of the word for it.
func (s Sources) withClassNames(shifts []fleet.Shift) []fleet.Shift {
	shifts = slices.Clone(shifts)
	for i := range shifts {
		shifts[i].Class = s.Classes.OfCar(shifts[i].Class)
	}
	return shifts
}

func ofFleet(shifts []fleet.Shift, kind fleet.Kind) []fleet.Shift {
	var found []fleet.Shift
	for _, s := range shifts {
		if s.Fleet == kind {
			found = append(found, s)
		}
	}
	return found
}

func (a *Account) add(e Entry) {
	if e.Count > 0 && e.End.After(e.Start) {
		a.entries = append(a.entries, e)
	}
}

func (a *Account) addConflict(s fleet.Shift, what, cure string) {
	a.Conflicts = append(a.Conflicts, Conflict{Fleet: s.Fleet, From: s.Start, Until: s.End, What: what, Cure: cure})
}

// Within returns the part of the account that touches [from, to).
func (a Account) Within(from, to time.Time) Account {
	part := Account{
		InRoster:      a.InRoster,
		SameDay:       fleet.Touching(a.SameDay, from, to),
		UnclearShifts: fleet.Touching(a.UnclearShifts, from, to),
		unsure:        fleet.Touching(a.unsure, from, to),
	}
	if a.classless != nil {
		part.classless = new(a.classless.Within(from, to))
	}
	for i := range a.entries {
		if a.entries[i].Overlaps(from, to) {
			part.entries = append(part.entries, a.entries[i])
		}
	}
	for _, c := range a.Conflicts {
		if c.From.Before(to) && c.Until.After(from) {
			part.Conflicts = append(part.Conflicts, c)
		}
	}
	for _, r := range a.Releases {
		if r.Shift.Overlaps(from, to) {
			part.Releases = append(part.Releases, r)
		}
	}
	return part
}

// Shifts returns the cars that count as supply.
func (a Account) Shifts() []fleet.Shift { return a.reading(certain, assumed) }

// Billable returns the cars of the most generous reading, against which invoices are checked.
func (a Account) Billable() []fleet.Shift { return a.reading(certain, assumed, rival, possible) }

// reading returns the cars that have one of some certainties.
func (a Account) reading(included ...certainty) []fleet.Shift {
	shifts := make([]fleet.Shift, 0, len(a.entries))
	for i := range a.entries {
		if slices.Contains(included, a.entries[i].certainty) {
			shifts = append(shifts, a.entries[i].Shift)
		}
	}
	return shifts
}

// Entries returns the cars that count as supply with their sources, by fleet and then by start.
func (a Account) Entries() []Entry {
	entries := slices.DeleteFunc(slices.Clone(a.entries), func(e Entry) bool {
		return e.certainty != certain && e.certainty != assumed
	})
	slices.SortStableFunc(entries, func(x, y Entry) int {
		byFleet := slices.Index(fleet.Kinds, x.Fleet) - slices.Index(fleet.Kinds, y.Fleet)
		return cmp.Or(byFleet, x.Start.Compare(y.Start), x.End.Compare(y.End))
	})
	return entries
}

// Fill returns hours with their supply and balance. Cars that another reading lacks are added to Held.
func (a Account) Fill(hours []fleet.Hour, inHouseCars int) []fleet.Hour {
	return a.holdCarsRelyingOnClass(a.fill(hours, inHouseCars), inHouseCars)
}

// fill is Fill without the hold for cars whose class may be wrong.
func (a Account) fill(hours []fleet.Hour, inHouseCars int) []fleet.Hour {
	hours = balance.Supply(hours, a.Shifts(), inHouseCars)
	for i, other := range balance.Supply(hours, a.reading(certain, rival), inHouseCars) {
		hours[i].Held += max(0, hours[i].Supply-other.Supply)
		hours[i].Held += min(other.Disposal, countCars(fleet.Touching(a.unsure, other.Start, other.End())))
	}
	return hours
}
