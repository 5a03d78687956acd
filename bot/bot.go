// Package bot runs the hourly cycle, once or on a schedule.
//
// Start with Bot.Run, and makeReport below it, which lists the steps of a cycle in order. Each step has a file of its
// own. Bot.Serve runs cycles on a schedule, and Bot.Watch is the separate process that notices when they stop.
package bot

import (
	"context"
	"log/slog"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/report"
)

// Bot works for one site.
type Bot struct {
	// DataDir is the folder, if any, that stands in place of the config's data_dir. Serve and Watch look there
	// for the last good config when the file is refused.
	DataDir string

	log             *slog.Logger
	watchdog        *watchdog.Watchdog
	silenceWatchdog *watchdog.Watchdog // alerts when the bot itself stops reporting
}

// New returns a bot that logs to log.
func New(log *slog.Logger) *Bot {
	return &Bot{log: log, watchdog: watchdog.New(log), silenceWatchdog: watchdog.NewLookout(log)}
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

	unlock := b.lockCycle(ctx, cfg)
	defer unlock()
	c := b.newCycle(cfg, opts)
	c.openStore(ctx)
	defer c.closeStore()

	bookings, roster := c.collect(ctx)
	c.loadMemories(ctx)
	c.reportZoneChange()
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
	refit := func(ctx context.Context) (int, error) { return forecasts.Refit(ctx, cfg, at.In(cfg.Zone())) }
	fits, _, err := watchdog.Step(ctx, b.log, watchdog.Policy{Timeout: fittingTimeout}, refit)
	if err != nil && ctx.Err() == nil {
		b.log.Warn("the refit failed, and will be tried after the next cycle", "error", err)
	} else if fits > 0 {
		b.log.Info("refitted the forecast", "fits", fits)
	}
	b.Calibrate(ctx, cfg, at, forecasts.InFull)
}

// fittingTimeout bounds a refit or a calibration.
const fittingTimeout = time.Hour

// Calibrate replays the recent days that the service target has not yet been tried on. With brief, it does only
// about a second's worth of that. A failure is only logged.
func (b *Bot) Calibrate(ctx context.Context, cfg *config.Config, at time.Time, brief bool) {
	calibrate := func(ctx context.Context) (int, error) {
		return forecasts.Calibrate(ctx, cfg, at.In(cfg.Zone()), brief)
	}
	days, _, err := watchdog.Step(ctx, b.log, watchdog.Policy{Timeout: fittingTimeout}, calibrate)
	if err != nil && ctx.Err() == nil {
		b.log.Warn("the calibration failed, and will be tried after the next cycle", "error", err)
	} else if days > 0 {
		b.log.Info("calibrated the service target", "days", days)
	}
}
