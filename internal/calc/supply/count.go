package supply

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
)

// tally is the cars of one disposal shift while they are being counted.
type tally struct {
	staying []Entry // to the shift's end
	others  []Entry // cars that leave early, and cars that are only possible
	// overOrder counts the roster's cars beyond an order that was approved after them.
	overOrder int
	// unplaced counts released cars that the shift does not have.
	unplaced int
	// dropped is a stand-down whose cars were to work part of a shift that now has none.
	dropped *record
	// lingering is a stand-down that the roster shows by number, though it still has the car that is named so.
	lingering *record
	lingerer  string
}

// addHired enters a disposal shift's cars, and its conflict if it has one.
func (a *Account) addHired(h *hiredShift) {
	var t tally
	t.addRows(h)
	for _, r := range h.records {
		if r.cars > 0 {
			t.addCars(h, r)
		}
		if r.likeRow != nil && r.doubt == noDoubt {
			a.unsure = append(a.unsure, withCars(h.Shift, r.cars))
		}
		if r.cars > 0 && r.doubt != noDoubt && !nearTimes(h.Shift, r.shift) {
			a.unsure = append(a.unsure, hoursOutside(withCars(h.Shift, r.cars), r.shift)...)
		}
	}
	for _, r := range h.records {
		if r.cars < 0 {
			t.release(h, r)
		}
		if r.cars < 0 && r.extension != nil {
			continue // its other half speaks for it
		}
		if r.cars < 0 {
			a.Releases = append(a.Releases, Release{Shift: h.Shift, From: r.From, Cars: -r.cars, Change: r.ID, Named: r.named})
		}
		if r.shown() && r.Action != "" && r.doubt == noDoubt {
			a.InRoster = append(a.InRoster, r.ID)
		}
	}
	for _, e := range slices.Concat(t.staying, t.others) {
		a.add(e)
	}
	a.SameDay = append(a.SameDay, h.sameDay(t.carsStaying())...)
	if t.lingering != nil {
		a.Muddled = append(a.Muddled, h.Shift)
	}
	if what, cure := h.describeConflict(t); what != "" {
		a.addConflict(h.hoursInDoubt(), what, cure)
	}
}

// hoursInDoubt stretches the shift over the times of each record that may or may not be of it.
func (h *hiredShift) hoursInDoubt() fleet.Shift {
	s := h.Shift
	for _, r := range h.records {
		if r.doubt != noDoubt && r.shift.Start.Before(s.Start) {
			s.Start = r.shift.Start
		}
		if r.doubt != noDoubt && r.shift.End.After(s.End) {
			s.End = r.shift.End
		}
	}
	return s
}

func (t *tally) addRows(h *hiredShift) {
	for _, row := range h.rows {
		t.staying = append(t.staying, Entry{Shift: row, Source: FromRoster})
	}
	setAside := possible
	if h.isRival {
		setAside = rival
	}
	order := h.order()
	switch {
	case h.supersededBy != nil:
		t.overOrder = h.unexplained()
	case order != nil && h.lastEdit() < order.Revision && order.shown():
		t.overOrder = max(0, h.unexplained())
	case order != nil && h.lastEdit() < order.Revision:
		t.overOrder = max(0, h.unexplained()-order.cars)
	}
	for _, e := range t.take(t.overOrder, nil) {
		e.certainty = setAside
		t.others = append(t.others, e)
	}
}

// addCars counts an order or an activation, unless the roster has its cars or may have.
func (t *tally) addCars(h *hiredShift, r *record) {
	e := Entry{Shift: withCars(h.Shift, r.cars), Source: FromChange, ID: r.ID}
	if r.ordered {
		e.Source = FromPlan
	}
	switch {
	case r.doubt != noDoubt:
		e.Shift, e.certainty = withCars(r.shift, r.cars), possible
		t.others = append(t.others, e)
	case r.shown():
	case r.rivalled:
		e.certainty = assumed
		t.staying = append(t.staying, e)
	default:
		t.staying = append(t.staying, withNames(e, r.named)...)
	}
}

// withNames splits an entry into one for each named car, and one for the rest.
func withNames(e Entry, named []fleet.Shift) []Entry {
	var entries []Entry
	for _, row := range named[:min(len(named), e.Count)] {
		car := e
		car.Driver, car.Vehicle, car.Count = row.Driver, row.Vehicle, 1
		entries = append(entries, car)
	}
	e.Count -= len(entries)
	return append(entries, e)
}

// release ends the shift early for the cars of a stand-down.
func (t *tally) release(h *hiredShift, r *record) {
	if !r.From.Before(h.End) {
		return // the shift now ends by then anyway
	}
	untilReleased := fleet.Shift{Fleet: fleet.Disposal, Start: h.Start, End: r.From, Released: true}
	if r.shown() {
		// The roster has dropped the cars, but they work until they leave.
		e := Entry{Shift: withCars(untilReleased, -r.cars-r.inOwnRow), Source: FromChange, ID: r.ID, ReleasedBy: r.ID}
		if countCars(h.rows) == 0 && h.unexplained() < 0 {
			e.certainty = possible
			if length(e.Shift) > 0 && e.Count > 0 {
				t.dropped = r
			}
		}
		t.others = append(t.others, e)
		t.doubtLingerers(r)
		return
	}
	missing, inOwnRow := -r.cars, r.inOwnRow
	for _, e := range t.take(-r.cars, r.Cars.List()) {
		missing -= e.Count
		if r.doubt != noDoubt {
			t.others = append(t.others, Entry{Shift: e.Shift, Source: e.Source, ID: e.ID, certainty: possible})
		}
		counted := min(inOwnRow, e.Count)
		inOwnRow -= counted
		e.Count -= counted
		e.End, e.Released, e.ReleasedBy = r.From, true, r.ID
		t.others = append(t.others, e)
	}
	t.others = append(t.others, Entry{Shift: withCars(untilReleased, missing), Source: FromChange, ID: r.ID, certainty: possible})
	t.unplaced += missing
}

// doubtLingerers looks for the cars that a stand-down names among those that stay. The roster has then lost others,
// which may have gone in their place, or as well.
func (t *tally) doubtLingerers(r *record) {
	for i := range t.staying {
		e := &t.staying[i]
		if r.extension == nil && e.Source == FromRoster && slices.ContainsFunc(r.Cars.List(), e.IsCalled) {
			t.lingering, t.lingerer = r, e.Name()
			e.Driver, e.Vehicle, e.certainty = "", "", assumed // so that no job is moved to it
		}
	}
}

// take removes up to so many of the cars that are staying, and returns them. Those with one of the names go
// first, then any with no name, and otherwise the last added.
func (t *tally) take(cars int, names []string) []Entry {
	isNamed := func(e Entry) bool { return slices.ContainsFunc(names, e.IsCalled) }
	hasNoName := func(e Entry) bool { return e.Name() == "" }
	var taken []Entry
	for _, wanted := range []func(Entry) bool{isNamed, hasNoName, func(Entry) bool { return true }} {
		for i := len(t.staying) - 1; i >= 0 && cars > 0; i-- {
			e := t.staying[i]
			if e.Count == 0 || !wanted(e) {
				continue
			}
			e.Count = min(e.Count, cars)
			t.staying[i].Count -= e.Count
			cars -= e.Count
			if t.staying[i].Count > 0 { // the name is a team's, and must not pass for a driver's on a part of one car
				e.Driver, e.Vehicle, t.staying[i].Driver, t.staying[i].Vehicle = "", "", "", ""
			}
			taken = append(taken, e)
		}
	}
	return taken
}

func (t *tally) carsStaying() int {
	cars := 0
	for _, e := range t.staying {
		cars += e.Count
	}
	return cars
}
