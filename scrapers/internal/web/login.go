package web

import (
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// loginGrace is how long a login form may linger, as while a page redirects, before it is a verdict.
const loginGrace = 700 * time.Millisecond

// login works out, with no help from the recipe, whether a password was rejected or a login has
// expired. Both look the same: a password field where the recipe expects something else. What
// tells them apart is whether a page without one came in between.
type login struct {
	stage loginStage
	form  view // as it was when the password was typed
	since time.Time
}

type loginStage int

const (
	anonymous loginStage = iota
	typed
	submitted
	accepted
)

func (l *login) typedPassword(form view) { *l = login{stage: typed, form: form} }

func (l *login) acted() {
	if l.stage == typed {
		l.stage = submitted
	}
}

// observe takes a settled view.
func (l *login) observe(v view) {
	if v.Password {
		return
	}
	if l.since = (time.Time{}); l.stage == submitted {
		l.stage = accepted
	}
}

// refused reports whether the form has come back, or complains, after it was submitted.
func (l *login) refused(v view) bool {
	return v.Password && l.stage == submitted && (v.Document != l.form.Document || v.Complaint != l.form.Complaint)
}

// verdict explains, if the login can, why what the recipe seeks is not in v.
func (l *login) verdict(v view) error {
	if expired := v.Password && l.stage == accepted; !expired && !l.refused(v) {
		return nil
	}
	if l.since.IsZero() {
		l.since = time.Now()
	}
	switch {
	case time.Since(l.since) < loginGrace:
		return nil
	case l.stage == accepted:
		return recipe.ErrLoggedOut
	case v.Complaint != "":
		return fault.Causef("%w (the page says %s)", fault.ErrRejected, words.Quote(v.Complaint)).
			Curef("%s", checkPassword)
	}
	return fault.Causef("%w (the login form came back)", fault.ErrRejected).Curef("%s", checkPassword)
}

const checkPassword = "check the name and password that the recipe uses, and that the account is not locked"
