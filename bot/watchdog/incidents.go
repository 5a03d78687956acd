package watchdog

import (
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/report"
)

// applyFinding brings the incident of a finding's subject up to date, and queues the alert that is due, if any.
func (s state) applyFinding(f Finding, news News) error {
	incident := s.openIncident(f.Subject)
	var kind string
	switch {
	case incident == nil && f.Err == nil:
		return nil
	case incident == nil:
		incident = s.beginIncident(f, news.At)
		kind = report.Failing
	case f.Err == nil:
		s.endIncident(incident, news.At)
		kind = report.Recovery
	default:
		kind = continueIncident(s.config, incident, f, news.At)
	}
	if kind == "" {
		return nil
	}

	alert := s.alertOf(*incident, kind, news.At)
	alert.Operations = news.Operations
	alert.Evidence = f.Evidence
	alert.Screenshot = fault.EvidenceOf(f.Err).Screenshot
	if f.IsDoubt() {
		alert.Failure = f.Failure() // the incident does not keep a doubt's cure
	}
	return s.queueAlert(*incident, alert, s.recipientsFor(*incident, kind, f.spread))
}

func (s state) beginIncident(f Finding, at time.Time) *store.Incident {
	s.LastIncident++
	incident := store.Incident{
		ID: s.LastIncident, Subject: f.Subject, Since: at, Told: at, NoMail: f.NoMail,
		Heard: store.HeardBy(), // nobody yet
	}
	updateIncident(&incident, f, at)
	incident.Escalated = !f.IsDoubt() && escalationIsDue(s.config, incident, at)
	s.Incidents = append(s.Incidents, incident)
	return &s.Incidents[len(s.Incidents)-1]
}

func (s state) endIncident(incident *store.Incident, at time.Time) {
	incident.Ended = at
	for i, msg := range s.Outbox {
		if msg.Incident == incident.ID {
			s.Outbox[i].Expires = s.now.Add(messageLifetime)
		}
	}
}

// updateIncident copies the latest failure into its incident.
func updateIncident(i *store.Incident, f Finding, at time.Time) {
	i.Step = f.Step
	if f.IsDoubt() {
		i.Message, i.Cure = f.Failure().Cause, ""
	} else {
		i.Message = secret.Redact(f.Err.Error())
		_, i.Cure = explainRedacted(f.Err)
	}
	if f.Login != "" {
		i.Login, i.Tried = f.Login, at
	}
}

// continueIncident records that a failure goes on, and returns the kind of alert that is due, or "".
func continueIncident(c *config.Config, i *store.Incident, f Finding, at time.Time) (kind string) {
	updateIncident(i, f, at)
	switch {
	case f.IsDoubt():
		return "" // on-call are told once, and every report repeats it
	case escalationIsDue(c, *i, at):
		i.Escalated = true
		kind = report.Escalation
	case f.spread || reminderIsDue(c, *i, at):
		kind = report.Reminder
	default:
		return ""
	}
	i.Told = at
	return kind
}

func reminderIsDue(c *config.Config, i store.Incident, at time.Time) bool {
	interval := c.Watchdog.RemindEvery
	clockWasSetBack := i.Told.Sub(at) > interval
	return interval > 0 && (hasPassed(interval, i.Told, at) || clockWasSetBack)
}

func escalationIsDue(c *config.Config, i store.Incident, at time.Time) bool {
	return !i.Escalated && len(c.Mail.Escalation) > 0 && hasPassed(c.Watchdog.EscalateAfter, i.Since, at)
}

// hasPassed reports whether span has gone by between since and at. It errs a little on the early side: cycles never
// start at quite the same second, and a reminder must not slip by a whole cycle.
func hasPassed(span time.Duration, since, at time.Time) bool {
	return at.Sub(since) >= span-min(span/20, 5*time.Minute)
}

// recipientsFor returns who is to get an alert of this kind, by any channel. A routine reminder skips those who have
// an earlier alert of the incident still waiting for them.
func (s state) recipientsFor(i store.Incident, kind string, hasSpread bool) []string {
	var waiting []string
	for _, msg := range s.Outbox {
		if msg.Incident == i.ID {
			waiting = union(waiting, msg.Waiting)
		}
	}
	switch {
	case kind == report.Recovery:
		return union(i.Heard.List(), waiting) // it goes to those who wait only once they have the alert
	case kind == report.Reminder && !hasSpread:
		return without(union(s.responders(i), i.Heard.List()), waiting...)
	}
	return union(s.responders(i), i.Heard.List())
}

func (s state) alertOf(i store.Incident, kind string, at time.Time) report.Alert {
	return report.Alert{
		Kind: kind, Site: s.config.Site.Name, At: at, Since: i.Since, Subject: i.Subject,
		Failure: newFailure(i.Step, secret.Redact(i.Cause()), secret.Redact(i.Cure)),
	}
}

// queueAlert makes one message for the addresses among recipients, and one for the webhooks.
func (s state) queueAlert(i store.Incident, alert report.Alert, recipients []string) error {
	messageBy := func(channel string) store.Message {
		waiting := intersect(recipients, s.allRecipients(channel))
		slices.Sort(waiting)
		return store.Message{Kind: alert.Kind, Channel: channel, Incident: i.ID, Subject: i.Subject, Waiting: waiting}
	}
	if email := messageBy(byMail); len(email.Waiting) > 0 {
		if err := s.queueMail(email, alert.Render(s.config.Templates), messageLifetime); err != nil {
			return err
		}
	}
	return s.queue(messageBy(byWebhook), alert, messageLifetime)
}

// missedAlert is an alert that some recipients should have, and that no queued message is bringing them.
type missedAlert struct {
	incident   store.Incident
	recipients []string
	passOn     bool // the recipients are only fallbacks, who are asked to pass it on
}

// missedAlerts returns the alerts that are missed because the config was edited, or responders cannot be reached.
func (s state) missedAlerts() []missedAlert {
	var missed []missedAlert
	for _, incident := range s.Incidents {
		if !incident.Open() {
			continue
		}
		isCovered := func(recipient string) bool {
			hasHeard := slices.Contains(incident.Heard.List(), recipient)
			return hasHeard || waitsFor(s.Outbox, recipient, aboutIncident(incident.ID))
		}
		if responders := slices.DeleteFunc(s.responders(incident), isCovered); len(responders) > 0 {
			missed = append(missed, missedAlert{incident: incident, recipients: responders})
		}
		if fallbacks := slices.DeleteFunc(s.fallbackRecipients(incident), isCovered); len(fallbacks) > 0 {
			missed = append(missed, missedAlert{incident: incident, recipients: fallbacks, passOn: true})
		}
	}
	return missed
}

func (s state) queueMissedAlerts() error {
	for _, missed := range s.missedAlerts() {
		alert := s.alertOf(missed.incident, report.Failing, s.now.In(s.config.Zone()))
		alert.PassOn = missed.passOn
		if err := s.queueAlert(missed.incident, alert, missed.recipients); err != nil {
			return err
		}
	}
	return nil
}
