package studies

import (
	"errors"
	"io/fs"
	"regexp"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

// Failure is why a study has no answer.
type Failure struct {
	// Plain has the cause and the cure in a manager's words. ForAdmin is the error itself.
	Plain    string `json:"plain"`
	ForAdmin string `json:"for_admin"`
}

// withPlainWords is an error that brings its own Failure.Plain.
type withPlainWords struct {
	error
	plain string
}

func (e withPlainWords) Unwrap() error { return e.error }

// shortHistory marks an error that older bookings would cure.
type shortHistory struct{ error }

func (e shortHistory) Unwrap() error { return e.error }

// Explain words an error for a manager, who has no terminal and so can do nothing with most cures.
func Explain(err error) Failure {
	return Failure{Plain: plainWords(err), ForAdmin: secret.Redact(err.Error())}
}

func plainWords(err error) string {
	if known, ok := errors.AsType[withPlainWords](err); ok {
		return known.plain
	}
	cause, _ := fault.Explain(err)
	cause, _, _ = strings.Cut(secret.Redact(cause), "\n")

	switch {
	case errors.Is(err, onduty.ErrRosterInDoubt):
		return "The roster is in doubt for those days. " +
			"Correct it, or accept it on the Now page, and start the study again."
	case isInSettingsOrFiles(err) || technicalText.MatchString(cause):
		return "Something in limobot's settings or files kept the study from finishing. Show this page to the admin."
	case errors.As(err, new(BadRange)):
		return words.Sentence(cause) + " Choose other days."
	case errors.As(err, new(shortHistory)) || errors.Is(err, forecasts.ErrNoJobs):
		return words.Sentence(cause) + " Ask the admin to load older bookings, or try again in some weeks."
	}
	return words.Sentence(cause) + " Show this page to the admin, and start the study again once that is put right."
}

// isInSettingsOrFiles reports whether an error is a mistake in the config, or a failure to use a file.
func isInSettingsOrFiles(err error) bool {
	return errors.As(err, new(yamlfile.Problems)) || errors.As(err, new(*fs.PathError))
}

// technicalText matches a command, a flag, a config key or a path. It is a last guard on what a manager is shown, since
// errors of any type can quote these: the readers of tables, for one, start each message with the file's path.
var technicalText = regexp.MustCompile("`|--|[a-z][._][a-z]|[/\\\\]")
