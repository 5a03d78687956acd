package bot

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// SendPlan mails a plan's document to the planners, through the outbox.
func (b *Bot) SendPlan(ctx context.Context, cfg *config.Config, document report.Document) error {
	if len(cfg.Mail.Planners) == 0 {
		return cfg.Fault("mail.planners", "is missing; list who gets the weekly plan")
	}
	if err := cfg.Require("mail"); err != nil {
		return err
	}
	now := time.Now().In(cfg.Zone())
	recordErr := b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Plan: &document, Findings: []watchdog.Finding{{Subject: watchdog.Plan}}})
	return cmp.Or(b.watchdog.Deliver(ctx, cfg, now), recordErr)
}

// planIfDue makes and mails next week's plan once its time has come, unless there is one already.
// It follows a cycle, so the history is fresh, and a failure is tried again after the next.
func (b *Bot) planIfDue(ctx context.Context, cfg *config.Config, now time.Time) {
	now = now.In(cfg.Zone())
	from := outlook.NextWeek(cfg, now)
	if len(cfg.Mail.Planners) == 0 || outlook.PlannedAt(cfg, from).After(now) {
		return
	}
	document, _, err := watchdog.Step(ctx, b.log, watchdog.Policy{Timeout: cfg.Watchdog.StepTimeout + 7*cfg.Plan.TimeLimit}, func(ctx context.Context) (*report.Document, error) {
		db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
		if err != nil {
			return nil, err
		}
		defer db.Close()
		plans, err := db.Plans(ctx, from, from.Add(time.Hour))
		if err != nil || slices.ContainsFunc(plans, func(p store.Plan) bool { return p.Mailed || p.Approved != nil }) {
			return nil, err
		}
		made, err := outlook.PlanWeek(ctx, db, cfg, from, now)
		if err != nil {
			return nil, err
		}
		document, err := report.RenderPlan(cfg, made.ID, made.Original)
		if document.Files[report.OrderFile] == nil {
			return nil, err
		}
		if err := b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Plan: &document}); err != nil {
			return nil, err
		}
		return &document, db.MarkMailed(ctx, made.ID)
	})
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		b.log.Error("step failed", "step", "plan", "error", err)
	} else if document != nil {
		b.log.Info("planned", "week", from.Format(time.DateOnly))
	}
	_ = b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Findings: []watchdog.Finding{{Subject: watchdog.Plan, Step: "plan next week", Err: err}}})
	_ = b.watchdog.Deliver(ctx, cfg, now) // both keep their own failures as incidents
}
