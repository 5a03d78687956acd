package billing_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAShiftWithNoFleetIsADisposalShift(t *testing.T) {
	start := Time(t, "Asia/Singapore", "2026-03-30")
	shift := fleet.Shift{Fleet: fleet.Disposal, Start: start, End: start.Add(4 * time.Hour), Count: 1}
	line := func(n int, kind fleet.Kind, billed float64) billing.Line {
		return billing.Line{Line: n, Fleet: kind, Start: shift.Start, End: shift.End, Vehicles: 1, Billed: billed}
	}
	findings := func(lines ...billing.Line) (kinds []string) {
		records := billing.Records{Supply: supply.Reconcile(supply.Sources{Roster: []fleet.Shift{shift}}), Rostered: func(time.Time) bool { return true }}
		for _, f := range billing.Check(lines, records, billing.Terms{}).Findings {
			kinds = append(kinds, f.Kind)
		}
		return kinds
	}
	OldEqual(t, "billed again", findings(line(1, fleet.Disposal, 200), line(2, "", 200)), "[duplicate]")
	OldEqual(t, "and credited", findings(line(1, fleet.Disposal, 200), line(2, fleet.Disposal, 200), line(3, "", -200)), "[]")
}
