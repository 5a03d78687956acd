package studies

import (
	"cmp"
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/reserve"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

var (
	readingLikeDays = Step{"history", "Reading the bookings and the roster", 0, 20}
	drawingWindows  = Step{"windows", "Working out each part of each day", 20, 100}
)

// ReserveRequest asks, as of At, for the reserve drivers of some days from a midnight.
type ReserveRequest struct {
	At, From time.Time
	// RosterAt is as in a ReplayRequest. Without it, the end of the days.
	RosterAt time.Time
	Days     int
	// Betas, unless it is nil, takes the place of the config's.
	Betas []float64
	Seed  uint64
}

// Reserve is the reserve of each window, and what it was worked out from.
type Reserve struct {
	Site    reserve.Site
	Windows []reserve.Window
}

func (r ReserveRequest) site(
	ctx context.Context, shared *config.Config, db *store.Store, since, to time.Time,
) (reserve.Site, error) {
	c := *shared
	if r.Betas != nil {
		c.Reserve.Betas = r.Betas
	}
	if err := onduty.RefreshRoster(ctx, db, &c, cmp.Or(r.RosterAt, to)); err != nil {
		return reserve.Site{}, err
	}
	site, err := ReserveSite(ctx, db, &c, since, to)
	site.Seed = r.Seed
	return site, err
}

// Run works out the reserve.
func (r ReserveRequest) Run(ctx context.Context, c *config.Config, db *store.Store, w Watcher) (*Reserve, error) {
	if err := w.begin(ctx, readingLikeDays); err != nil {
		return nil, err
	}
	known := fleet.DayOf(r.At)
	if r.From.Before(known) {
		known = r.From
	}
	site, err := r.site(ctx, c, db, known, fleet.AddDays(r.From, r.Days))
	if err != nil {
		return nil, err
	}
	if err := w.begin(ctx, drawingWindows); err != nil {
		return nil, err
	}
	site.Pace = w.pace(ctx, drawingWindows)
	windows, err := site.Plan(known, r.From, r.Days)
	if err != nil {
		return nil, err
	}
	return &Reserve{site, windows}, nil
}

// Backtest plans the reserve from the start of each week of [r.From, to), and sets it against what came.
func (r ReserveRequest) Backtest(
	ctx context.Context, c *config.Config, db *store.Store, to time.Time,
) ([]reserve.Score, error) {
	site, err := r.site(ctx, c, db, r.From, to)
	if err != nil {
		return nil, err
	}
	return site.Backtest(r.From, to, r.Days)
}

// Page is for the dashboard.
func (r *Reserve) Page() view.StudyPage { return view.ReservePage(r.Site, r.Windows) }
