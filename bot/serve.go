package bot

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/proc"
	"github.com/limobot/limobot/internal/schedule"
)

const (
	// tick is how often the daemon looks at the clock. One long timer would sleep through a
	// suspend or a step of the clock.
	tick = 250 * time.Millisecond
	// A clock that is set back by less than smallStep does not repeat a cycle.
	smallStep = 30 * time.Minute

	firstRetry, longestRetry = 2 * time.Second, 5 * time.Minute // of the outbox
	serveLock                = "serve.lock"
)

// Serve runs cycles on the config's schedule, one at a time, until ctx ends. It calls load again
// whenever the file at path changes.
func (b *Bot) Serve(ctx context.Context, path string, load func() (*config.Config, error)) error {
	settings, err := b.newSettings(path, func() (*config.Config, error) {
		cfg, err := load()
		if err != nil {
			return nil, err
		}
		return cfg, checkAll(cfg)
	})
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
	defer d.listen(ctx, cfg)()

	// With no run on record, or one that is overdue, the first tick makes one.
	d.last = b.watchdog.State(ctx, cfg).LastRun.Began
	settings.report(ctx, nil)
	d.observe(ctx)
	b.log.Info("serving", "schedule", cfg.Schedule.Status.String(), "zone", cfg.Zone().String())
	every(ctx, tick, func() { d.turn(ctx, time.Now()) })
	b.log.Info("stopped")
	return nil
}

// every calls do now and then at each interval, until ctx ends.
func every(ctx context.Context, interval time.Duration, do func()) {
	for ctx.Err() == nil {
		do()
		select {
		case <-ctx.Done():
		case <-time.After(interval):
		}
	}
}

// claim makes this the only daemon of a data folder. The system releases the lock however the
// process ends.
func claim(ctx context.Context, dataDir string) (release func(), err error) {
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the data folder: %w; check data_dir", err)
	}
	lock := flock.New(filepath.Join(dataDir, serveLock))
	// The watchdog takes the lock for an instant to see whether it is free.
	ctx, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	if locked, err := lock.TryLockContext(ctx, 20*time.Millisecond); !locked && ctx.Err() != nil {
		return nil, fmt.Errorf("another limobot serve is already running on %s; stop that one, or give this one its own data_dir", dataDir)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock the data folder: %w; check that this user may write there", err)
	}
	return func() { _ = lock.Close() }, nil
}

type daemon struct {
	*Bot
	settings *settings
	health   *health
	shown    atomic.Pointer[config.Config] // what the web server works from

	following sync.Mutex
	last      time.Time // after which the schedule is next due
	waiting   bool      // the outbox has letters
	retryAt   time.Time
	retryWait time.Duration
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
	if d.settings.reload(ctx) {
		d.shown.Store(d.settings.current)
		d.retryWait = 0
		d.observe(ctx)
	}
	cfg := d.settings.current
	var next time.Time
	next, d.last = due(cfg.Schedule.Status.Line, cfg.Zone(), d.last, now)
	// A catch-up run is due in the past, and still gets its time.
	d.health.expect(now.Add(max(next.Sub(now), 0) + cfg.Watchdog.Grace))
	switch {
	case !next.After(now):
		status, err := d.Run(ctx, cfg, RunOptions{})
		if d.last, d.retryWait = time.Now(), 0; status != nil {
			d.log.Info("cycle done", "verdict", status.Verdict, "next", cfg.Schedule.Status.Next(d.last.In(cfg.Zone())))
			d.health.cycled(status, err == nil)
			d.followUp(ctx, cfg, !status.Stale)
		}
	case d.waiting && now.After(d.retryAt):
		if err := d.watchdog.Deliver(ctx, cfg, now.In(cfg.Zone())); err != nil {
			d.log.Warn("mail is still waiting", "error", err)
		}
	default:
		return
	}
	d.observe(ctx)
	proc.Shrink()
}

// followUp summarises, refits, and plans from fresh data, in the background so that no cycle waits.
func (d *daemon) followUp(ctx context.Context, cfg *config.Config, fresh bool) {
	if d.following.TryLock() {
		go func() {
			defer d.following.Unlock()
			now := time.Now().In(cfg.Zone())
			d.summariseIfDue(ctx, cfg, now)
			if d.Refit(ctx, cfg, now); fresh {
				d.planIfDue(ctx, cfg, now)
			}
			proc.Shrink()
		}()
	}
}

// observe looks at the outbox and the incidents, and sets the next try at what is waiting.
func (d *daemon) observe(ctx context.Context) {
	state := d.watchdog.State(ctx, d.settings.current)
	d.health.observe(state)
	d.retryWait = min(max(2*d.retryWait, firstRetry), longestRetry)
	d.waiting, d.retryAt = state.Waiting > 0, time.Now().Add(d.retryWait)
}
