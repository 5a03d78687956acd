package bot

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/report"
)

// step runs work under the watchdog, and notes its time and its outcome for subject.
func step[T any](ctx context.Context, c *cycle, subject, name string, policy watchdog.Policy, work func(context.Context) (T, error)) (T, error) {
	began := time.Now()
	result, tries, err := watchdog.Step(ctx, c.log.With("step", name), policy, work)
	c.timed(name, began, tries)
	if ctx.Err() == nil {
		c.note(watchdog.Finding{Subject: subject, Step: name, Err: err})
	}
	return result, err
}

// once is the policy of the steps that only calculate, which would fail the same way again.
func (c *cycle) once() watchdog.Policy {
	return watchdog.Policy{Timeout: c.config.Watchdog.StepTimeout, Tidy: 2 * time.Second}
}

func (c *cycle) timed(name string, began time.Time, tries int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.Steps = append(c.status.Steps, report.Step{Name: name, Seconds: time.Since(began).Round(100 * time.Microsecond).Seconds(), Tries: tries})
}

// note records a finding. A subject's first failure stands, since later ones follow from it.
func (c *cycle) note(f watchdog.Finding) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if errors.As(f.Err, new(store.Error)) {
		f.Subject = watchdog.Store
	}
	i := slices.IndexFunc(c.findings, func(other watchdog.Finding) bool { return other.Subject == f.Subject })
	switch {
	case i < 0:
		i, c.findings = len(c.findings), append(c.findings, f)
	case c.findings[i].Err != nil:
		return
	}
	if f.Err != nil && f.Subject != watchdog.Shortage {
		f.Evidence = c.keepEvidence(f)
		c.log.Error("step failed", "step", f.Step, "error", f.Err, "evidence", f.Evidence)
		c.status.Failures = append(c.status.Failures, f.Failure())
		// The advice does not depend on how it is shown or sent.
		c.status.Stale = c.status.Stale || f.Subject != watchdog.Report && f.Subject != watchdog.Mail
	}
	c.findings[i] = f
}

// finding returns what is known of a subject, to be read or changed.
func (c *cycle) finding(subject string) *watchdog.Finding {
	if i := slices.IndexFunc(c.findings, func(f watchdog.Finding) bool { return f.Subject == subject }); i >= 0 {
		return &c.findings[i]
	}
	return &watchdog.Finding{}
}

func (c *cycle) warn(source string, warnings []string) {
	for _, warning := range warnings {
		warning = secret.Redact(source + ": " + warning)
		c.log.Warn(warning)
		c.status.Warnings = append(c.status.Warnings, warning)
	}
}

// withhold keeps the report from advising any stand-down. The first reason stands.
func (c *cycle) withhold(why string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.Withheld = cmp.Or(c.status.Withheld, why)
}

// withdrawPass takes back the finding that a subject works, where only its first steps could be tried.
func (c *cycle) withdrawPass(subject string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.findings = slices.DeleteFunc(c.findings, func(f watchdog.Finding) bool { return f.Subject == subject && f.Err == nil })
}
