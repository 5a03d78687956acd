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
	// lingering is a stand-down that names a car which is still in the roster, although the roster has lost as many
	// cars. lingerer is that car's name.
	lingering *record
	lingerer  string
}

// addHired enters a disposal shift's cars, and its conflict if it has one.
func (a *Account) addHired(h *hiredShift) {
	t := h.count()
	for _, e := range slices.Concat(t.staying, t.others) {
		a.add(e)
	}
	for _, r := range h.records {
		a.noteUnsureCars(h, r)
		a.noteChange(h, r)
	}
	a.SameDay = append(a.SameDay, h.sameDay(t.carsStaying())...)
	if t.lingering != nil {
		a.UnclearShifts = append(a.UnclearShifts, h.Shift)
	}
	if what, cure := h.describeConflict(t); what != "" {
		a.addConflict(h.hoursInDoubt(), what, cure)
	}
}

// count adds up the roster's rows and the records that bring cars, and then takes off the stand-downs.
func (h *hiredShift) count() tally {
	var t tally
	t.addRows(h)
	for _, r := range h.records {
		if r.cars > 0 {
			t.addCars(h, r)
		}
	}
	for _, r := range h.records {
		if r.cars < 0 {
			t.release(h, r)
		}
	}
	return t
}

// noteUnsureCars lists those of a record's cars that count as supply, but that no stand-down may rely on.
func (a *Account) noteUnsureCars(h *hiredShift, r *record) {
	cars := withCars(h.Shift, r.cars)
	if r.similarRow != nil && r.doubt == noDoubt {
		a.unsure = append(a.unsure, cars)
	}
	if r.cars > 0 && r.doubt != noDoubt && !nearTimes(h.Shift, r.shift) {
		a.unsure = append(a.unsure, hoursOutside(cars, r.shift)...)
	}
}

// noteChange lists a record among the releases, and among the changes that the roster shows, if it is one of those.
func (a *Account) noteChange(h *hiredShift, r *record) {
	if r.cars < 0 {
		if r.extension != nil {
			return // its other half speaks for it
		}
		release := Release{Shift: h.Shift, From: r.From, Cars: -r.cars, Change: r.ID, Named: r.named}
		a.Releases = append(a.Releases, release)
	}
	isChange := r.Action != ""
	if isChange && r.isShown() && r.doubt == noDoubt {
		a.InRoster = append(a.InRoster, r.ID)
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

// addRows counts the roster's rows, apart from the cars that a later approval leaves out.
func (t *tally) addRows(h *hiredShift) {
	for _, row := range h.rows {
		t.staying = append(t.staying, Entry{Shift: row, Source: FromRoster})
	}
	t.overOrder = h.carsOverLaterOrder()
	for _, e := range t.take(t.overOrder, nil) {
		e.certainty = possible
		if h.isRival {
			e.certainty = rival
		}
		t.others = append(t.others, e)
	}
}

// carsOverLaterOrder counts the roster's cars beyond an order that was approved after them.
func (h *hiredShift) carsOverLaterOrder() int {
	order := h.order()
	switch {
	case h.supersededBy != nil:
		return h.unexplained()
	case order == nil || h.lastEdit() >= order.Revision:
		return 0
	case order.isShown():
		return max(0, h.unexplained())
	}
	return max(0, h.unexplained()-order.cars)
}

// addCars counts an order or an activation, unless the roster has its cars or may have.
func (t *tally) addCars(h *hiredShift, r *record) {
	e := Entry{Shift: withCars(h.Shift, r.cars), Source: FromChange, ID: r.ID}
	if r.ordered {
		e.Source = FromPlan
	}
	switch {
	case r.doubt != noDoubt:
		e.Shift = withCars(r.shift, r.cars)
		e.certainty = possible
		t.others = append(t.others, e)
	case r.isShown(): // the roster's rows have them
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
	switch {
	case !r.From.Before(h.End): // the shift now ends by then anyway
	case r.isShown():
		t.releaseShown(h, r)
	default:
		t.releaseUnshown(h, r)
	}
}

// untilReleased is some cars of a shift, from its start until a stand-down lets them go.
func untilReleased(h *hiredShift, r *record, cars int) Entry {
	shift := fleet.Shift{Fleet: fleet.Disposal, Start: h.Start, End: r.From, Count: cars, Released: true}
	return Entry{Shift: shift, Source: FromChange, ID: r.ID}
}

// releaseShown puts back the cars that the roster has dropped, for the hours that they work before they leave.
func (t *tally) releaseShown(h *hiredShift, r *record) {
	e := untilReleased(h, r, -r.cars-r.inOwnRow)
	e.ReleasedBy = r.ID
	if h.wasCancelledAfter(r) {
		e.certainty = possible
		if length(e.Shift) > 0 && e.Count > 0 {
			t.dropped = r
		}
	}
	t.others = append(t.others, e)
	t.doubtLingerers(r)
}

// wasCancelledAfter reports whether the roster has emptied the shift of cars that neither a stand-down nor those
// after it let go. A row that is at 0 because all of its cars were stood down is not cancelled.
func (h *hiredShift) wasCancelledAfter(release *record) bool {
	if countCars(h.rows) > 0 || len(h.edits) == 0 {
		return false
	}
	since := min(release.Revision, release.shownAt)
	edited, recorded := 0, 0
	lastWasRecorded := false
	for _, e := range h.edits {
		if e.Revision >= since && e.Cars != 0 {
			edited += e.Cars
			lastWasRecorded = e.explained
		}
	}
	for _, r := range h.records {
		if r.isShown() && r.shownAt >= since {
			recorded += r.cars
		}
	}
	return !lastWasRecorded && edited < recorded
}

// releaseUnshown takes a stand-down's cars from those that would stay.
func (t *tally) releaseUnshown(h *hiredShift, r *record) {
	missing, inOwnRow := -r.cars, r.inOwnRow
	for _, e := range t.take(-r.cars, r.Cars.List()) {
		missing -= e.Count
		if r.doubt != noDoubt {
			t.others = append(t.others, Entry{Shift: e.Shift, Source: e.Source, ID: e.ID, certainty: possible})
		}

		alreadyCounted := min(inOwnRow, e.Count)
		inOwnRow -= alreadyCounted
		e.Count -= alreadyCounted
		e.End = r.From
		e.Released, e.ReleasedBy = true, r.ID
		t.others = append(t.others, e)
	}

	notFound := untilReleased(h, r, missing)
	notFound.certainty = possible
	t.others = append(t.others, notFound)
	t.unplaced += missing
}

// doubtLingerers looks for the cars that a stand-down names among those that stay. The roster has then lost others,
// which may have gone in their place, or as well.
func (t *tally) doubtLingerers(r *record) {
	for i := range t.staying {
		e := &t.staying[i]
		if r.extension == nil && e.Source == FromRoster && slices.ContainsFunc(r.Cars.List(), e.IsCalled) {
			t.lingering, t.lingerer = r, e.Name()
			e.certainty = assumed
			e.forgetNames() // so that no job is moved to it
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
			if t.staying[i].Count > 0 {
				// The name on a row of several is a team's, and must not pass for a driver's if a part has one car.
				e.forgetNames()
				t.staying[i].forgetNames()
			}
			taken = append(taken, e)
		}
	}
	return taken
}

func (e *Entry) forgetNames() { e.Driver, e.Vehicle = "", "" }

func (t *tally) carsStaying() int {
	cars := 0
	for _, e := range t.staying {
		cars += e.Count
	}
	return cars
}
