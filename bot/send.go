package bot

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// render makes the email. Whatever goes wrong, there is one to send.
func (c *cycle) render(ctx context.Context) report.Document {
	type rendered struct {
		document report.Document
		verdict  string
	}
	status := *c.status
	result, _ := step(ctx, c, watchdog.Report, "render", c.once(), func(context.Context) (rendered, error) {
		document, err := status.Render(c.config)
		return rendered{document, status.Verdict}, err
	})
	if c.status.Verdict = result.verdict; result.document.Text == "" {
		c.status.Verdict = "STALE: no report could be made, so keep all cars"
		result.document = report.Document{Subject: c.status.Verdict + " · " + c.status.Site, Text: c.status.Verdict + ".\n"}
	}
	if c.opts.Out != "" {
		c.note(watchdog.Finding{Subject: watchdog.Report, Step: "save the report", Err: result.document.Save(c.opts.Out, "report")})
	}
	return result.document
}

// queue records the cycle, and puts its report in the outbox with any alerts.
func (c *cycle) queue(ctx context.Context, document report.Document) {
	ended := time.Now()
	summary, _ := json.Marshal(c.status) // it fails only on NaN, and the run is then recorded without
	news := watchdog.News{
		At: c.at, Status: &document, Operations: fmt.Sprintf("the report “%s”", c.status.Verdict),
		// Earlier versions kept the bot's silence in its own database.
		Findings: append(slices.Clone(c.findings), watchdog.Finding{Subject: watchdog.Silence}),
		Run:      &store.Run{At: c.at, Began: c.began, Ended: ended, Good: c.err() == nil, Report: summary},
		Ping:     c.working(),
		Notice:   c.status.DueNotice(c.config),
	}
	if c.status.Stale {
		news.Operations = "a report marked stale, with no advice to stand cars down"
	}
	if err := c.watchdog.Record(context.WithoutCancel(ctx), c.config, news); err != nil {
		stale := c.status.Stale // the report that went out was sound
		c.note(watchdog.Finding{Subject: watchdog.Store, Step: "record", Err: err})
		c.status.Stale = stale
	}
	if err := setPulse(c.config.DataDir, anyPulse, time.Now()); err != nil {
		c.log.Warn("cannot show the watchdog that the cycle has ended", "error", err)
	}
	if c.finding(watchdog.Store).Err == nil {
		c.keepForecastAndPrune(ctx)
	}
}

func (c *cycle) keepForecastAndPrune(ctx context.Context) {
	if c.status.Stale {
		c.forecasts = nil
	}
	saveErr := c.store.SaveForecasts(ctx, c.forecasts)
	pruneErr := c.store.Prune(ctx, c.began.Add(-c.config.Retention.Runs))
	if err := errors.Join(saveErr, pruneErr); err != nil && ctx.Err() == nil {
		c.log.Warn("cannot keep the forecast or remove old runs", "error", err)
	}
}

// sender is a way to empty an outbox.
type sender func(*watchdog.Watchdog, context.Context, *config.Config, time.Time) error

// send delivers what the cycle has queued, and then ends any incident of the bot's silence.
func (c *cycle) send(ctx context.Context, deliver sender) {
	began := time.Now()
	c.note(watchdog.Finding{Subject: watchdog.Mail, Step: "send", Err: deliver(c.watchdog, ctx, c.config, c.at)})
	c.timed("send", began, 1)

	if !c.isReportingAgain(ctx, c.config, began) {
		return
	}
	now := time.Now().In(c.config.Zone())
	news := watchdog.News{At: now, Findings: []watchdog.Finding{{Subject: watchdog.Silence}}}
	if c.lookout.Record(ctx, c.config, news) == nil {
		_ = deliver(c.lookout, ctx, c.config, now) // the watchdog sends what is left
	}
}
