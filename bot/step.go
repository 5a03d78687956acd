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

// runStep runs work under the watchdog, and records its time, and its outcome as a finding about subject.
func runStep[T any](
	ctx context.Context, c *cycle, subject, name string, policy watchdog.Policy, work func(context.Context) (T, error),
) (T, error) {
	began := time.Now()
	result, tries, err := watchdog.Step(ctx, c.log.With("step", name), policy, work)
	c.recordTiming(name, began, tries)
	if ctx.Err() == nil {
		c.recordFinding(watchdog.Finding{Subject: subject, Step: name, Err: err})
	}
	return result, err
}

// noRetries is the policy of the steps that only calculate, which would fail the same way again.
func (c *cycle) noRetries() watchdog.Policy {
	return watchdog.Policy{Timeout: c.config.Watchdog.StepTimeout, Tidy: 2 * time.Second}
}

func (c *cycle) recordTiming(name string, began time.Time, tries int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	took := time.Since(began).Round(100 * time.Microsecond)
	c.status.Steps = append(c.status.Steps, report.Step{Name: name, Seconds: took.Seconds(), Tries: tries})
}

// recordFinding records how a subject has fared. A failure that the advice depends on marks the report as stale.
func (c *cycle) recordFinding(f watchdog.Finding) {
	c.mu.Lock()
	defer c.mu.Unlock()
	spoilsAdvice := c.addFinding(f)
	if spoilsAdvice {
		c.status.Stale = true
	}
}

// recordHarmlessFinding is recordFinding for a failure that must not mark the report as stale.
func (c *cycle) recordHarmlessFinding(f watchdog.Finding) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.addFinding(f)
}

// addFinding stores a finding, and reports whether it is a new failure that the advice depends on. A subject's first
// failure is kept, since later ones follow from it. The caller holds c.mu.
func (c *cycle) addFinding(f watchdog.Finding) (spoilsAdvice bool) {
	if errors.As(f.Err, new(store.Error)) {
		f.Subject = watchdog.Store
	}
	i := c.indexOfFinding(f.Subject)
	if i >= 0 && c.findings[i].Err != nil {
		return false
	}

	if f.Err != nil && f.Subject != watchdog.Shortage {
		f.Evidence = c.keepEvidence(f)
		c.log.Error("step failed", "step", f.Step, "error", f.Err, "evidence", f.Evidence)
		c.status.Failures = append(c.status.Failures, f.Failure())
		// The advice does not depend on how it is shown or sent.
		spoilsAdvice = f.Subject != watchdog.Report && f.Subject != watchdog.Mail
	}
	if i < 0 {
		c.findings = append(c.findings, f)
	} else {
		c.findings[i] = f
	}
	return spoilsAdvice
}

// recordRejectedLogin adds the fingerprint of a rejected login to a source's finding. After a shutdown there may be
// no finding to add it to.
func (c *cycle) recordRejectedLogin(source, fingerprint string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := c.indexOfFinding(source); i >= 0 {
		c.findings[i].Login = fingerprint
	}
}

// recordReadError records a failure to read the database, if err is one. The cycle goes on without what was to be read.
func (c *cycle) recordReadError(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil {
		c.recordFinding(watchdog.Finding{Subject: watchdog.Store, Step: "read the database", Err: err})
	}
}

func (c *cycle) indexOfFinding(subject string) int {
	return slices.IndexFunc(c.findings, func(f watchdog.Finding) bool { return f.Subject == subject })
}

// finding returns what is known of a subject, or the zero Finding.
func (c *cycle) finding(subject string) watchdog.Finding {
	if i := c.indexOfFinding(subject); i >= 0 {
		return c.findings[i]
	}
	return watchdog.Finding{}
}

func (c *cycle) warn(source string, warnings ...string) {
	for _, warning := range warnings {
		warning = secret.Redact(source + ": " + warning)
		c.log.Warn(warning)
		c.status.Warnings = append(c.status.Warnings, warning)
	}
}

// withholdStandDowns keeps the report from advising any stand-down. The first reason stands.
func (c *cycle) withholdStandDowns(why string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.Withheld = cmp.Or(c.status.Withheld, why)
}

// forgetSuccess takes back the finding that a subject works, where only its first steps could be tried. Otherwise
// it would end an incident that may not be over.
func (c *cycle) forgetSuccess(subject string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	isSuccess := func(f watchdog.Finding) bool { return f.Subject == subject && f.Err == nil }
	c.findings = slices.DeleteFunc(c.findings, isSuccess)
}
