package bot

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// chaseEvery is how often a call-in that has been escalated is checked again.
const chaseEvery = 30 * time.Second

// chase sends the last report's urgent call-ins again once their time has passed unanswered, and later
// escalates them. It returns when to check again, or the zero time if only another report can bring work.
func (b *Bot) chase(ctx context.Context, cfg *config.Config, now time.Time) (next time.Time, err error) {
	soon := now.Add(chaseEvery)
	db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
	if err != nil {
		return soon, err
	}
	defer db.Close()
	desk := decisions.Desk{Config: cfg, Store: db, Now: now}
	callIn, err := desk.Unconfirmed(ctx)
	if err != nil {
		return soon, err
	}

	switch {
	case callIn == nil:
		return time.Time{}, b.endChase(ctx, desk)
	case now.Before(callIn.DueBy):
		return callIn.DueBy, nil
	case callIn.RemindedAt.IsZero():
		return now.Add(cfg.Notify.EscalateAfter), b.remind(ctx, desk, callIn)
	case now.Sub(callIn.RemindedAt) < cfg.Notify.EscalateAfter:
		return callIn.RemindedAt.Add(cfg.Notify.EscalateAfter), nil
	}
	return soon, b.escalate(ctx, desk, callIn)
}

// endChase ends any escalation. The recovery says how it ended, so that nobody mistakes a decline for cars on the way.
func (b *Bot) endChase(ctx context.Context, desk decisions.Desk) error {
	status, err := desk.LastReport(ctx)
	if err != nil || status == nil {
		return err
	}
	declines, err := desk.Store.Decisions.Declines(ctx, status.At)
	if err != nil {
		return err
	}

	outcome := "it was confirmed, or the cars are no longer wanted. Nothing more needs doing"
	if !desk.IsCurrent(status) {
		outcome = "its report is now too old to act on, and no newer one has come. Cars may still be short"
	}
	for _, d := range declines {
		if d.Action == fleet.Activate {
			outcome = fmt.Sprintf("it was declined by %s, so cars may still be short. The reason: %s", d.By, d.Why)
		}
	}
	recovery := watchdog.Finding{Subject: watchdog.Unconfirmed}
	news := watchdog.News{At: desk.Now, Findings: []watchdog.Finding{recovery}, Operations: outcome}
	return b.watchdog.Record(ctx, desk.Config, news)
}

// remind sends a call-in to the controllers a second time.
func (b *Bot) remind(ctx context.Context, desk decisions.Desk, callIn *decisions.Unconfirmed) error {
	status := callIn.Status
	switch dashboardURL := desk.Config.Serve.URL; {
	case dashboardURL != "" && callIn.Overtaken:
		status.Link = dashboardURL + "/"
	case dashboardURL != "":
		status.Link, _ = desk.Link(ctx, status) // the reminder is of use without it
	}
	notice := status.OverdueNotice(desk.Config, callIn.Lines, callIn.DueBy, desk.Now)
	if err := b.watchdog.Record(ctx, desk.Config, watchdog.News{At: desk.Now, Notice: notice}); err != nil {
		return err
	}
	return desk.Store.Decisions.Mark(ctx, status.Reference(), store.Reminded, desk.Now)
}

// escalate opens an incident for a call-in whose reminder has gone unanswered too.
func (b *Bot) escalate(ctx context.Context, desk decisions.Desk, callIn *decisions.Unconfirmed) error {
	var changes []string
	for _, line := range callIn.Lines {
		changes = append(changes, view.DescribeChange(line))
	}
	const cause = "%s. This was due by %s, and cars will be short without it"
	err := fault.Causef(cause, strings.Join(changes, ". "), callIn.DueBy.Format("15:04")).
		Curef("ring the controller, or ring %s yourself and record it on the dashboard", view.Vendor(desk.Config))

	return b.watchdog.Record(ctx, desk.Config, watchdog.News{
		At:         desk.Now,
		Findings:   []watchdog.Finding{{Subject: watchdog.Unconfirmed, Step: "confirm the call-in", Err: err}},
		Operations: "the report, and a reminder at " + callIn.RemindedAt.Format("15:04"),
	})
}

// chaseIfDue is called at each of the daemon's ticks. It reads nothing until there may be work.
func (d *daemon) chaseIfDue(ctx context.Context) {
	cfg := d.liveConfig.Load()
	now := time.Now()
	hasNews := d.mayNeedChase.Swap(false)
	isTime := !d.nextChase.IsZero() && !now.Before(d.nextChase)
	if !cfg.Notify.Chase || (!hasNews && !isTime) {
		return
	}
	next, err := d.chase(ctx, cfg, now.In(cfg.Zone()))
	if err != nil && ctx.Err() == nil {
		d.log.Warn("cannot see whether the call-ins are confirmed", "error", err)
		next = now.Add(chaseEvery)
	}
	d.nextChase = next
}
