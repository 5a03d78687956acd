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

// PlannedAt returns when the schedule plans the week that begins at from: its last time before then,
// or a week before if it has none in that week.
func PlannedAt(c *config.Config, from time.Time) time.Time {
	at := fleet.AddDays(from, -plan.Days)
	return cmp.Or(c.Schedule.Plan.Last(at, from.Add(-time.Second)), at)
}
