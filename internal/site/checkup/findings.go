// Package checkup does the work of `limobot check`: it tries a site's settings, recipes and exports without storing
// anything, and gathers what passed, what is doubtful and what failed.
//
// Start at Findings, whose Check methods each add to it.
package checkup

import (
	"errors"
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/sys/secret"
)

// Findings are the result of the checks so far. No secret appears in its warnings or errors.
type Findings struct {
	OK       bool     `json:"ok"`
	Passed   []string `json:"passed"`
	Proofs   []string `json:"proofs"` // of the robots, if they were run
	Warnings []string `json:"warnings"`
	Errors   []string `json:"errors"`
	Notes    []string `json:"notes"` // on what the exports hold and is not used
	Days     []Day    `json:"days"`

	failures []error
}

// NewFindings returns findings whose lists are empty, and not null, in JSON.
func NewFindings() *Findings {
	return &Findings{
		OK:       true,
		Passed:   []string{},
		Proofs:   []string{},
		Warnings: []string{},
		Errors:   []string{},
		Notes:    []string{},
		Days:     []Day{},
	}
}

// Err returns all the failures together, or nil.
func (f *Findings) Err() error { return errors.Join(f.failures...) }

// Record notes the outcome of one check: err if it is not nil, and otherwise the message. It reports whether the
// check passed.
func (f *Findings) Record(err error, passed string, args ...any) bool {
	if err != nil {
		f.Fail(err)
		return false
	}
	f.pass(passed, args...)
	return true
}

func (f *Findings) pass(format string, args ...any) {
	f.Passed = append(f.Passed, fmt.Sprintf(format, args...))
}

// Fail notes a failure, unless err is nil.
func (f *Findings) Fail(err error) {
	if err == nil {
		return
	}
	f.OK = false
	f.failures = append(f.failures, err)
	f.Errors = redactedLines(f.Err())
}

// Warn notes each line of each error as a warning. It skips nil errors.
func (f *Findings) Warn(doubts ...error) {
	for _, doubt := range doubts {
		if doubt != nil {
			f.Warnings = append(f.Warnings, redactedLines(doubt)...)
		}
	}
}

func redactedLines(err error) []string { return strings.Split(secret.Redact(err.Error()), "\n") }
