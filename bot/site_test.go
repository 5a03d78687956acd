package bot_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
	"github.com/limobot/limobot/report"
)

// site is the reference hotel with files for sources and a mail server whose faults can be set.
type site struct {
	t      testing.TB
	config *config.Config
	post   *smtptest.Server
	bot    *bot.Bot
	start  time.Time
	jobs   []fleet.Job
	read   int // messages that arrived has returned
}

// newSite takes YAML to add to the config. Indented lines at its top go under mail.
func newSite(t testing.TB, yaml string) *site {
	t.Helper()
	s := &site{t: t, post: smtptest.NewServer(t, nil), bot: bot.New(quiet), start: Time(t, "Asia/Singapore", "2026-03-31 10:00")}
	s.config = Config(t, fmt.Sprintf(`
bookings:
  file: bookings.csv
  columns: {id: Job No, start: [Date, Time], end: Finished, booked_at: Booked On, type: Job Type}
roster: {file: roster.xlsx}
mail:
  host: 127.0.0.1
  port: %d
  tls: none
  from: limobot@example.com
  operations: [ops@example.com]
  on_call: [duty@example.com]
%s`, s.post.Port, yaml))
	s.config.Watchdog.RetryWait = 0
	s.jobs = demo.Jobs(s.start.AddDate(0, 0, -30), s.start.AddDate(0, 0, 5), s.config.Types(), 1)
	s.export(s.rows(0))
	shifts := []fleet.Shift{{Fleet: fleet.Base, Start: s.start.AddDate(0, 0, -1), End: s.start.AddDate(0, 0, 5), Count: 70}}
	for hour := 0; hour < 96; hour += 4 {
		shifts = append(shifts, fleet.Shift{Fleet: fleet.Disposal, Start: s.hour(hour), End: s.hour(hour + 4), Count: 20})
	}
	Must(t, demo.WriteRoster(s.config.Roster.File, shifts))
	return s
}

func (s *site) hour(n int) time.Time { return s.start.Add(time.Duration(n) * time.Hour) }

// rows is the whole export as it would be at an hour.
func (s *site) rows(hour int) [][]string {
	return demo.Rows(s.jobs, time.Time{}, s.hour(1000), s.hour(hour))
}

func (s *site) export(rows [][]string) {
	f, err := os.Create(s.config.Bookings.File)
	Must(s.t, err)
	Must(s.t, demo.WriteBookings(f, rows))
	Must(s.t, f.Close())
}

// run makes a cycle as a new process would, some hours after the start.
func (s *site) run(hour int) (*report.Status, error) {
	return bot.New(quiet).Run(s.t.Context(), s.config, bot.RunOptions{At: s.hour(hour)})
}

// arrived describes the mail since it was last asked, as "who: kind".
func (s *site) arrived() []string {
	var kinds []string
	for _, m := range s.post.Messages()[s.read:] {
		kind, _, _ := strings.Cut(m.Subject, " · ")
		switch {
		case !strings.Contains(m.Text, "Bookings: "):
		case strings.Contains(kind, "STALE"):
			kind = "stale report"
		default:
			kind = "report"
		}
		kinds = append(kinds, strings.ReplaceAll(strings.Join(m.To, "+"), "@example.com", "")+": "+kind)
		s.read++
	}
	return kinds
}

func (s *site) database() string { return filepath.Join(s.config.DataDir, "limobot.db") }

func standsDown(status *report.Status) bool {
	return slices.ContainsFunc(status.Advice, func(a fleet.Advice) bool { return a.Action == fleet.StandDown })
}

// number is sql for a query that gives an integer.
func (s *site) number(query string) int { return int(s.sql(query).(int64)) }

// sql runs a statement on the database, and returns its first value.
func (s *site) sql(query string) (value any) {
	db, err := sql.Open("sqlite", s.database())
	Must(s.t, err)
	defer db.Close()
	Must(s.t, db.QueryRow(query).Scan(&value))
	return value
}
