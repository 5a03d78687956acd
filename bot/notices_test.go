package bot_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// withBase gives the site only base cars, and some hired ones from 10:30 to 20:00.
func (s *site) withBase(cars, hired int) {
	shifts := []fleet.Shift{{Fleet: fleet.Base, Start: s.hour(-24), End: s.hour(96), Count: cars}}
	if hired > 0 {
		shifts = append(shifts, fleet.Shift{Fleet: fleet.Disposal, Start: s.hour(0).Add(30 * time.Minute),
			End: s.hour(10), Count: hired})
	}
	Must(s.t, demo.WriteRoster(s.config.Roster.File, shifts))
}

func (h *hook) notices(t *testing.T) (kinds []string, last report.Notice) {
	for _, body := range h.bodies["/sms"] {
		Must(t, json.Unmarshal([]byte(body), &last))
		kinds = append(kinds, last.Kind)
	}
	return kinds, last
}

func TestWhatIsDueGoesToWebhooksOnlyWhenThereIsSome(t *testing.T) {
	Slow(t)
	t.Parallel()
	h := newHook(t)
	yaml := fmt.Sprintf(`serve: {url: "https://limobot.example.com/"}
watchdog: {webhooks: [%s/alerts]}
notify: {webhooks: [%[1]s/sms, {url: %[1]s/slack, format: slack}, {url: %[1]s/teams, format: teams}]}`, h.URL)
	quiet := newSite(t, yaml)
	quiet.withBase(200, 0)
	_, err := quiet.run(0)
	Must(t, err)
	Equal(t, "posts with nothing to do", len(h.bodies), 0)

	s := newSite(t, yaml)
	s.export(s.rows(2))
	status, err := s.run(2)
	Must(t, err)
	kinds, notice := h.notices(t)
	Equal(t, "notices", kinds, []string{"due"})
	Equal(t, "alerts", h.bodies["/alerts"], nil)
	Contains(t, status.Link, "https://limobot.example.com/advice/")
	Contains(t, notice.Text, "Do now, Harbour Hotel: Stand down 20 cars, Tue 13:00 to 14:00.", "Call the vendor by ", status.Link)
	Contains(t, h.bodies["/slack"], status.Link+"|Confirm or decline")
	Contains(t, h.bodies["/teams"], `"type":"Action.OpenUrl","url":"`+status.Link)
	Contains(t, s.post.Messages()[0].Text, status.Link)
	stored := fmt.Sprint(s.sql("SELECT count(*) FROM runs WHERE report LIKE '%/advice/%'"))
	Equal(t, "stored reports that hold the link", stored, "0")
}

func TestAFailingNoticeWebhookIsOneIncidentAndSendsNothingLate(t *testing.T) {
	Slow(t)
	t.Parallel()
	h := newHook(t)
	s := newSite(t, fmt.Sprintf("notify: {webhooks: [%s/sms]}", h.URL))
	s.withBase(5, 0)
	h.status = http.StatusNotFound
	for hour := range 3 {
		if hour == 2 {
			h.status = http.StatusOK
		}
		s.export(s.rows(hour))
		_, err := s.run(hour)
		Must(t, err)
	}
	kinds, notice := h.notices(t)
	Equal(t, "notices", kinds, []string{"due"})
	Equal(t, "the notice's time", notice.At, s.hour(2))
	Equal(t, "mail", s.arrived(), []string{
		"ops: report", "duty: ALERT: A webhook is not getting its alerts", "ops: report",
		"ops: report", "duty: Recovered: The webhooks are getting their alerts again",
	})
}

func TestAnUrgentCallInIsSentAgainAndThenEscalated(t *testing.T) {
	Slow(t)
	t.Parallel()
	answer := func(s *site, reply decisions.Reply) {
		db, err := store.Open(t.Context(), s.config.DataDir, s.config.Zone())
		Must(t, err)
		defer db.Close()
		_, err = decisions.Desk{Config: s.config, Store: db, Who: "desk",
			Now: s.start.Add(time.Minute)}.Answer(t.Context(), reply)
		Must(t, err)
	}
	ends := map[string]func(*site, *report.Status){
		"confirmed": func(s *site, r *report.Status) { answer(s, decisions.Reply{ReportAt: r.At, Changes: r.Advice}) },
		"declined": func(s *site, r *report.Status) {
			answer(s, decisions.Reply{ReportAt: r.At, Declined: r.Advice, Why: "none left"})
		},
		"in the roster": func(s *site, _ *report.Status) { s.withBase(12, 14) },
	}
	for name, end := range ends {
		h := newHook(t)
		s := newSite(t, fmt.Sprintf("  escalation: [chief@example.com]\nnotify: {chase: true, webhooks: [%s/sms]}", h.URL))
		s.withBase(12, 0)
		status, err := s.run(0)
		Must(t, err)
		s.arrived()
		_, due := h.notices(t)
		after := func(minutes time.Duration) []string {
			// Each is a new process, so nothing rests on what the last remembered.
			_, err := bot.New(quiet).Chase(t.Context(), s.config, due.CallBy.In(s.config.Zone()).Add(minutes*time.Minute))
			Must(t, err)
			return s.arrived()
		}
		Equal(t, "before its time", after(-1), nil)
		Contains(t, after(0), "[ops: NOT CONFIRMED: activate ")
		Equal(t, "nine minutes on", after(9), nil)
		Equal(t, "ten minutes on", after(10), mail("chief+duty: ALERT: An urgent call-in is not confirmed"))
		Equal(t, "and after that", after(11), nil)
		end(s, status)
		Equal(t, name, after(12), mail("chief+duty: Recovered: The call-in no longer waits for an answer"))
		last := s.post.Messages()[len(s.post.Messages())-1].Text
		Equal(t, name+": on-call hear that cars may be short",
			strings.Contains(last, "still be short. The reason: none left"), name == "declined")
		kinds, _ := h.notices(t)
		Equal(t, "notices", kinds, []string{"due", "overdue"})
	}
}

func TestAStandDownIsNotChased(t *testing.T) {
	Slow(t)
	t.Parallel()
	s := newSite(t, "notify: {chase: true}")
	status, err := s.run(0)
	Must(t, err)
	next, err := s.bot.Chase(t.Context(), s.config, s.hour(1))
	Must(t, err)
	Equal(t, "stands down", standsDown(status), true)
	Equal(t, "mail", s.arrived(), mail(fresh))
	Equal(t, "nothing more to chase", next.IsZero(), true)
}

func TestANewReportDoesNotPutOffTheEscalation(t *testing.T) {
	Slow(t)
	t.Parallel()
	s := newSite(t, "schedule: {status: '*/15 * * * *'}\nnotify: {chase: true, escalate_after: 20m}")
	s.withBase(12, 0)
	var told []string
	for quarter := range time.Duration(4) {
		now := s.start.Add(quarter * fleet.Quarter)
		_, err := s.bot.Run(t.Context(), s.config, bot.RunOptions{At: now})
		Must(t, err)
		s.arrived()
		_, err = s.bot.Chase(t.Context(), s.config, now.Add(time.Minute))
		Must(t, err)
		told = append(told, fmt.Sprintf("%.18s", strings.Join(s.arrived(), "")))
	}
	Equal(t, "after each report", told, []string{"", "ops: NOT CONFIRMED", "", "duty: ALERT: An ur"})
}
