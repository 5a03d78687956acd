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
	Forecast  forecast.Result
	Hours     []fleet.Hour
	Pools     []fleet.PoolHours
	ByService bool
}

// NeedAhead works out the need as a plan counts it, from the jobs that were known at a time.
func NeedAhead(
	ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, at time.Time, opts forecast.Options,
) (Need, error) {
	n := Need{Forecast: forecast.Live(jobs, at, opts)}
	target, err := TargetFor(ctx, db, c, jobs, n.Forecast, opts)
	if err != nil {
		return Need{}, err
	}
	n.ByService = target != nil && c.Plan.Percentile == 0
	if n.ByService {
		n.Hours = advice.NeedAhead(target.Model, n.Forecast, settings.AdviceRules(c), target.Price)
	} else {
		n.Hours = n.Forecast.HoursAt(c.PlanPercentileAt)
	}
	opts.Percentile = c.PlanPercentileAt
	for _, p := range forecastPools(c, jobs, n.Forecast, opts, n.ByService) {
		if p.model != nil {
			p.Hours = advice.NeedAhead(p.model, p.result, settings.AdviceRules(c), target.Price)
		}
		n.Pools = append(n.Pools, p.PoolHours)
	}
	return n, nil
}

// NeedKey changes with the settings that NeedAhead depends on, and with any other values that are given.
func NeedKey(c *config.Config, events []fleet.Event, others ...any) string {
	sum := sha256.New()
	fmt.Fprintln(sum, c.DataDir, trialBasis(c), c.PercentileKey(), c.AsksForService(), c.Fleet.CarClasses(), others)
	monday := time.Date(2024, 1, 1, 0, 0, 0, 0, c.Zone())
	for hour := range 7 * 24 {
		fmt.Fprintln(sum, c.Plan.Percentile, c.PlanPercentileAt(monday.Add(time.Duration(hour)*time.Hour)))
	}
	for _, e := range events {
		fmt.Fprintln(sum, e.Start.Unix(), e.End.Unix(), e.Tentative, e.Unusual(), e.Ratio, e.Add)
	}
	return string(sum.Sum(nil))
}
