package supply_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var day = time.Date(2026, 3, 23, 0, 0, 0, 0, time.UTC)

func at(hour float64) time.Time { return day.Add(time.Duration(hour * float64(time.Hour))) }

func shift(kind fleet.Kind, from, to float64, cars int) fleet.Shift {
	return fleet.Shift{Fleet: kind, Start: at(from), End: at(to), Count: cars}
}

func hired(from, to float64, cars int) fleet.Shift { return shift(fleet.Disposal, from, to, cars) }

func allDay() []fleet.Hour {
	hours := make([]fleet.Hour, 24)
	for i := range hours {
		hours[i].Start = at(float64(i))
	}
	return hours
}

// desk keeps the sources as the store does.
type desk struct {
	supply.Sources
	now      time.Time
	revision int64
}

func newDesk() *desk { return &desk{now: day.AddDate(0, 0, -3)} }

func (d *desk) next() int64 {
	d.now = d.now.Add(time.Minute)
	d.revision++
	return d.revision
}

func (d *desk) roster(rows ...fleet.Shift) {
	revision := d.next()
	for _, e := range supply.Diff(d.Roster, rows) {
		e.Revision, e.SeenAt = revision, d.now
		d.Edits = append(d.Edits, e)
	}
	d.Roster = rows
}

func (d *desk) approve(order ...fleet.Shift) {
	revision := d.next()
	d.Approvals = append(d.Approvals,
		supply.Approval{Plan: revision, Revision: revision, From: at(5), Until: at(5 + 7*24), Shifts: order})
}

func (d *desk) record(a fleet.Advice, reportAt time.Time) int64 {
	revision := d.next()
	change, _ := d.NewChange(a, d.now, reportAt)
	change.ID, change.Revision = revision, revision
	d.Changes = append(d.Changes, change)
	return change.ID
}

// step is one thing that is done at the desk, and story is several in order.
type (
	step  func(*desk)
	story []step
)

func (s story) told() *desk {
	d := newDesk()
	for _, step := range s {
		step(d)
	}
	return d
}

func roster(rows ...fleet.Shift) step { return func(d *desk) { d.roster(rows...) } }

// firstRoster is the first that was ever read, whose rows may be of any age.
func firstRoster(rows ...fleet.Shift) step {
	return func(d *desk) {
		d.roster(rows...)
		for i := range d.Edits {
			d.Edits[i].Initial = true
		}
	}
}

func approve(order ...fleet.Shift) step { return func(d *desk) { d.approve(order...) } }

func wait(span time.Duration) step { return func(d *desk) { d.now = d.now.Add(span) } }

func waitUntil(hour float64) step { return func(d *desk) { d.now = at(hour) } }

// record records a change that no report advised.
func record(a fleet.Advice) step { return func(d *desk) { d.record(a, time.Time{}) } }

// follow records a change that a report advised so long ago.
func follow(a fleet.Advice, ago time.Duration) step {
	return func(d *desk) { d.record(a, d.now.Add(-ago)) }
}

func callIn(from, to float64, cars int) fleet.Advice {
	return fleet.Advice{Action: fleet.Activate, Vehicles: cars, From: at(from), Until: at(to)}
}

func release(start, from, to float64, cars int) fleet.Advice {
	return fleet.Advice{Action: fleet.StandDown, Vehicles: cars, ShiftStart: at(start), From: at(from), Until: at(to)}
}

func extension(start, from, to float64, cars int) fleet.Advice {
	return fleet.Advice{Action: fleet.Activate, Vehicles: cars, ShiftStart: at(start), From: at(from), Until: at(to)}
}

func activate(from, to float64, cars int) step { return record(callIn(from, to, cars)) }

func standDown(start, from, to float64, cars int) step { return record(release(start, from, to, cars)) }

func extend(start, from, to float64, cars int) step { return record(extension(start, from, to, cars)) }

// cars is an hour's figures: its supply, how much of that is held, and the most that an invoice may bill.
type cars struct{ Supply, Held, Billable int }

// sure is cars on which all readings agree.
func sure(count int) cars { return cars{Supply: count, Billable: count} }

// checkHour checks an hour's cars, and that its one conflict says something. If that is blank, it must have none.
func checkHour(t *testing.T, s supply.Sources, hour int, want cars, conflict string) {
	t.Helper()
	account := supply.Reconcile(s)
	h := account.Fill(allDay(), balance.NoLimit)[hour]
	billable := balance.Supply(allDay(), account.Billable(), balance.NoLimit)[hour].Supply
	Equal(t, "cars", cars{Supply: h.Supply, Held: h.Held, Billable: billable}, want)

	part := account.Within(h.Start, h.End())
	Equal(t, "the same hour, of only that part of the account", part.Fill(allDay(), balance.NoLimit)[hour], h)
	if conflict == "" {
		Equal(t, "conflicts", part.Conflicts, nil)
		return
	}
	Contains(t, part.Conflicts, conflict)
	Equal(t, "conflicts", len(part.Conflicts), 1)
}
