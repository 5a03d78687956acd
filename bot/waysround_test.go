package bot_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	. "github.com/limobot/limobot/internal/testkit"
)

// party returns rows for 25 bookings at one time.
func (e exports) party(start time.Time) (rows [][]string) {
	for i := range 25 {
		row := slices.Clone(e.rows[0])
		e.move(row, start.Sub(e.startOf(row)))
		row[idColumn], row[endColumn], row[statusColumn] = fmt.Sprint("P", i), "", "Confirmed"
		rows = append(rows, row)
	}
	return rows
}

func TestJobsBookedDuringADoubtAreStillWatched(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	h.report(h.whole(0))
	e := h.withHole(1)
	e.rows = append(e.rows, e.party(h.hour(5))...)
	h.report(e)
	Contains(t, h.report(h.whole(2)).Doubts, "25 known jobs from Tue 31 Mar 15:00")
}

func TestAPostponedPartyIsBelievedOnceItsOldTimeHasPassed(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 2, 1)
	first := h.whole(0)
	first.rows = append(first.rows, first.party(h.hour(2))...)
	h.report(first)
	for _, hour := range []int{1, 8} {
		e := h.whole(hour)
		e.rows = append(e.rows, e.party(h.hour(26))...)
		Equal(t, "stale", h.report(e).Stale, hour == 1)
	}
	Equal(t, "its stored start", h.number("SELECT start FROM jobs WHERE key = '#P0'"), int(h.hour(26).Unix()))
}

func TestOneBookingOfManyCarsCallsNobody(t *testing.T) {
	Slow(t)
	h := newHotel(t, hotelKind{jobsADay: 60}, 1, 1)
	e := h.whole(0)
	e.rows = append(e.rows, e.party(h.hour(5))...)
	h.report(e)
	after := h.report(h.whole(0))
	Equal(t, "stale, and its cars are held", []bool{after.Stale, after.Hours[5].Held >= 24}, []bool{false, true})
}

func TestAnAcceptedExportDoesNotExcuseTheNextOnesLosses(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	renumbered := func(e exports) exports {
		for _, row := range e.rows {
			row[idColumn] += "x"
		}
		return e
	}
	h.report(h.whole(0))
	h.report(renumbered(h.whole(1)))
	h.settle("bookings")
	Equal(t, "stale", h.report(renumbered(h.withHole(2))).Stale, true)
}

func TestAnImportIsNoWayRoundADoubt(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	trusted := h.report(h.whole(0))
	moved := h.whole(0)
	for _, row := range moved.rows {
		moved.move(row, -8*time.Hour)
	}
	h.write(moved)
	_, err := bot.Import(t.Context(), h.config, bot.ImportOptions{})
	Contains(t, err, "nothing was stored", "--replace")

	h.write(h.withHole(0))
	imported, err := bot.Import(t.Context(), h.config, bot.ImportOptions{})
	Must(t, err)
	Contains(t, imported.Warnings, "the next run will judge")
	Equal(t, "jobs", booked(h.report(h.withHole(0))), booked(trusted))

	past := h.whole(0)
	past.drop(past.between(fleet.DayOf(h.start), h.hour(999)))
	h.write(past)
	_, err = bot.Import(t.Context(), h.config, bot.ImportOptions{Replace: true})
	Must(t, err)
	Equal(t, "stale, once other days have been replaced", h.report(h.withHole(0)).Stale, true)

	_, err = bot.Import(t.Context(), h.config, bot.ImportOptions{Replace: true})
	Must(t, err)
	Equal(t, "stale, once these have", h.report(h.withHole(0)).Stale, false)
}

func TestARosterThatLostItsRowsIsRefusedButOneSetToZeroIsBelieved(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	h.report(h.whole(0))
	e := h.whole(0)
	e.shifts = slices.DeleteFunc(e.shifts, func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal })
	Contains(t, h.report(e).Failures, "where the last one had")
	Contains(t, onduty.RefreshRoster(t.Context(), h.desk().Store, h.config, h.start), "where the last one had")

	e = h.whole(0)
	for i, s := range e.shifts {
		if s.Fleet == fleet.Disposal {
			e.shifts[i].Count = 0
		}
	}
	zeroed := h.report(e)
	Equal(t, "stale at zero", zeroed.Stale, false)
	Equal(t, "the first advice", zeroed.Advice[0].Action, fleet.Activate)

	// This may be the slip corrected, or an old copy of the roster.
	back := h.report(h.whole(0))
	Equal(t, "stale once they are back", back.Stale, false)
	Equal(t, "cars held", back.Hours[0].Held, back.Hours[0].Disposal-1)
}

func TestAFrozenExportIsRefusedThoughItLacksOldJobs(t *testing.T) {
	Slow(t)
	h := newHotel(t, usualHotel, 1, 1)
	h.report(h.whole(0))
	e := h.whole(1)
	e.drop(e.between(h.hour(-20), h.hour(-17)))
	Contains(t, h.report(e).Warnings, "They stay in the history")
	e.at = h.hour(9)
	Contains(t, h.report(e).Failures, "have not changed for 8 h")
}
