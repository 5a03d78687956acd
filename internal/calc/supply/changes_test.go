package supply_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAChangeIsPossibleOnlyIfItsShiftHasTheCars(t *testing.T) {
	beside := roster(hired(14, 22, 5), hired(15, 22, 9), hired(14, 23, 9), inHouse(14, 22, 9))
	for name, c := range map[string]struct {
		story      story
		advice     fleet.Advice
		wantBefore int
		isPossible bool
	}{
		"all are released":         {story{beside}, release(14, 17, 22, 5), 5, true},
		"one more":                 {story{beside}, release(14, 17, 22, 6), 5, false},
		"all are extended":         {story{beside}, extension(14, 22, 24, 5), 5, true},
		"one more is extended":     {story{beside}, extension(14, 22, 24, 6), 5, false},
		"any number is called in":  {story{beside}, callIn(14, 22, 50), 5, true},
		"some have left":           {story{evening(5), standDown(14, 17, 22, 2)}, release(14, 18, 22, 4), 3, false},
		"they leave at that end":   {story{evening(5), standDown(14, 18, 22, 2)}, release(14, 17, 18, 1), 0, false},
		"the roster was cut first": {story{evening(5), evening(1)}, release(14, 17, 22, 4), 1, true},
		"they may be there":        {story{activate(14, 22, 12), evening(10)}, release(14, 17, 22, 22), 10, true},
	} {
		d := c.story.told()
		change, possible := d.NewChange(c.advice, d.now, time.Time{})
		Equal(t, name+": cars before", change.Before, c.wantBefore)
		Equal(t, name, possible, c.isPossible)
	}
}

func TestTheShiftsThatAStandDownMayMean(t *testing.T) {
	d := newDesk()
	d.Classes = classes
	d.roster(hired(14, 22, 5), hired(14, 22, 1), of("van", hired(14, 22, 2)), hired(15, 23, 4), hired(6, 17, 4),
		hired(12, 20, 3))
	d.roster(slices.Concat(d.Roster[:5], rows{inHouse(8, 20, 9)})...)
	d.record(release(14, 18, 22, 1), time.Time{})
	for name, c := range map[string]struct {
		change func(*fleet.Advice)
		want   []string
	}{
		"all that are running": {func(*fleet.Advice) {}, []string{"saloon 14-22", "saloon 15-23", "van 14-22"}},
		"by its start":         {func(a *fleet.Advice) { a.ShiftStart = at(15) }, []string{"saloon 15-23"}},
		"by its end":           {func(a *fleet.Advice) { a.Until = at(22) }, []string{"saloon 14-22", "van 14-22"}},
		"by its class":         {func(a *fleet.Advice) { a.Class = "van" }, []string{"van 14-22"}},
		"one that the roster has just emptied by as many": {
			func(a *fleet.Advice) { a.Vehicles, a.Until = 3, at(20) }, []string{"saloon 12-20"},
		},
	} {
		a := fleet.Advice{Action: fleet.StandDown, Vehicles: 1, From: at(17)}
		c.change(&a)
		var found []string
		for _, s := range d.ShiftsFor(a, d.now) {
			found = append(found, fmt.Sprintf("%s %d-%d", s.Class, s.Start.Hour(), s.End.Hour()))
		}
		slices.Sort(found)
		Equal(t, name, found, c.want)
	}
	late := fleet.Advice{Action: fleet.StandDown, Vehicles: 3, From: at(17), Until: at(20)}
	Equal(t, "one that was emptied long ago", d.ShiftsFor(late, d.now.Add(3*time.Hour)), nil)
}

func TestSourcesAsTheyWouldBe(t *testing.T) {
	d := story{evening(20), standDown(14, 17, 22, 5)}.told()
	Equal(t, "the roster was last edited", d.LastSeen(), d.now.Add(-time.Minute))
	checkHour(t, d.WithRoster(rows{hired(14, 22, 15)}, d.now), 19, sure(15), "")

	first := supply.Sources{}.WithRoster(rows{hired(14, 22, 15)}, d.now)
	Equal(t, "the first roster is marked", first.Edits[0].Initial, true)
	Equal(t, "a later one is not", d.WithRoster(nil, d.now).Edits[1].Initial, false)

	call := supply.Change{Advice: callIn(14, 22, 3), RecordedAt: d.now}
	with := d.WithChanges([]supply.Change{call, call})
	Equal(t, "new changes come last, in order", slices.IsSortedFunc(with.Changes, func(a, b supply.Change) int {
		return cmp.Compare(a.Revision, b.Revision)
	}), true)
	Equal(t, "and leave the sources alone", len(d.Changes), 1)
}

func TestALateStandDownHasAFee(t *testing.T) {
	rules := fleet.DisposalRules{
		SameDay: fleet.SameDayTerms{Premium: 0.25},
		Late:    fleet.LateTerms{Within: 2 * time.Hour, Fee: 1, Share: 0.5},
	}
	extra := func(a fleet.Advice, recordedAt float64) float64 {
		return supply.Change{Advice: a, RecordedAt: at(recordedAt)}.Extra(rules)
	}
	Equal(t, "with 2 hours' notice", extra(release(14, 18, 22, 3), 16), 0)
	Equal(t, "with less: 3 fees and half of 12 hours", extra(release(14, 18, 22, 3), 16.25), 9)
	Equal(t, "a call-in: a quarter of 12 hours", extra(callIn(18, 22, 3), 17), 3)
	rules.Late.Within = 0
	Equal(t, "with no such terms, even afterwards", extra(release(14, 18, 22, 3), 19), 0)
}

func TestWhichCarsAreSameDay(t *testing.T) {
	// Each step takes a minute.
	for name, c := range map[string]struct {
		story          story
		sameDay, ahead rows
	}{
		"ordered": {
			story{waitUntil(10), approve(hired(14, 22, 5)), evening(5)}, nil, rows{hired(14, 22, 5)},
		},
		"typed 12 hours ahead": {story{waitUntil(2), wait(-time.Minute), evening(5)}, nil, rows{hired(14, 22, 5)}},
		"typed a minute later": {story{waitUntil(2), evening(1)}, rows{hired(14, 22, 1)}, nil},
		"in the first roster":  {story{waitUntil(10), firstRoster(hired(14, 22, 5))}, nil, rows{hired(14, 22, 5)}},
		"typed in two edits": {
			story{evening(5), evening(7), waitUntil(10), evening(9)}, rows{hired(14, 22, 2)}, rows{hired(14, 22, 7)},
		},
		"called in": {story{waitUntil(10), activate(14, 22, 5), evening(5)}, rows{hired(14, 22, 5)}, nil},
		"called in and released": {
			story{activate(14, 22, 5), activate(14, 22, 2), standDown(14, 17, 22, 1)},
			rows{hired(14, 22, 5), hired(14, 22, 1)}, nil,
		},
		"all are released": {story{activate(14, 22, 5), standDown(14, 17, 22, 5)}, nil, nil},
	} {
		d := c.story.told()
		Equal(t, name, supply.Reconcile(d.Sources).SameDay, c.sameDay)
		Equal(t, name+": ordered ahead", d.OrderedAhead(), c.ahead)
	}
}

func TestALedgerFollowsAdvice(t *testing.T) {
	released := func(s fleet.Shift) fleet.Shift {
		s.Released = true
		return s
	}
	l := supply.NewLedger(rows{hired(6, 12, 2), hired(14, 22, 5), hired(14, 22, 3), hired(30, 38, 4)})
	l.Follow(release(14, 17, 22, 2))
	l.Follow(extension(14, 22, 24, 1))
	l.Follow(callIn(18, 21, 6))
	evening := rows{hired(14, 22, 5), released(hired(14, 17, 2)), hired(14, 24, 1), hired(18, 21, 6)}
	Equal(t, "from noon", l.Between(at(12), at(30)), evening)
	Equal(t, "from 21:00", l.Between(at(21), at(30)), rows{hired(14, 22, 5), hired(14, 24, 1)})
	Equal(t, "all", supply.SameRows(l.All(), append(evening, hired(6, 12, 2), hired(30, 38, 4))), true)
}
