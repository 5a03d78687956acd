package studies

import (
	"errors"
	"regexp"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

// Failure is why a study has no answer.
type Failure struct {
	// Plain has the cause and the cure in a manager's words. ForAdmin is the error itself.
	Plain    string `json:"plain"`
	ForAdmin string `json:"for_admin"`
}

// explained is an error that brings its own plain words.
type explained struct {
	error
	plain string
}

func (e explained) Unwrap() error { return e.error }

// forAdminsOnly matches a command, a flag, a config key or a path.
var forAdminsOnly = regexp.MustCompile("`|--|[a-z][._][a-z]|[/\\\\]")

// Explain words an error for a manager, who has no terminal.
func Explain(err error) Failure {
	f := Failure{ForAdmin: secret.Redact(err.Error())}
	firstLine, _, _ := strings.Cut(f.ForAdmin, "\n")
	cause, cure := fault.Split(firstLine)
	known, isKnown := errors.AsType[explained](err)
	switch {
	case isKnown:
		f.Plain = known.plain
	case strings.HasPrefix(cause, "the roster is in doubt"):
		f.Plain = "The roster is in doubt for those days. " +
			"Correct it, or accept it on the Now page, and start the study again."
	case forAdminsOnly.MatchString(cause):
		f.Plain = "Something in limobot's settings or files kept the study from finishing. Show this page to the admin."
	case errors.As(err, new(BadRange)):
		f.Plain = words.Sentence(cause) + " Choose other days."
	case strings.Contains(cure, "`limobot import`"):
		f.Plain = words.Sentence(cause) + " Ask the admin to load older bookings, or try again in some weeks."
	default:
		f.Plain = words.Sentence(cause) + " Show this page to the admin, and start the study again once that is put right."
	}
	return f
}
