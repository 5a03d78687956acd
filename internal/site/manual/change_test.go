package manual_test

import (
	"errors"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/manual"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
)

const roster = `driver,fleet,start,end
Ann,disposal,2026-03-20 06:00,2026-03-20 14:00
Bob,disposal,2026-03-20 08:00,2026-03-20 16:00
`

func march20(t *testing.T, clock string) time.Time { return Time(t, "UTC", "2026-03-20 "+clock) }

func newDesk(t *testing.T) decisions.Desk {
	c := Config(t, "site: {timezone: UTC}\nroster: {file: roster.csv}")
	Write(t, c.Dir(), "roster.csv", roster)
	db, err := store.Open(t.Context(), c.DataDir, c.Zone())
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return decisions.Desk{Config: c, Store: db, Who: "clerk", Now: march20(t, "10:00")}
}

func TestAChangeFindsItsShift(t *testing.T) {
	at := func(clock string) time.Time { return march20(t, clock) }
	type recorded struct {
		isStandDown       bool
		shiftStart, until time.Time
	}
	fromAnn, fromBob := recorded{true, at("06:00"), at("14:00")}, recorded{true, at("08:00"), at("16:00")}
	for _, c := range []struct {
		name   string
		change manual.Change
		want   recorded
	}{
		{"the only one running", manual.Change{From: at("14:00")}, fromBob},
		{"by its start", manual.Change{From: at("12:00"), ShiftStart: at("06:00")}, fromAnn},
		{"by its end", manual.Change{From: at("12:00"), Until: at("16:00")}, fromBob},
		{"by a driver", manual.Change{From: at("12:00"), Cars: fleet.NewNames([]string{"Bob"})}, fromBob},
		{
			"an extension, by the end that it moves",
			manual.Change{Kind: manual.Extend, From: at("14:00"), Until: at("15:00")},
			recorded{false, at("06:00"), at("15:00")},
		},
		{
			"a call-in has none",
			manual.Change{Kind: manual.Activate, From: at("17:00"), Until: at("20:00")},
			recorded{false, time.Time{}, at("20:00")},
		},
	} {
		desk := newDesk(t)
		c.change.Vehicles = 1
		Must(t, manual.Record(t.Context(), desk, c.change))
		inForce, err := manual.ListChanges(t.Context(), desk)
		Must(t, err)
		got := inForce.Changes[0].Advice
		Equal(t, c.name, recorded{got.Action == fleet.StandDown, got.ShiftStart, got.Until}, c.want)
	}
}

func TestAChangeThatFitsSeveralShiftsOrNoneIsRefused(t *testing.T) {
	desk := newDesk(t)
	standDownAt := func(clock string) error {
		return manual.Record(t.Context(), desk, manual.Change{Vehicles: 1, From: march20(t, clock)})
	}
	ambiguous, _ := errors.AsType[manual.AmbiguousShiftError](standDownAt("13:59"))
	Equal(t, "several", ambiguous.Error(), "the shifts 06:00-14:00 and 08:00-16:00 are all running then")
	Contains(t, standDownAt("16:00"), "no such disposal shift has cars left at Fri 16:00")
}
