package bot

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/history"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// SendPlan mails a plan's document to the planners, through the outbox.
func (b *Bot) SendPlan(ctx context.Context, cfg *config.Config, document report.Document) error {
	if len(cfg.Mail.Planners) == 0 {
		return cfg.Fault("mail.planners", "is missing; list who gets the weekly plan")
	}
	return b.sendNow(ctx, cfg, watchdog.Plan, watchdog.News{Plan: &document})
}

// SendSummary mails a day's summary to the managers, through the outbox.
func (b *Bot) SendSummary(ctx context.Context, cfg *config.Config, document report.Document) error {
	if len(cfg.Mail.Managers) == 0 {
		return cfg.Fault("mail.managers", "is missing; list who gets the daily summary")
	}
	return b.sendNow(ctx, cfg, watchdog.Summary, watchdog.News{Summary: &document})
}

func (b *Bot) sendNow(ctx context.Context, cfg *config.Config, subject string, news watchdog.News) error {
	if err := cfg.Require("mail"); err != nil {
		return err
	}
	news.At, news.Findings = time.Now().In(cfg.Zone()), []watchdog.Finding{{Subject: subject}}
	recordErr := b.watchdog.Record(ctx, cfg, news)
	if err := b.watchdog.Deliver(ctx, cfg, news.At); err != nil {
		return err
	}
	return recordErr
}

// planIfDue makes and mails next week's plan once its time has come, unless there is one already.
func (b *Bot) planIfDue(ctx context.Context, cfg *config.Config, now time.Time) {
	from := settings.NextWeek(cfg, now)
	if len(cfg.Mail.Planners) == 0 || settings.PlannedAt(cfg, from).After(now) {
		return
	}
	b.errand(ctx, cfg, now, watchdog.Finding{Subject: watchdog.Plan, Step: "plan next week"}, 7*cfg.Plan.TimeLimit, func(ctx context.Context, db *store.Store) error {
		plans, err := db.Plans(ctx, from, from.Add(time.Hour))
		if err != nil || slices.ContainsFunc(plans, func(p store.Plan) bool { return p.Mailed || p.Approved != nil }) {
			return err
		}
		made, err := weekplan.Make(ctx, db, cfg, from, now, "limobot")
		if err != nil {
			return err
		}
		document, err := report.RenderPlan(cfg, made.ID, made.Original)
		if document.Files[report.OrderFile] == nil {
			return err
		}
		if err := b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Plan: &document}); err != nil {
			return err
		}
		b.log.Info("planned", "week", from.Format(time.DateOnly))
		return db.MarkMailed(ctx, made.ID)
	})
}

// summariseIfDue mails the summary of the day before the schedule last came round, unless it has gone.
func (b *Bot) summariseIfDue(ctx context.Context, cfg *config.Config, now time.Time) {
	due := cfg.Schedule.Summary.Last(now.Add(-24*time.Hour), now)
	if len(cfg.Mail.Managers) == 0 || due.IsZero() {
		return
	}
	day := fleet.DayOf(fleet.DayOf(due).Add(-time.Hour))
	b.errand(ctx, cfg, now, watchdog.Finding{Subject: watchdog.Summary, Step: "summarise the day"}, 0, func(ctx context.Context, db *store.Store) error {
		if mailed, err := db.SummaryMailed(ctx, day); mailed || err != nil {
			return err
		}
		summary, err := history.Summarise(ctx, db, cfg, day, now)
		if err != nil {
			return err
		}
		document, err := report.RenderSummary(cfg, summary)
		if document.Text == "" {
			return err
		}
		if err := b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Summary: &document}); err != nil {
			return err
		}
		return cmp.Or(db.MarkSummaryMailed(ctx, day), err)
	})
}

// errand does work that follows a cycle, under the watchdog and with extra time. A failure is an
// incident, and the work is tried again after the next cycle.
func (b *Bot) errand(ctx context.Context, cfg *config.Config, now time.Time, f watchdog.Finding, extra time.Duration, work func(context.Context, *store.Store) error) {
	_, _, f.Err = watchdog.Step(ctx, b.log, watchdog.Policy{Timeout: cfg.Watchdog.StepTimeout + extra}, func(ctx context.Context) (struct{}, error) {
		db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
		if err != nil {
			return struct{}{}, err
		}
		defer db.Close()
		if err := db.CheckZone(ctx); errors.As(err, new(store.ZoneChange)) {
			return struct{}{}, errPutOff // the cycle has told of it
		}
		return struct{}{}, work(ctx, db)
	})
	if ctx.Err() == nil && !errors.Is(f.Err, errPutOff) {
		b.tell(ctx, cfg, now, f)
	}
}

// errPutOff is the end of an errand that has neither failed nor worked.
var errPutOff = errors.New("the work waits")

// tell records how work that follows a cycle went. The daemon's next look at the outbox sends what is due.
func (b *Bot) tell(ctx context.Context, cfg *config.Config, now time.Time, f watchdog.Finding) {
	if f.Err != nil {
		b.log.Error("step failed", "step", f.Step, "error", f.Err)
	}
	_ = b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Findings: []watchdog.Finding{f}}) // its failure is an incident too
}
