// Package fault carries what people and the watchdog need to know about an error: its cure, whether another
// try can help, and what the screen showed.
package fault

import (
	"errors"
	"time"
)

// ErrRejected marks a refused login. Trying again only brings a lockout nearer.
var ErrRejected = errors.New("the login was rejected")

// Permanent marks err as one that will come again until a person acts.
func Permanent(err error) error {
	if err == nil {
		return nil
	}
	return permanent{err}
}

type permanent struct{ error }

func (p permanent) Unwrap() error { return p.error }

// Retryable reports whether another try can help.
func Retryable(err error) bool {
	return !errors.As(err, new(permanent)) && !errors.Is(err, ErrRejected)
}

type postponed struct {
	error
	wait time.Duration
}

func (p postponed) Unwrap() error { return p.error }

// Postpone marks err as one after which the next try must wait.
func Postpone(err error, wait time.Duration) error { return postponed{err, wait} }

// WaitAfter returns how long the next try must wait after err, which is 0 unless err is from Postpone.
func WaitAfter(err error) time.Duration {
	p, _ := errors.AsType[postponed](err)
	return p.wait
}

// Evidence is what a robot saw when it failed. It holds no secrets.
type Evidence struct {
	Screenshot []byte // PNG
	Page       string // HTML
}

type withEvidence struct {
	error
	evidence Evidence
}

func (w withEvidence) Unwrap() error { return w.error }

// WithEvidence attaches evidence to err.
func WithEvidence(err error, evidence Evidence) error { return withEvidence{err, evidence} }

// EvidenceOf returns the evidence that is attached to err, or the zero Evidence.
func EvidenceOf(err error) Evidence {
	w, _ := errors.AsType[withEvidence](err)
	return w.evidence
}
