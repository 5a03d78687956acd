package forecasts

import (
	"context"
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// Need is the cars to order ahead for, in each hour of a forecast.
type Need struct {
	Forecast forecast.Result
	Hours    []fleet.Hour
	Pools    []fleet.PoolHours
	// ByService is set where the service target gives the need, and not a percentile.
	ByService bool
}

// NeedAhead works out the need as a plan counts it, from the jobs that were known at a time.
func NeedAhead(
	ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, at time.Time, opts forecast.Options,
) (Need, error) {
	result := forecast.Live(jobs, at, opts)
	target, err := TargetFor(ctx, db, c, jobs, result, opts)
	if err != nil {
		return Need{}, err
	}

	rules := settings.AdviceRules(c)
	need := Need{Forecast: result, ByService: target != nil && c.Plan.Percentile == 0}
	if need.ByService {
		need.Hours = advice.NeedAhead(target.Model, result, rules, target.Price)
	} else {
		need.Hours = result.HoursAt(c.PlanPercentileAt)
	}

	opts.Percentile = c.PlanPercentileAt
	for _, pool := range forecastPools(c, jobs, result, opts, need.ByService) {
		if pool.model != nil {
			pool.Hours = advice.NeedAhead(pool.model, pool.result, rules, target.Price)
		}
		need.Pools = append(need.Pools, pool.PoolHours)
	}
	return need, nil
}

// NeedKey returns a key under which to cache a result of NeedAhead. It changes with the settings and the events that
// the need depends on, and with any other values that are given.
func NeedKey(c *config.Config, events []fleet.Event, others ...any) string {
	sum := sha256.New()
	fmt.Fprintln(sum, c.DataDir, trialBasis(c), c.PercentileKey(), c.AsksForService(), c.Fleet.CarClasses(), others)
	for _, hour := range sampleWeek(c) {
		fmt.Fprintln(sum, c.Plan.Percentile, c.PlanPercentileAt(hour))
	}
	for _, e := range events {
		fmt.Fprintln(sum, e.Start.Unix(), e.End.Unix(), e.Tentative, e.Unusual(), e.Ratio, e.Add)
	}
	return string(sum.Sum(nil))
}
