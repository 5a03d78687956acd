// Package weekplan plans a site's coming week, sets a stored plan against what is known now, and forecasts the weeks
// after it.
package weekplan

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// WhatIfs are the percentiles whose needs are kept with each plan.
var WhatIfs = []float64{50, 75, 90, 95, 97, 99, 99.5, 99.9}

// ErrShortHistory is why a new site cannot plan yet.
var ErrShortHistory = errors.New("there is too little recent history to plan so far ahead")

// Make plans the week from the start of a planning day, as of at, and stores the plan.
func Make(ctx context.Context, db *store.Store, c *config.Config, from, at time.Time, who string) (store.Plan, error) {
	until := fleet.AddDays(from, plan.Days)
	opts, err := settings.ForecastOptions(ctx, db, c, until.Sub(fleet.HourOf(at)))
	if err != nil {
		return store.Plan{}, err
	}
	if err := onduty.RefreshRoster(ctx, db, c, at); err != nil {
		return store.Plan{}, err
	}
	if err := onduty.CheckRosterTrusted(ctx, db, from, until); err != nil {
		return store.Plan{}, err
	}
	if err := onduty.CheckOwnFleet(ctx, db, c, from, until); err != nil {
		return store.Plan{}, err
	}
	account, err := onduty.Account(ctx, db, c, fleet.AddDays(from, -plan.Days), until)
	if err != nil {
		return store.Plan{}, err
	}
	jobs, err := db.Jobs(ctx, at.Add(-forecast.LookBack), until)
	if err != nil {
		return store.Plan{}, err
	}
	if opts.Fits, err = forecasts.StoredFits(ctx, db, c, at); err != nil {
		return store.Plan{}, err
	}
	need, err := forecasts.NeedAhead(ctx, db, c, jobs, at, opts)
	if err != nil {
		return store.Plan{}, err
	}
	result := need.Forecast
	if !result.Reliable {
		return store.Plan{}, fault.Causef("%w (%d days)", ErrShortHistory, result.HistoryDays).
			Curef("load older bookings with `limobot import`")
	}
	week := plan.ForClasses(from, need.Hours, need.Pools, account.Shifts(), settings.PlanTerms(ctx, c))
	week.Adjustments = adjustmentsOf(week, opts.Events)
	goal := fmt.Sprintf("at percentile %g", c.PlanPercentileAt(from))
	if need.ByService {
		week.Service = c.Advice.Service
		goal = fmt.Sprintf("for a service of %g%%", week.Service)
	}
	before, err := OrderBefore(ctx, db, c, from)
	if err != nil {
		return store.Plan{}, err
	}
	for day := 0; day < plan.Days && len(before) > 0; day++ {
		week.LastWeek = append(week.LastWeek, plan.Cost(plan.OfDay(before, fleet.AddDays(from, day-plan.Days))))
	}
	made := store.Plan{MadeAt: at, Original: week}
	needs := store.Needs{}
	for _, percentile := range WhatIfs {
		for i, h := range result.Hours {
			if made.Original.Holds(h.Start) {
				needs[fmt.Sprint(percentile)] = append(needs[fmt.Sprint(percentile)], result.NeedAt(i, percentile))
			}
		}
	}
	what := fmt.Sprintf("Planned the week from %s %s: %g car-hours", from.Format("Mon 2 Jan"), goal, plan.Cost(made.Original.Orders))
	made.ID, err = db.AddPlan(ctx, made.Original, needs, store.Deed{At: at, Who: who, What: what})
	return made, err
}

// WhatIf plans a week again from a plan's own forecast, at one of WhatIfs, with the events that current counts.
// It stores nothing, and gives each day at most a second, since somebody is waiting.
func (n *WeekNeeds) WhatIf(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, current plan.Week, percentile float64,
) (plan.Week, error) {
	needs, err := db.Needs(ctx, p.ID)
	if err != nil {
		return plan.Week{}, err
	}
	hours := slices.Clone(current.Before)
	if len(needs[fmt.Sprint(percentile)]) != len(hours) {
		return plan.Week{}, fault.Causef("this plan has no figures for that choice").
			Curef("plan the week again, and choose one from the list")
	}
	for i, need := range needs[fmt.Sprint(percentile)] {
		forEvents := hours[i].Need - p.Original.Before[i].Need
		hours[i].Need, hours[i].AtOnce = max(0, need+forEvents), fleet.AtOnce{}
	}
	account, err := onduty.Account(ctx, db, c, fleet.AddDays(current.From, -plan.Days), current.Until())
	if err != nil {
		return plan.Week{}, err
	}
	terms := settings.PlanTerms(ctx, c)
	terms.Stop = plan.Within(ctx, min(c.Plan.TimeLimit, time.Second), time.Now)
	// The smaller pools keep their need.
	pools, shifts := current.Pools, account.Shifts()
	inputs, err := json.Marshal([]any{hours, pools, shifts, terms.MaxCut})
	if err != nil {
		return plan.Week{}, err
	}
	return n.whatIfs.get(forecasts.NeedKey(c, nil, string(inputs)), func() (plan.Week, error) {
		return plan.ForClasses(current.From, hours, pools, shifts, terms), ctx.Err()
	})
}

// OrderBefore returns the order of the week before the one that begins at from: the one that was approved last,
// or with none, the hired shifts of the roster.
func OrderBefore(ctx context.Context, db *store.Store, c *config.Config, from time.Time) ([]plan.Order, error) {
	week := plan.Week{From: fleet.AddDays(from, -plan.Days)}
	plans, err := db.Plans(ctx, week.From, week.From.Add(time.Hour))
	if err != nil {
		return nil, err
	}
	if standing := Standing(plans); standing != nil {
		return standing.Approved, nil
	}
	account, err := onduty.Account(ctx, db, c, week.From, from)
	if err != nil {
		return nil, err
	}
	return week.OrdersIn(account.Shifts()), nil
}

// Standing returns the one of a week's plans that was approved last, or nil.
func Standing(plans []store.Plan) (standing *store.Plan) {
	for i, p := range plans {
		if p.Approved != nil && (standing == nil || p.Revision >= standing.Revision) {
			standing = &plans[i]
		}
	}
	return standing
}
