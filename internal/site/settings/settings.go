// Package settings turns a site's config into the rules and options that the calculations take, so that the hourly
// run, the dashboard and every command use the same ones. Each function stands alone, and is named for what it returns.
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

// AdviceRules returns the rules that the site's advice must keep to.
func AdviceRules(c *config.Config) advice.Rules {
	return advice.Rules{
		DisposalRules: c.Disposal.Rules(),
		MinBuffer:     c.Advice.MinBuffer,
		Reaction:      c.Advice.Reaction,
		CallCost:      c.Advice.CallCost.Hours(),
		CallBacks:     c.Advice.CallBacks,
		Next:          c.Schedule.Status.Next,
	}
}

// ReplayRules are AdviceRules for a replay, which makes its reports on the hour.
func ReplayRules(c *config.Config) advice.Rules {
	rules := AdviceRules(c)
	rules.Next = HourlyReports(c)
	return rules
}

// HourlyReports returns the site's schedule of reports, rounded to whole hours: the function gives the start of the
// first later hour in which there is a report.
func HourlyReports(c *config.Config) func(after time.Time) time.Time {
	return func(after time.Time) time.Time {
		lastSecondOfHour := fleet.HourOf(after).Add(time.Hour - time.Second)
		return fleet.HourOf(c.Schedule.Status.Next(lastSecondOfHour))
	}
}

// InHouseCars returns the most in-house drivers who can have a car at once.
func InHouseCars(c *config.Config) int {
	if cars := c.Fleet.InHouseVehicles; cars != nil {
		return *cars
	}
	return balance.NoLimit
}

// PlanTerms returns the terms under which the site's weeks are planned. The search for a plan stops when ctx ends.
func PlanTerms(ctx context.Context, c *config.Config) plan.Terms {
	return plan.Terms{
		DisposalRules: c.Disposal.Rules(),
		InHouseCars:   InHouseCars(c),
		Classes:       c.Fleet.CarClasses(),
		MaxCut:        c.Plan.MaxCut,
		Stop:          plan.StopAfter(ctx, c.Plan.TimeLimit, time.Now),
	}
}

// CheckLimits returns the thresholds by which exports and forecasts are checked.
func CheckLimits(c *config.Config) sanity.Limits {
	return sanity.Limits{
		MinShare:    c.Checks.MinShare,
		MinUsual:    c.Checks.MinUsual,
		MaxMissing:  c.Bookings.MaxMissing,
		FrozenAfter: c.Checks.FrozenAfter,
		ShortestJob: c.Checks.ShortestJob,
		LongestJob:  c.Checks.LongestJob,
		MaxOddJobs:  c.Checks.MaxOddJobs,
		MaxNeed:     c.Checks.MaxNeed,
	}
}
