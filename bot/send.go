package bot

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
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

// send queues the report with any alerts, and delivers them.
func (c *cycle) send(ctx context.Context, document report.Document) {
	c.expireEvidence()
	if c.opts.DryRun {
		return
	}
	began := time.Now()
	summary, _ := json.Marshal(c.status) // it fails only on NaN, and the run is then recorded without
	news := watchdog.News{
		At: c.at, Status: &document, Operations: fmt.Sprintf("the report “%s”", c.status.Verdict),
		Findings: append(slices.Clone(c.findings), watchdog.Finding{Subject: watchdog.Silence}),
		Run:      &store.Run{At: c.at, Began: c.began, Ended: began, Good: c.err() == nil, Report: summary},
	}
	if c.status.Stale {
		news.Operations = "a report marked stale, with no advice to stand cars down"
	}
	if err := c.watchdog.Record(context.WithoutCancel(ctx), c.config, news); err != nil {
		stale := c.status.Stale // the report that went out was sound
		c.note(watchdog.Finding{Subject: watchdog.Store, Step: "record", Err: err})
		c.status.Stale = stale
	}
	c.note(watchdog.Finding{Subject: watchdog.Mail, Step: "send", Err: c.watchdog.Deliver(ctx, c.config, c.at)})
	c.timed("send", began, 1)
	if c.working() {
		c.watchdog.Heartbeat(ctx, c.config)
	}
	if c.status.Stale {
		c.forecasts = nil
	}
	if err := cmp.Or(c.store.SaveForecasts(ctx, c.forecasts), c.store.Prune(ctx, c.began.Add(-c.config.Retention.Runs))); err != nil && ctx.Err() == nil {
		c.log.Warn("cannot keep the forecast or remove old runs", "error", err)
	}
}
