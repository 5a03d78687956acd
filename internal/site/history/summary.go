package history

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
)

// Summarise returns the figures of the day that holds t, and of its month up to the end of that day.
func Summarise(ctx context.Context, db *store.Store, c *config.Config, t, now time.Time) (kpi.Summary, error) {
	day, end := fleet.DayOf(t), fleet.DaysOn(t, 1)
	month, weekBefore := fleet.MonthOf(t), fleet.DaysOn(t, -7)
	first := month
	if weekBefore.Before(first) {
		first = weekBefore
	}
	book, err := new(Cache).Book(ctx, db, c, first, end, now)
	if err != nil {
		return kpi.Summary{}, err
	}
	s := kpi.Summary{
		Site:       c.Site.Name,
		Date:       day.Format(time.DateOnly),
		Period:     book.Period(day, end),
		Hours:      book.Hours(day, end),
		Misses:     book.Misses(day, end),
		Month:      book.Period(month, end),
		WeekBefore: book.Period(weekBefore, fleet.DaysOn(weekBefore, 1)),
	}
	s.Lacks = kpi.Lacks(s.Period, s.Month)
	s.Caution, err = Caution(ctx, db, end, now)
	return s, err
}

// Caution says why the figures of days that end at end may still change, or is blank.
func Caution(ctx context.Context, db *store.Store, end, now time.Time) (string, error) {
	if end.After(now) {
		return "The day is not over, so jobs, costs and savings count the bookings and shifts still to come.", nil
	}
	reading, err := db.Sources.LastReading(ctx, "bookings")
	if err != nil {
		return "", err
	}
	isRecent := reading.AsOf.After(now.AddDate(0, -1, 0))
	if isRecent && reading.AsOf.Before(end) {
		read := reading.AsOf.Format("Mon 2 Jan at 15:04")
		return "The bookings were last read on " + read + ", before the day ended, so jobs may be missing.", nil
	}
	return "", nil
}
