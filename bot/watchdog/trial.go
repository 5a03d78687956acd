package watchdog

import (
	"context"
	"fmt"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/webhook"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

// Trial is the result of trying one channel or recipient.
type Trial struct {
	Passed string // what has been shown, if Err is nil
	Err    error
}

// TryChannels logs in to the mail server, asks whether each webhook is there, and pings the heartbeat's
// monitor. Nobody gets a message.
func TryChannels(ctx context.Context, c *config.Config) []Trial {
	var trials []Trial
	if c.Mail.Configured() {
		trials = append(trials, tryLogin(ctx, c))
	}
	for _, h := range allHooks(c) {
		err := callURL(ctx, c, h.name, h.URL, webhook.Probe)
		trials = append(trials, Trial{h.name + " answers; --test-alert proves that it posts", err})
	}
	return append(trials, tryHeartbeat(ctx, c)...)
}

func tryLogin(ctx context.Context, c *config.Config) Trial {
	session, err := mail.Dial(ctx, c)
	if err != nil {
		return Trial{Err: err}
	}
	session.Quit()
	if c.Mail.Graph != nil {
		return Trial{Passed: "Microsoft Graph gives limobot a token; --test-alert proves that it may send"}
	}
	return Trial{Passed: fmt.Sprintf("the mail server %s lets limobot in", c.Mail.Host)}
}

func tryHeartbeat(ctx context.Context, c *config.Config) []Trial {
	if c.Watchdog.Heartbeat == "" {
		return nil
	}
	return []Trial{{"the heartbeat's monitor took a ping", pingHeartbeat(ctx, c)}}
}

// SendTestAlert sends an alert that is marked as a test to all who could get a real one, and pings the
// heartbeat's monitor. Nothing is stored, or tried again.
func SendTestAlert(ctx context.Context, c *config.Config) []Trial {
	now := time.Now().In(c.Zone()).Truncate(time.Second)
	alert := report.Alert{Kind: report.Test, Subject: report.Test, Site: c.Site.Name, At: now, Since: now}
	var trials []Trial
	if m := c.Mail; m.Configured() {
		to := union(m.OnCall, m.Escalation, m.Admin)
		if len(m.OnCall) == 0 {
			to = union(to, m.Operations) // they are then told if the bot stops
		}
		message := mail.Message{Document: alert.Render(c.Templates), ID: mail.NewID(m.From), Date: now, To: to}
		failures := mail.Deliver(ctx, c, message, to)
		for _, recipient := range to {
			trials = append(trials, Trial{"the mail server took a test alert for " + recipient, failures[recipient]})
		}
	}
	for _, h := range alertHooks(c) {
		err := postAlert(ctx, c, h, mail.NewID(c.Mail.From), alert)
		trials = append(trials, Trial{h.name + " took a test alert", err})
	}
	for _, h := range noticeHooks(c) {
		err := postNotice(ctx, c, h, mail.NewID(c.Mail.From), report.TestNotice(c, now))
		trials = append(trials, Trial{h.name + " took a test notice", err})
	}
	return append(trials, tryHeartbeat(ctx, c)...)
}
