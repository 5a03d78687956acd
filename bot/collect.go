package bot

import (
	"context"
	"errors"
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

// fetched is what a source gave in this cycle.
type fetched struct {
	scrapers.Collected
	ok   bool          // false if it could not be collected
	last store.Reading // its last good export before this one
}

// collect fetches both sources at the same time.
func (c *cycle) collect(ctx context.Context) (bookings, roster fetched) {
	var both sync.WaitGroup
	both.Go(func() { bookings = c.fetch(ctx, watchdog.Bookings, c.config.Bookings.Source) })
	if c.config.Roster.Configured() {
		both.Go(func() { roster = c.fetch(ctx, watchdog.Roster, c.config.Roster.Source) })
	}
	both.Wait()
	return bookings, roster
}

// sharedDisplay is held by a desktop robot on a display that it may share with the other source's.
var sharedDisplay sync.Mutex

func (c *cycle) fetch(ctx context.Context, name string, source config.Source) fetched {
	last, err := c.store.Sources.LastReading(ctx, name)
	c.recordReadError(ctx, err)
	stepName := "collect " + name
	if err := c.pausedLogin(ctx, name, source); err != nil {
		c.recordFinding(watchdog.Finding{Subject: name, Step: stepName, Err: err})
		return fetched{last: last}
	}
	if source.Desktop != "" && (c.config.Desktop.Display != "" || runtime.GOOS == "windows") {
		sharedDisplay.Lock()
		defer sharedDisplay.Unlock()
	}

	request := scrapers.RequestFor(source, c.at)
	if name == watchdog.Bookings {
		request.From = fleet.AddDays(request.From, -c.daysToCatchUp(source, last))
	}
	work := func(ctx context.Context) (scrapers.Collected, error) {
		return scrapers.Collect(ctx, c.config, source, request)
	}
	collected, err := runStep(ctx, c, name, stepName, c.collectPolicy(source), work)

	if errors.Is(err, fault.ErrRejected) {
		c.recordRejectedLogin(name, scrapers.Fingerprint(source))
	}
	return fetched{Collected: collected, ok: err == nil, last: last}
}

// daysToCatchUp is how many more past days of bookings to fetch than usual. The first run fetches history, and a run
// after an outage fetches the days that were missed.
func (c *cycle) daysToCatchUp(source config.Source, last store.Reading) int {
	daysMissed := fleet.DayNumber(c.at) - fleet.DayNumber(last.AsOf)
	return max(0, min(daysMissed, c.config.Bookings.HistoryDays-source.DaysBack))
}

func (c *cycle) collectPolicy(source config.Source) watchdog.Policy {
	retries, wait := c.config.Watchdog.Retries, c.config.Watchdog.RetryWait
	if source.File != "" {
		// A file may be missing only while it is rewritten, which is quick.
		return watchdog.Policy{Timeout: source.Timeout, Retries: retries, Wait: wait / 10}
	}
	// A robot keeps the source's timeout itself, and then needs a while for evidence and to close its programs.
	return watchdog.Policy{Timeout: source.Timeout + time.Second, Tidy: 45 * time.Second, Retries: retries, Wait: wait}
}

// pausedLogin returns the last rejection if trying again now would only bring a lockout nearer.
func (c *cycle) pausedLogin(ctx context.Context, name string, source config.Source) error {
	if c.opts.DryRun || c.opts.RetryLogin || source.File != "" {
		return nil
	}
	pause := c.config.Watchdog.LoginPause
	margin := pause / 50 // so that a cycle that is due at the pause's end is not a second too early
	for _, incident := range c.watchdog.State(ctx, c.config).Incidents {
		wasRejected := incident.Subject == name && incident.Login != ""
		isPaused := wasRejected && c.at.Sub(incident.Tried).Abs() < pause-margin
		if isPaused && incident.Login == scrapers.Fingerprint(source) {
			return pausedLoginError(incident, incident.Tried.Add(pause))
		}
	}
	return nil
}

// pausedLoginError repeats an incident's rejection, and ends it with a note of when the login will next be tried.
func pausedLoginError(incident store.Incident, until time.Time) error {
	withNote := func(text string) string {
		const opening = ". To avoid a lockout it is not tried again"
		text, _, _ = strings.Cut(text, opening) // an earlier cycle may have added its own note
		return text + opening + " until " + until.Format("Mon 15:04") +
			", or until the recipe or password changes, or you run `limobot run --retry-login`"
	}
	if incident.Cure == "" {
		return errors.New(withNote(incident.Message))
	}
	return fault.WithCure(errors.New(incident.Cause()), withNote(incident.Cure))
}
