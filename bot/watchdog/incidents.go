package watchdog

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/secret"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

// The subjects of incidents. Each has one at most, however many of its steps fail.
const (
	Bookings = "bookings"
	Roster   = "roster"
	Forecast = "forecast"
	Report   = "report"
	Store    = "store"
	Mail     = "mail"
	Config   = "config"
	Shortage = "shortage"
	Silence  = "silence"
	Plan     = "plan"
	Summary  = "summary"

	BookingsDoubt = "bookings_doubt"
	RosterDoubt   = "roster_doubt"
	ZoneDoubt     = "zone_doubt"
)

const (
	byMail    = "mail"
	byWebhook = "webhook"

	// statusLife is how long a status report may wait. Its calls are due within the hour.
	statusLife = 50 * time.Minute
	// alertLife bounds the outbox when a channel is dead for good.
	alertLife = 7 * 24 * time.Hour
)

// Finding is the state of one subject. Subjects without a finding stay as they were.
type Finding struct {
	Subject  string
	Step     string
	Err      error  // nil if all is well
	Evidence string // folder
	// Login is the fingerprint of a login that has just been rejected.
	Login string
	// NoMail keeps an alert from being mailed, when it would arrive only once it was untrue.
	NoMail bool
}

// InDoubt is the error of a source that works, but says something too unusual to believe.
type InDoubt struct{ What, Cure string }

func (d InDoubt) Error() string { return d.What + " " + d.Cure }

// IsDoubt reports whether the finding is of a source in doubt.
func (f Finding) IsDoubt() bool { return errors.As(f.Err, new(InDoubt)) }

// Failure words the finding for people, without secrets.
func (f Finding) Failure() report.Failure {
	var doubt InDoubt
	if errors.As(f.Err, &doubt) {
		return report.Failure{Step: f.Step, Cause: secret.Redact(doubt.What), Cure: doubt.Cure}
	}
	cause, cure := fault.Split(secret.Redact(f.Err.Error()))
	return report.Failure{Step: f.Step, Cause: cause, Cure: cmp.Or(cure, "see the log on the bot's machine, and run `limobot check --live` there")}
}

// News is what a cycle, or another look at the bot, has found.
type News struct {
	At       time.Time
	Findings []Finding
	// Operations says, for alerts, what the controllers were sent.
	Operations string
	Status     *report.Document
	Plan       *report.Document
	Summary    *report.Document
	Run        *store.Run
}

// decide compares news with the open incidents, and returns what to store and to send.
func decide(c *config.Config, news News, open []store.Incident) (store.Entry, error) {
	entry := store.Entry{Run: news.Run}
	var failed error
	queue := func(kind, channel string, waiting []string, content any, life time.Duration) {
		data, err := json.Marshal(content)
		if failed = errors.Join(failed, err); len(waiting) > 0 {
			entry.Letters = append(entry.Letters, store.Letter{
				MessageID: mail.NewID(c.Mail.From), Kind: kind, Channel: channel, Waiting: waiting, Content: data,
				Queued: time.Now(), Expires: time.Now().Add(life),
			})
		}
	}
	now := time.Now().In(c.Zone())
	for _, f := range news.Findings {
		var incident store.Incident
		if i := slices.IndexFunc(open, func(i store.Incident) bool { return i.Subject == f.Subject }); i >= 0 {
			incident = open[i]
		} else if f.Err == nil {
			continue
		}
		kind := advance(c, &incident, f, news.At)
		if entry.Incidents = append(entry.Incidents, incident); kind == "" {
			continue
		}
		alert := report.Alert{
			Kind: kind, Site: c.Site.Name, At: news.At, Since: incident.Since, Subject: f.Subject,
			Failure:    Finding{Step: incident.Step, Err: errors.New(incident.Message)}.Failure(),
			Operations: news.Operations, Evidence: f.Evidence, Screenshot: fault.EvidenceOf(f.Err).Screenshot,
		}
		if f.IsDoubt() {
			alert.Failure = f.Failure()
		}
		if to := recipients(c, incident); !f.NoMail {
			queue(kind, byMail, to, mail.Message{Document: alert.Render(c.Templates), Date: now, To: to}, alertLife)
		}
		var hooks []string
		for _, hook := range c.Watchdog.Webhooks {
			hooks = append(hooks, hookKey(hook))
		}
		queue(kind, byWebhook, hooks, alert, alertLife)
	}
	if news.Status != nil {
		queue(store.StatusLetter, byMail, c.Mail.Operations, mail.Message{Document: *news.Status, Date: now, To: c.Mail.Operations}, statusLife)
	}
	if news.Plan != nil {
		queue(Plan, byMail, c.Mail.Planners, mail.Message{Document: *news.Plan, Date: now, To: c.Mail.Planners}, alertLife)
	}
	if news.Summary != nil {
		queue(Summary, byMail, c.Mail.Managers, mail.Message{Document: *news.Summary, Date: now, To: c.Mail.Managers}, alertLife)
	}
	return entry, failed
}

// advance brings an incident up to date, and returns the kind of message that is due, if any.
func advance(c *config.Config, i *store.Incident, f Finding, at time.Time) (kind string) {
	// Cycles never start at quite the same second, and a reminder must not slip by a whole one.
	due := func(since time.Time, after time.Duration) bool {
		return at.Sub(since) >= after-min(after/20, 5*time.Minute)
	}
	if f.Err == nil {
		i.Ended = at
		return report.Recovery
	}
	i.Subject, i.Step, i.Message = f.Subject, f.Step, secret.Redact(f.Err.Error())
	if f.IsDoubt() {
		i.Message = f.Failure().Cause
	}
	if f.Login != "" {
		i.Login, i.Tried = f.Login, at
	}
	if i.ID == 0 {
		i.Since, kind = at, report.Failing
	}
	switch w := c.Watchdog; {
	case f.IsDoubt() && kind == "":
		return "" // on-call are told once, and every report repeats it
	case f.IsDoubt():
	case !i.Escalated && len(c.Mail.Escalation) > 0 && due(i.Since, w.EscalateAfter):
		i.Escalated, kind = true, cmp.Or(kind, report.Escalation)
	case kind != "":
	case w.RemindEvery > 0 && (due(i.Told, w.RemindEvery) || i.Told.Sub(at) > w.RemindEvery): // or the clock was set back
		kind = report.Reminder
	default:
		return ""
	}
	i.Told = at
	return kind
}

func recipients(c *config.Config, i store.Incident) []string {
	to := slices.Clone(c.Mail.OnCall)
	switch {
	case i.Subject == Config && len(c.Mail.Admin) > 0:
		to = slices.Clone(c.Mail.Admin)
	case len(to) == 0 && (i.Subject == Silence || i.Subject == Config):
		to = slices.Clone(c.Mail.Operations) // no stale report tells them of these
	}
	if i.Escalated {
		to = append(to, c.Mail.Escalation...)
	}
	slices.Sort(to)
	return slices.Compact(to)
}

// hookKey names a webhook in the outbox. Its address is a secret, and stays out of the store.
func hookKey(hook config.Webhook) string {
	sum := sha256.Sum256([]byte(hook.Format + " " + hook.URL))
	return hex.EncodeToString(sum[:8])
}
