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

// chaseEvery is how often a call-in that has been escalated is looked at.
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
	u, err := desk.Unconfirmed(ctx)
	soon := now.Add(chaseEvery)
	switch {
	case err != nil:
		return soon, err
	case u == nil:
		return time.Time{}, b.endChase(ctx, desk)
	case now.Before(u.DueBy):
		return u.DueBy, nil
	case u.RemindedAt.IsZero():
		return now.Add(cfg.Notify.EscalateAfter), b.remind(ctx, desk, u)
	case now.Sub(u.RemindedAt) < cfg.Notify.EscalateAfter:
		return u.RemindedAt.Add(cfg.Notify.EscalateAfter), nil
	}
	finding := watchdog.Finding{Subject: watchdog.Unconfirmed, Step: "confirm the call-in", Err: unconfirmedError(cfg, u)}
	sent := "the report, and a reminder at " + u.RemindedAt.Format("15:04")
	return soon, b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Findings: []watchdog.Finding{finding}, Operations: sent})
}

// endChase ends any escalation. Those who were told of it must not take a decline for cars.
func (b *Bot) endChase(ctx context.Context, desk decisions.Desk) error {
	status, err := desk.LastReport(ctx)
	if err != nil || status == nil {
		return err
	}
	declines, err := desk.Store.Declines(ctx, status.At)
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
	news := watchdog.News{At: desk.Now, Findings: []watchdog.Finding{{Subject: watchdog.Unconfirmed}}, Operations: outcome}
	return b.watchdog.Record(ctx, desk.Config, news)
}

func (b *Bot) remind(ctx context.Context, desk decisions.Desk, u *decisions.Unconfirmed) error {
	switch address := desk.Config.Serve.URL; {
	case address != "" && u.Overtaken:
		u.Status.Link = address + "/"
	case address != "":
		u.Status.Link, _ = desk.Link(ctx, u.Status) // the reminder is of use without it
	}
	news := watchdog.News{At: desk.Now, Notice: u.Status.OverdueNotice(desk.Config, u.Lines, u.DueBy, desk.Now)}
	if err := b.watchdog.Record(ctx, desk.Config, news); err != nil {
		return err
	}
	return desk.Store.Mark(ctx, u.Status.Reference(), store.Reminded, desk.Now)
}

func unconfirmedError(cfg *config.Config, u *decisions.Unconfirmed) error {
	var changes []string
	for _, a := range u.Lines {
		changes = append(changes, view.Change(a))
	}
	return fault.Causef("%s. This was due by %s, and cars will be short without it", strings.Join(changes, ". "), u.DueBy.Format("15:04")).
		Curef("ring the controller, or ring %s yourself and record it on the dashboard", view.Vendor(cfg))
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
