package supply

import "slices"

// doubtReason is why a record cannot be told to be in the roster's figure, or out of it.
type doubtReason int

const (
	noDoubt      doubtReason = iota
	otherNumber              // the roster was edited by another number of cars
	otherTimes               // the roster has as many cars at quite other times
	rowRemoved               // the roster had the cars, and its row has gone
	leftOut                  // the roster has the rest of the day's order
	otherShifts              // the roster has as much on that day, in other shifts
	orderChanged             // the order was approved again since, with another number
	shiftGone                // the shift that it extends no longer has the cars
)

// findDoubts marks the records that may or may not be in the roster's figure.
func (h *hiredShift) findDoubts() {
	h.checkAgainstLaterOrder()
	for _, r := range h.records {
		switch {
		case h.isCancelled() && (r.ordered || r.Revision < h.lastEdit()):
			if r.doubt != otherTimes {
				r.doubt = noDoubt
			}
			if !r.isShown() {
				r.shownAt = h.lastEdit()
			}
		case !r.isShown() && (h.hasEdit(r.confusableWith) || h.mayBeLatePart(r)):
			r.doubt = otherNumber
		case !r.isShown() && h.editedSince(r.Revision) && r.ordered:
			r.similarRow = h
		case !r.isShown() && h.editedSince(r.Revision):
			r.doubt = otherNumber // the row may well have been set to the whole number
		case r.isShown() && r.cars > 0 && len(h.rows) == 0 && h.unexplained() < 0:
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
		return other.ordered || other.isShown() || !other.ReportAt.IsZero()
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

// findSimilarRows marks each order and activation that the roster lacks, if it has gained other cars at
// nearly those times.
func (h *hiredShift) findSimilarRows(shifts []*hiredShift) {
	for _, r := range h.records {
		if r.cars <= 0 || r.isShown() || r.doubt != noDoubt || r.rivalled || r.similarRow != nil {
			continue
		}
		r.similarRow = h.closest(shifts, func(other *hiredShift) bool {
			isCounted := countCars(other.rows) > 0 && other.supersededBy == nil
			return isCounted && !r.cameFrom(other) && h.mayBeReplacedBy(other, r)
		})
	}
}

// mayBeReplacedBy reports whether the cars that the roster has gained on another shift may stand for those of one
// of this shift's records. The two must share three quarters of their hours, or the number must be the same.
func (h *hiredShift) mayBeReplacedBy(other *hiredShift, r *record) bool {
	gained := other.hasEdit(func(e *edit) bool { return e.Cars > 0 && r.confusableWith(e) })
	nearlySameHours := 4*overlap(h.Shift, other.Shift) >= 3*max(length(h.Shift), length(other.Shift))
	addedAsMany := len(other.edits) > 1 && slices.ContainsFunc(other.edits[1:], func(e *edit) bool {
		return !r.ordered && e.Cars == r.cars && r.confusableWith(e) && r.couldBeIn(e)
	})
	return gained && nearlySameHours || addedAsMany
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
