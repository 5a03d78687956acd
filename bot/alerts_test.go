package bot_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

// event is one cycle: when it is, what happens before it, and exactly what mail it brings.
type event struct {
	hour   int
	before func(s *site, hour int)
	mail   []string
}

func good(s *site, hour int)    { s.post.Set(smtptest.Faults{}); s.export(s.rows(hour)) }
func empty(s *site, _ int)      { s.export(nil) }
func unchanged(*site, int)      {}
func mail(m ...string) []string { return m }

func server(faults smtptest.Faults, then func(*site, int)) func(*site, int) {
	return func(s *site, hour int) { then(s, hour); s.post.Set(faults) }
}

const (
	fresh, stale = "ops: report", "ops: stale report"
	alert        = "duty: ALERT: The bookings cannot be read"
	recovery     = "duty: Recovered: The bookings can be read again"
	mailAlert    = "duty: ALERT: Mail is not getting through"
	mailRecovery = "duty: Recovered: Mail is getting through again"
)

func (s *site) play(events ...event) {
	s.t.Helper()
	for _, e := range events {
		e.before(s, e.hour)
		_, _ = s.run(e.hour)
		Equal(s.t, fmt.Sprint("mail in hour ", e.hour), s.arrived(), e.mail)
	}
}

func TestGoodEmptyEmptyGood(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.play(event{0, good, mail(fresh)}, event{1, empty, mail(alert, stale)}, event{2, empty, mail(stale)},
		event{3, good, mail(recovery, fresh)})
	Contains(t, s.post.Messages()[1].Text, "check bookings", "the export is empty", "Since Tue 31 Mar 11:00",
		"Check its date range", "A report marked stale")
	Contains(t, s.post.Messages()[4].Text, "It lasted 2 h")
}

func TestRemindersAndEscalation(t *testing.T) {
	Slow(t)
	newSite(t, "  escalation: [manager@example.com]\nwatchdog: {escalate_after: 6h}").play(
		event{0, empty, mail(alert, stale)},
		event{3, empty, mail(stale)},
		event{4, empty, mail("duty: Still failing: The bookings cannot be read", stale)},
		event{6, empty, mail("duty+manager: ESCALATED: The bookings cannot be read", stale)},
		event{8, empty, mail(stale)},
		event{10, empty, mail("duty+manager: Still failing: The bookings cannot be read", stale)},
		event{11, good, mail("duty+manager: Recovered: The bookings can be read again", fresh)},
		event{12, empty, mail(alert, stale)},
	)
}

func TestAnOutageKeepsAlertsAndDropsOvertakenReports(t *testing.T) {
	Slow(t)
	for name, faults := range map[string]smtptest.Faults{"down": {Down: true}, "451": {Busy: true}, "silent": {Silent: true}} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, "  timeout: 1s")
			s.play(event{0, server(faults, good), nil}, event{1, server(faults, empty), nil},
				event{2, good, mail(alert, recovery, fresh, mailAlert, mailRecovery)})
			Contains(t, s.post.Messages()[2].Subject, "31 Mar 12:00")
		})
	}
}

func TestARetryKeepsItsMessageID(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.play(event{0, server(smtptest.Faults{HangsUpAfterData: true}, empty), mail(alert, stale)},
		event{1, server(smtptest.Faults{}, empty), mail(alert, stale)})
	messages := s.post.Messages()
	Equal(t, "the second copy", messages[2].ID, messages[0].ID)
	Equal(t, "another message has the same id", messages[3].ID == messages[1].ID, false)
}

func TestOneRefusedRecipientDoesNotBlockTheRest(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.config.Mail.Operations = []string{"left@example.com", "ops@example.com"}
	refusal := smtptest.Faults{Refuses: map[string]int{"left@example.com": 550}}
	s.play(
		event{0, server(refusal, good), mail(fresh, mailAlert)},
		event{1, server(refusal, good), mail(fresh)},
		event{2, good, mail("left+ops: report", mailRecovery)},
	)
	Contains(t, s.post.Messages()[1].Text, "left@example.com (550")

	// One that is only put off gets the same message later. Nobody gets it twice, and nobody is paged.
	s.play(event{3, server(smtptest.Faults{Refuses: map[string]int{"left@example.com": 452}}, good), mail(fresh)})
	s.post.Set(smtptest.Faults{})
	Must(t, s.bot.Look(t.Context(), s.config, time.Now()))
	Equal(t, "mail", s.arrived(), mail("left: report"))
}

// hook records what is posted to it, and answers with the status that it is given.
type hook struct {
	*httptest.Server
	mu     sync.Mutex
	status int
	bodies map[string][]string
}

func newHook(t *testing.T) *hook {
	h := &hook{status: http.StatusOK, bodies: map[string][]string{}}
	h.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h.mu.Lock()
		defer h.mu.Unlock()
		if body, _ := io.ReadAll(r.Body); h.status == http.StatusOK {
			h.bodies[r.URL.Path] = append(h.bodies[r.URL.Path], string(body))
		}
		w.WriteHeader(h.status)
	}))
	t.Cleanup(h.Close)
	return h
}

func TestWebhooksTellOfAMailOutageAndOutliveTheirOwn(t *testing.T) {
	Slow(t)
	h := newHook(t)
	s := newSite(t, fmt.Sprintf("watchdog: {heartbeat: %s/beat, webhooks: [%[1]s/json, {url: %[1]s/slack, format: slack}, {url: %[1]s/teams, format: teams}]}", h.URL))
	s.config.Site.Name = "<!channel>"
	s.play(event{0, good, mail(fresh)}, event{1, server(smtptest.Faults{Down: true}, good), nil})
	h.status = http.StatusServiceUnavailable
	s.play(event{2, server(smtptest.Faults{}, empty), mail(alert, stale)}) // on-call never had the alert about mail
	h.status = http.StatusOK
	s.play(event{3, good, mail(recovery, fresh)})

	var told []string
	for _, body := range h.bodies["/json"] {
		var a struct{ Kind, Subject, Cure string }
		Must(t, json.Unmarshal([]byte(body), &a))
		told = append(told, a.Kind+" "+a.Subject)
	}
	Equal(t, "posted", told, []string{"alert mail", "alert bookings", "recovery mail", "recovery bookings"})
	Equal(t, "heartbeats, and posts to Slack and Teams",
		[]int{len(h.bodies["/beat"]), len(h.bodies["/slack"]), len(h.bodies["/teams"])}, []int{2, 4, 4})
	var slack struct{ Text string }
	Must(t, json.Unmarshal([]byte(h.bodies["/slack"][0]), &slack))
	Equal(t, "Slack's text", slack.Text, "ALERT: Mail is not getting through · &lt;!channel&gt;")
	Contains(t, h.bodies["/teams"][0], `"type":"message"`, "application/vnd.microsoft.card.adaptive",
		"cannot send through 127.0.0.1")
}

func TestAShortageAlertsOnlyWhereAskedFor(t *testing.T) {
	Slow(t)
	short := func(s *site, hour int) {
		good(s, hour)
		Must(s.t, demo.WriteRoster(s.config.Roster.File,
			[]fleet.Shift{{Fleet: fleet.Base, Start: s.hour(-9), End: s.hour(99), Count: 5}}))
	}
	newSite(t, "").play(event{0, short, mail(fresh)})
	newSite(t, "watchdog: {shortage_within: 2h}").play(event{0, short, mail("duty: ALERT: Cars are short", fresh)},
		event{1, short, mail(fresh)})
}

func TestImplausibleDataIsStale(t *testing.T) {
	Slow(t)
	editRows := func(edit func(rows [][]string, now int) [][]string) func(*site, int) {
		return func(s *site, hour int) {
			rows := s.rows(hour)
			now := slices.IndexFunc(rows,
				func(row []string) bool { return row[1]+row[2] >= s.hour(hour).Format("2006-01-0215:04") })
			s.export(edit(rows, now))
		}
	}
	roster := func(from, to, cars int) func(*site, int) {
		return func(s *site, hour int) {
			good(s, hour)
			Must(s.t, demo.WriteRoster(s.config.Roster.File,
				[]fleet.Shift{{Fleet: fleet.Base, Start: s.hour(from), End: s.hour(to), Count: cars}}))
		}
	}
	for cause, c := range map[string]struct {
		first  bool // there is no earlier export to compare with
		hour   int
		change func(*site, int)
	}{
		`known jobs of the department "Casino"`: {false, 1, editRows(func(rows [][]string, _ int) [][]string {
			return slices.DeleteFunc(rows, func(row []string) bool { return row[8] == "Casino" })
		})},
		"The export runs only from": {false, 1, editRows(func(rows [][]string, now int) [][]string { return rows[:now+10] })},
		"is usual at this time":     {true, 1, editRows(func(rows [][]string, now int) [][]string { return rows[:now+10] })},
		"has no job from then to":   {true, 1, editRows(func(rows [][]string, now int) [][]string { return rows[:now+70] })},
		"have no readable time": {true, 1, editRows(func(rows [][]string, now int) [][]string {
			for _, row := range rows[now+10 : now+16] {
				row[2] = "TBA"
			}
			return rows
		})},
		"have not changed for 7 h": {false, 7, unchanged},
		"the roster ends on":       {false, 1, roster(-9, 6, 90)},
		"where the last one had":   {false, 1, roster(-9, 99, 9)},
		"implausible length": {false, 1, editRows(func(rows [][]string, _ int) [][]string {
			for _, row := range rows {
				row[3] = strings.Replace(row[3], "-03-3", "-04-1", 1)
			}
			return rows
		})},
		"out of bounds": {false, 1, editRows(func(rows [][]string, now int) [][]string {
			for i := range 500 {
				rows = append(rows, append([]string{fmt.Sprint("copy", i)}, rows[now+50][1:]...))
			}
			return rows
		})},
	} {
		t.Run(cause, func(t *testing.T) {
			s := newSite(t, "")
			if !c.first {
				s.play(event{0, good, mail(fresh)})
			}
			c.change(s, c.hour)
			status, err := s.run(c.hour)
			Contains(t, err, cause)
			Equal(t, "stale", status.Stale, true)
			Equal(t, "stands down", standsDown(status), false)
			Equal(t, "messages", len(s.arrived()), 2)
		})
	}
}

// A guest house with six jobs a day, whose export holds only the coming day, for three days of hours.
func TestQuietNightsAtASmallHotelPageNobody(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	var few []fleet.Job
	for i := 0; i < len(s.jobs); i += 50 {
		if s.jobs[i].Start.Day() != 2 {
			few = append(few, s.jobs[i])
		}
	}
	s.jobs = few
	good(s, 0)
	empties := 0
	for hour := range 72 {
		if rows := demo.Rows(s.jobs, s.hour(hour-1), s.hour(hour+12), s.hour(hour)); hour > 0 {
			if s.export(rows); len(rows) == 0 {
				empties++
			}
		}
		status, err := s.bot.Run(t.Context(), s.config, bot.RunOptions{At: s.hour(hour), DryRun: true})
		if err != nil || status.Sources[0].Rows == 0 && standsDown(status) {
			t.Fatalf("hour %d: %v", hour, err)
		}
	}
	if empties == 0 {
		t.Error("no export was empty, so the hardest case was not tried")
	}
}

func TestEvidenceAndOldRunsExpire(t *testing.T) {
	Slow(t)
	s := newSite(t, "retention: {evidence: 2d, runs: 30d}")
	old, recent := Write(t, s.config.DataDir, "evidence/old/page.html", "x"), Write(t, s.config.DataDir,
		"evidence/recent/page.html", "x")
	Must(t, os.Chtimes(filepath.Dir(old), time.Time{}, time.Now().AddDate(0, 0, -3)))
	s.play(event{0, good, mail(fresh)})
	_, oldErr := os.Stat(old)
	_, recentErr := os.Stat(recent)
	Equal(t, "kept", []bool{oldErr == nil, recentErr == nil}, []bool{false, true})

	s.sql("UPDATE runs SET began = began - 31 * 86400 RETURNING 0")
	s.play(event{1, good, mail(fresh)})
	Equal(t, "runs kept", s.number("SELECT count(*) FROM runs"), 1)
}

func TestAReportThatHasWaitedIsMarkedAndThenDropped(t *testing.T) {
	Slow(t)
	for minutes, want := range map[int]int{20: 1, 60: 0} {
		s := newSite(t, "")
		s.play(event{0, server(smtptest.Faults{Down: true}, good), nil})
		s.sql(fmt.Sprintf("UPDATE outbox SET queued_at = queued_at - 60 * %d, expires_at = expires_at - 60 * %[1]d RETURNING 0", minutes))
		s.post.Set(smtptest.Faults{})
		Must(t, s.bot.Look(t.Context(), s.config, time.Now()))
		reports := slices.DeleteFunc(s.post.Messages(), func(m demo.Received) bool { return m.To[0] != "ops@example.com" })
		if Equal(t, "reports", len(reports), want); len(reports) > 0 {
			Contains(t, reports[0].Subject, "[Delayed since ")
		}
	}
}
