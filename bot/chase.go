package bot

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/decisions"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// chaseEvery is how often a call-in that is still unanswered is looked at.
const chaseEvery = 30 * time.Second

// chase sends the last report's urgent call-ins again once their time has passed unanswered, and later
// escalates them. It returns when to look again, or the zero time if only another report can bring work.
func (b *Bot) chase(ctx context.Context, cfg *config.Config, now time.Time) (next time.Time, err error) {
	db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
	if err != nil {
		return now.Add(chaseEvery), err
	}
	defer db.Close()
	desk := decisions.Desk{Config: cfg, Store: db, Now: now}
	status, lines, err := unconfirmed(ctx, desk)
	switch {
	case err != nil:
		return now.Add(chaseEvery), err
	case len(lines) == 0:
		answered := watchdog.Finding{Subject: watchdog.Unconfirmed}
		return time.Time{}, b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Findings: []watchdog.Finding{answered}})
	case now.Before(lines[0].CallBy):
		return earlier(lines[0].CallBy, now.Add(chaseEvery)), nil
	}

	remindedAt, err := db.MarkedAt(ctx, status.Reference(), store.Reminded)
	escalateAt := remindedAt.Add(cfg.Notify.EscalateAfter)
	switch {
	case err != nil:
		return now.Add(chaseEvery), err
	case remindedAt.IsZero():
		return now.Add(min(chaseEvery, cfg.Notify.EscalateAfter)), b.remind(ctx, desk, status, lines)
	case now.Before(escalateAt):
		return earlier(escalateAt, now.Add(chaseEvery)), nil
	}
	finding := watchdog.Finding{Subject: watchdog.Unconfirmed, Step: "confirm the call-in", Err: unconfirmedError(cfg, lines)}
	news := watchdog.News{At: now, Findings: []watchdog.Finding{finding}, Operations: "the report, and a reminder at " + remindedAt.Format("15:04")}
	return now.Add(chaseEvery), b.watchdog.Record(ctx, cfg, news)
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

// unconfirmed returns the last report with its urgent call-ins that are unanswered and still wanted.
func unconfirmed(ctx context.Context, desk decisions.Desk) (*report.Status, []fleet.Advice, error) {
	status, err := desk.LastReport(ctx)
	if err != nil || !desk.IsCurrent(status) {
		return nil, nil, err
	}
	lines, err := desk.Unconfirmed(ctx, status)
	if err != nil || len(lines) == 0 || desk.Now.Before(lines[0].CallBy) {
		return status, lines, err
	}
	// The cars may have been put in the roster only. If it cannot be read, they are chased all the same.
	_ = outlook.RefreshRoster(ctx, desk.Store, desk.Config, desk.Now)
	lines, err = desk.StillWanted(ctx, status, lines)
	return status, lines, err
}

func (b *Bot) remind(ctx context.Context, desk decisions.Desk, status *report.Status, lines []fleet.Advice) error {
	if desk.Config.Serve.URL != "" {
		status.Link, _ = desk.Link(ctx, status) // the reminder is of use without it
	}
	news := watchdog.News{At: desk.Now, Notice: status.OverdueNotice(desk.Config, lines, desk.Now)}
	if err := b.watchdog.Record(ctx, desk.Config, news); err != nil {
		return err
	}
	return desk.Store.Mark(ctx, status.Reference(), store.Reminded, desk.Now)
}

func unconfirmedError(cfg *config.Config, lines []fleet.Advice) error {
	var changes []string
	for _, a := range lines {
		changes = append(changes, present.Change(a))
	}
	vendor := cfg.Disposal.Vendor
	if cfg.Disposal.Phone != "" {
		vendor += " on " + cfg.Disposal.Phone
	}
	return fmt.Errorf("%s. This was due by %s, and cars will be short without it; "+
		"ring the controller, or ring %s yourself and record it on the dashboard",
		strings.Join(changes, ". "), lines[0].CallBy.Format("15:04"), vendor)
}

// chaseIfDue is the daemon's turn at chasing. It reads nothing until there may be work.
func (d *daemon) chaseIfDue(ctx context.Context) {
	cfg, now := d.shown.Load(), time.Now()
	isNews := d.reported.Swap(false)
	isTime := !d.nextChase.IsZero() && !now.Before(d.nextChase)
	if !cfg.Notify.Chase || !isNews && !isTime {
		return
	}
	var err error
	if d.nextChase, err = d.chase(ctx, cfg, now.In(cfg.Zone())); err != nil && ctx.Err() == nil {
		d.log.Warn("cannot see whether the call-ins are confirmed", "error", err)
		d.nextChase = now.Add(chaseEvery)
	}
}
