package store_test

import (
	"testing"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
)

var byAnn = store.AuditEntry{At: at(0, 8), Who: "ann", What: "did something"}

// standDown releases cars at 12:00 from a shift that began at 09:00.
func standDown(cars, carsBefore, shiftEnd int) supply.Change {
	advice := fleet.Advice{
		Action: fleet.StandDown, Vehicles: cars, ShiftStart: at(0, 9), From: at(0, 12), Until: at(0, shiftEnd),
	}
	return supply.Change{Advice: advice, Before: carsBefore}
}

func answerOf(changes ...supply.Change) store.Answer {
	answer := store.Answer{Changes: changes}
	for range changes {
		answer.AuditEntries = append(answer.AuditEntries, byAnn)
	}
	return answer
}

func TestUndoingAChangeCorrectsLaterChangesOfItsShift(t *testing.T) {
	callIn := supply.Change{
		Advice: fleet.Advice{Action: fleet.Activate, Vehicles: 2, From: at(0, 9), Until: at(0, 17)}, Before: 10,
	}
	vans := standDown(1, 8, 17)
	vans.Class = "van"
	cases := []struct {
		name          string
		first, second supply.Change
		undo          int // which of the two
		wantBefore    int // of the change that remains
	}{
		{"a stand-down's cars come back", standDown(2, 10, 17), standDown(1, 8, 17), 0, 10},
		{"a call-in's cars go", callIn, standDown(1, 12, 17), 0, 10},
		{"another shift is untouched", standDown(2, 10, 17), standDown(1, 8, 18), 0, 8},
		{"another class is untouched", standDown(2, 10, 17), vans, 0, 8},
		{"an earlier change is untouched", standDown(2, 10, 17), standDown(1, 8, 17), 1, 10},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			db := newStore(t)
			ids, err := db.Decisions.AddAnswer(t.Context(), answerOf(c.first, c.second))
			Must(t, err)
			for range 2 { // undoing it again must change nothing
				Must(t, db.Decisions.UndoChange(t.Context(), ids[c.undo], byAnn))
			}
			changes, err := db.Decisions.Changes(t.Context(), dayZero)
			Must(t, err)
			Equal(t, "changes left", len(changes), 1)
			Equal(t, "the one left", changes[0].ID, ids[1-c.undo])
			Equal(t, "cars before it", changes[0].Before, c.wantBefore)
		})
	}
}

func TestALinkAnswersOnlyOnce(t *testing.T) {
	db := newStore(t)
	answer := answerOf(standDown(2, 10, 17))
	answer.Link = "a report"
	_, err := db.Decisions.AddAnswer(t.Context(), answer)
	Must(t, err)
	ids, err := db.Decisions.AddAnswer(t.Context(), answer)
	Equal(t, "the second answer's error", err, store.ErrLinkUsed)
	Equal(t, "its changes", ids, nil)

	journal, err := db.Decisions.Journal(t.Context(), 0, 10)
	Must(t, err)
	Equal(t, "journal", journal, []store.AuditEntry{byAnn})
	for hour, want := range map[int]int{16: 1, 17: 0} {
		changes, err := db.Decisions.Changes(t.Context(), at(0, hour))
		Must(t, err)
		Equal(t, "changes that end after a time", len(changes), want)
	}
}

func TestAnApprovalLeavesTheOriginalPlanAlone(t *testing.T) {
	planned := []plan.Order{{Start: at(7, 9), End: at(7, 17), Vehicles: 3}}
	for name, approved := range map[string][]plan.Order{
		"edited orders": {{Start: at(7, 10), End: at(7, 17), Vehicles: 2}},
		"no orders":     nil,
	} {
		t.Run(name, func(t *testing.T) {
			db, ctx := newStore(t), t.Context()
			week := plan.Week{From: at(7, 5), Orders: planned}
			id, err := db.Planning.AddPlan(ctx, week, store.Needs{"95": {1, 2}}, byAnn)
			Must(t, err)
			read := func() store.Plan {
				plans, err := db.Planning.Plans(ctx, at(7, 5), at(7, 6))
				Must(t, err)
				return plans[0]
			}
			Equal(t, "approved at first", read().Approved != nil, false)

			Must(t, db.Planning.Approve(ctx, id, approved, store.AuditEntry{At: at(1, 0), Who: "bob"}))
			Must(t, db.Planning.MarkMailed(ctx, id))
			Equal(t, "approved afterwards", read().Approved != nil, true)
			Equal(t, "plan", read(), store.Plan{
				ID: id, MadeAt: byAnn.At, Original: week, Mailed: true,
				ApprovedAt: at(1, 0), ApprovedBy: "bob", Approved: approved, Revision: 2, // the counter starts at 1
			})

			needs, err := db.Planning.Needs(ctx, id)
			Must(t, err)
			Equal(t, "needs", needs, store.Needs{"95": {1, 2}})
			earlier, err := db.Planning.Plans(ctx, dayZero, at(7, 5))
			Must(t, err)
			Equal(t, "plans of the week before", earlier, nil)
		})
	}
}
