package bot

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Watch alerts when the bot stops finishing its cycles, until ctx ends. It belongs in a process of
// its own, and also sends whatever a dead bot left in the outbox.
func (b *Bot) Watch(ctx context.Context, path string, load func() (*config.Config, error)) error {
	configs, err := b.newConfigWatcher(path, load, checkForWatchdog)
	if err != nil {
		return err
	}
	b.log.Info("watching", "data", configs.current.DataDir)

	var background sync.WaitGroup
	defer background.Wait()
	// After a reboot, the bot gets time for its catch-up run before it is missed.
	started := time.Now()
	nextCheck := started.Add(min(configs.current.Watchdog.Grace, 2*time.Minute))
	everyTick(ctx, func() {
		configs.reload()
		cfg, refusal := configs.current, configs.refusal
		if b.silenceWatchdog.RetryIsDue(cfg) {
			background.Go(func() { b.silenceWatchdog.Retry(ctx, cfg, time.Now().In(cfg.Zone())) })
		}
		if time.Now().Before(nextCheck) {
			return
		}

		if err := b.checkForSilence(ctx, cfg, started); err != nil && ctx.Err() == nil {
			b.log.Error(err.Error())
		}
		background.Go(func() { b.silenceWatchdog.Retry(ctx, cfg, time.Now().In(cfg.Zone())) })
		background.Go(func() {
			if b.standInForBot(ctx, cfg, configNews(cfg, refusal)) {
				b.watchdog.Retry(ctx, cfg, time.Now().In(cfg.Zone()))
			}
		})
		nextCheck = time.Now().Add(min(cfg.Watchdog.Grace/2, time.Minute))
	})
	return nil
}

// checkForWatchdog needs only mail. But the watchdog empties the bot's outbox too, so it keeps to the last good
// config whenever the bot would.
func checkForWatchdog(cfg *config.Config) error {
	if refusal := checkForDaemon(cfg); refusal != nil && cfg.EarlierGood() != nil {
		return refusal
	}
	return cfg.Require("mail")
}

// WatchOnce makes one of Watch's checks. If the config is refused, the check is made with the last good one, and the
// error is that refusal.
func (b *Bot) WatchOnce(
	ctx context.Context, path string, load func() (*config.Config, error),
) (silence, err error) {
	configs, err := b.newConfigWatcher(path, load, checkForWatchdog)
	if err != nil {
		return nil, err
	}
	cfg := configs.current
	return b.checkOnce(ctx, cfg, time.Time{}, configNews(cfg, configs.refusal)), configs.refusal
}

// Look checks once that the bot is reporting, alerts if not, and returns what is wrong. A bot that
// has never run is due from since.
func (b *Bot) Look(ctx context.Context, cfg *config.Config, since time.Time) error {
	return b.checkOnce(ctx, cfg, since, watchdog.News{})
}

func (b *Bot) checkOnce(ctx context.Context, cfg *config.Config, since time.Time, configState watchdog.News) error {
	silence := b.checkForSilence(ctx, cfg, since)
	if err := b.silenceWatchdog.Deliver(ctx, cfg, time.Now().In(cfg.Zone())); err != nil {
		b.log.Error("mail is waiting", "error", err)
	}
	if b.standInForBot(ctx, cfg, configState) {
		_ = b.watchdog.Dispatch(ctx, cfg, time.Now().In(cfg.Zone())) // a failure is logged, and stays in the outbox
	}
	return silence
}

// checkForSilence queues the alert or the recovery that is due, and returns what is wrong.
func (b *Bot) checkForSilence(ctx context.Context, cfg *config.Config, since time.Time) error {
	now := time.Now().In(cfg.Zone())
	isLate := func(last time.Time) bool {
		expected := since.In(cfg.Zone())
		if !last.IsZero() {
			expected, _ = nextCycle(cfg.Schedule.Status.Line, cfg.Zone(), last, now)
		}
		return now.After(expected.Add(cfg.Watchdog.Grace))
	}

	last := lastCycle(ctx, cfg)
	// On a disk that has become read-only, not even the marker can be set, and the bot itself must be asked.
	if isLate(last) && isServing(cfg.DataDir) && !canWrite(cfg.DataDir) {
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
	if err := b.silenceWatchdog.Record(ctx, cfg, news); err != nil && ctx.Err() == nil {
		b.log.Warn("the watchdog keeps its alerts in memory for now", "error", err)
	}
	return finding.Err
}

// isReportingAgain reports whether a cycle that ended at last ends an open incident of silence. One that was run
// by hand while serve is stopped does not, unless the site seems to have given serve up.
func (b *Bot) isReportingAgain(ctx context.Context, cfg *config.Config, last time.Time) bool {
	usesServe := last.Sub(markerTime(cfg.DataDir, lastServeCycleMarker)) < 24*time.Hour
	if usesServe && !isServing(cfg.DataDir) {
		return false
	}
	for _, incident := range b.silenceWatchdog.State(ctx, cfg).Incidents {
		if incident.Subject == watchdog.Silence {
			return last.After(incident.Since)
		}
	}
	return false
}

// lastCycle returns when the last cycle ended, or the zero time.
func lastCycle(ctx context.Context, cfg *config.Config) time.Time {
	last := markerTime(cfg.DataDir, lastCycleMarker)
	if !last.IsZero() || !store.Exists(cfg.DataDir) {
		return last
	}
	// There is no marker, so the database was restored, or is from an earlier version.
	db, err := store.OpenWaiting(ctx, cfg.DataDir, cfg.Zone(), briefLockWait)
	if err != nil {
		return time.Time{}
	}
	defer db.Close()
	run, _ := db.Reporting.LastRun(ctx)
	return run.Ended
}

// explainSilence says what state the bot seems to be in, and what to do about it.
func explainSilence(cfg *config.Config, last time.Time) error {
	state := "limobot serve is not running"
	cure := "start it, and see its log for why it stopped"
	switch {
	case isServing(cfg.DataDir):
		state = "limobot serve is running but hung"
		cure = "restart it, and see its log for the last step"
	case markerTime(cfg.DataDir, lastServeCycleMarker).IsZero():
		cure = "start it, or whatever calls `limobot run` here, and see its log for why it stopped"
	}
	if _, err := os.Stat(cfg.DataDir); err == nil && !canWrite(cfg.DataDir) {
		state += ", and the disk of its data folder is full or read-only"
		cure = "first make " + cfg.DataDir + " writable, and then " + cure
	}

	history := "it has never finished one"
	if !last.IsZero() {
		history = "the last ended " + last.In(cfg.Zone()).Format("Mon 2 Jan 15:04")
	}
	cause := fmt.Errorf("%s: the cycle that was due by now has not finished, and %s", state, history)
	return fault.WithCure(cause, cure)
}

// standInForBot records the state of the config if no daemon is running to do so, and reports whether the bot's
// outbox may be emptied. It leaves alone a database that a hung bot may be holding.
func (b *Bot) standInForBot(ctx context.Context, cfg *config.Config, configState watchdog.News) (outboxIsFree bool) {
	if isDatabaseBusy(ctx, cfg) {
		return false
	}
	if !isServing(cfg.DataDir) {
		if err := b.watchdog.Record(ctx, cfg, configState); err != nil && ctx.Err() == nil {
			b.log.Error("cannot record the state of the config", "error", err)
		}
	}
	return true
}

// configNews is what the watchdog process can say of the config. It needs less of the config than the bot does, and
// so checks the rest before it calls the config good.
func configNews(cfg *config.Config, refusal error) watchdog.News {
	if refusal == nil && checkForDaemon(cfg) != nil {
		return watchdog.News{}
	}
	return refusalNews(cfg, refusal, "nothing while limobot serve is stopped; it would start on the last good config")
}
