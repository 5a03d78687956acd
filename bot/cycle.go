package bot

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// cycle is one run in progress. Its steps return no errors. Each records a finding, and the next works with what
// there is, so that a report is always made.
type cycle struct {
	*Bot
	config   *config.Config
	opts     RunOptions
	began    time.Time    // by the real clock
	at       time.Time    // the time that the report is for
	from, to time.Time    // the hours of the report
	store    *store.Store // in memory where the real one cannot be opened

	memories   store.Memories
	readOnly   bool              // this is a dry run that must store nothing
	zoneChange *store.ZoneChange // if set, the sources are neither judged nor stored
	holds      []sanity.Hold     // cars that no stand-down may rely on

	forecasts []store.Forecast // to keep, so that planners can review their adjustments

	mu       sync.Mutex // guards what follows while the two sources are collected at once
	status   *report.Status
	findings []watchdog.Finding
}

func (b *Bot) newCycle(cfg *config.Config, opts RunOptions) *cycle {
	c := &cycle{Bot: b, config: cfg, opts: opts, began: time.Now(), at: opts.At}
	if c.isLive() {
		c.at = c.began.Truncate(time.Second)
	}
	c.at = c.at.In(cfg.Zone())
	c.from = fleet.HourOf(c.at)
	c.to = c.from.Add(cfg.Advice.Horizon)

	// The lists are not nil, so that JSON shows them as [] however early the cycle fails.
	c.status = &report.Status{
		Site: cfg.Site.Name, At: c.at,
		Events: []fleet.Event{}, Hours: []fleet.Hour{}, Advice: []fleet.Advice{}, Provisional: []fleet.Advice{},
		After: []advice.HourAfter{}, Warnings: []string{}, Failures: []report.Failure{},
		Supply: []report.HourSupply{}, Doubts: []sanity.Doubt{}, Conflicts: []supply.Conflict{}, HeldBack: []string{},
	}
	return c
}

// isLive reports whether the cycle is for the real time, and not for one that RunOptions.At has set.
func (c *cycle) isLive() bool { return c.opts.At.IsZero() }

func (c *cycle) openStore(ctx context.Context) {
	db, err := store.Open(ctx, c.config.DataDir, c.config.Zone())
	if err != nil {
		c.recordFinding(watchdog.Finding{Subject: watchdog.Store, Step: "open the database", Err: err})
		// What the sources give now still makes a report, though one without history.
		c.store, _ = store.OpenInMemory(context.WithoutCancel(ctx), c.config.Zone())
		return
	}
	c.store = db
	c.recordFinding(watchdog.Finding{Subject: watchdog.Store})
}

func (c *cycle) closeStore() { _ = c.store.Close() }

// err joins the errors of the steps that failed. A shortage of cars is an alert, but no failure.
func (c *cycle) err() error {
	var failures []error
	for _, f := range c.findings {
		if f.Subject != watchdog.Shortage {
			failures = append(failures, f.Err)
		}
	}
	return errors.Join(failures...)
}

// allStepsWorked reports whether every step did its work. A source that is in doubt is no failure of the bot's.
func (c *cycle) allStepsWorked() bool {
	return !slices.ContainsFunc(c.findings, func(f watchdog.Finding) bool {
		return f.Err != nil && f.Subject != watchdog.Shortage && !f.IsDoubt()
	})
}
