package bot_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAGoodCycle(t *testing.T) {
	s := newSite(t, "advice: {overrides: [{days: tue, hours: 17-19, percentile: 99.9}]}")
	status, err := s.run(0)
	Must(t, err)
	Equal(t, "mail", s.arrived(), []string{"ops: report"})
	Equal(t, "hours", len(status.Hours), 12)
	Equal(t, "first hour", status.Hours[0].Start.String(), s.start.String()) // in the site's zone too
	Equal(t, "stands down", standsDown(status), true)
	mail := s.post.Messages()[0]
	Contains(t, mail.Subject, status.Verdict)
	Contains(t, mail.Raw, "multipart/related", "multipart/alternative", "Content-Id: <chart.png>",
		"Auto-Submitted: auto-generated")

	s.config.Advice.Overrides = nil
	plain, err := s.run(0)
	Must(t, err)
	for i, h := range status.Hours {
		Equal(t, "the override raises "+h.Start.Format("15:04"), h.Need > plain.Hours[i].Need,
			h.Start.Hour() == 17 || h.Start.Hour() == 18)
	}
	database, err := os.ReadFile(s.database())
	Must(t, err)
	Equal(t, "guests are in the database", bytes.Contains(database, []byte("Guest of room")), false)
}

func TestADryRunSavesTheReportAndSendsNothing(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	Must(t, os.Remove(s.config.Roster.File))
	out := t.TempDir()
	_, err := s.bot.Run(t.Context(), s.config, bot.RunOptions{At: s.start, DryRun: true, Out: out})
	Contains(t, err, "roster.xlsx does not exist")
	Equal(t, "mail", s.arrived(), []string{})
	page, _ := os.ReadFile(filepath.Join(out, "report.html"))
	Contains(t, string(page), "Stale data", `src="chart.png"`)

	_, _ = s.run(1)
	Equal(t, "mail of the next real run", s.arrived(), []string{"duty: ALERT: The roster cannot be read", "ops: stale report"})
}

func TestTooLittleHistoryAdvisesNoStandDown(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	s.jobs = s.jobs[len(s.jobs)*2/3:]
	s.export(s.rows(0))
	status, err := s.run(0)
	Must(t, err)
	Equal(t, "stale and stand-down", []bool{status.Stale, standsDown(status)}, []bool{false, false})
	Equal(t, "mail", s.arrived(), []string{"ops: report"})
	Contains(t, s.post.Messages()[0].Text, "too little history", "where 14 recent ones are needed")
}

func TestAFailedSourceFallsBackOnTheLastGoodCopy(t *testing.T) {
	s := newSite(t, "")
	good, err := s.run(0)
	Must(t, err)
	Must(t, os.Remove(s.config.Bookings.File))
	Must(t, os.Remove(s.config.Roster.File))
	stale, _ := s.run(2)
	Equal(t, "stale", stale.Stale, true)
	Equal(t, "stands down", standsDown(stale), false)
	Equal(t, "supply", stale.Hours[0].Supply, good.Hours[2].Supply)
	Equal(t, "booked", stale.Hours[0].Booked, good.Hours[2].Booked)
	Equal(t, "mail", len(s.arrived()), 4)
	Contains(t, s.post.Messages()[3].Text, "Bookings: STALE, the last good copy is 2 h old (10:00)",
		"Roster: STALE, the last good copy is 2 h old (10:00)")
}

func TestABookingsFileThatIsNoLongerWrittenIsStale(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	written := time.Now().Add(-4 * time.Hour)
	Must(t, os.Chtimes(s.config.Bookings.File, written, written))
	status, err := s.bot.Run(t.Context(), s.config, bot.RunOptions{DryRun: true})
	Contains(t, err, "was last written 4 h ago", "export it again", "bookings.max_age")
	Equal(t, "refused", status.Sources[0].Refused, true)
}

func TestTheHalfHourAfterAThirtyMinuteChangeOfTheClocks(t *testing.T) {
	Slow(t)
	s := newSite(t, "")
	Must(t, s.config.Site.Timezone.UnmarshalText([]byte("Australia/Lord_Howe")))
	for _, at := range []string{"2026-10-04 02:30", "2026-04-05 01:45"} {
		s.start, s.config.DataDir = Time(t, "Australia/Lord_Howe", at), t.TempDir()
		s.jobs = demo.Jobs(s.start.AddDate(0, 0, -30), s.start.AddDate(0, 0, 5), s.config.Types(), 1)
		s.export(s.rows(0))
		Must(t, demo.WriteRoster(s.config.Roster.File,
			[]fleet.Shift{{Fleet: fleet.Base, Start: s.hour(-24), End: s.hour(48), Count: 70}}))
		_, err := s.run(0)
		Must(t, err)
	}
}
