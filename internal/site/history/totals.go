package history

import (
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

// totalDays reads the days in [from, to) from the store, and totals each as it stands at now.
func totalDays(ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time) ([]*kpi.Day, error) {
	var (
		h                kpi.History
		jobs             []fleet.Job
		jobsErr, restErr error
	)
	reads := []func(){
		func() { jobs, jobsErr = db.Bookings.Jobs(ctx, from.Add(-fleet.LongestJob), to) },
		func() { h, restErr = historyWithoutJobs(ctx, db, c, from, to) },
	}
	parallel.Each(len(reads), func(i int) { reads[i]() })
	if jobsErr != nil {
		return nil, jobsErr
	}
	if restErr != nil {
		return nil, restErr
	}

	h.Now, h.Jobs = now, jobs
	return kpi.Total(h, kpi.Settings{
		Types:       c.Types(),
		Measure:     demand.Measure(c.Demand.Measure),
		AdHocWithin: c.Forecast.AdHocWithin,
		InHouseCars: settings.InHouseCars(c),
		Classes:     c.Fleet.CarClasses(),
		Rules:       c.Disposal.Rules(),
		Members:     c.Fleet.Members,
		PricesOn:    c.PricesOn,
	}), nil
}

// historyWithoutJobs reads the supply, the plans, the forecasts and the reports of [from, to).
func historyWithoutJobs(
	ctx context.Context, db *store.Store, c *config.Config, from, to time.Time,
) (kpi.History, error) {
	records, err := onduty.Load(ctx, db, c, from, to)
	if err != nil {
		return kpi.History{}, err
	}
	forecasts, err := db.Forecasting.Forecasts(ctx, from, to)
	if err != nil {
		return kpi.History{}, err
	}
	reports, err := db.Reporting.Reports(ctx, from.Add(-kpi.AdviceReach), to)
	if err != nil {
		return kpi.History{}, err
	}

	h := kpi.History{
		Changes:   records.Changes,
		Edits:     records.Edits,
		Reports:   reports,
		Forecasts: map[int64]float64{},
		InRoster:  map[int64]bool{},
	}
	for _, f := range forecasts {
		h.Forecasts[f.Hour.Unix()] = f.Adjusted
	}
	account := records.Account()
	for _, id := range account.InRoster {
		h.InRoster[id] = true
	}
	for day := from; day.Before(to); day = fleet.DaysOn(day, 1) {
		shifts := account.Within(day, fleet.DaysOn(day, 1)).Shifts()
		h.Days = append(h.Days, kpi.DayRecord{Start: day, HasRoster: records.Rostered(day), Shifts: shifts})
	}
	addPlans(&h, records)
	return h, nil
}

// addPlans adds what was planned and ordered. On a day with no approved order, the roster's hired shifts count as the
// order, since a plan may be typed into the roster and never approved.
func addPlans(h *kpi.History, records onduty.Records) {
	dayOf := func(t time.Time) int64 { return plan.DayOf(t).Unix() }
	isPlanned, isApproved, isRostered := map[int64]bool{}, map[int64]bool{}, map[int64]bool{}
	for _, p := range records.Plans {
		for i := range plan.Days {
			day := fleet.AddDays(p.Original.From, i).Unix()
			isPlanned[day] = true
			isApproved[day] = p.Approved != nil
		}
	}

	h.Planned = plan.Shifts(latestOrders(records.Plans, func(p store.Plan) []plan.Order { return p.Original.Orders }))
	h.Edited = plan.Shifts(latestOrders(records.Plans, func(p store.Plan) []plan.Order { return p.Approved }))
	for _, shift := range records.Roster {
		if day := dayOf(shift.Start); shift.Fleet == fleet.Disposal && !isApproved[day] {
			h.Edited = append(h.Edited, shift)
			isRostered[day] = true
		}
	}
	h.HasPlan = func(t time.Time) bool { return isPlanned[dayOf(t)] }
	h.HasOrder = func(t time.Time) bool { return isApproved[dayOf(t)] || isRostered[dayOf(t)] }
}

// latestOrders returns each day's orders, from the last of that day's plans for which ordersOf is not nil.
func latestOrders(plans []store.Plan, ordersOf func(store.Plan) []plan.Order) (orders []plan.Order) {
	for _, p := range plans {
		newer := ordersOf(p)
		if newer == nil {
			continue
		}
		orders = slices.DeleteFunc(orders, func(o plan.Order) bool { return p.Original.Holds(o.Start) })
		orders = append(orders, newer...)
	}
	return orders
}
