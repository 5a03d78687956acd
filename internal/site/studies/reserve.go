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
	"github.com/limobot/limobot/internal/view"
)

var (
	readingLikeDays = Step{Name: "history", Words: "Reading the bookings and the roster", From: 0, To: 20}
	drawingWindows  = Step{Name: "windows", Words: "Working out each part of each day", From: 20, To: 100}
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

// defaultBetas are the service levels, in percent, for which a reserve is worked out if the config names none.
var defaultBetas = []float64{96, 97, 98}

// readSite reads what the reserves up to a time are worked out from, for plans that are made at since or later.
func (r ReserveRequest) readSite(
	ctx context.Context, c *config.Config, db *store.Store, since, to time.Time,
) (reserve.Site, error) {
	rosterAt := cmp.Or(r.RosterAt, to)
	if err := onduty.RefreshRoster(ctx, db, c, rosterAt); err != nil {
		return reserve.Site{}, err
	}
	opts, err := settings.ForecastOptions(ctx, db, c, 0)
	if err != nil {
		return reserve.Site{}, err
	}
	from := weeksBefore(since, c.Reserve.Weeks)
	jobs, err := db.Bookings.Jobs(ctx, from, to)
	if err != nil {
		return reserve.Site{}, err
	}
	records, err := onduty.Load(ctx, db, c, from, fleet.AddDays(to, 1))
	if err != nil {
		return reserve.Site{}, err
	}
	records.Changes = nil // the reserve is set against the cars as they were ordered
	segments, err := segmentsOf(jobs, c.Reserve.By, opts.Types)
	if err != nil {
		return reserve.Site{}, err
	}

	site := reserve.Site{
		Segments:     segments,
		Shifts:       records.Account().Shifts(),
		Rostered:     records.Rostered,
		Ordered:      records.Ordered,
		Holiday:      func(day time.Time) bool { return isHoliday(day, opts.Events) },
		Rain:         c.Reserve.RainOn,
		Windows:      c.Reserve.Times(),
		Betas:        r.betas(c),
		Weeks:        c.Reserve.Weeks,
		Alpha:        c.Reserve.Alpha,
		Floor:        c.Reserve.Floor,
		Throughput:   c.Reserve.Throughput,
		ThroughputSD: c.Reserve.ThroughputSD,
		Seed:         r.Seed,
	}
	if c.ReserveCountsCarsOut() {
		site.Types = &opts.Types
	}
	return site, nil
}

func (r ReserveRequest) betas(c *config.Config) []float64 {
	betas := c.Reserve.Betas
	if r.Betas != nil {
		betas = r.Betas
	}
	if len(betas) == 0 {
		return slices.Clone(defaultBetas)
	}
	return betas
}

// segmentsOf splits jobs as the config's reserve.by says.
func segmentsOf(jobs []fleet.Job, by string, types fleet.Types) ([]reserve.Segment, error) {
	if by == "none" || len(jobs) == 0 {
		return []reserve.Segment{{Name: "all", Jobs: jobs}}, nil
	}
	groups, err := forecasts.GroupJobs(jobs, by, types)
	if err != nil {
		return nil, err
	}
	var segments []reserve.Segment
	for _, group := range groups {
		segments = append(segments, reserve.Segment(group))
	}
	return segments, nil
}

func isHoliday(day time.Time, events []fleet.Event) bool {
	noon := fleet.AtClock(day, 12*time.Hour)
	return slices.ContainsFunc(events, func(e fleet.Event) bool {
		return !e.Tentative && fleet.Fold(e.Category) == "holiday" && e.Touches(noon)
	})
}

// Run works out the reserve.
func (r ReserveRequest) Run(ctx context.Context, c *config.Config, db *store.Store, w Watcher) (*Reserve, error) {
	if err := w.begin(ctx, readingLikeDays); err != nil {
		return nil, err
	}
	historyEnd := earlier(fleet.DayOf(r.At), r.From)
	site, err := r.readSite(ctx, c, db, historyEnd, fleet.AddDays(r.From, r.Days))
	if err != nil {
		return nil, err
	}
	if err := w.begin(ctx, drawingWindows); err != nil {
		return nil, err
	}
	site.Pace = w.pace(ctx, drawingWindows)
	windows, err := site.Plan(historyEnd, r.From, r.Days)
	if ctx.Err() != nil && err != nil {
		return nil, err
	}
	if err != nil {
		return nil, shortHistory{err} // the only way in which Plan fails, unless it is stopped
	}
	return &Reserve{Site: site, Windows: windows}, nil
}

// Backtest plans the reserve from the start of each week of [r.From, to), and sets it against what came.
func (r ReserveRequest) Backtest(
	ctx context.Context, c *config.Config, db *store.Store, to time.Time,
) ([]reserve.Score, error) {
	site, err := r.readSite(ctx, c, db, r.From, to)
	if err != nil {
		return nil, err
	}
	return site.Backtest(r.From, to, r.Days)
}

// Page returns the answer as the dashboard shows it.
func (r *Reserve) Page() view.StudyPage { return view.ReservePage(r.Site, r.Windows) }
