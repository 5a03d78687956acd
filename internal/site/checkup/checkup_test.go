package checkup

import (
	"fmt"
	"os"
	"testing"
	"time"

	. "github.com/limobot/limobot/internal/testkit"
)

func TestTheDayToShow(t *testing.T) {
	march := func(text string) time.Time { return Time(t, "UTC", "2026-03-"+text) }
	starts := []time.Time{march("10 09:00"), march("15 23:00")}
	for _, c := range []struct {
		name       string
		asked      time.Time
		now, shown string
	}{
		{"the day that was asked for", march("01 12:00"), "10 08:00", "01"},
		{"today", time.Time{}, "15 08:00", "15"},
		{"a nearer day before", time.Time{}, "12 23:00", "10"},
		{"a nearer day after", time.Time{}, "13 00:00", "15"},
	} {
		Equal(t, c.name, dayToShow(c.asked, march(c.now), starts), march(c.shown))
	}
}

func TestWhatASourcePassesWarnsOfAndFails(t *testing.T) {
	for _, c := range []struct {
		name, export            string
		live                    bool
		passed, warning, failed string
	}{
		{name: "a good export", export: "start\n2026-03-02 09:00\n2026-03-03 09:00", passed: "gives 2 rows"},
		{name: "an order to set", export: "start\n13/03/2026 09:00", warning: "add date_order: dmy now"},
		{name: "no start", export: "a,b\n1,2", failed: "bookings cannot be read"},
		{name: "no file yet", warning: "which does not exist yet; runs will fail"},
		{name: "no file in a live check", live: true, failed: "with evidence"},
	} {
		t.Run(c.name, func(t *testing.T) {
			site := Config(t, "bookings: {file: jobs.csv}")
			if c.export != "" {
				Write(t, site.Dir(), "jobs.csv", c.export)
			}
			findings := NewFindings()
			findings.CheckSources(t.Context(), site, SourceOptions{
				Live:         c.live,
				SaveEvidence: func(err error) error { return fmt.Errorf("%w, with evidence", err) },
			})
			Equal(t, "ok", findings.OK, c.failed == "")
			Equal(t, "no error", findings.Err() == nil, c.failed == "")
			Contains(t, findings.Passed, c.passed)
			Contains(t, findings.Warnings, c.warning)
			Contains(t, findings.Errors, c.failed)
		})
	}
}

func TestAShownDaySaysWhatTheExportSpans(t *testing.T) {
	site := Config(t, "roster: {file: roster.csv}")
	Write(t, site.Dir(), "roster.csv", `driver,start,end
Ann,2026-03-02 08:00,2026-03-02 20:00
Bob,2026-03-04 08:00,2026-03-04 20:00`)
	findings := NewFindings()
	findings.CheckSources(t.Context(), site, SourceOptions{
		Day:          Time(t, "Asia/Singapore", "2026-03-04"),
		SaveEvidence: func(err error) error { return err },
	})
	Must(t, findings.Err())
	Equal(t, "heading", findings.Days[0].Heading,
		"Roster on Wed 4 Mar 2026 (the export runs from Mon 2 Mar 2026 to Wed 4 Mar 2026):")
}

func TestSettingsThatNameMissingThings(t *testing.T) {
	site := Config(t, "forecast: {events_file: events.csv}\nstaffing: {solver: no-such-solver}")
	findings := NewFindings()
	findings.CheckSettings(site)
	findings.CheckSolver(site)
	Equal(t, "failures", len(findings.Errors), 1)
	Contains(t, findings.Errors, "forecast.events_file cannot be read")
	Contains(t, findings.Warnings, "bookings.file is missing", "limobot roster cannot run")
}

func TestABookingsFileThatARunWouldRefuseAsOld(t *testing.T) {
	for _, c := range []struct {
		name, maxAge string
		age          time.Duration
		warnings     int
	}{
		{"young enough", "3h", 2 * time.Hour, 0},
		{"too old", "3h", 4 * time.Hour, 1},
		{"no limit", "0", 4 * time.Hour, 0},
	} {
		site := Config(t, "bookings: {file: jobs.csv, max_age: "+c.maxAge+"}")
		Write(t, site.Dir(), "jobs.csv", "start\n2026-03-02 09:00")
		written := time.Now().Add(-c.age)
		Must(t, os.Chtimes(site.Bookings.File, written, written))
		findings := NewFindings()
		findings.CheckSources(t.Context(), site, SourceOptions{SaveEvidence: func(err error) error { return err }})
		Must(t, findings.Err())
		Equal(t, c.name, len(findings.Warnings), c.warnings)
		for _, warning := range findings.Warnings {
			Contains(t, warning, "runs will refuse", "was last written 4 h ago", "export it again, or")
		}
	}
}
