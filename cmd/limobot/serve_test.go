package main

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/sys/proc"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

// office is a folder with a config whose bookings run up to the present, and its mail server.
type office struct {
	t            testing.TB
	dir, address string
	smtp         *smtptest.Server
}

func newOffice(t testing.TB, schedule, extra string) *office {
	Slow(t)
	o := &office{t: t, dir: t.TempDir(), address: FreeAddress(t), smtp: smtptest.NewServer(t, nil)}
	o.export(2)
	o.configure(schedule, extra)
	return o
}

// export writes the bookings of so many past days, and of the next two.
func (o *office) export(days int) {
	c := demo.ReferenceConfig()
	now := time.Now().In(c.Zone())
	var export strings.Builder
	until := now.AddDate(0, 0, 2)
	jobs := demo.Jobs(now.AddDate(0, 0, -days), until, c.Types(), 1)
	Must(o.t, demo.WriteBookings(&export, demo.Rows(jobs, time.Time{}, until, now)))
	Write(o.t, o.dir, "bookings.csv", export.String())
}

func (o *office) configure(schedule, extra string) {
	if !strings.Contains(extra, "bookings:") {
		extra += "\nbookings: {file: bookings.csv, " +
			"columns: {id: Job No, start: [Date, Time], booked_at: Booked On, type: Job Type}}"
	}
	if !strings.Contains(extra, "fleet:") {
		extra += "\nfleet: {base_vehicles: 200}"
	}
	Write(o.t, o.dir, "limobot.yaml", fmt.Sprintf(`site: {name: Harbour Hotel, timezone: Asia/Singapore}
schedule: {status: %q}
serve: {listen: %q}
mail: {host: 127.0.0.1, port: %d, tls: none,
  from: bot@example.com, operations: ops@example.com, on_call: duty@example.com, admin: it@example.com}
%s
`, schedule, o.address, o.smtp.Port, extra))
}

func (o *office) start(args ...string) *proc.Process {
	p, err := proc.Start(program(o.t, append(args, "--config", filepath.Join(o.dir, "limobot.yaml"))...))
	Must(o.t, err)
	o.t.Cleanup(p.Kill)
	return p
}

// mailWith returns the messages whose subjects hold part.
func (o *office) mailWith(part string) (found []demo.Received) {
	for _, m := range o.smtp.Messages() {
		if strings.Contains(m.Subject, part) {
			found = append(found, m)
		}
	}
	return found
}

func (o *office) waitForMail(count int, part string) demo.Received {
	o.t.Helper()
	Eventually(o.t, fmt.Sprintf("%d of %q", count, part), func() bool { return len(o.mailWith(part)) >= count })
	return o.mailWith(part)[count-1]
}

const reportSubject = "Harbour Hotel, "

func terminate(t testing.TB, p *proc.Process) {
	t.Helper()
	process, err := os.FindProcess(p.PID())
	Must(t, err)
	Must(t, process.Signal(syscall.SIGTERM))
	Eventually(t, "the daemon to stop", func() bool { exited, _ := p.Exited(); return exited })
	if _, err := p.Exited(); err != nil {
		t.Errorf("%v\n%s", err, p.Output())
	}
}

func TestServeFollowsItsScheduleAndStopsCleanly(t *testing.T) {
	o := newOffice(t, "@every 1s", "")
	daemon := o.start("serve")
	o.waitForMail(3, reportSubject)
	terminate(t, daemon)
	Equal(t, "alerts", len(o.mailWith("ALERT")), 0)
}

func TestStoppingInMidCycleLeavesNothingAndTellsNobody(t *testing.T) {
	Need(t, "Xvfb", "openbox")
	o := newOffice(t, "@every 1s", "roster: {desktop: slow.yaml}")
	Write(t, o.dir, "slow.yaml",
		"timeout: 10m\nsteps: [{launch: [sh, -c, 'echo x >> launches; exec sleep 600']}, "+
			"{wait: Roster}, {read: out.csv}]")
	dir := Tidy(t)
	daemon := o.start("serve")
	Eventually(t, "the robot", func() bool { return strings.Contains(fmt.Sprint(Processes(dir)), "sleep 600 ") })
	time.Sleep(2500 * time.Millisecond) // two more cycles fall due
	terminate(t, daemon)
	launches, _ := os.ReadFile(filepath.Join(o.dir, "launches"))
	Equal(t, "cycles begun", len(launches)/2, 1)
	Equal(t, "messages", len(o.smtp.Messages()), 0)
}

func (o *office) get(path string) string {
	response, err := http.Get("http://" + o.address + path)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.Status + "\n" + string(body)
}

func (o *office) runToEnd(args ...string) (output string, err error) {
	p := o.start(args...)
	<-p.Done()
	_, err = p.Exited()
	return p.Output(), err
}

func TestOneDaemonToAFolderWithOtherCommandsBesideIt(t *testing.T) {
	o := newOffice(t, never, "")
	daemon := o.start("serve")
	o.waitForMail(1, reportSubject)
	Eventually(t, "the metrics",
		func() bool { return strings.Contains(o.get("/metrics"), `limobot_cycles_total{result="good"} 1`) })
	Contains(t, o.get("/healthz"), "200 OK", `"status":"ok"`)

	output, err := o.runToEnd("serve")
	Contains(t, []any{output, err}, "already running", "exit status 1")
	backup := filepath.Join(t.TempDir(), "limobot.db")
	for _, args := range [][]string{{"import"}, {"run", "--dry-run"}, {"backup", backup}, {"watchdog", "--once"}} {
		if output, err := o.runToEnd(args...); err != nil {
			t.Errorf("%s: %v\n%s", args, err, output)
		}
	}
	output, _ = o.runToEnd("import", "--data-dir", filepath.Dir(backup))
	Contains(t, output, "Jobs: 0 added") // the backup has them all

	// A restart with nothing overdue makes no extra report.
	terminate(t, daemon)
	daemon = o.start("serve")
	Eventually(t, "the restart", func() bool { return strings.Contains(daemon.Output(), "serving") })
	time.Sleep(time.Second)
	terminate(t, daemon)
	Equal(t, "reports", len(o.smtp.Messages()), 1)
}

func TestEditsApplyAndABadOneIsRefused(t *testing.T) {
	o := newOffice(t, "@every 1s", "")
	o.start("serve")
	o.waitForMail(1, reportSubject)
	o.configure("@every 1s", "advice: {percentile: 950}")
	refusal := o.waitForMail(1, "ALERT: An edit to the config was refused")
	Equal(t, "told", refusal.To, []string{"it@example.com"})
	Contains(t, refusal.Text, "limobot.yaml:6: advice.percentile is 950; use 50 to 99.99")
	Contains(t, o.waitForMail(len(o.mailWith(reportSubject))+1, reportSubject).Text, "cover 95%")
	Contains(t, o.get("/healthz"), "200 OK", `"failing":["config"]`)

	o.configure("@every 1s", "advice: {percentile: 99}")
	o.waitForMail(1, "Recovered: The config is valid again")
	Contains(t, o.waitForMail(len(o.mailWith(reportSubject))+1, reportSubject).Text, "cover 99%")
	Equal(t, "alerts", len(o.mailWith("ALERT")), 1)
}

func TestMailWaitsOutAnOutageAndARestart(t *testing.T) {
	o := newOffice(t, never, "")
	o.smtp.Set(smtptest.Faults{Down: true})
	daemon := o.start("serve")
	Eventually(t, "the outbox", func() bool { return strings.Contains(o.get("/metrics"), "limobot_outbox_messages 1") })
	daemon.Kill()
	o.start("serve")
	o.smtp.Set(smtptest.Faults{})
	o.waitForMail(1, reportSubject)
	Eventually(t, "the outbox to empty",
		func() bool { return strings.Contains(o.get("/metrics"), "limobot_outbox_messages 0") })
	Equal(t, "messages, since so short an outage pages nobody", len(o.smtp.Messages()), 1)
}

func TestTheWatchdogTellsOfAHungAndADeadBot(t *testing.T) {
	o := newOffice(t, "@every 1s", "watchdog: {grace: 4s}")
	daemon := o.start("serve")
	o.waitForMail(1, reportSubject)
	o.start("watchdog")
	// The lock that a cycle waits for, held for good.
	stuck := flock.New(filepath.Join(o.dir, "data", "cycle.lock"))
	Must(t, stuck.Lock())
	Contains(t, o.waitForMail(1, "ALERT: The bot has stopped reporting").Text, "running but hung")
	Eventually(t, "/healthz to fail", func() bool { return strings.Contains(o.get("/healthz"), "503") })
	Must(t, stuck.Close())
	o.waitForMail(1, "Recovered: The bot is reporting again")

	// If the bot were killed before it had noted that delivery, the watchdog would rightly send the message again.
	o.waitForMail(len(o.mailWith(reportSubject))+2, reportSubject)
	daemon.Kill()
	Contains(t, o.waitForMail(2, "ALERT: The bot has stopped reporting").Text, "is not running")
	Equal(t, "recoveries", len(o.mailWith("Recovered")), 1)
}

func TestTheDashboardNeedsALoginToLeaveLoopback(t *testing.T) {
	o := newOffice(t, never, "")
	path, authority := filepath.Join(o.dir, "limobot.yaml"), NewAuthority(t)
	text, err := os.ReadFile(path)
	Must(t, err)
	serve := func(settings string) {
		Write(t, o.dir, "limobot.yaml",
			strings.Replace(string(text), fmt.Sprintf("listen: %q", o.address), settings, 1))
	}
	serve(`listen: "0.0.0.0:9477"`)
	Contains(t, failureOf(t, "serve", "--config", path), "limobot.yaml:3: serve.listen", "add serve.users")

	own := authority.Server.Certificates[0]
	key, err := x509.MarshalPKCS8PrivateKey(own.PrivateKey)
	Must(t, err)
	Write(t, o.dir, "site.crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: own.Certificate[0]})))
	Write(t, o.dir, "site.key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	roots, err := os.ReadFile(authority.File)
	Must(t, err)
	trusted := &tls.Config{RootCAs: x509.NewCertPool()}
	trusted.RootCAs.AppendCertsFromPEM(roots)
	answers := func(login, page string, status int) func() bool {
		return func() bool {
			client := &http.Client{Transport: &http.Transport{TLSClientConfig: trusted}}
			response, err := client.Get("https://" + login + o.address + page)
			return err == nil && response.Body.Close() == nil && response.StatusCode == status
		}
	}
	withUser := func(name string) {
		serve(fmt.Sprintf("listen: %q, cert_file: site.crt, key_file: site.key, users: {%s: open-sesame}", o.address,
			name))
	}
	withUser("manager")
	Contains(t, failureOf(t, "health", "--config", path), "does not answer")
	o.start("serve")
	Eventually(t, "the manager's page", answers("manager:open-sesame@", "/", http.StatusOK))
	Equal(t, "the page and health without a login", []bool{answers("", "/", http.StatusUnauthorized)(), answers("",
		"/healthz", http.StatusOK)()}, []bool{true, true})
	var health bot.Health
	limobot(t, &health, "health", "--config", path)
	Equal(t, "limobot health", health.Status, "ok")
	withUser("planner")
	Eventually(t, "the edit", answers("manager:open-sesame@", "/", http.StatusUnauthorized))
}
