package bot

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// glance is the longest that the watchdog waits to learn whether the bot's database is free.
const glance = 250 * time.Millisecond

// Watch alerts when the bot stops finishing its cycles, until ctx ends. It belongs in a process of
// its own, and also sends whatever a dead bot left in the outbox.
func (b *Bot) Watch(ctx context.Context, path string, load func() (*config.Config, error)) error {
	settings, err := b.newSettings(path, load, checkForWatchdog)
	if err != nil {
		return err
	}
	b.log.Info("watching", "data", settings.current.DataDir)
	var background sync.WaitGroup
	defer background.Wait()
	// After a reboot, the bot gets time for its catch-up run before it is missed.
	started := time.Now()
	next := started.Add(min(settings.current.Watchdog.Grace, 2*time.Minute))
	everyTick(ctx, func() {
		settings.reload()
		cfg, refusal := settings.current, settings.refusal
		if b.lookout.RetryIsDue(cfg) {
			background.Go(func() { b.lookout.Retry(ctx, cfg, time.Now().In(cfg.Zone())) })
		}
		if time.Now().Before(next) {
			return
		}
		if err := b.checkPulse(ctx, cfg, started); err != nil && ctx.Err() == nil {
			b.log.Error(err.Error())
		}
		background.Go(func() { b.lookout.Retry(ctx, cfg, time.Now().In(cfg.Zone())) })
		background.Go(func() {
			if b.standInForBot(ctx, cfg, configNews(cfg, refusal)) {
				b.watchdog.Retry(ctx, cfg, time.Now().In(cfg.Zone()))
			}
		})
		next = time.Now().Add(min(cfg.Watchdog.Grace/2, time.Minute))
	})
	return nil
}

// checkForWatchdog needs only mail. But the watchdog empties the bot's outbox too, so it keeps to the last good
// config whenever the bot would.
func checkForWatchdog(cfg *config.Config) error {
	if refusal := checkAll(cfg); refusal != nil && cfg.EarlierGood() != nil {
		return refusal
	}
	return cfg.Require("mail")
}

// WatchOnce is one look of Watch. If the config is refused, the look is made with the last good one, and the
// error is that refusal.
func (b *Bot) WatchOnce(ctx context.Context, path string, load func() (*config.Config, error)) (silence, err error) {
	settings, err := b.newSettings(path, load, checkForWatchdog)
	if err != nil {
		return nil, err
	}
	cfg := settings.current
	return b.look(ctx, cfg, time.Time{}, configNews(cfg, settings.refusal)), settings.refusal
}

// Look checks once that the bot is reporting, alerts if not, and returns what is wrong. A bot that
// has never run is due from since.
func (b *Bot) Look(ctx context.Context, cfg *config.Config, since time.Time) error {
	return b.look(ctx, cfg, since, watchdog.News{})
}

func (b *Bot) look(ctx context.Context, cfg *config.Config, since time.Time, ofConfig watchdog.News) error {
	silence := b.checkPulse(ctx, cfg, since)
	if err := b.lookout.Deliver(ctx, cfg, time.Now().In(cfg.Zone())); err != nil {
		b.log.Error("mail is waiting", "error", err)
	}
	if b.standInForBot(ctx, cfg, ofConfig) {
		_ = b.watchdog.Dispatch(ctx, cfg, time.Now().In(cfg.Zone())) // a failure is logged, and stays in the outbox
	}
	return silence
}

// checkPulse queues the alert or the recovery that is due, and returns what is wrong.
func (b *Bot) checkPulse(ctx context.Context, cfg *config.Config, since time.Time) error {
	now := time.Now().In(cfg.Zone())
	isLate := func(last time.Time) bool {
		expected := since.In(cfg.Zone())
		if !last.IsZero() {
			expected, _ = due(cfg.Schedule.Status.Line, cfg.Zone(), last, now)
		}
		return now.After(expected.Add(cfg.Watchdog.Grace))
	}
	last := lastCycle(ctx, cfg)
	// On a disk that has become read-only, not even the pulse can be set, and the bot itself must be asked.
	if isLate(last) && serving(cfg.DataDir) && !canWrite(cfg.DataDir) {
		if health, err := AskHealth(ctx, cfg); err == nil && health.LastCycle.After(last) {
			last = health.LastCycle
		}
	}
	finding := watchdog.Finding{Subject: watchdog.Silence, Step: "the cycle"}
	news := watchdog.News{At: now}
	switch {
	case isLate(last):
		finding.Err = explainSilence(cfg, last)
		news.Operations = "nothing since then, so they must plan by hand"
	case !b.isReportingAgain(ctx, cfg, last):
		return nil // a restart or a new schedule gives the bot more time, and is no recovery
	}
	news.Findings = []watchdog.Finding{finding}
	if err := b.lookout.Record(ctx, cfg, news); err != nil && ctx.Err() == nil {
		b.log.Warn("the watchdog keeps its alerts in memory for now", "error", err)
	}
	return finding.Err
}

// isReportingAgain reports whether a cycle that ended at last ends an open incident of silence. One that was run
// by hand while serve is stopped does not, unless the site seems to have given serve up.
func (b *Bot) isReportingAgain(ctx context.Context, cfg *config.Config, last time.Time) bool {
	usesServe := last.Sub(readPulse(cfg.DataDir, servePulse)) < 24*time.Hour
	if usesServe && !serving(cfg.DataDir) {
		return false
	}
	for _, incident := range b.lookout.State(ctx, cfg).Incidents {
		if incident.Subject == watchdog.Silence {
			return last.After(incident.Since)
		}
	}
	return false
}

// lastCycle returns when the last cycle ended, or the zero time.
func lastCycle(ctx context.Context, cfg *config.Config) time.Time {
	last := readPulse(cfg.DataDir, anyPulse)
	if !last.IsZero() || !store.Exists(cfg.DataDir) {
		return last
	}
	// The database was restored, or is from an earlier version.
	db, err := store.OpenWaiting(ctx, cfg.DataDir, cfg.Zone(), glance)
	if err != nil {
		return time.Time{}
	}
	defer db.Close()
	run, _ := db.LastRun(ctx)
	return run.Ended
}

func explainSilence(cfg *config.Config, last time.Time) error {
	state, cure := "limobot serve is not running", "start it, and see its log for why it stopped"
	if readPulse(cfg.DataDir, servePulse).IsZero() {
		cure = "start it, or whatever calls `limobot run` here, and see its log for why it stopped"
	}
	if serving(cfg.DataDir) {
		state, cure = "limobot serve is running but hung", "restart it, and see its log for the last step"
	}
	if _, err := os.Stat(cfg.DataDir); err == nil && !canWrite(cfg.DataDir) {
		state += ", and the disk of its data folder is full or read-only"
		cure = "first make " + cfg.DataDir + " writable, and then " + cure
	}
	lastWas := "it has never finished one"
	if !last.IsZero() {
		lastWas = "the last ended " + last.In(cfg.Zone()).Format("Mon 2 Jan 15:04")
	}
	return fault.Causef("%s: the cycle that was due by now has not finished, and %s", state, lastWas).
		Curef("%s", cure)
}

// standInForBot queues news of the config where no serve is there to, and reports whether the bot's outbox may
// be emptied. It leaves alone a database that a hung bot may be holding.
func (b *Bot) standInForBot(ctx context.Context, cfg *config.Config, ofConfig watchdog.News) (free bool) {
	if isHeld(ctx, cfg) {
		return false
	}
	if !serving(cfg.DataDir) {
		if err := b.watchdog.Record(ctx, cfg, ofConfig); err != nil && ctx.Err() == nil {
			b.log.Error("cannot record the state of the config", "error", err)
		}
	}
	return true
}

func isHeld(ctx context.Context, cfg *config.Config) bool {
	if !store.Exists(cfg.DataDir) {
		return false
	}
	db, err := store.OpenWaiting(ctx, cfg.DataDir, cfg.Zone(), glance)
	if err == nil {
		defer db.Close()
		err = db.CheckWritable(ctx)
	}
	return store.IsBusy(err)
}

// configNews is what the watchdog can say of the config. It needs less of it than the bot does, and so
// checks the rest before it calls it good.
func configNews(cfg *config.Config, refusal error) watchdog.News {
	if refusal == nil && checkAll(cfg) != nil {
		return watchdog.News{}
	}
	return refusalNews(cfg, refusal, "nothing while limobot serve is stopped; it would start on the last good config")
}

func serving(dataDir string) bool {
	lock := flock.New(filepath.Join(dataDir, serveLock))
	defer lock.Close()
	free, err := lock.TryRLock()
	return !free && err == nil
}
