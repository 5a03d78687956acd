package outlook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/store"
)

// NextWeek returns the start of the first planning week after at.
func NextWeek(c *config.Config, at time.Time) time.Time {
	from := fleet.AddDays(plan.DayOf(at), 1)
	for from.Weekday() != c.Plan.FirstWeekday() {
		from = fleet.AddDays(from, 1)
	}
	return from
}

// Furthest is how long before its start a week may be planned.
const Furthest = 15 * 24 * time.Hour

// WhatIfs are the percentiles whose needs are kept with each plan.
var WhatIfs = []float64{50, 75, 90, 95, 97, 99, 99.5, 99.9}

// PlanWeek plans the week from the start of a planning day, as of at, and stores the plan.
func PlanWeek(ctx context.Context, db *store.Store, c *config.Config, from, at time.Time, who string) (store.Plan, error) {
	until := fleet.AddDays(from, plan.Days)
	opts, err := Options(ctx, db, c, until.Sub(fleet.HourOf(at)))
	if err != nil {
		return store.Plan{}, err
	}
	if err := RefreshRoster(ctx, db, c, at); err != nil {
		return store.Plan{}, err
	}
	if err := CheckRosterTrusted(ctx, db, from, until); err != nil {
		return store.Plan{}, err
	}
	if err := CheckOwnFleet(ctx, db, c, from, until); err != nil {
		return store.Plan{}, err
	}
	account, supplyErr := Supply(ctx, db, c, fleet.AddDays(from, -plan.Days), until)
	jobs, jobsErr := db.Jobs(ctx, at.Add(-forecast.LookBack), until)
	opts.Fits, err = StoredFits(ctx, db, c, at)
	if err = cmp.Or(err, supplyErr, jobsErr); err != nil {
		return store.Plan{}, err
	}
	result := forecast.Live(jobs, at, opts)
	if !result.Reliable {
		return store.Plan{}, fmt.Errorf("there is too little recent history to plan so far ahead (%d days); load older bookings with `limobot import`", result.HistoryDays)
	}
	hours, service := result.HoursAt(c.PlanPercentileAt), 0.0
	goal := fmt.Sprintf("at percentile %g", c.PlanPercentileAt(from))
	target, err := TargetFor(ctx, db, c, jobs, result, opts)
	if err != nil {
		return store.Plan{}, err
	}
	byService := target != nil && c.Plan.Percentile == 0
	if byService {
		hours, service = advice.NeedAhead(target.Model, result, Rules(c), target.Price), c.Advice.Service
		goal = fmt.Sprintf("for a service of %g%%", service)
	}
	opts.Percentile = c.PlanPercentileAt
	var pools []fleet.PoolHours
	for _, p := range forecastPools(c, jobs, result, opts, byService) {
		if p.model != nil {
			p.Hours = advice.NeedAhead(p.model, p.result, Rules(c), target.Price)
		}
		pools = append(pools, p.PoolHours)
	}
	made := store.Plan{MadeAt: at, Original: plan.ForClasses(from, hours, pools, account.Shifts(), Terms(ctx, c))}
	made.Original.Service = service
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

// WhatIf plans a week again from a plan's own forecast, at one of WhatIfs. It stores nothing, and
// gives each day at most a second, since somebody is waiting.
func WhatIf(ctx context.Context, db *store.Store, c *config.Config, p store.Plan, percentile float64) (plan.Week, error) {
	needs, err := db.Needs(ctx, p.ID)
	hours := slices.Clone(p.Original.Before)
	if len(needs[fmt.Sprint(percentile)]) != len(hours) {
		return plan.Week{}, cmp.Or(err, errors.New("this plan has no figures for that percentile; plan the week again, and choose one from the list"))
	}
	for i, need := range needs[fmt.Sprint(percentile)] {
		hours[i].Need, hours[i].AtOnce = need, fleet.AtOnce{}
	}
	from, until := fleet.AddDays(p.Original.From, -plan.Days), p.Original.Until()
	account, err := Supply(ctx, db, c, from, until)
	terms := Terms(ctx, c)
	// The smaller pools keep their need, unless the classes have changed since.
	pools := slices.DeleteFunc(slices.Clone(p.Original.Pools), func(pool fleet.PoolHours) bool {
		return !slices.ContainsFunc(terms.Classes.Pools(), func(now fleet.Pool) bool { return slices.Equal(now.Cars, pool.Cars) })
	})
	terms.Stop = plan.Within(ctx, min(c.Plan.TimeLimit, time.Second), time.Now)
	return plan.ForClasses(p.Original.From, hours, pools, account.Shifts(), terms), err
}

// PlannedAt returns when the schedule plans the week that begins at from: its last time before then,
// or a week before if it has none in that week.
func PlannedAt(c *config.Config, from time.Time) time.Time {
	at := fleet.AddDays(from, -plan.Days)
	return cmp.Or(c.Schedule.Plan.Last(at, from.Add(-time.Second)), at)
}
