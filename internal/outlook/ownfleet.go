package outlook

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
	sources, err := loadSupply(ctx, db, c, from, end)
	if err != nil {
		return nil, err
	}
	byDay := map[int][]fleet.Shift{}
	for _, s := range sources.account().Shifts() {
		s.Start, s.End = s.Start.In(c.Zone()), s.End.In(c.Zone())
		for ; s.Fleet != fleet.Disposal && s.Start.Before(s.End) && s.Start.Before(end); s.Start = fleet.AtClock(s.Start, 24*time.Hour) {
			part := s // of one day
			part.End = slices.MinFunc([]time.Time{s.End, fleet.AtClock(s.Start, 24*time.Hour)}, time.Time.Compare)
			byDay[fleet.DayNumber(s.Start)] = append(byDay[fleet.DayNumber(s.Start)], part)
		}
	}
	var rostered, whole []int // a whole day also has the night shift of the day before
	for day := from; day.Before(end); day = fleet.AtClock(day, 24*time.Hour) {
		if !sources.rostered(day) {
			continue
		}
		rostered = append(rostered, fleet.DayNumber(day))
		if sources.rostered(fleet.AddDays(day, -1)) {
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

func unlikeness(daysApart int) int {
	const otherWeekday = 1000
	if daysApart%7 != 0 {
		return otherWeekday + max(daysApart, -daysApart)
	}
	return max(daysApart, -daysApart)
}
