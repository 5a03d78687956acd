package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/proc"
	. "github.com/limobot/limobot/internal/testkit"
)

// smallMonth is three days that can be worked out by hand. Each has an in-house driver for 10 hours,
// a base car for 24, and two disposal cars for 4, of which one goes 2 hours early on the last day.
func smallMonth(t *testing.T) (o *office, site []string) {
	o = newOffice(t, "0 0 29 2 *", "")
	jobs, roster := "id,start,end,booked_at,status,driver,vehicle,department\n", "driver,fleet,start,end,count\n"
	for day := 1; day <= 3; day++ {
		jobs += strings.ReplaceAll(`A#,2026-03-0# 09:00,2026-03-0# 10:00,2026-02-20 09:00,done,D1,H1,Casino
B#,2026-03-0# 11:00,2026-03-0# 12:00,2026-02-20 09:00,done,D1,H1,Casino
C#,2026-03-0# 09:00,2026-03-0# 10:00,2026-03-0# 08:50,done,,B1,Concierge
D#,2026-03-0# 17:00,2026-03-0# 18:00,2026-02-20 09:00,done,,X7,Concierge
E#,2026-03-0# 19:00,,2026-02-20 09:00,cancelled,,,Casino
`, "#", fmt.Sprint(day))
		roster += strings.ReplaceAll("D1,in_house,2026-03-0# 08:00,2026-03-0# 18:00,1\n"+
			",base,2026-03-0# 00:00,2026-03-0# 24:00,1\n"+
			",disposal,2026-03-0# 16:00,2026-03-0# 20:00,2\n", "#", fmt.Sprint(day))
	}
	jobs += "F3,2026-03-03 09:10,,2026-03-03 09:05,no car,,,Casino\n"
	site = []string{"--config", Write(t, o.dir, "limobot.yaml", fmt.Sprintf(`site: {name: Harbour Hotel, timezone: Asia/Singapore}
serve: {listen: %q}
bookings: {file: jobs.csv}
roster: {file: roster.csv}
job_types: {Single Trip: 50m}
fleet: {in_house_hourly_rate: 20, base_hourly_rate: 30, members: {base: B1, disposal: X*}}
disposal: {hourly_rate: 50, currency: $}
invoice: {job_rates: {Single Trip: 80}}
mail: {host: 127.0.0.1, port: %d, tls: none,
  from: bot@example.com, operations: ops@example.com, managers: boss@example.com}`, o.address, o.smtp.Port))}
	limobot(t, new(any), append(site, "import", Write(t, o.dir, "jobs.csv", jobs))...)
	limobot(t, new(any), append(site, "import", "--roster", Write(t, o.dir, "roster.csv", roster))...)
	limobot(t, new(any), append(site, "record", "stand-down", "1", "--from", "18:00", "--at", "2026-03-03T17:00")...)
	return o, site
}

func (o *office) page(path string) string {
	var page []byte
	Eventually(o.t, "the dashboard", func() bool {
		response, err := http.Get("http://" + o.address + path)
		if err == nil {
			defer response.Body.Close()
			page, err = io.ReadAll(response.Body)
		}
		return err == nil
	})
	return plain(string(page))
}

// plain leaves a page's or a table's words, one space apart.
func plain(text string) string {
	return strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(text, " ")), " ")
}

func TestASmallMonthHasTheSameFiguresEverywhere(t *testing.T) {
	o, site := smallMonth(t)
	at := func(text string) fleet.Hour { return fleet.Hour{Start: Time(t, "Asia/Singapore", "2026-03-"+text)} }
	db, err := store.Open(t.Context(), filepath.Join(o.dir, "data"), at("01").Start.Location())
	Must(t, err)
	defer db.Close()
	// The plan begins at 05:00 on the 2nd, and had one car too few on the 3rd: 4 of its 43 hours.
	_, err = db.Planning.AddPlan(t.Context(), plan.Week{From: at("02 05:00").Start, Orders: []plan.Order{
		{Start: at("02 16:00").Start, End: at("02 20:00").Start, Vehicles: 2},
		{Start: at("03 16:00").Start, End: at("03 20:00").Start, Vehicles: 1},
	}}, nil, store.AuditEntry{})
	Must(t, err)
	// These hours had 2 and 3 jobs.
	Must(t, db.Forecasting.SaveForecasts(t.Context(),
		[]store.Forecast{{Hour: at("02 09:00").Start, Adjusted: 2}, {Hour: at("03 09:00").Start, Adjusted: 2}}))

	var result struct {
		Jobs  int
		Month map[string]any
		Hours []map[string]any
		Lacks []any
	}
	limobot(t, &result, append(site, "summary", "--date", "2026-03-03", "--send", "--out", o.dir)...)
	Equal(t, "jobs", result.Jobs, 5)
	Equal(t, "what is lacking", result.Lacks, nil)
	var wantMonth, wantNineOClock map[string]any
	Must(t, json.Unmarshal([]byte(`{
		"jobs": 13, "prebooked": 9, "ad_hoc": 4, "cancelled": 3, "unserved": 1, "availability": 92.3077,
		"saved_hours": 2, "saved": 100, "net_saved_hours": 2, "net_saved": 100,
		"unedited": 90.6977, "forecast_accuracy": 80, "forecast_rmse": 0.7071,
		"costs": {"depreciation": 0, "fixed": 2760, "total": 3860, "variable": 1100},
		"total": {"cost": 3860, "cost_per_job": 321.6667, "hours": 124, "idle_hours": 112, "jobs": 12,
			"productivity": 0.0968, "use": 9.6774, "used_hours": 12},
		"fleets": {
			"base": {"cost": 2160, "cost_per_job": 720, "hours": 72, "idle_hours": 69, "jobs": 3,
				"productivity": 0.0417, "use": 4.1667, "used_hours": 3},
			"disposal": {"cost": 1100, "cost_per_job": 366.6667, "hours": 22, "idle_hours": 19, "jobs": 3,
				"productivity": 0.1364, "use": 13.6364, "used_hours": 3},
			"in_house": {"cost": 600, "cost_per_job": 100, "hours": 30, "idle_hours": 24, "jobs": 6,
				"productivity": 0.2, "use": 20, "used_hours": 6}}}`), &wantMonth))
	for key, want := range wantMonth {
		Equal(t, key, result.Month[key], want)
	}
	Must(t, json.Unmarshal([]byte(`{
		"start": "2026-03-03T09:00:00+08:00", "jobs": 3, "prebooked": 1, "ad_hoc": 2, "forecast": 2,
		"in_house": 1, "base": 1, "disposal": 0, "disposal_used": 0, "planned": 0, "edited": 0}`), &wantNineOClock))
	Equal(t, "09:00", result.Hours[9], wantNineOClock)

	mail := o.waitForMail(1, "Daily summary: 5 jobs, 1 without a car")
	Contains(t, mail.Raw, "image/png", "boss@example.com")
	html, err := os.ReadFile(filepath.Join(o.dir, "summary.html"))
	Must(t, err)
	o.start("serve")
	day, month := o.page("/day?date=2026-03-03"), o.page("/month?date=2026-03-03")
	for _, row := range [][3]string{
		{"Jobs", "5", "13"}, {"Pre-booked", "3", "9"}, {"Ad hoc", "2", "4"}, {"Jobs with no car", "1", "1"},
		{"Jobs with a car", "80.00%", "92.31%"},
		{"stood down", "2.0", "2.0"}, {"Net saving", "$100", "$100"}, {"unedited", "83.3%", "90.7%"},
		{"accuracy", "66.7%", "80.0%"},
		{"In-house", "$200", "$600"}, {"Disposal", "$300", "$1,100"}, {"All costs", "$1,220", "$3,860"},
		{"Base", "$720.00", "$720.00"}, {"Disposal", "$300.00", "$366.67"}, {"All fleets", "$305.00", "$321.67"},
		{"Disposal", "0.17", "0.14"},
	} {
		Contains(t, plain(mail.Text), strings.Join(row[:], " "))
		Contains(t, plain(string(html)), strings.Join(row[:], " "))
		Contains(t, day, row[0]+" "+row[1]+" ")
		Contains(t, month, row[0]+" "+row[2]+" ")
	}
	Contains(t, day, "09:00 1 2 3 1 1 0", "17:00 1 2 2 1.0 18:00 1 2 1 0.0")
	for _, text := range []string{day, month, plain(mail.Text), plain(string(html))} {
		Contains(t, text, "missed 1 of 1 target: 1 job found no car.", "F3, Single Trip",
			"It had sent no report in the day before.")
	}
	Contains(t, o.page("/year?date=2026-03-03"), "Fixed 2,760 no budget no bookings Variable 1,100",
		"Only 3 days of this period")
	Contains(t, o.page("/demand?date=2026-03-03"), "From 3 days", "09:00 2.0 3.0 no data")
	Contains(t, o.page("/drivers?date=2026-03-03"), "D1 0% 6 30 20% too few to say")
}

func TestAMissingFieldIsNamedAndNeverZero(t *testing.T) {
	o := newOffice(t, "0 0 29 2 *", "bookings: {file: bare.csv}")
	site := []string{"--config", filepath.Join(o.dir, "limobot.yaml")}
	limobot(t, new(any), append(site, "import",
		Write(t, o.dir, "bare.csv", "start\n2026-03-02 09:00\n2026-03-02 10:00\n"))...)
	var result map[string]any
	limobot(t, &result, append(site, "summary", "--date", "2026-03-02")...)
	for _, key := range []string{"availability", "unserved", "ad_hoc", "saved_hours", "unedited", "forecast_rmse"} {
		value, listed := result[key]
		Equal(t, key+" is listed", listed, true)
		Equal(t, key, value, nil)
	}
	o.start("serve")
	for _, path := range []string{"/day", "/month"} {
		Contains(t, o.page(path), "Jobs 2 ", "Jobs with a car no status", "Jobs with no car no status",
			"Ad hoc no booking times", "Base no rate",
			"bookings.columns.status", "fleet.base_hourly_rate", "fleet.members", "Net saving no records")
	}
	Contains(t, o.page("/drivers"), "bookings.columns.driver")
	Contains(t, o.page("/day?date=2026-01-05"), "No bookings are stored for this time")

	// A status column in which nothing went wrong is knowledge.
	limobot(t, new(any), append(site, "import",
		Write(t, o.dir, "more.csv", "start,status\n2026-03-03 09:00,done\n"))...)
	Contains(t, o.page("/month"), "Jobs with a car 100.00%", "only the 1 of 2 days that have a status")
}

func TestManagersGetOneSummaryADay(t *testing.T) {
	o := newOffice(t, "@every 1s", "")
	path := filepath.Join(o.dir, "limobot.yaml")
	text, err := os.ReadFile(path)
	Must(t, err)
	Write(t, o.dir, "limobot.yaml", strings.Replace(string(text), "admin:", "managers: boss@example.com, admin:", 1))
	for range 2 {
		daemon := o.start("serve")
		o.waitForMail(1, "Daily summary")
		o.waitForMail(len(o.smtp.Messages())+2, "Harbour")
		terminate(t, daemon)
	}
	Equal(t, "summaries", len(o.mailWith("Daily summary")), 1)
}

func TestTheDemoServesItsHistory(t *testing.T) {
	o := &office{t: t, dir: t.TempDir(), address: FreeAddress(t)}
	demo, err := proc.Start(program(t, "demo", "--serve", "--listen", o.address, "--out", o.dir, "--at",
		"2026-03-31T13:00"))
	Must(t, err)
	defer demo.Kill()
	Contains(t, o.page("/"), "From the report of Tue 31 Mar 13:00", "Activate", "Working.")
	blank := regexp.MustCompile(`What is missing|` +
		`no (budget|target|bookings|records|reports|rate|roster|forecasts|car named|cars entered|data|plan)\b`)
	for _, path := range []string{
		"/day", "/month", "/month?date=2026-02-28", "/year", "/drivers", "/driver?name=A07",
		"/demand", "/forecast", "/plan", "/invoices",
	} {
		Equal(t, "what is blank on "+path, blank.FindAllString(o.page(path), -1), nil)
	}
	Contains(t, o.page("/drivers"), "Have a word with", "A07 slow", "B12 slow", "A21 hasty")
	terminate(t, demo)

	var result invoiceResult
	limobot(t, &result, "invoice", "--config", filepath.Join(o.dir, "hotel", "limobot.yaml"),
		filepath.Join(o.dir, "hotel", "invoice.csv"), "--out", o.dir)
	var kinds []string
	for _, f := range result.Findings {
		kinds = append(kinds, f.Kind)
	}
	Equal(t, "the vendor's mistakes", kinds, []string{
		"after_stand_down", "duplicate", "wrong_department", "wrong_rate", "cancelled_job", "unknown_job",
	})

	Write(t, o.dir, "other/hotel/notes.txt", "mine")
	Contains(t, failureOf(t, "demo", "--history", "--out", filepath.Join(o.dir, "other")), "not the demo's")
}
