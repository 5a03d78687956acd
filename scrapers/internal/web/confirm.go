package web

import (
	"fmt"
	"time"

	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// filledDate is a date field that is read back once more before the form is used. A picker may throw
// its text away when the cursor leaves, or refuse a first day until the last has been moved.
type filledDate struct {
	step   recipe.Step
	forced bool // its value was set by script, so reading it back proves nothing
}

// confirmDates reads back the dates that were filled in since the form was last used. If one is wrong, it fills them
// all once more, since they may be the two ends of a range. With leaveFields, the cursor first leaves each field, as it
// will at a click.
func (t *task) confirmDates(leaveFields bool) error {
	dates := t.unconfirmedDates
	t.unconfirmedDates = nil
	confirm := func(fill *task, date *filledDate) error { return fill.confirmDate(date.forced, leaveFields) }
	refill := func(fill *task, date *filledDate) error {
		entered, err := fill.enterText()
		date.forced = date.forced || entered.forced
		return err
	}

	var proofs proof.List
	if t.forEachDate(dates, &proofs, confirm) != nil {
		proofs = nil
		if err := t.forEachDate(dates, &proofs, refill); err != nil {
			return err
		}
		if err := t.forEachDate(dates, &proofs, confirm); err != nil {
			return err
		}
	}
	*t.proofs = append(*t.proofs, proofs...)
	return nil
}

// forEachDate calls do with a new task for each date's fill step, up to the first error.
func (t *task) forEachDate(dates []filledDate, proofs *proof.List, do func(*task, *filledDate) error) error {
	for i, date := range dates {
		fill, end := t.newTask(t.recipeCtx, date.step, proofs)
		err := do(fill, &dates[i])
		end()
		if err != nil {
			return fmt.Errorf("%s, on line %d: %w", date.step, date.step.Line, err)
		}
	}
	return nil
}

func (t *task) confirmDate(forced, leaveField bool) error {
	m, err := find(t.frames(t.callCtx), t.Args.TargetFor("fill"), toFill)
	if err != nil {
		return err
	}
	entered := fillResult{taken: true}
	if m.Found && m.call(nil, "takeField") == nil {
		if leaveField && m.call(nil, "leave") == nil {
			time.Sleep(quietPeriod)
		}
		entered = t.readBack(m)
	}
	if !entered.taken {
		return t.notTakenError(entered)
	}
	entered.forced = forced
	t.addFillProof(entered)
	return nil
}
