package weekplan

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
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

// WhatIfPercentiles are the percentiles whose needs are stored with each plan, so that a planner can try them later.
var WhatIfPercentiles = []float64{50, 75, 90, 95, 97, 99, 99.5, 99.9}

// whatIfTimeLimit bounds the search for each day of a what-if, since somebody is waiting for it.
const whatIfTimeLimit = time.Second

// percentileKey spells a percentile as store.Needs does.
func percentileKey(percentile float64) string { return fmt.Sprint(percentile) }

// whatIfNeeds returns the need of each hour of a week, at each of WhatIfPercentiles.
func whatIfNeeds(week plan.Week, result forecast.Result) store.Needs {
	needs := store.Needs{}
	for _, percentile := range WhatIfPercentiles {
		key := percentileKey(percentile)
		for i, hour := range result.Hours {
			if week.Holds(hour.Start) {
				needs[key] = append(needs[key], result.NeedAt(i, percentile))
			}
		}
	}
	return needs
}

// WhatIf plans a week again from a plan's own forecast, at one of WhatIfPercentiles, and stores nothing. Current is the
// plan's week as it is now: what events have added to its need since the plan was made is added here too.
func (n *Cache) WhatIf(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, current plan.Week, percentile float64,
) (plan.Week, error) {
	stored, err := db.Planning.Needs(ctx, p.ID)
	if err != nil {
		return plan.Week{}, err
	}
	needs, hours := stored[percentileKey(percentile)], slices.Clone(current.Before)
	if len(needs) != len(hours) {
		return plan.Week{}, fault.Causef("this plan has no figures for that choice").
			Curef("plan the week again, and choose one from the list")
	}
	for i, need := range needs {
		addedByEvents := hours[i].Need - p.Original.Before[i].Need
		hours[i].Need = max(0, need+addedByEvents)
		hours[i].AtOnce = fleet.AtOnce{} // which only a service target sets
	}

	account, err := onduty.LoadAccount(ctx, db, c, fleet.AddDays(current.From, -plan.Days), current.Until())
	if err != nil {
		return plan.Week{}, err
	}
	shifts := account.Shifts()
	pools := current.Pools // which keep their need, since none is stored for them at other percentiles
	terms := settings.PlanTerms(ctx, c)
	terms.Stop = plan.StopAfter(ctx, min(c.Plan.TimeLimit, whatIfTimeLimit), time.Now)

	inputs, err := json.Marshal([]any{hours, pools, shifts, terms.MaxCut})
	if err != nil {
		return plan.Week{}, err
	}
	return n.whatIfs.get(forecasts.NeedKey(c, nil, string(inputs)), func() (plan.Week, error) {
		week := plan.ForClasses(current.From, hours, pools, shifts, terms)
		return week, ctx.Err() // a search that was cut short must not be cached
	})
}
