package bot

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
)

// Watch alerts when the bot stops finishing its cycles, until ctx ends. It belongs in a process of
// its own, and also sends whatever a dead bot left in the outbox.
func (b *Bot) Watch(ctx context.Context, path string, load func() (*config.Config, error)) error {
	settings, err := b.newSettings(path, func() (*config.Config, error) {
		cfg, err := load()
		if err != nil {
			return nil, err
		}
		return cfg, cfg.Require("mail")
	})
	if err != nil {
		return err
	}
	settings.quiet = true
	b.log.Info("watching", "data", settings.current.DataDir)
	// After a reboot, the bot gets time for its catch-up run before it is missed.
	started := time.Now()
	next := started.Add(min(settings.current.Watchdog.Grace, 2*time.Minute))
	every(ctx, tick, func() {
		if settings.reload(ctx); time.Now().Before(next) {
			return
		}
		if err := b.Look(ctx, settings.current, started); err != nil && ctx.Err() == nil {
			b.log.Error(err.Error())
		}
		next = time.Now().Add(min(settings.current.Watchdog.Grace/2, time.Minute))
	})
	return nil
}

// Look checks once that the bot is reporting, alerts if not, and returns what is wrong. A bot that
// has never run is due from since.
func (b *Bot) Look(ctx context.Context, cfg *config.Config, since time.Time) error {
	now := time.Now().In(cfg.Zone())
	last, lastWas := b.watchdog.State(ctx, cfg).LastRun.Ended, "it has never finished one"
	expected := since.In(cfg.Zone())
	if !last.IsZero() {
		expected, _ = due(cfg.Schedule.Status.Line, cfg.Zone(), last, now)
		lastWas = "the last ended " + last.Format("Mon 2 Jan 15:04")
	}
	news := watchdog.News{At: now, Findings: []watchdog.Finding{{Subject: watchdog.Silence, Step: "the cycle"}}}
	if now.After(expected.Add(cfg.Watchdog.Grace)) {
		state, cure := "limobot serve is not running", "start it, and see its log for why it stopped"
		if serving(cfg.DataDir) {
			state, cure = "limobot serve is running but hung", "restart it, and see its log for the last step"
		}
		news.Findings[0].Err = fmt.Errorf("%s: the cycle that was due by now has not finished, and %s; %s", state, lastWas, cure)
		news.Operations = "nothing since then, so they must plan by hand"
	}
	if err := b.watchdog.Record(ctx, cfg, news); err != nil {
		b.log.Error("cannot record the bot's state", "error", err)
	}
	if err := b.watchdog.Deliver(ctx, cfg, now); err != nil {
		b.log.Error("mail is waiting", "error", err)
	}
	return news.Findings[0].Err
}

func serving(dataDir string) bool {
	lock := flock.New(filepath.Join(dataDir, serveLock))
	defer lock.Close()
	free, err := lock.TryRLock()
	return !free && err == nil
}
