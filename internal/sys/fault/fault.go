// Package fault carries what the watchdog needs to know about an error: whether another try can
// help, what the screen showed, and the cure.
package fault

import (
	"errors"
	"net/http"
	"strconv"
	"strings"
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

// WaitAfter returns how long the next try must wait after err.
func WaitAfter(err error) time.Duration {
	var p postponed
	errors.As(err, &p)
	return p.wait
}

// Passing reports whether an HTTP status is one that another try may get past.
func Passing(status int) bool {
	return status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
}

// RetryAfter returns the wait that a response asks for, in seconds or as a date (RFC 9110, 10.2.3). It is
// at most an hour, so that one wrong header cannot silence a channel.
func RetryAfter(header http.Header) time.Duration {
	text := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseUint(text, 10, 64); err == nil {
		return time.Duration(min(seconds, 3600)) * time.Second
	}
	until, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	// The server's clock may differ from this machine's.
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return min(max(until.Sub(now), 0), time.Hour)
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
