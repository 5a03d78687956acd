package studies

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/reserve"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// ReserveSite reads what the reserves of [from, to) are worked out from, for plans made from since on.
func ReserveSite(ctx context.Context, db *store.Store, c *config.Config, since, to time.Time) (reserve.Site, error) {
	k, from := c.Reserve, fleet.AddDays(since, -7*c.Reserve.Weeks)
	opts, err := settings.ForecastOptions(ctx, db, c, 0)
	jobs, jobsErr := db.Jobs(ctx, from, to)
	asOrdered, supplyErr := onduty.Load(ctx, db, c, from, fleet.AddDays(to, 1))
	asOrdered.Changes = nil
	groups := []forecasts.Group{{Name: "all", Jobs: jobs}}
	if err = cmp.Or(err, jobsErr, supplyErr); err == nil && k.By != "none" && len(jobs) > 0 {
		groups, err = forecasts.Split(jobs, k.By, opts.Types)
	}
	s := reserve.Site{
		Shifts: asOrdered.Account().Shifts(), Rostered: asOrdered.Rostered, Rain: k.RainOn,
		Windows: k.Times(), Betas: k.Betas, Weeks: k.Weeks, Alpha: k.Alpha, Floor: k.Floor, Throughput: k.Throughput, ThroughputSD: k.ThroughputSD,
		Holiday: func(day time.Time) bool {
			return slices.ContainsFunc(opts.Events, func(e fleet.Event) bool {
				return !e.Tentative && fleet.Fold(e.Category) == "holiday" && e.Touches(fleet.AtClock(day, 12*time.Hour))
			})
		},
	}
	s.Ordered = asOrdered.Ordered
	if c.ReserveCountsCarsOut() {
		s.Types = &opts.Types
	}
	if len(s.Betas) == 0 {
		s.Betas = []float64{96, 97, 98}
	}
	for _, group := range groups {
		s.Segments = append(s.Segments, reserve.Segment(group))
	}
	return s, err
}

// Weekly returns the jobs that are demand in the fleet's open hours, over the whole weeks of up to two
// years before at, and each week's totals: pre-booked and ad hoc, or all where they cannot be told apart.
func Weekly(ctx context.Context, db *store.Store, c *config.Config, at time.Time) (jobs []fleet.Job, series [][]float64, err error) {
	first, last, err := db.Extent(ctx)
	if err != nil || first.IsZero() {
		return nil, nil, err
	}
	// The first and last days that the store has may be there only in part.
	end := fleet.DayOf(slices.MinFunc([]time.Time{at, last}, time.Time.Compare))
	weeks := min(max(0, fleet.DayNumber(end)-fleet.DayNumber(first)-1)/7, 104)
	jobs, err = db.Jobs(ctx, fleet.AddDays(end, -7*weeks), end)
	jobs = slices.DeleteFunc(jobs, func(job fleet.Job) bool { return job.Status == fleet.Cancelled || !c.Capacity.Open(job.Start.Hour()) })
	// Only the weeks since the last gap in the history count.
	whole := 0
	for whole < weeks && len(fleet.Between(jobs, fleet.AddDays(end, -7*(whole+1)), fleet.AddDays(end, -7*whole))) > 0 {
		whole++
	}
	if whole < weeks {
		whole = max(0, whole-1)
	}
	jobs = fleet.Between(jobs, fleet.AddDays(end, -7*whole), end)
	adHoc, split := forecasts.AdHoc(jobs, c.Forecast.AdHocWithin)
	series = [][]float64{make([]float64, whole), make([]float64, whole)}
	for w := range whole {
		from, to := fleet.AddDays(end, -7*(whole-w)), fleet.AddDays(end, -7*(whole-w-1))
		if series[0][w] = float64(len(fleet.Between(jobs, from, to))); split {
			series[1][w] = float64(len(fleet.Between(adHoc, from, to)))
			series[0][w] -= series[1][w]
		}
	}
	if !split {
		series = series[:1]
	}
	return jobs, series, err
}
