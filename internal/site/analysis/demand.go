package analysis

import (
	"context"
	"math"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/history"
	"github.com/limobot/limobot/internal/store"
)

// Demand is the stored jobs of some days, counted by hour.
type Demand struct {
	Hours []demand.Hour
	// Gaps are the days with no data, which is not the same as no demand.
	Gaps    demand.Gaps
	HasJobs bool
}

// LoadDemand counts the jobs in each hour that overlaps [from, to).
func LoadDemand(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (Demand, error) {
	from = fleet.HourOf(from)
	count := int(math.Ceil(to.Sub(from).Hours()))
	jobs, err := db.Bookings.Jobs(ctx, from.Add(-fleet.LongestJob), from.Add(time.Duration(count)*time.Hour))
	if err != nil {
		return Demand{}, err
	}
	gaps, err := history.Gaps(ctx, db, from, to)
	if err != nil {
		return Demand{}, err
	}

	hours := demand.NewGrid(demand.Inflate(jobs, c.Types(), demand.AtStart), from, count).Hours()
	for i, h := range hours {
		hours[i].NoData = gaps.Has(h.Start)
	}
	return Demand{Hours: hours, Gaps: gaps, HasJobs: len(jobs) > 0}, nil
}
