package plausible

import (
	"errors"
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// Roster returns the first reason not to trust shifts for [from, to), or nil. The roster must reach
// as far as until. Before holds the last good roster.
func Roster(shifts, before []fleet.Shift, from, to, until time.Time, limits Limits) error {
	if len(shifts) == 0 {
		return errors.New("the roster is empty; check its date range and filters")
	}
	first, last := shifts[0].Start, shifts[0].End
	for _, s := range shifts {
		if s.Start.Before(first) {
			first = s.Start
		}
		if s.End.After(last) {
			last = s.End
		}
	}
	const day = "Mon 2 Jan 2006 15:04"
	switch now, had := carHours(shifts, from, to), carHours(before, from, to); {
	case last.Before(until) || !last.After(from):
		return fmt.Errorf("the roster ends on %s, so it does not cover the hours to %s; add the coming shifts, or widen the export's date range",
			last.Format(day), until.Format(day))
	case !first.Before(to) && fleet.DayNumber(first) > fleet.DayNumber(from):
		return fmt.Errorf("the roster begins only on %s; make the export start a day before today", first.Format(day))
	case had >= float64(limits.MinUsual) && now*100 < limits.MinShare*had:
		return fmt.Errorf("the roster has %.0f car-hours in the next %s, where the last one had %.0f; check that the export is complete, or lower checks.min_share",
			now, words.Span(to.Sub(from)), had)
	}
	return nil
}

func carHours(shifts []fleet.Shift, from, to time.Time) float64 {
	total := 0.0
	for _, s := range shifts {
		total += float64(s.Count) * s.HoursIn(from, to)
	}
	return total
}

// Forecast returns an error if an hour is out of bounds. Busiest is the highest demand of any past
// hour, or 0 where history is too short to say.
func Forecast(hours []fleet.Hour, busiest int, limits Limits) error {
	bound := limits.MaxNeed
	if bound == 0 && busiest > 0 {
		bound = 3*busiest + 10
	}
	for _, h := range hours {
		// Written so that NaN fails too.
		if !(h.Forecast >= float64(h.Booked)) || h.Need < h.Booked || bound > 0 && max(float64(h.Need), h.Forecast) > float64(bound) {
			return fmt.Errorf("the forecast for %s is out of bounds: %d booked, %.0f expected and %d needed, against a limit of %d; look for repeated rows in the bookings, or raise checks.max_need if the demand is real",
				h.Start.Format("15:04"), h.Booked, h.Forecast, h.Need, bound)
		}
	}
	return nil
}
