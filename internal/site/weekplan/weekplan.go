// Package weekplan plans the hired cars of a site's coming week. Start at Make, which makes a plan and stores it.
// Current sets a stored plan against the roster and the events as they are now, and LongForecastCache looks at the
// weeks after it.
package weekplan

import (
	"context"
	"errors"
	"fmt"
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

// ErrShortHistory is why a new site cannot plan yet.
var ErrShortHistory = errors.New("there is too little recent history to plan so far ahead")

// Make plans the week that begins at from, as of at, and stores the plan. From must be the start of a planning day.
func Make(ctx context.Context, db *store.Store, c *config.Config, from, at time.Time, who string) (store.Plan, error) {
	until := fleet.AddDays(from, plan.Days)
	opts, err := settings.ForecastOptions(ctx, db, c, until.Sub(fleet.HourOf(at)))
	if err != nil {
		return store.Plan{}, err
	}
	shifts, err := checkedShifts(ctx, db, c, from, until, at)
	if err != nil {
		return store.Plan{}, err
	}
	need, err := reliableNeed(ctx, db, c, at, until, opts)
	if err != nil {
		return store.Plan{}, err
	}

	week := plan.ForClasses(from, need.Hours, need.Pools, shifts, settings.PlanTerms(ctx, c))
	week.Adjustments = adjustmentsOf(week, opts.Events)
	goal := fmt.Sprintf("at percentile %g", c.PlanPercentileAt(from))
	if need.ByService {
		week.Service = c.Advice.Service
		goal = fmt.Sprintf("for a service of %g%%", week.Service)
	}
	week.LastWeek, err = hoursOrderedBefore(ctx, db, c, from)
	if err != nil {
		return store.Plan{}, err
	}

	what := fmt.Sprintf("Planned the week from %s %s: %g car-hours",
		from.Format("Mon 2 Jan"), goal, plan.Cost(week.Orders))
	entry := store.AuditEntry{At: at, Who: who, What: what}
	id, err := db.Planning.AddPlan(ctx, week, whatIfNeeds(week, need.Forecast), entry)
	return store.Plan{ID: id, MadeAt: at, Original: week}, err
}

// checkedShifts returns the cars on duty in a week and the week before, from the latest roster. It fails if that
// roster is in doubt, or leaves out a day of the week.
func checkedShifts(
	ctx context.Context, db *store.Store, c *config.Config, from, until, at time.Time,
) ([]fleet.Shift, error) {
	if err := onduty.RefreshRoster(ctx, db, c, at); err != nil {
		return nil, err
	}
	if err := onduty.CheckRosterTrusted(ctx, db, from, until); err != nil {
		return nil, err
	}
	if err := onduty.CheckOwnFleet(ctx, db, c, from, until); err != nil {
		return nil, err
	}
	account, err := onduty.LoadAccount(ctx, db, c, fleet.AddDays(from, -plan.Days), until)
	if err != nil {
		return nil, err
	}
	return account.Shifts(), nil
}

// reliableNeed forecasts the need of [at, until). It fails if there is too little history to rely on that.
func reliableNeed(
	ctx context.Context, db *store.Store, c *config.Config, at, until time.Time, opts forecast.Options,
) (forecasts.Need, error) {
	jobs, err := db.Bookings.Jobs(ctx, at.Add(-forecast.LookBack), until)
	if err != nil {
		return forecasts.Need{}, err
	}
	opts.Fits, err = forecasts.StoredFits(ctx, db, c, at)
	if err != nil {
		return forecasts.Need{}, err
	}
	need, err := forecasts.NeedAhead(ctx, db, c, jobs, at, opts)
	if err != nil {
		return forecasts.Need{}, err
	}
	if !need.Forecast.Reliable {
		return forecasts.Need{}, fault.Causef("%w (%d days)", ErrShortHistory, need.Forecast.HistoryDays).
			Curef("load older bookings with `limobot import`")
	}
	return need, nil
}

// hoursOrderedBefore returns the car-hours of each day of OrderBefore, or nil if nothing was ordered.
func hoursOrderedBefore(ctx context.Context, db *store.Store, c *config.Config, from time.Time) ([]float64, error) {
	orders, err := OrderBefore(ctx, db, c, from)
	if err != nil || len(orders) == 0 {
		return nil, err
	}
	hours := make([]float64, plan.Days)
	for day := range hours {
		hours[day] = plan.Cost(plan.OfDay(orders, fleet.AddDays(from, day-plan.Days)))
	}
	return hours, nil
}

// OrderBefore returns the order of the week before the one that begins at from. That is the order that was approved
// last or, if none was, the hired shifts of the roster.
func OrderBefore(ctx context.Context, db *store.Store, c *config.Config, from time.Time) ([]plan.Order, error) {
	weekBefore := plan.Week{From: fleet.AddDays(from, -plan.Days)}
	plans, err := db.Planning.Plans(ctx, weekBefore.From, weekBefore.From.Add(time.Hour))
	if err != nil {
		return nil, err
	}
	if approved := LastApproved(plans); approved != nil {
		return approved.Approved, nil
	}
	account, err := onduty.LoadAccount(ctx, db, c, weekBefore.From, from)
	if err != nil {
		return nil, err
	}
	return weekBefore.OrdersIn(account.Shifts()), nil
}

// LastApproved returns the plan that was approved last, of some plans for one week. It returns nil if none is approved.
func LastApproved(plans []store.Plan) *store.Plan {
	var last *store.Plan
	for i, p := range plans {
		if p.Approved != nil && (last == nil || p.Revision >= last.Revision) {
			last = &plans[i]
		}
	}
	return last
}
