package bot

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/internal/sys/schedule"
	"github.com/limobot/limobot/report/dashboard"
)

const (
	// tick is how often the daemon looks at the clock. One long timer would sleep through a
	// suspend or a step of the clock.
	tick = 250 * time.Millisecond
	// A clock that is set back by less than smallStep does not repeat a cycle.
	smallStep = 30 * time.Minute

	serveLock, cycleLock = "serve.lock", "cycle.lock"
)

// Serve runs cycles on the config's schedule, one at a time, until ctx ends. It calls load again
// whenever the file at path changes. While the file is refused, it works from the last good one.
func (b *Bot) Serve(ctx context.Context, path string, load func() (*config.Config, error)) error {
	settings, err := b.newSettings(path, load, checkAll)
	if err != nil {
		return err
	}
	cfg := settings.current
	release, err := claim(ctx, cfg.DataDir)
	if err != nil {
		return err
	}
	defer release()
	d := &daemon{Bot: b, settings: settings, health: newHealth()}
	d.shown.Store(cfg)
	// With no run on record, or one that is overdue, the first tick makes one.
	d.last = b.watchdog.State(ctx, cfg).LastRun.Began
	d.health.recall(ctx, cfg)
	defer d.listen(ctx, cfg)()
	defer d.background.Wait()

	d.reportConfig(ctx)
	b.log.Info("serving", "schedule", cfg.Schedule.Status.String(), "zone", cfg.Zone().String())
	// The outbox has a clock of its own, so that a long cycle holds up no retry.
	d.background.Go(func() { everyTick(ctx, func() { d.retryIfDue(ctx) }) })
	d.background.Go(func() { everyTick(ctx, func() { d.chaseIfDue(ctx) }) })
	everyTick(ctx, func() { d.turn(ctx, time.Now()) })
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

// claim makes this the only daemon of a data folder. The system releases the lock however the
// process ends.
func claim(ctx context.Context, dataDir string) (release func(), err error) {
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return nil, fault.Causef("cannot make the data folder: %w", err).Curef("check data_dir")
	}
	lock := flock.New(filepath.Join(dataDir, serveLock))
	locked, err := tryBriefly(ctx, lock)
	if err != nil {
		return nil, err
	}
	if !locked {
		return nil, fault.Causef("another limobot serve is already running on %s", dataDir).
			Curef("stop that one, or give this one its own data_dir")
	}
	return func() { _ = lock.Close() }, nil
}

// tryBriefly waits a moment for a lock, since the watchdog takes it for an instant to see whether it is free.
func tryBriefly(ctx context.Context, lock *flock.Flock) (locked bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	locked, err = lock.TryLockContext(ctx, 20*time.Millisecond)
	if err != nil && ctx.Err() == nil {
		return false, fault.Causef("cannot lock the data folder: %w", err).
			Curef("check that this user may write there")
	}
	return locked, nil
}

type daemon struct {
	*Bot
	settings *configWatcher
	health   *health
	pages    *dashboard.Server             // nil where none are served
	shown    atomic.Pointer[config.Config] // the current config, for the web server and the outbox

	background sync.WaitGroup // what must be done before the process may end
	following  sync.Mutex
	last       time.Time // after which the schedule is next due

	// reported is set when a new report, or an edit to the config, may have brought a call-in to chase.
	reported  atomic.Bool
	nextChase time.Time
	// pagesPrepared is false after a start or an edit to the config.
	pagesPrepared bool
}

// due returns when the next cycle should start. A time in the past means now, however many cycles
// were missed. It also returns last, moved if the clock has been set far back.
func due(line schedule.Line, zone *time.Location, last, now time.Time) (next, newLast time.Time) {
	// Round strips the monotonic reading, which would hide a step of the wall clock.
	last, now = last.Round(0), now.Round(0)
	switch {
	case last.IsZero():
		return now, last
	case last.Sub(now) > smallStep:
		last = now
	}
	return line.Next(last.In(zone)), last
}

func (d *daemon) turn(ctx context.Context, now time.Time) {
	if d.settings.reload() {
		d.shown.Store(d.settings.current)
		d.reportConfig(ctx)
		d.pagesPrepared = false
	}
	cfg := d.settings.current
	var next time.Time
	next, d.last = due(cfg.Schedule.Status.Line, cfg.Zone(), d.last, now)
	// A catch-up run is due in the past, and still gets its time.
	d.health.expect(now.Add(max(next.Sub(now), 0) + cfg.Watchdog.Grace))
	if next.After(now) {
		if !d.pagesPrepared {
			d.pagesPrepared = true
			go d.preparePages(ctx)
		}
		return
	}
	d.pagesPrepared = true // by what follows the cycle
	if d.settings.refusal != nil {
		d.recordConfig(ctx) // for its reminders
	}
	resume := d.pauseStudies()
	c, err := d.makeReport(ctx, cfg, RunOptions{})
	resume()
	d.last = time.Now()
	if err != nil {
		return // the config has been checked, so this is a stop
	}
	d.health.ended(d.last)
	d.reported.Store(true)
	_ = setPulse(cfg.DataDir, servePulse, d.last) // the cycle has logged the same fault
	d.background.Go(func() { d.finish(ctx, c) })
}

// finish sends a cycle's report, however long the server takes, and does what follows it.
func (d *daemon) finish(ctx context.Context, c *cycle) {
	cfg, fresh := c.config, !c.status.Stale
	// What follows leaves the machine to the report first, but does not wait for a slow server.
	slow := time.AfterFunc(30*time.Second, func() { d.followUp(ctx, cfg, fresh) })
	c.send(ctx, (*watchdog.Watchdog).Dispatch)
	slow.Stop()
	if ctx.Err() != nil {
		return
	}
	d.health.cycled(c.status, c.err() == nil)
	d.observe(ctx)
	d.log.Info("cycle done", "verdict", c.status.Verdict, "next", cfg.Schedule.Status.Next(time.Now().In(cfg.Zone())))
	d.followUp(ctx, cfg, fresh)
}

// followUp summarises, backs up, refits, and plans from fresh data. Nothing waits for it, not even a stop.
func (d *daemon) followUp(ctx context.Context, cfg *config.Config, fresh bool) {
	if !d.following.TryLock() {
		return
	}
	go func() {
		defer d.following.Unlock()
		now := time.Now().In(cfg.Zone())
		d.summariseIfDue(ctx, cfg, now)
		d.backUpIfDue(ctx, cfg, now)
		d.Refit(ctx, cfg, now)
		if fresh {
			d.planIfDue(ctx, cfg, now)
		}
		d.observe(ctx)
		d.preparePages(ctx)
	}()
}

// reportConfig tells the admin if the file is refused, or is good again. Either way, the outbox is then tried.
func (d *daemon) reportConfig(ctx context.Context) {
	cfg := d.settings.current
	d.recordConfig(ctx)
	d.reported.Store(true)
	d.observe(ctx)
	// A failure is logged, and tried again.
	d.inBackground(ctx, func() { _ = d.watchdog.Dispatch(ctx, cfg, time.Now().In(cfg.Zone())) })
}

func (d *daemon) recordConfig(ctx context.Context) {
	cfg := d.settings.current
	news := refusalNews(cfg, d.settings.refusal, "their reports as usual, from the last good config")
	if err := d.watchdog.Record(ctx, cfg, news); err != nil && ctx.Err() == nil {
		d.log.Error("cannot record the state of the config", "error", err)
	}
}

func (d *daemon) retryIfDue(ctx context.Context) {
	if cfg := d.shown.Load(); d.watchdog.RetryIsDue(cfg) {
		d.inBackground(ctx, func() { d.watchdog.Retry(ctx, cfg, time.Now().In(cfg.Zone())) })
	}
}

func (d *daemon) inBackground(ctx context.Context, send func()) {
	d.background.Go(func() {
		send()
		d.observe(ctx)
		proc.Shrink()
	})
}

// observe brings the metrics up to date with the outbox and the incidents.
func (d *daemon) observe(ctx context.Context) {
	d.health.observe(func() watchdog.State { return d.watchdog.State(ctx, d.shown.Load()) })
}
