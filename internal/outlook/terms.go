package outlook

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/plan"
)

// Rules returns what bounds the site's advice.
func Rules(c *config.Config) balance.Rules {
	return balance.Rules{DisposalRules: c.Disposal.Rules(), MinBuffer: c.Advice.MinBuffer, Reaction: c.Advice.Reaction}
}

// InHouseCars returns the most in-house drivers who can have a car at once.
func InHouseCars(c *config.Config) int {
	if cars := c.Fleet.InHouseVehicles; cars != nil {
		return *cars
	}
	return balance.NoLimit
}

// Terms returns what the site's weeks are planned under.
func Terms(ctx context.Context, c *config.Config) plan.Terms {
	return plan.Terms{DisposalRules: c.Disposal.Rules(), InHouseCars: InHouseCars(c), MaxCut: c.Plan.MaxCut, Stop: plan.Within(ctx, c.Plan.TimeLimit, time.Now)}
}

// Limits returns the thresholds of the site's checks.
func Limits(c *config.Config) sanity.Limits {
	k := c.Checks
	return sanity.Limits{
		MinShare: k.MinShare, MinUsual: k.MinUsual, MaxMissing: c.Bookings.MaxMissing, FrozenAfter: k.FrozenAfter,
		ShortestJob: k.ShortestJob, LongestJob: k.LongestJob, MaxOddJobs: k.MaxOddJobs, MaxNeed: k.MaxNeed,
	}
}
