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
	s, supplyErr := loadSupply(ctx, db, c, from, to)
	forecasts, forecastsErr := db.Forecasts(ctx, from, to)
	spans, spansErr := db.StatusSpans(ctx)
	gaps, gapsErr := Gaps(ctx, db, from, to)
	h.RecordingSince, err = db.FirstChange(ctx)
	if err = cmp.Or(err, supplyErr, forecastsErr, spansErr, gapsErr); err != nil {
		return h, err
	}
	account := s.account()
	for day := from; day.Before(to); day = fleet.AtClock(day, 24*time.Hour) {
		end := fleet.AtClock(day, 24*time.Hour)
		h.Days = append(h.Days, figures.DayRecord{
			Start: day, HasJobs: !gaps.Has(day), HasRoster: s.rostered(day), Shifts: account.Within(day, end).Shifts(),
			HasStatus: slices.ContainsFunc(spans, func(s store.Span) bool { return s.First.Before(end) && !s.Last.Before(day) }),
		})
	}
	h.Changes, h.Forecasts = s.Changes, map[int64]float64{}
	for _, f := range forecasts {
		if !f.Hour.Add(time.Hour).After(now) {
			h.Forecasts[f.Hour.Unix()] = f.Adjusted
		}
	}
	s.addPlans(&h)
	return h, err
}

// Gaps returns the days of [from, to) for which the store has no data.
func Gaps(ctx context.Context, db *store.Store, from, to time.Time) (demand.Gaps, error) {
	var failure error
	gaps := demand.FindGaps(from, to, func(day time.Time) int {
		end := fleet.AtClock(day, 24*time.Hour)
		some, err := db.HasJobs(ctx, day, end)
		jobs := 0
		if some {
			jobs, err = db.CountJobs(ctx, day, end)
		}
		failure = cmp.Or(failure, err)
		return jobs
	})
	return gaps, failure
}

// addPlans says what was planned and ordered. A plan that was typed into the roster, and never
// approved, counts as ordered that way.
func (s supplySources) addPlans(h *figures.History) {
	planned, approved, rostered := map[int64]bool{}, map[int64]bool{}, map[int64]bool{}
	for _, p := range s.plans {
		for d := range plan.Days {
			day := fleet.AddDays(p.Original.From, d).Unix()
			planned[day], approved[day] = true, p.Approved != nil
		}
	}
	h.Planned = plan.Shifts(s.standing(func(p store.Plan) []plan.Order { return p.Original.Orders }))
	h.Edited = plan.Shifts(s.standing(func(p store.Plan) []plan.Order { return p.Approved }))
	for _, shift := range s.Roster {
		if day := plan.DayOf(shift.Start).Unix(); shift.Fleet == fleet.Disposal && !approved[day] {
			h.Edited, rostered[day] = append(h.Edited, shift), true
		}
	}
	h.HasPlan = func(t time.Time) bool { return planned[plan.DayOf(t).Unix()] }
	h.HasOrder = func(t time.Time) bool { day := plan.DayOf(t).Unix(); return approved[day] || rostered[day] }
}

// standing returns each day's orders from the last plan for which ordersOf gives any list.
func (s supplySources) standing(ordersOf func(store.Plan) []plan.Order) (orders []plan.Order) {
	for _, p := range s.plans {
		if own := ordersOf(p); own != nil {
			orders = append(slices.DeleteFunc(orders, func(o plan.Order) bool { return p.Original.Holds(o.Start) }), own...)
		}
	}
	return orders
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
