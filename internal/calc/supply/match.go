package supply

import (
	"math/bits"
	"slices"
	"time"
)

const (
	// typingLag is how long after editing the roster a controller may record the same cars.
	typingLag = 2 * time.Hour
	// maxCombined bounds how many records are tried in every combination against one edit.
	maxCombined = 10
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
	case e.maybeByChance && e.Revision < r.Revision:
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
		if steps := h.unmatchedEdits(h.edits[:i+1]); len(steps) > 1 {
			h.explain(steps...)
		}
	}
}

// unmatchedEdits returns the unexplained edits that could be showing some record.
func (h *hiredShift) unmatchedEdits(edits []*edit) []*edit {
	return slices.DeleteFunc(slices.Clone(edits), func(e *edit) bool {
		return e.explained || !h.hasRecord(func(r *record) bool { return !r.isShown() && r.couldBeIn(e) })
	})
}

// hasBetterEdit reports whether a record is an order, and some other edit is likelier to show it than these are.
// That is an unexplained edit that came first, or a later one that came before the approval.
func (h *hiredShift) hasBetterEdit(r *record, edits []*edit) bool {
	first, last := edits[0], edits[len(edits)-1]
	return r.ordered && h.hasEdit(func(e *edit) bool {
		cameFirst := e.Revision < first.Revision && !e.explained && e.Cars != 0
		return cameFirst || e.Revision > last.Revision && e.Revision < r.Revision
	})
}

// closeRecordsBefore takes an edit to allow for all that was recorded before it.
func (h *hiredShift) closeRecordsBefore(e *edit) {
	for _, r := range h.records {
		emptiedIt := r.cars < 0 && r.Before == 0 && r.couldBeIn(e)
		if !r.isShown() && (r.Revision < e.Revision || emptiedIt) {
			r.shownAt = e.Revision
		}
	}
}

// explain looks for records that add up to some edits, and reports whether there are any.
func (h *hiredShift) explain(edits ...*edit) bool {
	last := edits[len(edits)-1]
	cars := 0
	for _, e := range edits {
		cars += e.Cars
	}
	var candidates []*record
	for _, r := range h.records {
		if !r.isShown() && r.couldBeIn(last) && !h.hasBetterEdit(r, edits) && len(candidates) < maxCombined {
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

	last.maybeByChance = h.hasRecord(func(r *record) bool { return !r.isShown() && h.passedOver(r, edits[0]) })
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
	return h.hasEdit(func(other *edit) bool {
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

// fewestAddingUpTo returns the smallest set of records whose cars add up to a number, or nil.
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
