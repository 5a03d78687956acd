package supply

import (
	"math/bits"
	"slices"
	"time"
)

const (
	// typingLag is how long after editing the roster a controller may record the same cars.
	typingLag = 2 * time.Hour
	// mostCombined bounds how many records are tried in every combination against one edit.
	mostCombined = 10
)

// couldBeIn reports whether an edit was made at a time when it could be showing this record.
func (r *record) couldBeIn(e *edit) bool {
	switch {
	case r.ordered || e.Revision > r.Revision:
		return true
	case e.Initial:
		return false
	case !r.ReportAt.IsZero():
		return e.SeenAt.After(r.ReportAt) // the report's advice had counted every earlier one
	}
	return r.RecordedAt.Sub(e.SeenAt) <= typingLag
}

// confusableWith reports whether an edit that does not match this record might still hold its cars.
func (r *record) confusableWith(e *edit) bool {
	switch {
	case e.loosely && e.Revision < r.Revision:
		return !r.ordered && r.couldBeIn(e)
	case e.explained || e.Cars == 0:
		return false
	case r.ordered || e.Revision > r.Revision:
		return true
	case r.couldBeIn(e):
		return r.cars > 0 || e.Cars < 0 // a stand-down soon after cars were added is no puzzle
	}
	return e.Cars == r.cars && r.ReportAt.IsZero() // it may have been recorded very late
}

// match pairs edits with the records that add up to them. Those are the same cars.
func (h *hiredShift) match() {
	for i, e := range h.edits {
		if i == 0 && e.Cars == 0 {
			h.closeRecordsBefore(e) // the shift's first row had no cars
		}
		if e.explained || h.explain(e) {
			continue
		}
		// One change may have been typed in several steps.
		if steps := h.awaited(h.edits[:i+1]); len(steps) > 1 {
			h.explain(steps...)
		}
	}
}

// awaited returns the unexplained edits that could be showing some record.
func (h *hiredShift) awaited(edits []*edit) []*edit {
	return slices.DeleteFunc(slices.Clone(edits), func(e *edit) bool {
		return e.explained || !slices.ContainsFunc(h.records, func(r *record) bool { return !r.shown() && r.couldBeIn(e) })
	})
}

// overtaken reports whether some other edit is a better witness of an order than these are. That is an
// unexplained one that came first, or a later one that came before the approval.
func (h *hiredShift) overtaken(r *record, edits []*edit) bool {
	first, last := edits[0], edits[len(edits)-1]
	return r.ordered && slices.ContainsFunc(h.edits, func(e *edit) bool {
		cameFirst := e.Revision < first.Revision && !e.explained && e.Cars != 0
		return cameFirst || e.Revision > last.Revision && e.Revision < r.Revision
	})
}

func (h *hiredShift) closeRecordsBefore(e *edit) {
	for _, r := range h.records {
		emptiedIt := r.cars < 0 && r.Before == 0 && r.couldBeIn(e)
		if !r.shown() && (r.Revision < e.Revision || emptiedIt) {
			r.shownAt = e.Revision
		}
	}
}

// explain looks for records that add up to some edits, and reports whether there are any.
func (h *hiredShift) explain(edits ...*edit) bool {
	last, cars := edits[len(edits)-1], 0
	for _, e := range edits {
		cars += e.Cars
	}
	var candidates []*record
	for _, r := range h.records {
		if !r.shown() && r.couldBeIn(last) && !h.overtaken(r, edits) && len(candidates) < mostCombined {
			candidates = append(candidates, r)
		}
	}
	// A row is most often set to the whole number, which allows for all that was recorded before.
	found := slices.DeleteFunc(slices.Clone(candidates), func(r *record) bool { return r.Revision > last.Revision })
	if sumOf(found) != cars {
		found = fewestAddingUpTo(cars, candidates)
	}
	if cars == 0 || len(found) == 0 {
		return false
	}
	last.loosely = slices.ContainsFunc(h.records, func(r *record) bool { return !r.shown() && h.passedOver(r, edits[0]) })
	for _, r := range found {
		r.shownAt = last.Revision
	}
	for _, e := range edits {
		e.explained = true
	}
	return true
}

// passedOver reports whether the roster failed to show a record at some edit before this one.
func (h *hiredShift) passedOver(r *record, e *edit) bool {
	return slices.ContainsFunc(h.edits, func(other *edit) bool {
		return other.Revision < e.Revision && (r.ordered || other.Revision > r.Revision)
	})
}

func sumOf(records []*record) int {
	cars := 0
	for _, r := range records {
		cars += r.cars
	}
	return cars
}

func fewestAddingUpTo(cars int, records []*record) []*record {
	var best []*record
	for chosen := uint(1); chosen < 1<<len(records); chosen++ { // each bit stands for a record
		if best != nil && bits.OnesCount(chosen) >= len(best) {
			continue
		}
		var subset []*record
		for i, r := range records {
			if chosen&(1<<i) != 0 {
				subset = append(subset, r)
			}
		}
		if sumOf(subset) == cars {
			best = subset
		}
	}
	return best
}

// findShortenedRows looks for rows that the roster has gained for cars that were released, from the
// start of their shift to the time when they leave.
func (h *hiredShift) findShortenedRows(shifts []*hiredShift) {
	for _, r := range h.records {
		if r.cars >= 0 || !r.From.After(h.Start) {
			continue
		}
		for _, other := range shifts {
			if other != h && near(other.Start, h.Start) && near(other.End, r.From) {
				r.claimRows(other)
			}
		}
	}
}

// claimRows takes the released cars out of a shortened shift's edits, so that they count once.
func (r *record) claimRows(shortened *hiredShift) {
	for _, e := range shortened.edits {
		withTheRelease := r.couldBeIn(e) || e.Revision == r.shownAt
		if e.explained || e.Cars <= 0 || !withTheRelease {
			continue
		}
		claimed := min(e.Cars, -r.cars-r.inOwnRow)
		r.inOwnRow += claimed
		e.Cars -= claimed
		e.explained = e.Cars == 0
	}
}

// reason is why a record cannot be told to be in the roster's figure, or out of it.
type reason int

const (
	noDoubt      reason = iota
	otherNumber         // the roster was edited by another number of cars
	otherTimes          // the roster has as many cars at quite other times
	rowRemoved          // the roster had the cars, and its row has gone
	leftOut             // the roster has the rest of the day's order
	otherShifts         // the roster has as much on that day, in other shifts
	orderChanged        // the order was approved again since, with another number
	shiftGone           // the shift that it extends no longer has the cars
)

// findDoubts marks the records that may or may not be in the roster's figure.
func (h *hiredShift) findDoubts() {
	h.checkAgainstLaterOrder()
	for _, r := range h.records {
		switch {
		case h.cancelled() && (r.ordered || r.Revision < h.lastEdit()):
			if r.doubt != otherTimes {
				r.doubt = noDoubt
			}
			if !r.shown() {
				r.shownAt = h.lastEdit()
			}
		case !r.shown() && (slices.ContainsFunc(h.edits, r.confusableWith) || h.mayBeLatePart(r)):
			r.doubt = otherNumber
		case !r.shown() && h.editedSince(r.Revision) && r.ordered:
			r.likeRow = h
		case !r.shown() && h.editedSince(r.Revision):
			r.doubt = otherNumber // the row may well have been set to the whole number
		case r.shown() && r.cars > 0 && len(h.rows) == 0 && h.unexplained() < 0:
			r.doubt = rowRemoved
		}
	}
}

// mayBeLatePart reports whether a typed record may be some of the cars of a much earlier edit.
func (h *hiredShift) mayBeLatePart(r *record) bool {
	if r.ordered || !r.ReportAt.IsZero() {
		return false
	}
	typed := sumOf(slices.DeleteFunc(slices.Clone(h.records), func(other *record) bool {
		return other.ordered || other.shown() || !other.ReportAt.IsZero()
	}))
	for i, e := range h.edits {
		// The first edit is most often the shift's own cars, and so must match in number.
		holdsThem := e.Cars == typed || i > 0 && r.cars > 0 && e.Cars >= r.cars
		if holdsThem && !e.explained && !e.Initial {
			return true
		}
	}
	return false
}

// findLikeRows marks each order and activation that the roster lacks, if it has gained other cars at
// nearly those times.
func (h *hiredShift) findLikeRows(shifts []*hiredShift) {
	for _, r := range h.records {
		if r.cars <= 0 || r.shown() || r.doubt != noDoubt || r.rivalled || r.likeRow != nil {
			continue
		}
		r.likeRow = h.closest(shifts, func(other *hiredShift) bool {
			gained := slices.ContainsFunc(other.edits, func(e *edit) bool { return e.Cars > 0 && r.confusableWith(e) })
			nearly := 4*overlap(h.Shift, other.Shift) >= 3*max(length(h.Shift), length(other.Shift))
			addedAsMany := len(other.edits) > 1 && slices.ContainsFunc(other.edits[1:], func(e *edit) bool {
				return !r.ordered && e.Cars == r.cars && r.confusableWith(e) && r.couldBeIn(e)
			})
			return (gained && nearly || addedAsMany) && countCars(other.rows) > 0 && other.supersededBy == nil && !r.cameFrom(other)
		})
	}
}

// checkAgainstLaterOrder deals with changes that were recorded before the shift's order was last
// approved. If the order's number is new, it may have them in it.
func (h *hiredShift) checkAgainstLaterOrder() {
	order := h.order()
	if order == nil || len(h.edits) > 0 {
		return
	}
	var earlier []*record
	net := 0
	for _, r := range h.records {
		if !r.ordered && r.Revision < order.Revision {
			earlier = append(earlier, r)
			net += r.cars
		}
	}
	if len(earlier) == 0 || earlier[0].Before == order.cars {
		return
	}
	for _, r := range earlier {
		if earlier[0].Before+net == order.cars {
			r.shownAt = order.Revision
		} else {
			r.doubt = orderChanged
		}
	}
}
