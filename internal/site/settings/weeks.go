package settings

import (
	"cmp"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
)

// NextWeek returns the start of the first planning week after at.
func NextWeek(c *config.Config, at time.Time) time.Time {
	from := fleet.AddDays(plan.DayOf(at), 1)
	for from.Weekday() != c.Plan.FirstWeekday() {
		from = fleet.AddDays(from, 1)
	}
	return from
}

// FurthestPlan is how long before its start a week may be planned.
const FurthestPlan = 15 * 24 * time.Hour

// PlannedAt returns when the schedule plans the week that begins at from, which is its last time in the week before.
// If the schedule has no time in that week, it is the start of that week.
func PlannedAt(c *config.Config, from time.Time) time.Time {
	weekBefore := fleet.AddDays(from, -plan.Days)
	scheduled := c.Schedule.Plan.Last(weekBefore, from.Add(-time.Second))
	return cmp.Or(scheduled, weekBefore)
}
