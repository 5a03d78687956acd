package dashboard_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/browsertest"
)

// studySite is a small hotel with so many days of history, in which a job starts each hour and a second one each
// evening hour. Its one base car is on duty throughout.
func studySite(t *testing.T, days int, extra string) *site {
	s := newSite(t, Config(t, `
bookings: {file: bookings.csv, max_age: 0}
fleet: {base_vehicles: 1}
checks: {frozen_after: 0}
job_types: {Single Trip: {mean: 50m, sd: 5m}}
advice: {percentile: 90, min_buffer: 0}
disposal: {hourly_rate: 50, currency: SGD}
capacity: {revenue_per_job: 150, driver_hourly_cost: 20, vehicle_daily_cost: 100}
`+extra))
	bookings := bytes.NewBufferString("id,start,end\n")
	for hour := -days * 24; hour < 0; hour++ {
		start := s.at.Add(time.Duration(hour) * time.Hour)
		for n := range 1 + start.Hour()/18 {
			const layout = "2006-01-02 15:04"
			fmt.Fprintf(bookings, "J%d.%d,%s,%s\n", hour, n, start.Format(layout),
				start.Add(50*time.Minute).Format(layout))
		}
	}
	Write(t, s.config.Dir(), "bookings.csv", bookings.String())
	s.run(bot.RunOptions{At: s.at, DryRun: true})
	return s
}

// study posts a form, and returns the words of the study's page once it is over.
func (s *site) study(kind string, fields ...string) (page string) {
	s.t.Helper()
	response := s.ask("/studies/"+kind, fieldsOf(fields...))
	path, _, _ := strings.Cut(response.Header().Get("Location"), "?")
	if path == "" {
		s.t.Fatalf("the study was refused: %s", wordsOf(response.Body.String()))
	}
	Eventually(s.t, "the study's end", func() bool {
		page = s.ask(path, nil).Body.String()
		return !strings.Contains(page, "<progress")
	})
	return wordsOf(page)
}

func TestStudiesInABrowser(t *testing.T) {
	Need(t, "cbc")
	s := studySite(t, 66, `staffing: {starts: ["18:00"], lengths: 6h, drivers: [Ann, '<img src=x id=planted>']}`)
	server := httptest.NewServer(s)
	defer server.Close()
	v := visitor{s, browsertest.Start(t).MustPage(), server.URL}
	v.MustSetViewport(360, 640, 1, false)
	if _, err := os.Stat(axeFile); err != nil && os.Getenv("CI") == "" {
		t.Skip("axe-core is not installed; run make test-tools")
	}
	jargon := regexp.MustCompile(`--|limobot [a-z]+ -|[a-z]\.[a-z]+_|ARIMA|β`)
	check := func() {
		t.Helper()
		address := v.MustInfo().URL
		Equal(t, "faults of "+address, v.commonFaults(), "")
		Equal(t, "jargon in "+address, jargon.FindString(v.text()), "")
	}
	start := func(kind string, fields ...string) {
		v.open("/studies")
		v.unfold("#new-" + kind + " summary")
		for i := 0; i < len(fields); i += 2 {
			v.fill(fmt.Sprintf("#new-%s [name=%s]", kind, fields[i]), fields[i+1])
		}
		v.press("#new-" + kind + " button")
	}
	before := fmt.Sprint(*s.config)

	resume := s.GiveWay()
	start("reserve", "who", markup)
	Contains(t, v.text(), "The study has started", "Paused while the hourly report is made")
	Contains(t, s.ask("/studies/1", nil).Body, `<noscript><meta http-equiv="refresh" content="5;url=/studies/1">`)
	check()
	v.press("#stop button")
	Contains(t, v.text(), markup+" stopped this study")

	start("roster", "demand", "110")
	start("reserve", "days", "2", "enough", "90")
	start("capacity", "drivers", "1")
	Contains(t, v.text(), "give both, or neither")
	v.fill("#new-capacity [name=vehicles]", "1")
	check()
	v.press("#new-capacity button")
	start("replay", "target", "99")
	Contains(t, v.text(), "Waiting for 3 others")
	shownByItself := v.nextPage()
	resume()
	shownByItself()
	Contains(t, v.text(), "3 Mar to 30 Mar 2026, to serve 99%", "limobot would have met the target", "of 840 jobs",
		"The hotel's rule is the rule of thumb")
	check()

	v.open("/studies")
	Contains(t, v.text(), "Roster\n100% covered", "Week from Mon 6 Apr 2026, at 110%", "Replay\n100.000% served")
	v.press("#overview a[href='/studies/4']")
	Contains(t, v.text(), "Your 1 driver and 1 vehicle would serve", "falls short of the target",
		"Worst day", "Day by day")
	check()
	Contains(t, s.ask("/studies/4?csv=from-day-to-day", nil).Body,
		"In one day,Worst day,Bad day,Usual day,Good day\n", "\nProfit per job,")
	Contains(t, s.ask("/studies/3?csv=reserve-drivers-for-each-day", nil).Body,
		"Wed 1 Apr,2,2,1,3\nThu 2 Apr,2,2,1,3\n")

	v.open("/studies/2")
	Contains(t, v.text(), "can cover all the demand", "of 42 driver-hours")
	v.unfold("#the-roster summary")
	check()
	book, err := excelize.OpenReader(s.ask(*v.MustElement("a.main").MustAttribute("href"), nil).Body)
	Must(t, err)
	Equal(t, "sheets", book.GetSheetList(), []string{"Roster", "Skills", "By hour"})
	Equal(t, "shifts", strings.Count(s.ask("/studies/2/roster.csv", nil).Body.String(), ",in_house,"), 7)
	Equal(t, "the config is as it was", fmt.Sprint(*s.config) == before, true)

	restarted := newSite(t, s.config)
	Equal(t, "after a restart",
		restarted.ask("/studies/4", nil).Body.String() == s.ask("/studies/4", nil).Body.String(), true)
}

func TestAStudysFormIsBoundedAndKeepsWhatWasTyped(t *testing.T) {
	s := studySite(t, 66, "")
	for _, c := range []struct{ kind, fields, want string }{
		{"roster", "from 2026-04-16 demand 100",
			`"First day" is "2026-04-16"; use a date from 2026-04-01 to 2026-04-15`},
		{"roster", "from 2026-04-06 demand NaN", `is "NaN"; use a number from 1 to 2000`},
		{"reserve", "from 2026-04-06 enough 97 days 63", `"Days" is "63"; use a whole number from 1 to 62`},
		{"reserve", "days 7 enough 97", `"First day" is blank`},
		{"capacity", "target 99 wait 0 weeks 1.5", "use a whole number from 1 to 26"},
		{"replay", "target 99 from 2026-03-30 last 2026-03-31", "to 2026-03-30"},
		{"replay", "target 99 from 2026-03-20 last 2026-03-19", "The last day is before the first"},
		{"replay", "target 99 from 2026-02-23 last 2026-03-30", "Those are 36 days; replay at most 35"},
	} {
		fields := strings.Fields(c.fields)
		response := s.ask("/studies/"+c.kind, fieldsOf(fields...))
		Equal(t, c.fields, response.Code, http.StatusBadRequest)
		Contains(t, wordsOf(response.Body.String()), c.want, "No study has been run yet")
		Contains(t, response.Body, `id="new-`+c.kind+`" open`,
			fmt.Sprintf(`name="%s" value="%s"`, fields[2], fields[3]))
	}
	for _, path := range []string{"/studies/1", "/studies/x", "/studies/1/roster.csv"} {
		Equal(t, path, s.ask(path, nil).Code, http.StatusNotFound)
	}
}

func TestAStudyThatCannotFinishSaysWhy(t *testing.T) {
	Slow(t)
	s := studySite(t, 10, "staffing: {solver: no-such-solver}")
	Contains(t, s.study("roster", "from", "2026-04-06", "demand", "100"),
		"Rosters need a program that is not installed. Ask the admin to install it. For the admin the solver no-such-solver")
	Contains(t, s.study("capacity", "weeks", "12", "target", "99", "wait", "0"),
		"The history has under 8 whole weeks in a row. Ask the admin to load older bookings")
	Contains(t, s.study("replay", "from", "2026-03-25", "last", "2026-03-26", "target", "99"),
		"The history runs from 2026-03-21", "Choose other days.")
	Equal(t, "stopping one that is over", s.ask("/studies/stop", fieldsOf("id", "1")).Code, http.StatusConflict)
	Equal(t, "a file that it lacks", s.ask("/studies/1/study.json", nil).Code, http.StatusNotFound)

	s.GiveWay()
	form := fieldsOf("from", "2026-04-01", "days", "7", "enough", "97", "newest", "3")
	for range 2 {
		Equal(t, "a click", s.ask("/studies/reserve", form).Header().Get("Location"), "/studies/4?done=started")
	}
	s.Close()
	restarted := newSite(t, s.config)
	Contains(t, restarted.ask("/studies/4", nil).Body, "cut off, because limobot was restarted")
	Contains(t, restarted.ask("/studies", nil).Body, "did not finish for Roster, Reserve, Fleet size and Replay")
}

func TestOnlyAManagerStartsOrStopsAStudy(t *testing.T) {
	t.Setenv("PASSWORD", "correct horse")
	s := newSite(t, Config(t, "serve: {"+threeRoles+"}"))
	defer s.Close()
	s.GiveWay()
	Must(t, s.StartStudies(t.Context(), "ma"))
	for name, role := range map[string]string{"vi": config.Viewer, "co": config.Controller, "ma": config.Manager} {
		for _, path := range []string{"/studies", "/studies/1"} {
			page := s.ask(path, nil, basic(name)).Body.String()
			Contains(t, page, "<progress")
			Equal(t, name+" has forms on "+path, strings.Contains(page, `action="/studies/`), role == config.Manager)
		}
		for _, form := range []string{"roster", "reserve", "capacity", "replay", "stop"} {
			status := s.ask("/studies/"+form, fieldsOf(), basic(name)).Code
			Equal(t, name+" is refused "+form, status == http.StatusForbidden, role != config.Manager)
		}
	}
	kept, _ := filepath.Glob(filepath.Join(s.config.DataDir, "studies", "*"))
	Equal(t, "studies", len(kept), 4)
}

func TestAReplayLeavesTodaysRosterInThisYear(t *testing.T) {
	Slow(t)
	s := studySite(t, 240, "")
	s.config.Roster = Config(t, "roster: {file: roster.csv}").Roster
	Must(t, os.WriteFile(s.config.Roster.File, []byte("driver,31 Mar,1 Apr\nAnn,08:00-20:00,08:00-20:00\n"), 0o600))
	Contains(t, s.study("replay", "from", "2025-09-10", "last", "2025-09-11", "target", "99"), "roster")
	db, err := store.Open(t.Context(), s.config.DataDir, s.config.Zone())
	Must(t, err)
	defer db.Close()
	shifts, err := db.Roster.Shifts(t.Context(), s.at.AddDate(-2, 0, 0), s.at.AddDate(2, 0, 0))
	Must(t, err)
	Equal(t, "shifts", len(shifts), 2)
	Equal(t, "their year", shifts[0].Start.Year(), 2026)
}
