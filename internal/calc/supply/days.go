package supply

import (
	"slices"

	"github.com/limobot/limobot/internal/calc/plan"
)

// orderedDay is a planning day that has an approved order, with what the roster says of it.
type orderedDay struct {
	approval *Approval
	typed    []*hiredShift // ordered, and in the roster
	untyped  []*hiredShift // ordered, and never in the roster
	extra    []*hiredShift // in the roster, and neither ordered nor recorded
}

// compareDays looks at each day's order as a whole, for what no single shift shows.
func compareDays(shifts []*hiredShift, approvals []Approval) {
	days := map[int64]*orderedDay{}
	for _, h := range shifts {
		approval := StandingAt(approvals, h.Start)
		if approval == nil {
			continue
		}
		key := plan.DayOf(h.Start).Unix()
		if days[key] == nil {
			days[key] = &orderedDay{approval: approval}
		}
		days[key].add(h)
	}
	for _, day := range days {
		day.findSupersededRows()
		day.findRetypedOrder()
		day.findLeftOutShifts()
	}
}

func (d *orderedDay) add(h *hiredShift) {
	switch order := h.order(); {
	case order == nil:
		if countCars(h.rows) > 0 && h.unexplained() > 0 {
			d.extra = append(d.extra, h)
		}
	case len(h.rows) == 0 && len(h.edits) == 0:
		d.untyped = append(d.untyped, h)
	default:
		d.typed = append(d.typed, h)
	}
}

// findSupersededRows finds the rows that nobody has touched since before the approval. A plan is made
// to replace the disposal shifts of its week, so they are not added to it.
func (d *orderedDay) findSupersededRows() {
	var old []*hiredShift
	for _, h := range d.extra {
		if h.lastEdit() < d.approval.Revision && !h.releasedSince(d.approval.Revision) {
			h.supersededBy = d.approval
			old = append(old, h)
		}
	}
	if len(old) == 0 || 2*rosteredHours(old) < orderedHours(d.untyped) {
		return
	}
	// They are enough to be the whole day, so it may be the order that never reached the vendor.
	for _, h := range old {
		h.isRival = true
	}
	for _, h := range d.untyped {
		h.order().rivalled = true
	}
}

// releasedSince reports whether more cars have been stood down than called in since a revision,
// which shows that the roster's were there.
func (h *hiredShift) releasedSince(revision int64) bool {
	cars := 0
	for _, r := range h.records {
		if r.Revision > revision {
			cars += r.cars
		}
		if cars < 0 {
			return true
		}
	}
	return false
}

// findRetypedOrder finds an order that may have been typed into the roster in other shifts.
func (d *orderedDay) findRetypedOrder() {
	var rows []*hiredShift
	for _, h := range d.extra {
		if h.supersededBy == nil && overlapsAny(h, d.untyped) {
			rows = append(rows, h)
		}
	}
	if len(rows) < 2 || 2*rosteredHours(rows) < orderedHours(d.untyped) {
		return
	}
	for _, h := range d.untyped {
		h.order().doubt = otherShifts
	}
}

// findLeftOutShifts finds shifts that were passed over when the order was copied into the roster.
func (d *orderedDay) findLeftOutShifts() {
	copied, altered := 0, 0
	for _, h := range d.typed {
		if len(h.edits) == 0 || h.edits[0].Revision < d.approval.Revision {
			continue
		}
		switch first := h.edits[0]; {
		case first.Cars == h.order().cars:
			copied++
		case first.Cars > 0 && !first.explained:
			altered++
		}
	}
	// Exactly half is enough only if all of that half were copied as they were ordered.
	mostWereTyped := copied+altered > len(d.untyped) || copied == len(d.untyped)
	if !mostWereTyped {
		return
	}
	for _, h := range d.untyped {
		h.order().doubt = leftOut
	}
}

func overlapsAny(h *hiredShift, others []*hiredShift) bool {
	return slices.ContainsFunc(others, func(other *hiredShift) bool { return other.Overlaps(h.Start, h.End) })
}

func rosteredHours(shifts []*hiredShift) float64 {
	total := 0.0
	for _, h := range shifts {
		total += carHours(withCars(h.Shift, h.unexplained()))
	}
	return total
}

func orderedHours(shifts []*hiredShift) float64 {
	total := 0.0
	for _, h := range shifts {
		total += carHours(withCars(h.Shift, h.order().cars))
	}
	return total
}
