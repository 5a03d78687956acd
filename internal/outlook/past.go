package outlook

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/figures"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/parallel"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/store"
)

// Book reads the days in [from, to) from the store, as they stand at now.
func Book(ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time) (*figures.Book, error) {
	var h figures.History
	var jobs []fleet.Job
	var errs [2]error
	parallel.Each(2, func(i int) {
		if i == 0 {
			jobs, errs[i] = db.Jobs(ctx, from.Add(-fleet.LongestJob), to)
		} else {
			h, errs[i] = historyWithoutJobs(ctx, db, c, from, to, now)
		}
	})
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	h.Jobs = jobs
	return figures.NewBook(h, figures.Settings{
		Types: c.Types(), Measure: demand.Measure(c.Demand.Measure), AdHocWithin: c.Forecast.AdHocWithin,
		InHouseCars: InHouseCars(c), HourlyRates: c.HourlyRates(), Members: c.Fleet.Members,
	}), nil
}

func historyWithoutJobs(ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time) (h figures.History, err error) {
	roster, rosterErr := storedRoster(ctx, db, from, to)
	s, supplyErr := loadSupply(ctx, db, c, roster, from, to)
	forecasts, forecastsErr := db.Forecasts(ctx, from, to)
	spans, spansErr := db.StatusSpans(ctx)
	h.RecordingSince, err = db.FirstChange(ctx)
	if err = cmp.Or(err, rosterErr, supplyErr, forecastsErr, spansErr); err != nil {
		return h, err
	}
	for day := from; day.Before(to); day = fleet.AtClock(day, 24*time.Hour) {
		end := fleet.AtClock(day, 24*time.Hour)
		// A day with no jobs is a quiet one if there are some just before and after, and else a gap.
		before, beforeErr := db.HasJobs(ctx, fleet.AddDays(day, -quietDays), end)
		after, afterErr := db.HasJobs(ctx, day, fleet.AddDays(end, quietDays))
		err = cmp.Or(err, beforeErr, afterErr)
		h.Days = append(h.Days, figures.DayRecord{
			Start: day, HasJobs: before && after, HasRoster: s.rostered(day), Shifts: s.after(day, end),
			HasStatus: slices.ContainsFunc(spans, func(s store.Span) bool { return s.First.Before(end) && !s.Last.Before(day) }),
		})
	}
	h.Changes, h.Forecasts = s.changes, map[int64]float64{}
	for _, f := range forecasts {
		if !f.Hour.Add(time.Hour).After(now) {
			h.Forecasts[f.Hour.Unix()] = f.Adjusted
		}
	}
	s.addPlans(&h)
	return h, err
}

// quietDays is the most days in a row on which a site is believed to have had no job.
const quietDays = 2

// addPlans says what was planned and ordered. A plan that was typed into the roster, and never
// approved, counts as ordered that way.
func (s supply) addPlans(h *figures.History) {
	planned, approved, rostered := map[int64]bool{}, map[int64]bool{}, map[int64]bool{}
	for _, p := range s.plans {
		for d := range plan.Days {
			day := fleet.AddDays(p.Original.From, d).Unix()
			planned[day], approved[day] = true, p.Approved != nil
		}
	}
	h.Planned = plan.Shifts(s.standing(func(p store.Plan) []plan.Order { return p.Original.Orders }))
	h.Edited = plan.Shifts(s.standing(func(p store.Plan) []plan.Order { return p.Approved }))
	for _, shift := range s.roster {
		if day := plan.DayOf(shift.Start).Unix(); shift.Fleet == fleet.Disposal && !approved[day] {
			h.Edited, rostered[day] = append(h.Edited, shift), true
		}
	}
	h.HasPlan = func(t time.Time) bool { return planned[plan.DayOf(t).Unix()] }
	h.HasOrder = func(t time.Time) bool { day := plan.DayOf(t).Unix(); return approved[day] || rostered[day] }
}

// MonthOf returns the first moment of the month that holds t.
func MonthOf(t time.Time) time.Time { return fleet.AddDays(fleet.DayOf(t), 1-t.Day()) }

// Summarise returns the figures of the day that holds t, and of its month up to the end of that day.
func Summarise(ctx context.Context, db *store.Store, c *config.Config, t, now time.Time) (figures.Summary, error) {
	day, end := fleet.DayOf(t), fleet.AtClock(t, 24*time.Hour)
	book, err := Book(ctx, db, c, MonthOf(day), end, now)
	if err != nil {
		return figures.Summary{}, err
	}
	s := figures.Summary{Site: c.Site.Name, Date: day.Format(time.DateOnly), Period: book.Period(day, end), Hours: book.Hours(day), Month: book.Period(MonthOf(day), end)}
	s.Lacks = figures.Lacks(s.Period, s.Month)
	s.Caution, err = Caution(ctx, db, end, now)
	return s, err
}

// Caution says why the figures of days that end at end may still change, or is blank.
func Caution(ctx context.Context, db *store.Store, end, now time.Time) (string, error) {
	if end.After(now) {
		return "The day is not over, so these figures count the bookings and shifts still to come.", nil
	}
	reading, err := db.LastReading(ctx, "bookings")
	if !reading.AsOf.IsZero() && reading.AsOf.Before(end) && reading.AsOf.After(now.AddDate(0, -1, 0)) {
		return "The bookings were last read on " + reading.AsOf.Format("Mon 2 Jan at 15:04") + ", before the day ended, so jobs may be missing.", err
	}
	return "", err
}
