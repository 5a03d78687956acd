package web

import (
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// loginGrace is how long a login form may linger, as while a page redirects, before the login counts as failed.
const loginGrace = 700 * time.Millisecond

// loginTracker works out, with no help from the recipe, whether a password was rejected or a login has
// expired. Both look the same: a password field where the recipe expects something else. What
// tells them apart is whether a page without one came in between.
type loginTracker struct {
	stage     loginStage
	form      pageView  // as it was when the password was typed
	formSince time.Time // when a form that should not be there was first seen
}

type loginStage int

const (
	loginNotStarted loginStage = iota
	passwordTyped
	loginSubmitted
	loginAccepted
)

func (l *loginTracker) notePassword(form pageView) {
	*l = loginTracker{stage: passwordTyped, form: form}
}

// noteSubmit is called for an input that would send the login form, if a password has been typed.
func (l *loginTracker) noteSubmit() {
	if l.stage == passwordTyped {
		l.stage = loginSubmitted
	}
}

// observe takes the view of a settled page. A page without a password field shows that a submitted login worked.
func (l *loginTracker) observe(v pageView) {
	if v.Password {
		return
	}
	l.formSince = time.Time{}
	if l.stage == loginSubmitted {
		l.stage = loginAccepted
	}
}

// isRefused reports whether the form has come back, or complains, after it was submitted.
func (l *loginTracker) isRefused(v pageView) bool {
	formChanged := v.Document != l.form.Document || v.Complaint != l.form.Complaint
	return v.Password && l.stage == loginSubmitted && formChanged
}

// failure returns an error if v shows that the login was rejected or has expired, and has done so for loginGrace.
func (l *loginTracker) failure(v pageView) error {
	expired := v.Password && l.stage == loginAccepted
	if !expired && !l.isRefused(v) {
		return nil
	}
	if l.formSince.IsZero() {
		l.formSince = time.Now()
	}
	switch {
	case time.Since(l.formSince) < loginGrace:
		return nil
	case l.stage == loginAccepted:
		return recipe.ErrLoggedOut
	case v.Complaint != "":
		return fault.Causef("%w (the page says %s)", fault.ErrRejected, words.Quote(v.Complaint)).
			Curef(checkPasswordCure)
	}
	return fault.Causef("%w (the login form came back)", fault.ErrRejected).Curef(checkPasswordCure)
}

const checkPasswordCure = "check the name and password that the recipe uses, and that the account is not locked"
