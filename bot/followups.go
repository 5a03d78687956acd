package bot

import (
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
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report"
)

// SendPlan mails a plan's document to the planners, through the outbox.
func (b *Bot) SendPlan(ctx context.Context, cfg *config.Config, document report.Document) error {
	if len(cfg.Mail.Planners) == 0 {
		return fault.WithCure(cfg.Fault("mail.planners", "is missing"),
			"list who gets the weekly plan")
	}
	return b.sendNow(ctx, cfg, watchdog.Plan, watchdog.News{Plan: &document})
}

// SendSummary mails a day's summary to the managers, through the outbox.
func (b *Bot) SendSummary(ctx context.Context, cfg *config.Config, document report.Document) error {
	if len(cfg.Mail.Managers) == 0 {
		return fault.WithCure(cfg.Fault("mail.managers", "is missing"),
			"list who gets the daily summary")
	}
	return b.sendNow(ctx, cfg, watchdog.Summary, watchdog.News{Summary: &document})
}

// sendNow queues a document and delivers it. It also ends any incident about making such a document.
func (b *Bot) sendNow(ctx context.Context, cfg *config.Config, subject string, news watchdog.News) error {
	if err := cfg.Require("mail"); err != nil {
		return err
	}
	news.At = time.Now().In(cfg.Zone())
	news.Findings = []watchdog.Finding{{Subject: subject}}
	// Where the database fails, the document is queued in a spare, and can still be delivered.
	recordErr := b.watchdog.Record(ctx, cfg, news)
	if err := b.watchdog.Deliver(ctx, cfg, news.At); err != nil {
		return err
	}
	return recordErr
}

// planIfDue makes and mails next week's plan once its time has come, unless there is one already.
func (b *Bot) planIfDue(ctx context.Context, cfg *config.Config, now time.Time) {
	week := settings.NextWeek(cfg, now)
	if len(cfg.Mail.Planners) == 0 || settings.PlannedAt(cfg, week).After(now) {
		return
	}
	b.runFollowUp(ctx, cfg, now, followUpTask{
		subject:   watchdog.Plan,
		step:      "plan next week",
		extraTime: 7 * cfg.Plan.TimeLimit, // the limit is for each day
		work:      func(ctx context.Context, db *store.Store) error { return b.planWeek(ctx, cfg, db, week, now) },
	})
}

func (b *Bot) planWeek(ctx context.Context, cfg *config.Config, db *store.Store, week, now time.Time) error {
	plans, err := db.Planning.Plans(ctx, week, week.Add(time.Hour))
	if err != nil {
		return err
	}
	if slices.ContainsFunc(plans, func(p store.Plan) bool { return p.Mailed || p.Approved != nil }) {
		return nil
	}

	made, err := weekplan.Make(ctx, db, cfg, week, now, "limobot")
	if err != nil {
		return err
	}
	// A fault in the site's own templates comes with a document that is still worth sending.
	document, err := report.RenderPlan(cfg, made.ID, made.Original)
	if document.Files[report.OrderFile] == nil {
		return err
	}
	if err := b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Plan: &document}); err != nil {
		return err
	}
	b.log.Info("planned", "week", week.Format(time.DateOnly))
	return db.Planning.MarkMailed(ctx, made.ID)
}

// summariseIfDue mails the summary of the day before the schedule last came round, unless it has gone.
func (b *Bot) summariseIfDue(ctx context.Context, cfg *config.Config, now time.Time) {
	due := cfg.Schedule.Summary.Last(now.Add(-24*time.Hour), now)
	if len(cfg.Mail.Managers) == 0 || due.IsZero() {
		return
	}
	dayBefore := fleet.DayOf(fleet.DayOf(due).Add(-time.Hour))
	b.runFollowUp(ctx, cfg, now, followUpTask{
		subject: watchdog.Summary,
		step:    "summarise the day",
		work:    func(ctx context.Context, db *store.Store) error { return b.summarise(ctx, cfg, db, dayBefore, now) },
	})
}

func (b *Bot) summarise(ctx context.Context, cfg *config.Config, db *store.Store, day, now time.Time) error {
	if mailed, err := db.Reporting.SummaryMailed(ctx, day); mailed || err != nil {
		return err
	}
	summary, err := history.Summarise(ctx, db, cfg, day, now)
	if err != nil {
		return err
	}

	// A fault in the site's own templates comes with a document that is still worth sending.
	document, renderErr := report.RenderSummary(cfg, summary)
	if document.Text == "" {
		return renderErr
	}
	if err := b.watchdog.Record(ctx, cfg, watchdog.News{At: now, Summary: &document}); err != nil {
		return err
	}
	if err := db.Reporting.MarkSummaryMailed(ctx, day); err != nil {
		return err
	}
	return renderErr
}

// followUpTask is work that the daemon does after a cycle.
type followUpTask struct {
	subject, step string        // of the incident, if it fails
	extraTime     time.Duration // on top of watchdog.step_timeout
	work          func(context.Context, *store.Store) error
}

// runFollowUp runs a task under the watchdog. A failure is an incident, and the task is tried again after the
// next cycle.
func (b *Bot) runFollowUp(ctx context.Context, cfg *config.Config, now time.Time, task followUpTask) {
	policy := watchdog.Policy{Timeout: cfg.Watchdog.StepTimeout + task.extraTime}
	_, _, err := watchdog.Step(ctx, b.log, policy, func(ctx context.Context) (struct{}, error) {
		db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
		if err != nil {
			return struct{}{}, err
		}
		defer db.Close()
		if err := db.CheckZone(ctx); errors.As(err, new(store.ZoneChange)) {
			return struct{}{}, errPostponed // the cycle has raised the alert
		}
		return struct{}{}, task.work(ctx, db)
	})
	if ctx.Err() == nil && !errors.Is(err, errPostponed) {
		b.recordOutcome(ctx, cfg, now, watchdog.Finding{Subject: task.subject, Step: task.step, Err: err})
	}
}

// errPostponed is the result of a task that was not tried, and so has neither failed nor worked.
var errPostponed = errors.New("the work waits")

// recordOutcome records how work that follows a cycle went. The daemon sends any alert at one of its next ticks.
func (b *Bot) recordOutcome(ctx context.Context, cfg *config.Config, now time.Time, f watchdog.Finding) {
	if f.Err != nil {
		b.log.Error("step failed", "step", f.Step, "error", f.Err)
	}
	news := watchdog.News{At: now, Findings: []watchdog.Finding{f}}
	_ = b.watchdog.Record(ctx, cfg, news) // a failure to record becomes an incident of its own
}
