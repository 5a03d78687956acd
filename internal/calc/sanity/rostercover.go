package sanity

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// CheckCover returns the first reason not to trust shifts for [from, to), or nil. The roster must reach
// as far as until.
func CheckCover(shifts []fleet.Shift, from, to, until time.Time) error {
	if len(shifts) == 0 {
		return fault.Causef("the roster is empty").Curef("check its date range and filters")
	}
	first, last := shifts[0].Start, shifts[0].End
	for _, s := range shifts {
		first = earliest(first, s.Start)
		last = latest(last, s.End)
	}

	const layout = "Mon 2 Jan 2006 15:04"
	switch {
	case last.Before(until) || !last.After(from):
		return fault.Causef("the roster ends on %s, so it does not cover the hours to %s",
			last.Format(layout), until.Format(layout)).
			Curef("add the coming shifts, or widen the export's date range")
	case !first.Before(to) && fleet.DayNumber(first) > fleet.DayNumber(from):
		return fault.Causef("the roster begins only on %s", first.Format(layout)).
			Curef("make the export start a day before today")
	}
	return nil
}

// CheckThinning fails if shifts have lost most of the car-hours that the roster before had in [from, to).
func CheckThinning(shifts, before []fleet.Shift, from, to time.Time, limits Limits) error {
	shifts = fleet.Touching(shifts, from, to)
	before = fleet.Touching(before, from, to)
	has, had := carHours(shifts, from, to), carHours(before, from, to)

	// A row that is still there with fewer cars is bad news, and no sign of a partial export.
	goneRows := slices.DeleteFunc(before, func(s fleet.Shift) bool { return hasRowFor(shifts, s) })
	remaining := max(has, had-carHours(goneRows, from, to))
	if had < float64(limits.MinUsual) || remaining*100 >= limits.MinShare*had {
		return nil
	}
	return fault.Causef("the roster has %.0f car-hours in the next %s, where the last one had %.0f",
		has, words.Span(to.Sub(from)), had).
		Curef("check that the export is complete, and if it is, run `limobot import --roster`")
}

func carHours(shifts []fleet.Shift, from, to time.Time) float64 {
	total := 0.0
	for _, s := range shifts {
		total += float64(s.Count) * s.HoursIn(from, to)
	}
	return total
}
