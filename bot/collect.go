package bot

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers"
)

// delivery is what a source gave in this cycle, beside what it gave last.
type delivery struct {
	scrapers.Collected
	ok   bool
	last store.Reading
}

// collect fetches both sources at the same time.
func (c *cycle) collect(ctx context.Context) (bookings, roster delivery) {
	var both sync.WaitGroup
	both.Go(func() { bookings = c.fetch(ctx, watchdog.Bookings, c.config.Bookings.Source) })
	if c.config.Roster.Configured() {
		both.Go(func() { roster = c.fetch(ctx, watchdog.Roster, c.config.Roster.Source) })
	}
	both.Wait()
	return bookings, roster
}

// keyboard is held by a desktop robot on a display that it may share with the other source's.
var keyboard sync.Mutex

func (c *cycle) fetch(ctx context.Context, name string, source config.Source) (d delivery) {
	var err error
	d.last, err = c.store.LastReading(ctx, name)
	c.noteRead(ctx, err)
	if err := c.pausedLogin(ctx, name, source); err != nil {
		c.note(watchdog.Finding{Subject: name, Step: "collect " + name, Err: err})
		return d
	}
	if source.Desktop != "" && (c.config.Desktop.Display != "" || runtime.GOOS == "windows") {
		keyboard.Lock()
		defer keyboard.Unlock()
	}

	request := scrapers.RequestFor(source, c.at)
	if name == watchdog.Bookings {
		// The first run fetches history, and one after an outage the days that were missed.
		sinceLast := fleet.DayNumber(c.at) - fleet.DayNumber(d.last.AsOf)
		request.From = fleet.AddDays(request.From, -max(0, min(sinceLast, c.config.Bookings.HistoryDays-source.DaysBack)))
	}

	// A robot keeps the source's timeout itself, and then needs a while for evidence and to close its programs.
	policy := watchdog.Policy{Timeout: source.Timeout + time.Second, Tidy: 45 * time.Second, Retries: c.config.Watchdog.Retries, Wait: c.config.Watchdog.RetryWait}
	if source.File != "" { // it may be between removal and rewriting, which takes no time
		policy = watchdog.Policy{Timeout: source.Timeout, Retries: policy.Retries, Wait: policy.Wait / 10}
	}
	d.Collected, err = step(ctx, c, name, "collect "+name, policy, func(ctx context.Context) (scrapers.Collected, error) {
		return scrapers.Collect(ctx, c.config, source, request)
	})
	if d.ok = err == nil; errors.Is(err, fault.ErrRejected) {
		login := scrapers.Fingerprint(source)
		c.mu.Lock()
		defer c.mu.Unlock()
		c.finding(name).Login = login
	}
	return d
}

// pausedLogin returns the last rejection if trying again now would only bring a lockout nearer.
func (c *cycle) pausedLogin(ctx context.Context, name string, source config.Source) error {
	if c.opts.DryRun || c.opts.RetryLogin || source.File != "" {
		return nil
	}
	pause := c.config.Watchdog.LoginPause
	for _, i := range c.watchdog.State(ctx, c.config).Incidents {
		// Less a little, so that a cycle that is due at the pause's end is not a second early.
		paused := i.Subject == name && i.Login != "" && c.at.Sub(i.Tried).Abs() < pause-pause/50
		if !paused || i.Login != scrapers.Fingerprint(source) {
			continue
		}
		const note = ". To avoid a lockout it is not tried again"
		message, _, _ := strings.Cut(i.Message, note)
		return fmt.Errorf("%s%s until %s, or until the recipe or password changes, or you run `limobot run --retry-login`", message, note, i.Tried.Add(pause).Format("Mon 15:04"))
	}
	return nil
}
