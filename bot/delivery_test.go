package bot_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/limobot/limobot/bot"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

func refusing(code int, names ...string) smtptest.Faults {
	faults := smtptest.Faults{Refuses: map[string]int{}}
	for _, name := range names {
		faults.Refuses[name+"@example.com"] = code
	}
	return faults
}

func TestADeferredAlertHoldsUpNoReport(t *testing.T) {
	Slow(t)
	newSite(t, "watchdog: {escalate_after: 1d}").play(
		event{0, server(refusing(450, "duty"), empty), mail(stale)},
		event{1, server(smtptest.Faults{}, good), mail(alert, recovery, fresh)},
	)
}

func TestAnAlertThatOnCallCannotHaveIsPassedOn(t *testing.T) {
	Slow(t)
	s := newSite(t, "  admin: [it@example.com]")
	s.play(
		event{0, server(refusing(550, "duty"), empty),
			mail(stale, "it: ALERT: The bookings cannot be read", "it: ALERT: Mail is not getting through")},
		event{1, server(refusing(550, "duty"), good), mail("it: Recovered: The bookings can be read again", fresh)},
	)
	Contains(t, s.post.Messages()[1].Text, "Please pass this on")
}

func TestACorrectedAddressGetsTheAlertThatIsOwed(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.config.Mail.OnCall = []string{"dutty@example.com"}
	s.play(event{0, server(refusing(550, "dutty", "ops"), empty), nil})
	s.config.Mail.OnCall = []string{"duty@example.com"}
	s.post.Set(refusing(550, "dutty"))
	_, _ = s.run(1)
	Contains(t, s.arrived(), alert, stale)
}

func TestNoRecoveryIsSentOfWhatHasFailedAgain(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.play(event{0, empty, mail(alert, stale)}, event{1, server(smtptest.Faults{Down: true}, good), nil}, event{2, empty, nil})
	s.play(event{3, server(smtptest.Faults{}, empty), mail(alert, stale, mailAlert, mailRecovery)},
		event{4, good, mail(recovery, fresh)})
}

func TestAnAlertThatIsRefusedForItsLayoutGoesAsText(t *testing.T) {
	Slow(t)
	noHTMLAlerts := smtptest.Faults{Rejects: func(to []string, message string) int {
		if to[0] == "duty@example.com" && strings.Contains(message, "text/html") {
			return 554
		}
		return 0
	}}
	newSite(t, "").play(event{0, server(noHTMLAlerts, empty), mail(alert, stale)})
}

func TestACorrectedMailPasswordIsUsedAtOnce(t *testing.T) {
	Slow(t)
	s := newSite(t, "  username: bot\n  password: ${file:password.txt}")
	s.post = smtptest.NewServer(t, &smtptest.Options{Mechanism: "PLAIN", Accept: "\x00bot\x00open-sesame"})
	s.config.Mail.Port = s.post.Port
	cycle := func(hour int, password string) {
		Write(t, s.config.Dir(), "password.txt", password)
		good(s, hour)
		_, _ = s.bot.Run(t.Context(), s.config, bot.RunOptions{At: s.hour(hour)})
	}
	cycle(0, "outdated")
	cycle(1, "outdated")
	Equal(t, "logins, which could lock the account", s.post.Logins(), 1)
	cycle(2, "open-sesame")
	Contains(t, s.arrived(), fresh)
}

func TestADeadWebhookOrHeartbeatIsToldByMail(t *testing.T) {
	Slow(t)
	const hookAlert, hookRecovery = "it: ALERT: A webhook is not getting its alerts", "it: Recovered: The webhooks are getting their alerts again"
	const beatAlert, beatRecovery = "it: ALERT: The heartbeat is not reaching its monitor", "it: Recovered: The heartbeat is reaching its monitor again"
	h := newHook(t)
	answering := func(status int, then func(*site, int)) func(*site, int) {
		return func(s *site, hour int) { then(s, hour); h.status = status }
	}
	newSite(t, fmt.Sprintf("  admin: [it@example.com]\nwatchdog: {heartbeat: %s}", h.URL)).play(
		event{0, answering(http.StatusNotFound, good), mail(fresh, beatAlert)},
		event{1, good, mail(fresh)},
		event{2, answering(http.StatusOK, good), mail(fresh, beatRecovery)},
	)
	s := newSite(t, fmt.Sprintf("  admin: [it@example.com]\nwatchdog: {webhooks: [%s]}", h.URL))
	s.play(
		event{0, answering(http.StatusGone, empty), mail(alert, stale, hookAlert)},
		event{1, answering(http.StatusOK, empty), mail(stale, hookRecovery)},
		event{2, answering(http.StatusGone, good), mail(recovery, fresh, hookAlert)},
	)
	// One that is taken out of the config has not recovered.
	s.config.Watchdog.Webhooks = nil
	s.play(event{3, good, mail(fresh)})
	Equal(t, "open incidents", s.number("SELECT count(*) FROM incidents WHERE ended_at IS NULL"), 0)
}
