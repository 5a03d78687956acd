package mail_test

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

const ann, bob, cyd = "ann@example.com", "bob@example.com", "cyd@example.com"

func through(t *testing.T, post *smtptest.Server, settings string) *config.Config {
	return Config(t, fmt.Sprintf("mail: {host: 127.0.0.1, port: %d, tls: none, from: bot@example.com, %s}", post.Port, settings))
}

func deliver(t *testing.T, c *config.Config, to ...string) mail.Failures {
	m := mail.Message{ID: mail.NewID(c.Mail.From), To: to, Document: report.Document{Subject: "Hôtel", Text: "Keep all cars."}}
	return mail.Deliver(t.Context(), c, m, to)
}

// describe gives each failure as who, and whether another try can help.
func describe(failures mail.Failures) (described []string) {
	for _, recipient := range slices.Sorted(maps.Keys(failures)) {
		verdict := " refused"
		if fault.Retryable(failures[recipient]) {
			verdict = " deferred"
		}
		described = append(described, recipient[:3]+verdict)
	}
	return described
}

func TestOneRecipientNeverKeepsAMessageFromAnother(t *testing.T) {
	rejectsBob := func(code int) func([]string, string) int {
		return func(to []string, _ string) int {
			if slices.Contains(to, bob) {
				return code
			}
			return 0
		}
	}
	allButBob, deferred, refused := []string{"ann", "cyd"}, []string{"bob deferred"}, []string{"bob refused"}
	for name, c := range map[string]struct {
		faults          smtptest.Faults
		reached, failed []string
	}{
		"450":                 {smtptest.Faults{Refuses: map[string]int{bob: 450}}, allButBob, deferred},
		"550":                 {smtptest.Faults{Refuses: map[string]int{bob: 550}}, allButBob, refused},
		"421, which hangs up": {smtptest.Faults{Refuses: map[string]int{bob: 421}}, allButBob, deferred},
		"552 for one mailbox": {smtptest.Faults{Refuses: map[string]int{bob: 552}}, allButBob, deferred},
		"552 for too many":    {smtptest.Faults{MaxRecipients: 1}, []string{"ann", "bob", "cyd"}, nil},
		"451 after the dot":   {smtptest.Faults{Rejects: rejectsBob(451)}, allButBob, deferred},
		"554 after the dot":   {smtptest.Faults{Rejects: rejectsBob(554)}, allButBob, refused},
	} {
		post := smtptest.NewServer(t, nil)
		post.Set(c.faults)
		failures := deliver(t, through(t, post, "timeout: 5s"), ann, bob, cyd)
		var reached []string
		for _, m := range post.Messages() {
			for _, recipient := range m.To {
				reached = append(reached, recipient[:3])
			}
		}
		Equal(t, name+": reached", reached, c.reached)
		Equal(t, name+": failed", describe(failures), c.failed)
	}
}

func TestTheWaitAfterTheFinalDotOutlastsTheTimeout(t *testing.T) {
	Slow(t)
	post := smtptest.NewServer(t, nil)
	post.Set(smtptest.Faults{Delay: 2 * time.Second})
	Equal(t, "failures", describe(deliver(t, through(t, post, "timeout: 1s"), ann)), nil)
	Equal(t, "messages", len(post.Messages()), 1)
}

func TestAMessageThatWasNotConfirmedIsMarkedSo(t *testing.T) {
	post := smtptest.NewServer(t, nil)
	post.Set(smtptest.Faults{HangsUpAfterData: true})
	err := deliver(t, through(t, post, "timeout: 5s"), ann, bob)[ann]
	Equal(t, "unconfirmed", errors.Is(err, mail.ErrUnconfirmed), true)
	Equal(t, "copies", len(post.Messages()), 1)
}

func TestEHLOCarriesAFullNameOrAnAddress(t *testing.T) {
	post := smtptest.NewServer(t, nil)
	deliver(t, through(t, post, "timeout: 5s"), ann)
	if !regexp.MustCompile(`^(\[127\.0\.0\.1\]|[\w-]+(\.[\w-]+)+)$`).MatchString(post.Hello()) {
		t.Errorf("greeted as %q", post.Hello())
	}
	deliver(t, through(t, post, "hello: bot.example.com"), ann)
	Equal(t, "greeted as", post.Hello(), "bot.example.com")
}
