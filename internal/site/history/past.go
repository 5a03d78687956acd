package history

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// TotalDays reads the days in [from, to) from the store, and totals each as it stands at now.
func TotalDays(ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time) ([]*kpi.Day, error) {
	var h kpi.History
	var jobs []fleet.Job
	var errs [2]error
	parallel.Each(2, func(i int) {
		if i == 0 {
			jobs, errs[i] = db.Jobs(ctx, from.Add(-fleet.LongestJob), to)
		} else {
			h, errs[i] = historyWithoutJobs(ctx, db, c, from, to)
		}
	})
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	h.Now, h.Jobs = now, jobs
	return kpi.Total(h, kpi.Settings{
		Types: c.Types(), Measure: demand.Measure(c.Demand.Measure), AdHocWithin: c.Forecast.AdHocWithin,
		InHouseCars: settings.InHouseCars(c), Classes: c.Fleet.CarClasses(), Rules: c.Disposal.Rules(),
		Members: c.Fleet.Members, PricesOn: c.PricesOn,
	}), nil
}

func historyWithoutJobs(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (kpi.History, error) {
	s, err := onduty.Load(ctx, db, c, from, to)
	if err != nil {
		return kpi.History{}, err
	}
	h := kpi.History{Changes: s.Changes, Edits: s.Edits, Forecasts: map[int64]float64{}}
	account := s.Account()
	h.InRoster = map[int64]bool{}
	for _, id := range account.InRoster {
		h.InRoster[id] = true
	}
	for day := from; day.Before(to); day = fleet.DaysOn(day, 1) {
		shifts := account.Within(day, fleet.DaysOn(day, 1)).Shifts()
		h.Days = append(h.Days, kpi.DayRecord{Start: day, HasRoster: s.Rostered(day), Shifts: shifts})
	}
	addPlans(s, &h)

	forecasts, err := db.Forecasts(ctx, from, to)
	if err != nil {
		return h, err
	}
	for _, f := range forecasts {
		h.Forecasts[f.Hour.Unix()] = f.Adjusted
	}
	h.Reports, err = db.Reports(ctx, from.Add(-kpi.AdviceReach), to)
	return h, err
}

// Gaps returns the days of [from, to) for which the store has no data.
func Gaps(ctx context.Context, db *store.Store, from, to time.Time) (demand.Gaps, error) {
	var failure error
	gaps := demand.FindGaps(from, to, func(day time.Time) int {
		jobs, err := JobsOn(ctx, db, day)
		failure = cmp.Or(failure, err)
		return jobs
	})
	return gaps, failure
}

// JobsOn counts a day's jobs, vanished ones included unless all have vanished.
func JobsOn(ctx context.Context, db *store.Store, day time.Time) (int, error) {
	end := fleet.DaysOn(day, 1)
	some, err := db.HasJobs(ctx, day, end)
	if err != nil || !some {
		return 0, err
	}
	return db.CountJobs(ctx, day, end)
}

// addPlans says what was planned and ordered. A plan that was typed into the roster, and never
// approved, counts as ordered that way.
func addPlans(s onduty.Records, h *kpi.History) {
	planned, approved, rostered := map[int64]bool{}, map[int64]bool{}, map[int64]bool{}
	for _, p := range s.Plans {
		for d := range plan.Days {
			day := fleet.AddDays(p.Original.From, d).Unix()
			planned[day], approved[day] = true, p.Approved != nil
		}
	}
	h.Planned = plan.Shifts(standing(s, func(p store.Plan) []plan.Order { return p.Original.Orders }))
	h.Edited = plan.Shifts(standing(s, func(p store.Plan) []plan.Order { return p.Approved }))
	for _, shift := range s.Roster {
		if day := plan.DayOf(shift.Start).Unix(); shift.Fleet == fleet.Disposal && !approved[day] {
			h.Edited, rostered[day] = append(h.Edited, shift), true
		}
	}
	h.HasPlan = func(t time.Time) bool { return planned[plan.DayOf(t).Unix()] }
	h.HasOrder = func(t time.Time) bool { day := plan.DayOf(t).Unix(); return approved[day] || rostered[day] }
}

// standing returns each day's orders from the last plan for which ordersOf gives any list.
func standing(s onduty.Records, ordersOf func(store.Plan) []plan.Order) (orders []plan.Order) {
	for _, p := range s.Plans {
		if own := ordersOf(p); own != nil {
			orders = append(slices.DeleteFunc(orders, func(o plan.Order) bool { return p.Original.Holds(o.Start) }), own...)
		}
	}
	return orders
}
