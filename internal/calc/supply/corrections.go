package supply

import (
	"cmp"
	"slices"
)

// followCorrections keeps records with their cars when a shift's times are corrected, or are typed
// into the roster a little differently from how they were ordered or recorded.
func followCorrections(shifts []*hiredShift) {
	for _, h := range removedRows(shifts) {
		h.followRemovedRow(shifts)
	}
	for _, h := range shifts {
		h.followUntypedCars(shifts)
	}
	for _, h := range shifts {
		h.followStrandedReleases(shifts)
	}
}

// removedRows returns the shifts whose rows have gone, in that order, since a shift may be corrected
// more than once.
func removedRows(shifts []*hiredShift) []*hiredShift {
	removed := slices.DeleteFunc(slices.Clone(shifts), func(h *hiredShift) bool {
		return len(h.rows) > 0 || len(h.edits) == 0
	})
	slices.SortStableFunc(removed, func(a, b *hiredShift) int { return cmp.Compare(a.lastEdit(), b.lastEdit()) })
	return removed
}

// followRetimedRow hands a shift's history to the shift that took all its cars in the same edit. It comes before
// matching, which could take the old row's going for a stand-down.
func (h *hiredShift) followRetimedRow(shifts []*hiredShift) {
	if len(h.edits) == 0 {
		return
	}
	heir := h.closest(shifts, func(other *hiredShift) bool {
		return other.tookAllCarsOf(h) && resembles(other.Shift, h.Shift)
	})
	if heir == nil {
		return
	}

	// A shift that was cut in two has the same history in each part.
	otherPart := h.closest(shifts, func(other *hiredShift) bool {
		return other.tookAllCarsOf(h) && overlap(other.Shift, heir.Shift) == 0
	})
	if otherPart != nil {
		h.copyHistory().handTo(otherPart)
	}
	h.handTo(heir)
}

// tookAllCarsOf reports whether the edit that removed another shift's row gave this shift as many cars, and no
// stand-down or extension accounts for that.
func (h *hiredShift) tookAllCarsOf(removed *hiredShift) bool {
	removal := removed.edits[len(removed.edits)-1]
	gained := h.hasEdit(func(e *edit) bool { return e.Revision == removal.Revision && e.Cars == -removal.Cars })
	endsAtARelease := removed.hasRecord(func(r *record) bool { return r.cars < 0 && near(r.From, h.End) })
	isExtension := h.hasRecord(func(r *record) bool { return r.cameFrom(removed) })
	return removal.Cars < 0 && gained && !endsAtARelease && !isExtension
}

func (h *hiredShift) copyHistory() *hiredShift {
	twin := &hiredShift{}
	for _, e := range h.edits {
		twin.edits = append(twin.edits, new(*e))
	}
	for _, r := range h.records {
		twin.records = append(twin.records, new(*r))
	}
	return twin
}

// handTo moves all of a shift's edits and records to another.
func (h *hiredShift) handTo(heir *hiredShift) {
	heir.edits = combine(h.edits, heir.edits)
	heir.records = append(heir.records, h.records...)
	slices.SortStableFunc(heir.records, func(a, b *record) int { return cmp.Compare(a.Revision, b.Revision) })
	h.edits, h.records = nil, nil
}

// closest returns the shift nearest in time to h of those that overlap it and fit, or nil.
func (h *hiredShift) closest(shifts []*hiredShift, fits func(*hiredShift) bool) *hiredShift {
	var best *hiredShift
	for _, other := range shifts {
		if other == h || !other.Overlaps(h.Start, h.End) || !fits(other) {
			continue
		}
		if best == nil || distance(other.Shift, h.Shift) < distance(best.Shift, h.Shift) {
			best = other
		}
	}
	return best
}

// followRemovedRow hands a shift whose row has gone to the one whose row came in its place.
func (h *hiredShift) followRemovedRow(shifts []*hiredShift) {
	if len(h.edits) == 0 {
		return
	}
	removal := h.edits[len(h.edits)-1]
	if removal.explained || removal.Cars >= 0 {
		return
	}
	heir := h.closest(shifts, func(other *hiredShift) bool {
		return other.hasEdit(func(e *edit) bool {
			if e.explained || e.Cars <= 0 || e.Revision <= h.edits[0].Revision {
				return false
			}
			looksAlike := resembles(withCars(other.Shift, e.Cars), withCars(h.Shift, -removal.Cars))
			return e.Revision == removal.Revision || looksAlike
		})
	})
	if heir != nil {
		h.handTo(heir)
		heir.match()
	}
}

// combine makes one history of two. Cars that went from one shift to the other cancel out, in the edits themselves.
func combine(a, b []*edit) []*edit {
	all := slices.Concat(a, b)
	slices.SortStableFunc(all, func(x, y *edit) int { return cmp.Compare(x.Revision, y.Revision) })
	var combined []*edit
	for _, e := range all {
		last := len(combined) - 1
		if last >= 0 && combined[last].Revision == e.Revision && !combined[last].explained && !e.explained {
			combined[last].Cars += e.Cars
			cancelsOut := func(sum *edit) bool { return sum.Revision == e.Revision && sum.Cars == 0 }
			combined = slices.DeleteFunc(combined, cancelsOut)
		} else {
			combined = append(combined, e)
		}
	}
	return combined
}

// followUntypedCars moves each order and activation that the roster lacks to a row that resembles it.
func (h *hiredShift) followUntypedCars(shifts []*hiredShift) {
	for _, r := range slices.Clone(h.records) {
		if r.cars <= 0 || r.isShown() || h.isCancelled() || h.hasEdit(r.confusableWith) {
			continue
		}
		row := h.closest(shifts, r.mayBeTypedAs)
		if row == nil {
			continue
		}
		h.moveRecords(row, func(other *record) bool { return other == r })
		if r.ordered || !h.hasCars() {
			h.moveRecords(row, func(other *record) bool { return other.cars < 0 && !other.isShown() })
		}
		row.match()
		if r.isShown() && !nearTimes(row.Shift, r.shift) {
			r.doubt = otherTimes
		}
	}
}

// mayBeTypedAs reports whether a shift's row may be this record's cars, entered in the roster with other times.
func (r *record) mayBeTypedAs(h *hiredShift) bool {
	if r.ordered && h.order() != nil || r.cameFrom(h) {
		return false
	}
	if h.isCancelled() {
		cancelledSince := r.Revision < h.lastEdit() && mostlyShared(h.Shift, r.shift)
		return len(h.records) == 0 && (cancelledSince || r.ordered && nearTimes(h.Shift, r.shift))
	}
	if len(h.rows) == 0 && h.lastEdit() < r.Revision {
		return false // its row had gone by then
	}
	return h.hasEdit(func(e *edit) bool {
		return e.Cars > 0 && r.confusableWith(e) && resembles(withCars(h.Shift, e.Cars), withCars(r.shift, r.cars))
	})
}

// followStrandedReleases moves stand-downs whose shift is nowhere any more, as when its order was
// approved again with other times, to the shift that it has most likely become.
func (h *hiredShift) followStrandedReleases(shifts []*hiredShift) {
	if len(h.records) == 0 || len(h.edits) > 0 || h.hasCars() {
		return
	}
	was := withCars(h.Shift, h.records[0].Before)
	heir := h.closest(shifts, func(other *hiredShift) bool {
		cars := countCars(other.rows)
		if order := other.order(); order != nil {
			cars = order.cars
		}
		return cars > 0 && resembles(withCars(other.Shift, cars), was)
	})
	if heir != nil {
		h.moveRecords(heir, func(*record) bool { return true })
	}
}

// hasCars reports whether the roster or any record puts cars on the shift.
func (h *hiredShift) hasCars() bool {
	return len(h.rows) > 0 || h.hasRecord(func(r *record) bool { return r.cars > 0 })
}

func (h *hiredShift) moveRecords(to *hiredShift, chosen func(*record) bool) {
	for _, r := range h.records {
		if chosen(r) {
			to.records = append(to.records, r)
		}
	}
	h.records = slices.DeleteFunc(h.records, chosen)
}
