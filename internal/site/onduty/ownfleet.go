package onduty

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
)

// UsualOwnShifts returns the in-house and base shifts around [from, to). A day that has no roster takes
// those of the nearest day up to now's week that has one, on the same weekday if possible.
func UsualOwnShifts(ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time) ([]fleet.Shift, error) {
	from, to = fleet.DayOf(fleet.AddDays(from, -1)), fleet.AddDays(to, 4)
	end := slices.MaxFunc([]time.Time{to, fleet.AddDays(now, 7)}, time.Time.Compare)
	sources, err := Load(ctx, db, c, from, end)
	if err != nil {
		return nil, err
	}
	byDay := ownShiftsByDay(sources.Account().Shifts(), from, end)
	var rostered, whole []int // a whole day also has the night shift of the day before
	for day := from; day.Before(end); day = fleet.AtClock(day, 24*time.Hour) {
		if !sources.Rostered(day) {
			continue
		}
		rostered = append(rostered, fleet.DayNumber(day))
		if sources.Rostered(fleet.AddDays(day, -1)) {
			whole = append(whole, fleet.DayNumber(day))
		}
	}
	if len(rostered) == 0 {
		return nil, nil
	}
	if len(whole) == 0 {
		whole = rostered
	}

	shifts := []fleet.Shift{}
	for day := fleet.DayNumber(from); day <= fleet.DayNumber(to); day++ {
		like := day
		if !slices.Contains(rostered, day) {
			like = slices.MinFunc(whole, func(a, b int) int { return unlikeness(day-a) - unlikeness(day-b) })
		}
		for _, s := range byDay[like] {
			s.Start, s.End = fleet.AddDays(s.Start, day-like), fleet.AddDays(s.End, day-like)
			shifts = append(shifts, s)
		}
	}
	return shifts, nil
}

// ownShiftsByDay cuts the in-house and base shifts at each midnight of [from, to), and sorts them by day number.
func ownShiftsByDay(shifts []fleet.Shift, from, to time.Time) map[int][]fleet.Shift {
	byDay := map[int][]fleet.Shift{}
	for _, s := range shifts {
		if s.Fleet == fleet.Disposal {
			continue
		}
		for start := s.Start.In(from.Location()); start.Before(s.End) && start.Before(to); {
			part, midnight := s, fleet.AtClock(start, 24*time.Hour)
			part.Start, part.End = start, s.End.In(from.Location())
			if midnight.Before(s.End) {
				part.End = midnight
			}
			byDay[fleet.DayNumber(start)] = append(byDay[fleet.DayNumber(start)], part)
			start = midnight
		}
	}
	return byDay
}

func unlikeness(daysApart int) int {
	const otherWeekday = 1000
	if daysApart%7 != 0 {
		return otherWeekday + max(daysApart, -daysApart)
	}
	return max(daysApart, -daysApart)
}
