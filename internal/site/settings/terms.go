// Package settings turns a site's config into the rules and options that the calculations take, so that the hourly
// run, the dashboard and every command use the same ones.
package settings

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
)

// AdviceRules returns what bounds the site's advice.
func AdviceRules(c *config.Config) advice.Rules {
	return advice.Rules{
		DisposalRules: c.Disposal.Rules(), MinBuffer: c.Advice.MinBuffer, Reaction: c.Advice.Reaction,
		CallCost: c.Advice.CallCost.Hours(), CallBacks: c.Advice.CallBacks, Next: c.Schedule.Status.Next,
	}
}

// ReplayRules are Rules with a report on the hour, in each hour in which the site has any.
func ReplayRules(c *config.Config) advice.Rules {
	rules := AdviceRules(c)
	rules.Next = HourlyReports(c)
	return rules
}

func HourlyReports(c *config.Config) func(after time.Time) time.Time {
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

// PlanTerms returns what the site's weeks are planned under.
func PlanTerms(ctx context.Context, c *config.Config) plan.Terms {
	return plan.Terms{
		DisposalRules: c.Disposal.Rules(), InHouseCars: InHouseCars(c), Classes: c.Fleet.CarClasses(),
		MaxCut: c.Plan.MaxCut, Stop: plan.Within(ctx, c.Plan.TimeLimit, time.Now),
	}
}

// CheckLimits returns the thresholds of the site's checks.
func CheckLimits(c *config.Config) sanity.Limits {
	k := c.Checks
	return sanity.Limits{
		MinShare: k.MinShare, MinUsual: k.MinUsual, MaxMissing: c.Bookings.MaxMissing, FrozenAfter: k.FrozenAfter,
		ShortestJob: k.ShortestJob, LongestJob: k.LongestJob, MaxOddJobs: k.MaxOddJobs, MaxNeed: k.MaxNeed,
	}
}
