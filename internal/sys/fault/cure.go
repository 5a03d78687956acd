package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Error is a failure together with what a person can do about it. An alert or a page shows the two apart.
type Error struct {
	Cause error
	// Cure is an instruction that starts in lower case and has no full stop: "export the file again".
	Cure string
}

func (e *Error) Error() string { return e.Cause.Error() + "; " + e.Cure }

func (e *Error) Unwrap() error { return e.Cause }

// Cause is the first half of an Error. It is not an error itself, so the cure cannot be forgotten.
type Cause struct{ err error }

// Causef says what happened. Its arguments are those of fmt.Errorf.
//
//	return fault.Causef("%s has no rows", path).Curef("export it again")
func Causef(format string, args ...any) Cause {
	return Cause{fmt.Errorf(format, args...)}
}

// Curef says what to do, and returns the whole error. Its arguments are those of fmt.Sprintf.
func (c Cause) Curef(format string, args ...any) error {
	return &Error{Cause: c.err, Cure: fmt.Sprintf(format, args...)}
}

// WithCure adds a cure to an error. It returns err as it is if err is nil or the cure is empty.
func WithCure(err error, cure string) error {
	if err == nil || cure == "" {
		return err
	}
	return &Error{Cause: err, Cure: cure}
}

// Explain returns the cure of the outermost Error in err's chain, and the rest of err's message as the cause.
// The cure is empty if there is no such Error. Of joined errors it takes the first cure, and any others stay in the
// cause.
func Explain(err error) (cause, cure string) {
	cured, found := errors.AsType[*Error](err)
	if !found {
		return err.Error(), ""
	}
	// Errors that wrap this one have added words around it, such as the name of a step, and those are kept.
	return strings.Replace(err.Error(), cured.Error(), cured.Cause.Error(), 1), cured.Cure
}
