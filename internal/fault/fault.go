// Package fault carries what the watchdog needs to know about an error: whether another try can
// help, what the screen showed, and the cure.
package fault

import (
	"errors"
	"strings"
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

// Evidence is what a robot saw when it failed. It holds no secrets.
type Evidence struct {
	Screenshot []byte // PNG
	Page       string // HTML
}

type witnessed struct {
	error
	evidence Evidence
}

func (w witnessed) Unwrap() error { return w.error }

// WithEvidence attaches evidence to err.
func WithEvidence(err error, evidence Evidence) error { return witnessed{err, evidence} }

// EvidenceOf returns what is attached to err, if anything.
func EvidenceOf(err error) Evidence {
	var w witnessed
	errors.As(err, &w)
	return w.evidence
}

// Split parts a message into what happened and what to do. Errors in this program are worded
// "what happened; what to do", so the cure is what follows the last semicolon that is not in
// quotes or brackets.
func Split(message string) (cause, cure string) {
	depth, quoted, at := 0, false, -1
	for i, r := range message {
		switch {
		case r == '"':
			quoted = !quoted
		case quoted:
		case r == '(':
			depth++
		case r == ')':
			depth--
		case depth <= 0 && strings.HasPrefix(message[i:], "; "):
			at = i
		}
	}
	if at < 0 {
		return message, ""
	}
	return message[:at], message[at+2:]
}
