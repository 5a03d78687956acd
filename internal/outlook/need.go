package outlook

import (
	"context"
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/store"
)

// need is the cars to order ahead for, in each hour of a forecast.
type need struct {
	forecast  forecast.Result
	hours     []fleet.Hour
	pools     []fleet.PoolHours
	byService bool
}

// needAhead works out the need as a plan counts it, from the jobs that were known at a time.
func needAhead(
	ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, at time.Time, opts forecast.Options,
) (need, error) {
	n := need{forecast: forecast.Live(jobs, at, opts)}
	target, err := TargetFor(ctx, db, c, jobs, n.forecast, opts)
	if err != nil {
		return need{}, err
	}
	n.byService = target != nil && c.Plan.Percentile == 0
	if n.byService {
		n.hours = advice.NeedAhead(target.Model, n.forecast, Rules(c), target.Price)
	} else {
		n.hours = n.forecast.HoursAt(c.PlanPercentileAt)
	}
	opts.Percentile = c.PlanPercentileAt
	for _, p := range forecastPools(c, jobs, n.forecast, opts, n.byService) {
		if p.model != nil {
			p.Hours = advice.NeedAhead(p.model, p.result, Rules(c), target.Price)
		}
		n.pools = append(n.pools, p.PoolHours)
	}
	return n, nil
}

// needKey changes with the settings that needAhead depends on, and with any other values that are given.
func needKey(c *config.Config, events []fleet.Event, others ...any) string {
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
