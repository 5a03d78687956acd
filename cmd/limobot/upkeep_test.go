package main

import (
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

// never is a schedule under which only the first cycle runs.
const never = "0 0 29 2 *"

func TestBothServicesStartOnTheLastGoodConfig(t *testing.T) {
	for name, c := range map[string]struct{ settings, edit string }{
		"a bad value":              {"", "advice: {percentile: 950}"},
		"no YAML, data elsewhere":  {"data_dir: elsewhere", "\t: ["},
		"a recipe that is missing": {"", "roster: {desktop: gone.yaml}"},
		"a secret that is missing": {"", "watchdog: {grace: 4s, heartbeat: '${NO_SUCH_ADDRESS}'}"},
		"an impossible data_dir":   {"", "data_dir: bookings.csv/data"},
	} {
		t.Run(name, func(t *testing.T) {
			withGrace := func(settings string) string {
				if strings.Contains(settings, "grace") {
					return settings
				}
				return settings + "\nwatchdog: {grace: 4s}"
			}
			o := newOffice(t, "@every 1s", withGrace(c.settings))
			daemon := o.start("serve")
			o.waitForMail(1, reportSubject)
			terminate(t, daemon)

			o.configure("@every 1s", withGrace(c.settings+"\n"+c.edit))
			daemon = o.start("serve")
			o.start("watchdog")
			Equal(t, "told", o.waitForMail(1, "ALERT: An edit to the config was refused").To,
				[]string{"it@example.com"})
			o.waitForMail(len(o.mailWith(reportSubject))+1, reportSubject)
			daemon.Kill()
			o.waitForMail(1, "ALERT: The bot has stopped reporting")
			Equal(t, "alerts of the config, and recoveries",
				[]int{len(o.mailWith("An edit")), len(o.mailWith("Recovered"))}, []int{1, 0})
		})
	}
}

func TestWithNoGoodConfigEverServeSaysWhy(t *testing.T) {
	o := newOffice(t, never, "advice: {percentile: 950}")
	output, err := o.runToEnd("serve")
	Contains(t, []any{output, err}, "advice.percentile is 950", "exit status 2")
}

func TestTheWatchdogDoesNotWaitForTheBotsDatabase(t *testing.T) {
	o := newOffice(t, "@every 1s", "watchdog: {grace: 2s}")
	_, err := o.runToEnd("run")
	Must(t, err)
	db, err := sql.Open("sqlite", filepath.Join(o.dir, "data", "limobot.db"))
	Must(t, err)
	defer db.Close()
	writer, err := db.Conn(t.Context())
	Must(t, err)
	defer writer.Close()
	_, err = writer.ExecContext(t.Context(), "BEGIN EXCLUSIVE")
	Must(t, err)

	o.start("watchdog")
	o.waitForMail(1, "ALERT: The bot has stopped reporting")
	Equal(t, "alerts", len(o.mailWith("ALERT")), 1)
}

func TestMetricsSurviveARestart(t *testing.T) {
	o := newOffice(t, never, "")
	gauges := func() []string {
		lasting := regexp.MustCompile(`(?m)^limobot_(last_|source_|lowest_)\S+ [1-9]\.?\d{0,7}`) // times to 100 seconds
		return lasting.FindAllString(o.get("/metrics"), -1)
	}
	daemon := o.start("serve")
	Eventually(t, "a cycle", func() bool { return strings.Contains(daemon.Output(), "cycle done") })
	before := gauges()
	Contains(t, before, "last_cycle_", "last_good_cycle_", `source_timestamp_seconds{source="bookings"}`,
		"lowest_balance")
	daemon.Kill()

	daemon = o.start("serve")
	Eventually(t, "the restart", func() bool { return strings.Contains(daemon.Output(), "serving") })
	Equal(t, "gauges", gauges(), before)
}

func TestServeBacksUpAndIsNotRestoredOver(t *testing.T) {
	o := newOffice(t, "@every 1s", "backup: {dir: share/backups}")
	daemon := o.start("serve")
	Equal(t, "told", o.waitForMail(1, "ALERT: The database could not be backed up").To, []string{"it@example.com"})
	Must(t, os.Mkdir(filepath.Join(o.dir, "share"), 0o700))
	o.waitForMail(1, "Recovered: The database has been backed up")
	backups, _ := filepath.Glob(filepath.Join(o.dir, "share", "backups", "*.db"))

	output, err := o.runToEnd("restore", backups[0])
	Contains(t, []any{output, err}, "the bot is running", "exit status 1")
	terminate(t, daemon)
	output, err = o.runToEnd("restore", backups[0])
	Must(t, err)
	Contains(t, output, "Restored ", "The database that was there is now in ")
}

func TestCheckTriesEveryChannel(t *testing.T) {
	var posted atomic.Value
	posted.Store("")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch body, _ := io.ReadAll(r.Body); r.URL.Path {
		case "/gone":
			http.NotFound(w, r)
		case "/unknown":
			fmt.Fprint(w, "OK (not found)")
		case "/hook":
			posted.Store(string(body))
		}
	}))
	defer server.Close()

	o := newOffice(t, never,
		fmt.Sprintf("watchdog: {heartbeat: %s/unknown, webhooks: [%[1]s/hook, %[1]s/gone]}", server.URL))
	output, err := o.runToEnd("check", "--live")
	Contains(t, []any{output, err}, "webhook 1 (json) answers", "webhook 2 (json) failed", "HTTP 404",
		"no such check", "exit status 1")
	Equal(t, "posted", posted.Load(), "")
	Equal(t, "mailed", len(o.smtp.Messages()), 0)

	o.configure(never, fmt.Sprintf("watchdog: {heartbeat: %s/beat, webhooks: [%[1]s/hook]}", server.URL))
	_, err = o.runToEnd("check", "--test-alert")
	Must(t, err)
	Equal(t, "told", o.waitForMail(1, "TEST: This is only a test").To, []string{"duty@example.com", "it@example.com"})
	Contains(t, posted.Load(), `"kind":"test"`)

	o.smtp.Set(smtptest.Faults{Refuses: map[string]int{"duty@example.com": 550}})
	output, err = o.runToEnd("check", "--test-alert")
	Contains(t, []any{output, err}, "duty@example.com (550", "took a test alert for it@example.com", "exit status 1")
}

// In a container, the published port arrives at an address other than loopback.
func TestTheEnvironmentCanSayWhereToListen(t *testing.T) {
	o := newOffice(t, never, "")
	o.address = FreeAddress(t)
	t.Setenv("LIMOBOT_LISTEN", o.address)
	o.start("serve")
	Eventually(t, "/healthz", func() bool { return strings.Contains(o.get("/healthz"), "200 OK") })
	_, err := o.runToEnd("health")
	Must(t, err)
}

func TestTheWatchdogKeepsToTheConfigThatTheBotWould(t *testing.T) {
	o := newOffice(t, never, "")
	o.smtp.Set(smtptest.Faults{Down: true})
	_, _ = o.runToEnd("run")
	o.smtp.Set(smtptest.Faults{})
	path := filepath.Join(o.dir, "limobot.yaml")
	text, err := os.ReadFile(path)
	Must(t, err)
	cutOff, _, _ := strings.Cut(string(text), ", on_call")
	Write(t, o.dir, "limobot.yaml", cutOff+"}")

	output, err := o.runToEnd("watchdog", "--once")
	Contains(t, []any{output, err}, "bookings.file", "exit status 2")
	Equal(t, "told", o.waitForMail(1, "ALERT: An edit to the config was refused").To, []string{"it@example.com"})
	Equal(t, "told", o.waitForMail(1, "ALERT: Mail is not getting through").To, []string{"duty@example.com"})
}

func TestARunByHandIsNoRecoveryOfServe(t *testing.T) {
	o := newOffice(t, "@every 1s", "watchdog: {grace: 2s}")
	daemon := o.start("serve")
	o.waitForMail(1, reportSubject)
	daemon.Kill()
	o.start("watchdog")
	o.waitForMail(1, "ALERT: The bot has stopped reporting")
	for _, args := range [][]string{{"run"}, {"watchdog", "--once"}} {
		_, _ = o.runToEnd(args...)
	}
	Equal(t, "recoveries", len(o.mailWith("Recovered")), 0)
	o.start("serve")
	o.waitForMail(1, "Recovered: The bot is reporting again")
}
