// Package bot runs the hourly cycle, once or on a schedule.
package bot

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// Bot works for one site.
type Bot struct {
	// DataDir is the folder, if any, that stands in place of the config's data_dir. Serve and Watch look there
	// for the last good config when the file is refused.
	DataDir string

	log      *slog.Logger
	watchdog *watchdog.Watchdog
	lookout  *watchdog.Watchdog // for the bot's own silence
}

// New returns a bot that logs to log.
func New(log *slog.Logger) *Bot {
	return &Bot{log: log, watchdog: watchdog.New(log), lookout: watchdog.NewLookout(log)}
}

// RunOptions vary a cycle.
type RunOptions struct {
	At         time.Time // the time to report for; zero means now
	DryRun     bool      // send nothing, and leave incidents alone
	Out        string    // a folder to save the report in
	RetryLogin bool      // try a login even if it was rejected a short while ago
}

// Run makes one cycle. The error joins those of the steps that failed, and the status is returned
// beside it unless the cycle could not begin or ctx ended.
func (b *Bot) Run(ctx context.Context, cfg *config.Config, opts RunOptions) (*report.Status, error) {
	c, err := b.makeReport(ctx, cfg, opts)
	if err != nil {
		return nil, err
	}
	if !opts.DryRun {
		c.send(ctx, (*watchdog.Watchdog).Deliver)
	}
	return c.status, c.err()
}

// makeReport is a cycle up to the point where its report and alerts are in the outbox. The next cycle need not
// wait for them to be sent.
func (b *Bot) makeReport(ctx context.Context, cfg *config.Config, opts RunOptions) (*cycle, error) {
	sections := []string{"bookings", "roster"}
	if !opts.DryRun {
		sections = append(sections, "mail")
	}
	if err := cfg.Require(sections...); err != nil {
		return nil, err
	}
	defer b.takeTurn(ctx, cfg)()
	c := b.newCycle(cfg, opts)
	c.openStore(ctx)
	defer c.closeStore()

	bookings, roster := c.collect(ctx)
	c.recall(ctx)
	c.noteZone()
	judged := c.checkBookings(ctx, bookings)
	account := c.checkRoster(ctx, roster)
	demand := c.forecast(ctx, judged.Jobs)
	c.storeBookings(ctx, judged)
	c.advise(ctx, judged.Jobs, demand, account)
	c.rememberAdvice(ctx)
	c.addLink(ctx)
	document := c.render(ctx)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx) // a stop is no failure, and nobody is told
	}
	c.expireEvidence()
	if !opts.DryRun {
		c.queue(ctx, document)
	}
	return c, nil
}

// Refit makes the refits of the forecast that are due by a time, and calibrates the service target. Call
// it after a cycle. A failure is only logged, since the reports carry on without it.
func (b *Bot) Refit(ctx context.Context, cfg *config.Config, at time.Time) {
	made, _, err := watchdog.Step(ctx, b.log, watchdog.Policy{Timeout: time.Hour}, func(ctx context.Context) (int, error) {
		return forecasts.Refit(ctx, cfg, at.In(cfg.Zone()))
	})
	if err != nil && ctx.Err() == nil {
		b.log.Warn("the refit failed, and will be tried after the next cycle", "error", err)
	} else if made > 0 {
		b.log.Info("refitted the forecast", "fits", made)
	}
	b.Calibrate(ctx, cfg, at, false)
}

// Calibrate replays the recent days that the service target has not yet been tried on. With brief, it does
// about a second's share of that. A failure is only logged.
func (b *Bot) Calibrate(ctx context.Context, cfg *config.Config, at time.Time, brief bool) {
	made, _, err := watchdog.Step(ctx, b.log, watchdog.Policy{Timeout: time.Hour}, func(ctx context.Context) (int, error) {
		return forecasts.Calibrate(ctx, cfg, at.In(cfg.Zone()), brief)
	})
	if err != nil && ctx.Err() == nil {
		b.log.Warn("the calibration failed, and will be tried after the next cycle", "error", err)
	} else if made > 0 {
		b.log.Info("calibrated the service target", "days", made)
	}
}

// takeTurn waits until no other process is in a cycle for this data folder, and returns the release.
// Where the lock cannot be made at all, the cycle goes ahead and reports the folder's fault.
func (b *Bot) takeTurn(ctx context.Context, cfg *config.Config) (release func()) {
	_ = os.MkdirAll(cfg.DataDir, 0o700)
	lock := flock.New(filepath.Join(cfg.DataDir, cycleLock))
	if locked, err := lock.TryLock(); !locked && err == nil {
		b.log.Info("waiting for another cycle to finish")
		_, _ = lock.TryLockContext(ctx, 200*time.Millisecond)
	}
	return func() { _ = lock.Close() }
}

// cycle is one run in progress.
type cycle struct {
	*Bot
	config   *config.Config
	opts     RunOptions
	began    time.Time // by the real clock
	at       time.Time
	from, to time.Time    // the hours of the report
	store    *store.Store // in memory where the real one cannot be opened

	memories   store.Memories
	rehearsal  bool              // nothing is stored
	zoneChange *store.ZoneChange // nothing is even judged
	holds      []sanity.Hold

	forecasts []store.Forecast // to keep, so that planners can review their adjustments

	mu       sync.Mutex // for the two sources, which are collected at once
	status   *report.Status
	findings []watchdog.Finding
}

func (b *Bot) newCycle(cfg *config.Config, opts RunOptions) *cycle {
	c := &cycle{Bot: b, config: cfg, opts: opts, began: time.Now(), at: opts.At}
	if c.at.IsZero() {
		c.at = c.began.Truncate(time.Second)
	}
	c.at = c.at.In(cfg.Zone())
	c.from = fleet.HourOf(c.at)
	c.to = c.from.Add(cfg.Advice.Horizon)
	c.status = &report.Status{
		Site: cfg.Site.Name, At: c.at,
		Events: []fleet.Event{}, Hours: []fleet.Hour{}, Advice: []fleet.Advice{}, Provisional: []fleet.Advice{},
		After: []advice.HourAfter{}, Warnings: []string{}, Failures: []report.Failure{},
		Supply: []report.HourSupply{}, Doubts: []sanity.Doubt{}, Conflicts: []supply.Conflict{}, HeldBack: []string{},
	}
	return c
}

func (c *cycle) openStore(ctx context.Context) {
	var err error
	if c.store, err = store.Open(ctx, c.config.DataDir, c.config.Zone()); err != nil {
		c.note(watchdog.Finding{Subject: watchdog.Store, Step: "open the database", Err: err})
		// What the sources give now still makes a report, though one without history.
		c.store, _ = store.OpenInMemory(context.WithoutCancel(ctx), c.config.Zone())
		return
	}
	c.note(watchdog.Finding{Subject: watchdog.Store})
}

func (c *cycle) closeStore() { _ = c.store.Close() }

func (c *cycle) err() error {
	var failures []error
	for _, f := range c.findings {
		if f.Subject != watchdog.Shortage {
			failures = append(failures, f.Err)
		}
	}
	return errors.Join(failures...)
}

// working reports whether every step did its work. A source that is in doubt is no failure of the bot's.
func (c *cycle) working() bool {
	return !slices.ContainsFunc(c.findings, func(f watchdog.Finding) bool {
		return f.Err != nil && f.Subject != watchdog.Shortage && !f.IsDoubt()
	})
}
