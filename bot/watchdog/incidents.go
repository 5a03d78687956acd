package watchdog

import (
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/report"
)

// note brings the incident of a finding's subject up to date, and queues the message that is due, if any.
func (b book) note(f Finding, news News) error {
	incident := b.openIncident(f.Subject)
	var kind string
	switch {
	case incident == nil && f.Err == nil:
		return nil
	case incident == nil:
		incident, kind = b.begin(f, news.At), report.Failing
	case f.Err == nil:
		b.end(incident, news.At)
		kind = report.Recovery
	default:
		kind = followUp(b.config, incident, f, news.At)
	}
	if kind == "" {
		return nil
	}
	alert := b.alertOf(*incident, kind, news.At)
	alert.Operations, alert.Evidence, alert.Screenshot = news.Operations, f.Evidence, fault.EvidenceOf(f.Err).Screenshot
	if f.IsDoubt() {
		alert.Failure = f.Failure()
	}
	return b.queueAlert(*incident, alert, b.addressees(*incident, kind, f.spread))
}

func (b book) begin(f Finding, at time.Time) *store.Incident {
	b.LastIncident++
	incident := store.Incident{ID: b.LastIncident, Subject: f.Subject, Since: at, Told: at, Heard: []string{}, NoMail: f.NoMail}
	describe(&incident, f, at)
	incident.Escalated = !f.IsDoubt() && escalationIsDue(b.config, incident, at)
	b.Incidents = append(b.Incidents, incident)
	return &b.Incidents[len(b.Incidents)-1]
}

func (b book) end(incident *store.Incident, at time.Time) {
	incident.Ended = at
	for i, l := range b.Letters {
		if l.Incident == incident.ID {
			b.Letters[i].Expires = b.now.Add(letterLife)
		}
	}
}

func describe(i *store.Incident, f Finding, at time.Time) {
	i.Step, i.Message = f.Step, secret.Redact(f.Err.Error())
	if f.IsDoubt() {
		i.Message = f.Failure().Cause
	}
	if f.Login != "" {
		i.Login, i.Tried = f.Login, at
	}
}

// followUp notes that a failure goes on, and returns the kind of message that is due, if any.
func followUp(c *config.Config, i *store.Incident, f Finding, at time.Time) (kind string) {
	describe(i, f, at)
	every := c.Watchdog.RemindEvery
	clockWasSetBack := i.Told.Sub(at) > every
	switch {
	case f.IsDoubt():
		return "" // on-call are told once, and every report repeats it
	case escalationIsDue(c, *i, at):
		i.Escalated, kind = true, report.Escalation
	case f.spread, every > 0 && (hasPassed(every, i.Told, at) || clockWasSetBack):
		kind = report.Reminder
	default:
		return ""
	}
	i.Told = at
	return kind
}

func escalationIsDue(c *config.Config, i store.Incident, at time.Time) bool {
	return !i.Escalated && len(c.Mail.Escalation) > 0 && hasPassed(c.Watchdog.EscalateAfter, i.Since, at)
}

// hasPassed errs a little on the early side: cycles never start at quite the same second, and a reminder
// must not slip by a whole one.
func hasPassed(span time.Duration, since, at time.Time) bool {
	return at.Sub(since) >= span-min(span/20, 5*time.Minute)
}

// addressees returns who is to get a message of this kind, by any channel. A mere reminder is not added to
// what a recipient waits for already.
func (b book) addressees(i store.Incident, kind string, hasSpread bool) []string {
	var waiting []string
	for _, l := range b.Letters {
		if l.Incident == i.ID {
			waiting = union(waiting, l.Waiting)
		}
	}
	switch {
	case kind == report.Recovery:
		return union(i.Heard, waiting) // it goes to those who wait only once they have the alert
	case kind == report.Reminder && !hasSpread:
		return without(union(b.responders(i), i.Heard), waiting...)
	}
	return union(b.responders(i), i.Heard)
}

func (b book) alertOf(i store.Incident, kind string, at time.Time) report.Alert {
	failure := Finding{Step: i.Step, Err: errors.New(i.Message)}.Failure()
	return report.Alert{Kind: kind, Site: b.config.Site.Name, At: at, Since: i.Since, Subject: i.Subject, Failure: failure}
}

// queueAlert makes one letter for the addresses among recipients, and one for the webhooks.
func (b book) queueAlert(i store.Incident, alert report.Alert, recipients []string) error {
	byChannel := func(channel string) store.Letter {
		letter := store.Letter{Kind: alert.Kind, Channel: channel, Incident: i.ID, Subject: i.Subject}
		known := b.everybody(channel)
		letter.Waiting = slices.DeleteFunc(slices.Clone(recipients), func(r string) bool { return !slices.Contains(known, r) })
		slices.Sort(letter.Waiting)
		return letter
	}
	if letter := byChannel(byMail); len(letter.Waiting) > 0 {
		if err := b.queueMail(letter, alert.Render(b.config.Templates), letterLife); err != nil {
			return err
		}
	}
	return b.queue(byChannel(byWebhook), alert, letterLife)
}
