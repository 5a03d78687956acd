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
	status := *c.status // a copy, since a step that hangs is left running
	work := func(context.Context) (rendered, error) {
		document, err := status.Render(c.config)
		return rendered{document, status.Verdict}, err
	}
	// A failure is recorded as a finding, and may still come with a usable document.
	result, _ := runStep(ctx, c, watchdog.Report, "render", c.noRetries(), work)

	document := result.document
	c.status.Verdict = result.verdict
	if document.Text == "" {
		c.status.Verdict = "STALE: no report could be made, so keep all cars"
		document = report.Document{Subject: c.status.Verdict + " · " + c.status.Site, Text: c.status.Verdict + ".\n"}
	}
	if c.opts.Out != "" {
		err := document.Save(c.opts.Out, "report")
		c.recordFinding(watchdog.Finding{Subject: watchdog.Report, Step: "save the report", Err: err})
	}
	return document
}

// queue records the cycle, and puts its report in the outbox with any alerts.
func (c *cycle) queue(ctx context.Context, document report.Document) {
	if err := c.watchdog.Record(context.WithoutCancel(ctx), c.config, c.news(document)); err != nil {
		// The report is queued in a spare, and this failure does not make it stale.
		c.recordHarmlessFinding(watchdog.Finding{Subject: watchdog.Store, Step: "record", Err: err})
	}
	if err := touchMarker(c.config.DataDir, lastCycleMarker, time.Now()); err != nil {
		c.log.Warn("cannot show the watchdog that the cycle has ended", "error", err)
	}
	if c.finding(watchdog.Store).Err == nil {
		c.keepForecastAndPrune(ctx)
	}
}

// news is all that the watchdog needs to know of the cycle.
func (c *cycle) news(document report.Document) watchdog.News {
	ended := time.Now()
	statusJSON, _ := json.Marshal(c.status) // it fails only on NaN, and the run is then recorded without its report
	operations := fmt.Sprintf("the report “%s”", c.status.Verdict)
	if c.status.Stale {
		operations = "a report marked stale, with no advice to stand cars down"
	}
	// Earlier versions kept incidents of silence in the bot's own database, and one may still be open there.
	findings := append(slices.Clone(c.findings), watchdog.Finding{Subject: watchdog.Silence})

	return watchdog.News{
		At:         c.at,
		Findings:   findings,
		Operations: operations,
		Status:     &document,
		Notice:     c.status.DueNotice(c.config),
		Run:        &store.Run{At: c.at, Began: c.began, Ended: ended, Good: c.err() == nil, Report: statusJSON},
		Ping:       c.allStepsWorked(),
	}
}

func (c *cycle) keepForecastAndPrune(ctx context.Context) {
	if c.status.Stale {
		c.forecasts = nil
	}
	saveErr := c.store.Forecasting.SaveForecasts(ctx, c.forecasts)
	pruneErr := c.store.Reporting.Prune(ctx, c.began.Add(-c.config.Retention.Runs))
	if err := errors.Join(saveErr, pruneErr); err != nil && ctx.Err() == nil {
		c.log.Warn("cannot keep the forecast or remove old runs", "error", err)
	}
}

// deliverFunc is Watchdog.Deliver or Watchdog.Dispatch.
type deliverFunc func(*watchdog.Watchdog, context.Context, *config.Config, time.Time) error

// send delivers what the cycle has queued, and then ends any incident of the bot's silence.
func (c *cycle) send(ctx context.Context, deliver deliverFunc) {
	began := time.Now()
	err := deliver(c.watchdog, ctx, c.config, c.at)
	c.recordFinding(watchdog.Finding{Subject: watchdog.Mail, Step: "send", Err: err})
	c.recordTiming("send", began, 1)

	if !c.isReportingAgain(ctx, c.config, began) {
		return
	}
	now := time.Now().In(c.config.Zone())
	news := watchdog.News{At: now, Findings: []watchdog.Finding{{Subject: watchdog.Silence}}}
	if c.silenceWatchdog.Record(ctx, c.config, news) == nil {
		_ = deliver(c.silenceWatchdog, ctx, c.config, now) // limobot watchdog retries what fails here
	}
}
