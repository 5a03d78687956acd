package onduty

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// CheckOwnFleet fails unless the roster has an in-house or base shift on every day of [from, to). Without them,
// a plan would order every car that is needed.
func CheckOwnFleet(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) error {
	if !c.Roster.Configured() || len(c.Fleet.Rotations) > 0 {
		return c.Require("roster") // which passes if the config gives the shifts itself
	}
	roster, err := db.Roster.Shifts(ctx, from, fleet.AddDays(to, 1))
	if err != nil {
		return err
	}
	own := slices.DeleteFunc(roster, func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal })
	for day := from; day.Before(to); day = fleet.AddDays(day, 1) {
		if !hasShiftOn(own, day) {
			return fault.Causef("the roster has no in-house or base shift on %s", day.Format("Mon 2 Jan 2006")).
				Curef("extend it, and if a robot fetches it run `limobot import --roster`")
		}
	}
	return nil
}

// hasShiftOn reports whether a shift starts in the 24 hours from day, or began earlier and covers over half of them.
func hasShiftOn(shifts []fleet.Shift, day time.Time) bool {
	return slices.ContainsFunc(shifts, func(s fleet.Shift) bool {
		onlyRunsIn := s.Start.Before(day) && s.End.Sub(day) <= 12*time.Hour
		return s.Overlaps(day, fleet.AddDays(day, 1)) && !onlyRunsIn
	})
}

// UsualOwnShifts returns the in-house and base shifts of [from, to) and a few days around it, cut at each midnight.
// A day that has no roster copies the nearest day that has one, on the same weekday if possible. That day may be as
// late as a week after now. The result is nil if no day has a roster.
func UsualOwnShifts(
	ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time,
) ([]fleet.Shift, error) {
	const daysBefore, daysAfter = 1, 4
	from = fleet.DayOf(fleet.AddDays(from, -daysBefore))
	to = fleet.AddDays(to, daysAfter)
	searchEnd := slices.MaxFunc([]time.Time{to, fleet.AddDays(now, 7)}, time.Time.Compare)

	records, err := Load(ctx, db, c, from, searchEnd)
	if err != nil {
		return nil, err
	}
	rostered, templates := rosteredDays(records, from, searchEnd)
	if len(rostered) == 0 {
		return nil, nil
	}

	byDay := ownShiftsByDay(records.Account().Shifts(), from, searchEnd)
	shifts := []fleet.Shift{}
	for day := fleet.DayNumber(from); day <= fleet.DayNumber(to); day++ {
		source := day
		if !slices.Contains(rostered, day) {
			source = slices.MinFunc(templates, func(a, b int) int { return dayDistance(day, a) - dayDistance(day, b) })
		}
		for _, shift := range byDay[source] {
			shift.Start, shift.End = fleet.AddDays(shift.Start, day-source), fleet.AddDays(shift.End, day-source)
			shifts = append(shifts, shift)
		}
	}
	return shifts, nil
}

// rosteredDays returns the numbers of the days in [from, to) that have a roster, and of those that are fit to be
// copied. A day is fit if the day before is rostered too, since its early hours have that day's night shift.
// If no day is, they all have to do.
func rosteredDays(records Records, from, to time.Time) (rostered, templates []int) {
	for day := from; day.Before(to); day = fleet.DaysOn(day, 1) {
		if !records.Rostered(day) {
			continue
		}
		rostered = append(rostered, fleet.DayNumber(day))
		if records.Rostered(fleet.AddDays(day, -1)) {
			templates = append(templates, fleet.DayNumber(day))
		}
	}
	if len(templates) == 0 {
		return rostered, rostered
	}
	return rostered, templates
}

// ownShiftsByDay cuts the in-house and base shifts at each midnight of [from, to), and groups them by day number.
func ownShiftsByDay(shifts []fleet.Shift, from, to time.Time) map[int][]fleet.Shift {
	zone := from.Location()
	byDay := map[int][]fleet.Shift{}
	for _, shift := range shifts {
		if shift.Fleet == fleet.Disposal {
			continue
		}
		for start := shift.Start.In(zone); start.Before(shift.End) && start.Before(to); {
			midnight := fleet.DaysOn(start, 1)
			part := shift
			part.Start, part.End = start, shift.End.In(zone)
			if midnight.Before(shift.End) {
				part.End = midnight
			}
			day := fleet.DayNumber(start)
			byDay[day] = append(byDay[day], part)
			start = midnight
		}
	}
	return byDay
}

// dayDistance says how far apart two day numbers are. Any day on the same weekday is nearer than all the others.
func dayDistance(a, b int) int {
	const otherWeekdayPenalty = 1000
	daysApart := max(a-b, b-a)
	if daysApart%7 != 0 {
		return otherWeekdayPenalty + daysApart
	}
	return daysApart
}
