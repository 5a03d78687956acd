package supply

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// hiredShift is a disposal shift with its two histories. The roster's is a list of edits. The other is of records:
// the approved order, the activations and the stand-downs. Its cars are those of the roster, plus or
// less each record that no edit shows.
type hiredShift struct {
	fleet.Shift // only its times
	rows        []fleet.Shift
	edits       []*edit
	records     []*record

	// supersededBy is the approval that came after the roster's rows and does not have them.
	supersededBy *Approval
	// isRival means that those rows may instead be the truth of their day, and the order not.
	isRival bool
}

// edit is an Edit that is being matched with records.
type edit struct {
	Edit
	explained bool // one or more records add up to it
	// maybeByChance means that an earlier edit had passed over some record, so that sum may be a coincidence.
	maybeByChance bool
}

// record is an order or a change.
type record struct {
	Change
	shift   fleet.Shift // as it was recorded
	cars    int         // negative for a stand-down
	ordered bool        // it is an order, whose plan's number is its ID
	// shownAt is the revision of the edit that shows it, or 0.
	shownAt int64
	// doubt says why it may or may not be in the roster's figure.
	doubt doubtReason
	// rivalled marks an order on a day for which the roster has enough older shifts to be the truth instead.
	rivalled bool
	// similarRow is a shift whose row may be on top of these cars or in their place, such as one of 3 cars
	// at the times of an order for 20.
	similarRow *hiredShift
	// inOwnRow counts the released cars whose shortened shift the roster has as a row.
	inOwnRow int
	// extension is the change that this record is one half of, if that is an extension.
	extension *fleet.Advice
	// named are the roster's rows of the cars that the change names.
	named []fleet.Shift
}

// isShown reports whether the roster's figure allows for the record.
func (r *record) isShown() bool { return r.shownAt != 0 }

// addDisposal enters the hired cars. It goes from the surest readings to the least sure, so that each step sees
// only what the earlier ones could not explain.
//
// Take an order of 20, a stand-down of 4 and an activation of 3, with a row that is typed as 20 and
// later changed to 16. The two edits show the order and the stand-down. The activation is in no
// edit, so it is added, and the shift has 19. Had it been recorded before the second edit, that
// might have allowed for it: the shift would have 16, and a conflict.
func (a *Account) addDisposal(rows []fleet.Shift, s Sources) {
	shifts := groupByShift(rows, s)
	for _, h := range removedRows(shifts) {
		h.followRetimedRow(shifts)
	}
	for _, h := range shifts {
		h.dropTransientEdits()
		h.match()
	}
	for _, h := range shifts {
		h.findShortenedRows(shifts)
	}
	followCorrections(shifts)
	for _, h := range shifts {
		h.findDoubts()
	}
	for _, h := range shifts {
		h.doubtStrandedExtensions(shifts)
	}
	compareDays(shifts, s.Approvals)
	for _, h := range shifts {
		h.findSimilarRows(shifts)
		a.addHired(h)
	}
}

// groupByShift sorts rows, edits and records by their shift's times.
func groupByShift(rows []fleet.Shift, s Sources) []*hiredShift {
	byTimes := map[times]*hiredShift{}
	shiftAt := func(start, end time.Time) *hiredShift {
		key := timesOf(start, end)
		if byTimes[key] == nil {
			byTimes[key] = &hiredShift{Shift: fleet.Shift{Fleet: fleet.Disposal, Start: start, End: end}}
		}
		return byTimes[key]
	}
	for _, row := range rows {
		h := shiftAt(row.Start, row.End)
		h.rows = append(h.rows, row)
	}
	for _, e := range s.Edits {
		h := shiftAt(e.Start, e.End)
		h.edits = append(h.edits, &edit{Edit: e, explained: e.relabels})
	}
	for i := range s.Approvals {
		approval := &s.Approvals[i]
		for _, order := range approval.Shifts {
			if order.Count > 0 && StandingAt(s.Approvals, order.Start) == approval {
				shiftAt(order.Start, order.End).addOrder(order.Count, approval)
			}
		}
	}
	for _, r := range recordsOf(s.Changes, s.Edits) {
		r.findNamed(rows)
		shiftAt(r.shift.Start, r.shift.End).addChange(r)
	}
	shifts := make([]*hiredShift, 0, len(byTimes))
	for _, key := range slices.SortedFunc(maps.Keys(byTimes), compareTimes) {
		shifts = append(shifts, byTimes[key])
	}
	return shifts
}

// StandingAt returns the last approval for the shifts that start at t, or nil.
func StandingAt(approvals []Approval, t time.Time) *Approval {
	for i := len(approvals) - 1; i >= 0; i-- {
		if !t.Before(approvals[i].From) && t.Before(approvals[i].Until) {
			return &approvals[i]
		}
	}
	return nil
}

func (h *hiredShift) addOrder(cars int, approval *Approval) {
	if order := h.order(); order != nil {
		order.cars += cars
		return
	}
	approved := Change{ID: approval.Plan, Revision: approval.Revision}
	h.records = append(h.records, &record{Change: approved, shift: h.Shift, cars: cars, ordered: true})
}

func (h *hiredShift) addChange(r *record) {
	// A change with no revision is older than the roster's history, and knows how the shift began.
	if r.Revision == 0 && len(h.records) == 0 && r.Before > 0 && len(h.edits) > 0 {
		h.records = append(h.records, &record{Change: Change{ID: r.ID}, shift: h.Shift, cars: r.Before})
	}
	h.records = append(h.records, r)
}

func newRecord(c Change) *record {
	r := &record{Change: c, shift: ShiftOf(c.Advice), cars: c.Vehicles}
	if c.Action == fleet.StandDown {
		r.cars = -c.Vehicles
	}
	return r
}

// findNamed looks up the cars that a change names, so that each keeps both its driver and its vehicle.
func (r *record) findNamed(rows []fleet.Shift) {
	for _, name := range r.Cars.List() {
		car := fleet.Shift{Driver: name, Count: 1}
		for _, row := range rows {
			if row.Overlaps(r.shift.Start, r.shift.End) && row.IsCalled(name) {
				car = row
			}
		}
		r.named = append(r.named, car)
	}
}

// dropTransientEdits drops the edits that say nothing of the cars: those of a row that had gone before
// the shift was ordered, and those of one that an export left out for a while.
func (h *hiredShift) dropTransientEdits() {
	if order := h.order(); order != nil && len(h.rows) == 0 && h.lastEdit() < order.Revision {
		h.edits = nil
	}
	cars := 0
	for i := 0; i+1 < len(h.edits); i++ {
		goneAndBack := cars > 0 && h.edits[i].Cars == -cars && h.edits[i+1].Cars == cars
		// The row's going may have been meant, and may have ended cars that were called in.
		meant := h.hasRecord(func(r *record) bool {
			return !r.ordered && r.Revision > h.edits[0].Revision && (r.cars > 0 || r.cars == -cars)
		})
		if goneAndBack && !meant {
			h.edits = slices.Delete(h.edits, i, i+2)
			i--
		} else {
			cars += h.edits[i].Cars
		}
	}
}

// order returns the shift's approved order, or nil.
func (h *hiredShift) order() *record {
	return h.firstRecord(func(r *record) bool { return r.ordered })
}

// firstRecord returns the first of the shift's records that passes a test, or nil.
func (h *hiredShift) firstRecord(test func(*record) bool) *record {
	if i := slices.IndexFunc(h.records, test); i >= 0 {
		return h.records[i]
	}
	return nil
}

func (h *hiredShift) hasRecord(test func(*record) bool) bool {
	return slices.ContainsFunc(h.records, test)
}

func (h *hiredShift) hasEdit(test func(*edit) bool) bool { return slices.ContainsFunc(h.edits, test) }

// isCancelled reports whether the roster says outright that the shift has no cars.
func (h *hiredShift) isCancelled() bool { return len(h.rows) > 0 && countCars(h.rows) == 0 }

// lastEdit returns the revision of the roster's last word on the shift, or 0.
func (h *hiredShift) lastEdit() int64 {
	if len(h.edits) == 0 {
		return 0
	}
	return h.edits[len(h.edits)-1].Revision
}

// editedSince reports whether somebody has changed the shift's cars in the roster since a revision.
func (h *hiredShift) editedSince(revision int64) bool {
	return h.hasEdit(func(e *edit) bool { return e.Revision > revision && !e.Initial && !e.relabels })
}

// unexplained adds up the edits that no record accounts for.
func (h *hiredShift) unexplained() int {
	cars := 0
	for _, e := range h.edits {
		if !e.explained {
			cars += e.Cars
		}
	}
	return cars
}
