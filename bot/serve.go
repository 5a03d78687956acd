package bot

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/internal/sys/schedule"
	"github.com/limobot/limobot/report/dashboard"
)

const (
	// tick is how often the daemon looks at the clock. One long timer would sleep through a
	// suspend or a step of the clock.
	tick = 250 * time.Millisecond
	// A clock that is set back by less than maxSmallClockStep does not repeat a cycle.
	maxSmallClockStep = 30 * time.Minute
	// maxFollowUpDelay is how long the work that follows a cycle waits for its report to be sent.
	maxFollowUpDelay = 30 * time.Second
)

// Serve runs cycles on the config's schedule, one at a time, until ctx ends. It calls load again
// whenever the file at path changes. While the file is refused, it works from the last good one.
func (b *Bot) Serve(ctx context.Context, path string, load func() (*config.Config, error)) error {
	configs, err := b.newConfigWatcher(path, load, checkForDaemon)
	if err != nil {
		return err
	}
	cfg := configs.current
	unlock, err := lockDaemon(ctx, cfg.DataDir)
	if err != nil {
		return err
	}
	defer unlock()

	d := &daemon{Bot: b, configs: configs, health: newHealth()}
	d.liveConfig.Store(cfg)
	// With no run on record, or one that is overdue, the first tick makes one.
	d.lastCycleAt = b.watchdog.State(ctx, cfg).LastRun.Began
	d.health.restore(ctx, cfg)
	stopListening := d.listen(ctx, cfg)
	defer stopListening()
	defer d.background.Wait()

	d.reportConfig(ctx)
	b.log.Info("serving", "schedule", cfg.Schedule.Status.String(), "zone", cfg.Zone().String())
	// The outbox and the chasing tick on their own, so that a long cycle holds up neither.
	d.background.Go(func() { everyTick(ctx, func() { d.retryIfDue(ctx) }) })
	d.background.Go(func() { everyTick(ctx, func() { d.chaseIfDue(ctx) }) })
	everyTick(ctx, func() { d.onTick(ctx, time.Now()) })
	b.log.Info("stopped")
	return nil
}

// everyTick calls do now and then at each tick, until ctx ends.
func everyTick(ctx context.Context, do func()) {
	for ctx.Err() == nil {
		do()
		select {
		case <-ctx.Done():
		case <-time.After(tick):
		}
	}
}

// daemon is the state of Serve.
type daemon struct {
	*Bot
	configs    *configWatcher                // for the main loop alone
	liveConfig atomic.Pointer[config.Config] // its current config, for the other goroutines
	health     *health
	pages      *dashboard.Server // nil where none are served

	background      sync.WaitGroup // what must be done before the process may end
	followUpRunning sync.Mutex
	lastCycleAt     time.Time // the next cycle is the schedule's first after this

	// mayNeedChase is set when a new report, or an edit to the config, may have brought a call-in to chase.
	mayNeedChase atomic.Bool
	nextChase    time.Time
	// pagesPrepared is false after a start or an edit to the config.
	pagesPrepared bool
}

// nextCycle returns when the next cycle should start. A time in the past means now, however many cycles
// were missed. It also returns last, which it moves back if the clock has been set far back.
func nextCycle(line schedule.Line, zone *time.Location, last, now time.Time) (next, newLast time.Time) {
	// Round strips the monotonic reading, which would hide a step of the wall clock.
	last, now = last.Round(0), now.Round(0)
	switch {
	case last.IsZero():
		return now, last
	case last.Sub(now) > maxSmallClockStep:
		last = now
	}
	return line.Next(last.In(zone)), last
}

// onTick takes up any edit to the config, and runs a cycle if one is due.
func (d *daemon) onTick(ctx context.Context, now time.Time) {
	if d.configs.reload() {
		d.liveConfig.Store(d.configs.current)
		d.reportConfig(ctx)
		d.pagesPrepared = false
	}

	cfg := d.configs.current
	var next time.Time
	next, d.lastCycleAt = nextCycle(cfg.Schedule.Status.Line, cfg.Zone(), d.lastCycleAt, now)
	untilNext := max(next.Sub(now), 0) // a catch-up run is due in the past, and still gets its whole grace
	d.health.setDeadline(now.Add(untilNext + cfg.Watchdog.Grace))

	switch {
	case !next.After(now):
		d.pagesPrepared = true // the cycle's follow-up will prepare them
		d.runCycle(ctx, cfg)
	case !d.pagesPrepared:
		d.pagesPrepared = true
		go d.preparePages(ctx)
	}
}

// runCycle makes a report, and leaves the sending of it to the background.
func (d *daemon) runCycle(ctx context.Context, cfg *config.Config) {
	if d.configs.refusal != nil {
		d.recordConfig(ctx) // so that its reminders go out
	}
	resumeStudies := d.pauseStudies()
	c, err := d.makeReport(ctx, cfg, RunOptions{})
	resumeStudies()
	d.lastCycleAt = time.Now()
	if err != nil {
		return // the config has been checked, so the daemon is being stopped
	}

	d.health.setLastCycle(d.lastCycleAt)
	d.mayNeedChase.Store(true)
	_ = touchMarker(cfg.DataDir, lastServeCycleMarker, d.lastCycleAt) // the cycle has logged the same fault
	d.background.Go(func() { d.finishCycle(ctx, c) })
}

// finishCycle sends a cycle's report, however long the server takes, and does what follows it.
func (d *daemon) finishCycle(ctx context.Context, c *cycle) {
	cfg := c.config
	isFresh := !c.status.Stale
	// The follow-up leaves the machine to the report first, but does not wait long for a slow server.
	earlyFollowUp := time.AfterFunc(maxFollowUpDelay, func() { d.followUp(ctx, cfg, isFresh) })
	c.send(ctx, (*watchdog.Watchdog).Dispatch)
	earlyFollowUp.Stop()
	if ctx.Err() != nil {
		return
	}

	d.health.recordCycle(c.status, c.err() == nil)
	d.updateMetrics(ctx)
	next := cfg.Schedule.Status.Next(time.Now().In(cfg.Zone()))
	d.log.Info("cycle done", "verdict", c.status.Verdict, "next", next)
	d.followUp(ctx, cfg, isFresh)
}

// followUp summarises, backs up and refits, and if the data is fresh, plans. It does nothing if the last follow-up is
// still running. Nothing waits for it, not even a shutdown.
func (d *daemon) followUp(ctx context.Context, cfg *config.Config, isFresh bool) {
	if !d.followUpRunning.TryLock() {
		return
	}
	go func() {
		defer d.followUpRunning.Unlock()
		now := time.Now().In(cfg.Zone())
		d.summariseIfDue(ctx, cfg, now)
		d.backUpIfDue(ctx, cfg, now)
		d.Refit(ctx, cfg, now)
		if isFresh {
			d.planIfDue(ctx, cfg, now)
		}
		d.updateMetrics(ctx)
		d.preparePages(ctx)
	}()
}

// reportConfig tells the admin if the file is refused, or is good again. Either way, the outbox is then tried.
func (d *daemon) reportConfig(ctx context.Context) {
	cfg := d.configs.current
	d.recordConfig(ctx)
	d.mayNeedChase.Store(true)
	d.updateMetrics(ctx)
	// A failure is logged, and tried again.
	d.sendInBackground(ctx, func() { _ = d.watchdog.Dispatch(ctx, cfg, time.Now().In(cfg.Zone())) })
}

func (d *daemon) recordConfig(ctx context.Context) {
	cfg := d.configs.current
	news := refusalNews(cfg, d.configs.refusal, "their reports as usual, from the last good config")
	if err := d.watchdog.Record(ctx, cfg, news); err != nil && ctx.Err() == nil {
		d.log.Error("cannot record the state of the config", "error", err)
	}
}

func (d *daemon) retryIfDue(ctx context.Context) {
	if cfg := d.liveConfig.Load(); d.watchdog.RetryIsDue(cfg) {
		d.sendInBackground(ctx, func() { d.watchdog.Retry(ctx, cfg, time.Now().In(cfg.Zone())) })
	}
}

func (d *daemon) sendInBackground(ctx context.Context, send func()) {
	d.background.Go(func() {
		send()
		d.updateMetrics(ctx)
		proc.ReleaseMemory()
	})
}

// updateMetrics brings the metrics up to date with the outbox and the incidents.
func (d *daemon) updateMetrics(ctx context.Context) {
	d.health.update(func() watchdog.State { return d.watchdog.State(ctx, d.liveConfig.Load()) })
}
