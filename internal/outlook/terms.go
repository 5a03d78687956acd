package outlook

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/plan"
)

// Rules returns what bounds the site's advice.
func Rules(c *config.Config) advice.Rules {
	return advice.Rules{
		DisposalRules: c.Disposal.Rules(), MinBuffer: c.Advice.MinBuffer, Reaction: c.Advice.Reaction,
		CallCost: c.Advice.CallCost.Hours(), CallBacks: c.Advice.CallBacks, Next: c.Schedule.Status.Next,
	}
}

// ReplayRules are Rules with a report on the hour, in each hour in which the site has any.
func ReplayRules(c *config.Config) advice.Rules {
	rules := Rules(c)
	rules.Next = hourlyReports(c)
	return rules
}

func hourlyReports(c *config.Config) func(after time.Time) time.Time {
	return func(after time.Time) time.Time {
		return fleet.HourOf(c.Schedule.Status.Next(fleet.HourOf(after).Add(time.Hour - time.Second)))
	}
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
	return plan.Terms{
		DisposalRules: c.Disposal.Rules(), InHouseCars: InHouseCars(c), Classes: c.Fleet.CarClasses(),
		MaxCut: c.Plan.MaxCut, Stop: plan.Within(ctx, c.Plan.TimeLimit, time.Now),
	}
}

// Limits returns the thresholds of the site's checks.
func Limits(c *config.Config) sanity.Limits {
	k := c.Checks
	return sanity.Limits{
		MinShare: k.MinShare, MinUsual: k.MinUsual, MaxMissing: c.Bookings.MaxMissing, FrozenAfter: k.FrozenAfter,
		ShortestJob: k.ShortestJob, LongestJob: k.LongestJob, MaxOddJobs: k.MaxOddJobs, MaxNeed: k.MaxNeed,
	}
}
