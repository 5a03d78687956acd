package supply

import (
	"fmt"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// describeConflict says what disagrees on a shift and how to settle it. Both are blank if nothing does.
// Where several things disagree, it gives the first.
func (h *hiredShift) describeConflict(t tally) (what, cure string) {
	rosterHas := h.rosterHas()
	counted := fmt.Sprintf("Supply counts %d to the end of that shift.", t.carsStaying())
	order := h.order()
	orderedSinceCancelled := h.isCancelled() && order != nil && order.Revision > h.lastEdit()
	doubted := h.firstRecord(func(r *record) bool { return r.doubt != noDoubt })
	besideRow := h.firstRecord(func(r *record) bool { return r.similarRow != nil })

	switch {
	case h.supersededBy != nil:
		what = rosterHas + ", and the order that was approved later does not. They are not counted."
		cure = "If they are still hired, add them to the order and approve it again. If not, delete the row."
	case t.overOrder > 0 || orderedSinceCancelled:
		what = fmt.Sprintf("%s, and the order that was approved later has %d. %s", rosterHas, order.cars, counted)
		cure = correctRosterOrOrder
	case doubted != nil:
		what, cure = doubted.describeDoubt(rosterHas, countCars(h.rows))
		what += " " + counted
	case besideRow != nil:
		what = fmt.Sprintf("%s, and %s. Both count, but stand-downs rely only on the roster's, in case those are all.",
			besideRow.similarRow.rosterHas(), besideRow.describe())
		cure = "Give " + describeTimes(h.Shift) + " its whole number of cars in the roster, or 0 if it has none."
	case t.lingering != nil:
		id, name := t.lingering.ID, t.lingerer
		what = fmt.Sprintf("Change %d stood down %s, but the roster still has that car for %s, and has lost another. "+
			"Only one counts as gone, and no stand-down relies on the other.", id, name, describeTimes(h.Shift))
		cure = fmt.Sprintf("If both have gone, take %s off the roster. If not, undo change %d.", name, id)
	case t.dropped != nil:
		what = fmt.Sprintf("%s, but %s. Those cars are not counted before then.", rosterHas, t.dropped.describe())
		cure = "If they do work until then, give them a row with those times."
	case t.unplaced > 0:
		what = fmt.Sprintf("The recorded stand-downs for %s release %s more than that shift has.",
			describeTimes(h.Shift), words.Count(t.unplaced, "car"))
		cure = "If those cars are on another shift now, undo the stand-down and record it for that one."
	}
	return what, cure
}

const correctRosterOrOrder = "Correct the roster, or correct the order and approve it again."

func (h *hiredShift) rosterHas() string {
	return fmt.Sprintf("The roster has %s for %s", fleet.Disposal.Count(countCars(h.rows)), describeTimes(h.Shift))
}

func (r *record) describeDoubt(rosterHas string, rostered int) (what, cure string) {
	const typeIt = "Put that shift in the roster, with 0 cars if it is cancelled."
	says := r.describe()
	switch r.doubt {
	case otherTimes:
		return fmt.Sprintf("%s, and %s. They are taken to be the same cars.", rosterHas, says),
			"If they are different cars, put both shifts in the roster. If they are the same, " + r.howToCorrect() + "."
	case rowRemoved:
		return words.Sentence(says + ", but that row has gone from the roster"), typeIt
	case shiftGone:
		return words.Sentence(says + ", but their shift no longer has those cars"), typeIt
	case leftOut:
		return words.Sentence(says + ", but the roster has that day's order without them"), typeIt
	case otherShifts:
		return words.Sentence(says + ", and the roster has other shifts that day, which may be the same cars"), typeIt
	case orderChanged:
		says += ", and the order was then approved with another number, which may allow for that"
		return words.Sentence(says),
			"If the order does allow for it, " + r.howToCorrect() + ". If not, undo it and record it again."
	}
	if r.ordered {
		return fmt.Sprintf("%s, and %s.", rosterHas, says), correctRosterOrOrder
	}
	return fmt.Sprintf("%s, and %s. It is not clear whether the roster allows for that.", rosterHas, says),
		fmt.Sprintf("If it does not, put %d in the roster. If %d is the whole shift, %s.",
			max(0, rostered+r.cars), rostered, r.howToCorrect())
}

// describe says what a record did, as a clause in lower case.
func (r *record) describe() string {
	switch {
	case r.ordered:
		return fmt.Sprintf("the approved order has %s for %s", words.Count(r.cars, "car"), describeTimes(r.shift))
	case r.extension != nil:
		return fmt.Sprintf("change %d extended %s from %s to %s", r.ID, words.Count(r.Vehicles, "car"),
			r.extension.From.Format("Mon 15:04"), r.extension.Until.Format("15:04"))
	case r.cars < 0:
		return fmt.Sprintf("change %d stood down %s from %s",
			r.ID, words.Count(-r.cars, "car"), r.From.Format("Mon 15:04"))
	case r.Action == "":
		return fmt.Sprintf("the shift had %s before change %d", words.Count(r.cars, "car"), r.ID)
	}
	return fmt.Sprintf("change %d called in %s for %s", r.ID, words.Count(r.cars, "car"), describeTimes(r.shift))
}

func (r *record) howToCorrect() string {
	if r.ordered {
		return "correct the order and approve it again"
	}
	return fmt.Sprintf("undo change %d", r.ID)
}
