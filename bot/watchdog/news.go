package watchdog

import (
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/report"
)

// The subjects of incidents. A subject has one open incident at most, however many of its steps fail.
const (
	Bookings  = "bookings"
	Roster    = "roster"
	Forecast  = "forecast"
	Report    = "report"
	Store     = "store"
	Mail      = "mail"
	Config    = "config"
	Shortage  = "shortage"
	Silence   = "silence"
	Plan      = "plan"
	Summary   = "summary"
	Backup    = "backup"
	Webhook   = "webhook"
	Heartbeat = "heartbeat"
	// Unconfirmed is an urgent call-in that the controllers have not answered.
	Unconfirmed = report.Unconfirmed

	BookingsDoubt = "bookings_doubt"
	RosterDoubt   = "roster_doubt"
	ZoneDoubt     = "zone_doubt"
)

// Finding is the state of one subject. Subjects without a finding stay as they were.
type Finding struct {
	Subject  string
	Step     string
	Err      error  // nil if all is well
	Evidence string // the folder that holds the screenshot, page or export
	// Login is the fingerprint of a login that has just been rejected. A failing webhook's address counts as one.
	Login string
	// NoMail makes the incident's alerts go by webhook alone. It is for other programs.
	NoMail bool

	// spread is set when a channel that was failing already has begun to fail another recipient.
	spread bool
}

// InDoubt is the error of a source that works, but says something too unusual to believe.
type InDoubt struct{ What, Cure string }

func (d InDoubt) Error() string { return d.What + " " + d.Cure }

// IsDoubt reports whether the finding is of a source in doubt.
func (f Finding) IsDoubt() bool { return errors.As(f.Err, new(InDoubt)) }

// Failure words the finding for people, without secrets.
func (f Finding) Failure() report.Failure {
	if doubt, found := errors.AsType[InDoubt](f.Err); found {
		return report.Failure{Step: f.Step, Cause: secret.Redact(doubt.What), Cure: doubt.Cure}
	}
	cause, cure := explainRedacted(f.Err)
	return newFailure(f.Step, cause, cure)
}

// newFailure supplies a general cure where none is known.
func newFailure(step, cause, cure string) report.Failure {
	if cure == "" {
		cure = "see the log on the bot's machine, and run `limobot check --live` there"
	}
	return report.Failure{Step: step, Cause: cause, Cure: cure}
}

// explainRedacted is fault.Explain with the secrets masked.
func explainRedacted(err error) (cause, cure string) {
	cause, cure = fault.Explain(err)
	return secret.Redact(cause), secret.Redact(cure)
}

// News is what a cycle, or a check on the bot from outside, has found.
type News struct {
	At       time.Time
	Findings []Finding
	// Operations says, for alerts, what the controllers were sent.
	Operations string
	Status     *report.Document
	Plan       *report.Document
	Summary    *report.Document
	// Notice goes to the controllers' webhooks, and if it is overdue, to them by mail too.
	Notice *report.Notice
	Run    *store.Run
	// Ping asks for the heartbeat to be sent once Status has reached everybody.
	Ping bool
}

// needsRecording reports whether the news says more than that all is still well.
func (n News) needsRecording(isOpen func(Finding) bool) bool {
	if n.Status != nil || n.Plan != nil || n.Summary != nil || n.Notice != nil || n.Run != nil {
		return true
	}
	return slices.ContainsFunc(n.Findings, func(f Finding) bool { return f.Err != nil || isOpen(f) })
}

func (n News) failureOf(subject string) error {
	for _, f := range n.Findings {
		if f.Subject == subject {
			return f.Err
		}
	}
	return nil
}

// only returns the news with just the findings that keep accepts.
func (n News) only(keep func(Finding) bool) News {
	n.Findings = slices.DeleteFunc(slices.Clone(n.Findings), func(f Finding) bool { return !keep(f) })
	return n
}

// with returns the news with f in place of any finding on its subject.
func (n News) with(f Finding) News {
	n = n.only(func(other Finding) bool { return other.Subject != f.Subject })
	n.Findings = append(n.Findings, f)
	return n
}
