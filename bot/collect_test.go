package bot

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
)

func TestAPausedLoginKeepsItsCureAndHasOneNote(t *testing.T) {
	const note = ". To avoid a lockout it is not tried again until Tue 14:00, " +
		"or until the recipe or password changes, or you run `limobot run --retry-login`"
	until := time.Date(2026, time.March, 31, 14, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		name        string
		incident    store.Incident
		cause, cure string
	}{
		{"at first", store.Incident{Message: "rejected; check it", Cure: "check it"}, "rejected", "check it" + note},
		{"again", store.Incident{Message: "rejected; check it" + note, Cure: "check it" + note}, "rejected", "check it" + note},
		{"with no cure", store.Incident{Message: "rejected"}, "rejected" + note, ""},
	} {
		cause, cure := fault.Explain(pausedLoginError(c.incident, until))
		testkit.Equal(t, c.name, []string{cause, cure}, []string{c.cause, c.cure})
	}
}
