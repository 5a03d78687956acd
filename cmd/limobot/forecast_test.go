package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/backtest"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/site/analysis"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
	"github.com/limobot/limobot/report"
)

// referenceSite returns the flags of a site that has the reference data of a firm in its store.
func referenceSite(t testing.TB, firm string) []string {
	site := []string{"--config", Shared(t, firm+".yaml"), "--data-dir", t.TempDir()}
	Must(t, program(t, append(site, "import")...).Run())
	return site
}

func scores(t *testing.T, site []string, args ...string) map[string]backtest.Score {
	var result analysis.Backtest
	limobot(t, &result, slices.Concat(site, []string{"backtest"}, args)...)
	byModel := map[string]backtest.Score{}
	for _, score := range result.Scores {
		byModel[score.Model] = score
	}
	return byModel
}

// The reference figures are those published with the data: of the moving averages, of R's tbats,
// and of the better of two simple sketches.
func TestDayAheadAgainstTheReference(t *testing.T) {
	for _, c := range []struct {
		firm, from, to, baselines string
		r, sketch                 float64
	}{
		{"yourcabs", "2013-08-01", "2013-09-01", "8.81 7.59 7.28", 6.62, 3.62},
		{"skyline", "2014-09-01", "2014-10-01", "42.34 39.47 38.57", 38.76, 33.02},
		{"american", "2014-09-01", "2014-10-01", "18.98 16.88 16.65", 26.15, 16.00},
	} {
		s := scores(t, referenceSite(t, c.firm), "--from", c.from, "--to", c.to)
		Equal(t, c.firm+" baselines",
			fmt.Sprintf("%.2f %.2f %.2f", *s["naive"].RMSE, *s["average_3"].RMSE, *s["average_4"].RMSE), c.baselines)
		if *s["tbats"].RMSE > 1.03*c.r || *s[backtest.Advised].RMSE >= c.sketch {
			t.Errorf("%s: RMSE is %.2f, and %.2f for TBATS", c.firm, *s[backtest.Advised].RMSE, *s["tbats"].RMSE)
		}
	}
}

// siteWithHistory returns the flags of a site with ten weeks of generated history, up to 31 March 2026.
func siteWithHistory(t *testing.T, extra string) (site []string, dir string) {
	Slow(t)
	dir = t.TempDir()
	end := Time(t, "Asia/Singapore", "2026-04-01")
	var export strings.Builder
	jobs := demo.Jobs(end.AddDate(0, 0, -70), end, demo.ReferenceConfig().Types(), 1)
	jobs[0].Channel = "=HYPERLINK(1)"
	Must(t, demo.WriteBookings(&export, demo.Rows(jobs, time.Time{}, end, end.AddDate(0, 0, 1))))
	Write(t, dir, "bookings.csv", export.String())
	site = []string{"--config", Write(t, dir, "limobot.yaml", `site: {name: Harbour Hotel, timezone: Asia/Singapore}
bookings: {file: bookings.csv, columns: {id: Job No, start: [Date, Time], end: Finished,
  booked_at: Booked On, type: Job Type}}
`+extra)}
	limobot(t, new(any), append(site, "import")...)
	return site, dir
}

// asItStood returns the flags of siteWithHistory with only the bookings and the ends that it had at a time.
func asItStood(t *testing.T, site []string, dir, when string) []string {
	at, end := Time(t, "Asia/Singapore", when), Time(t, "Asia/Singapore", "2026-04-01")
	jobs := demo.Jobs(end.AddDate(0, 0, -70), end, demo.ReferenceConfig().Types(), 1)
	jobs[0].Channel = "=HYPERLINK(1)"
	var export strings.Builder
	Must(t, demo.WriteBookings(&export, demo.Rows(jobs, time.Time{}, end, at)))
	Write(t, dir, "bookings.csv", export.String())
	site = slices.Concat(site, []string{"--data-dir", t.TempDir()})
	limobot(t, new(any), append(site, "import")...)
	return slices.Clip(site)
}

func TestForecastBacktestAndRunAgree(t *testing.T) {
	site, dir := siteWithHistory(t, "fleet: {base_vehicles: 80}\nadvice: {percentile: 95}")
	live := asItStood(t, site, dir, "2026-03-20T10:00")
	var f analysis.Forecast
	var b analysis.Backtest
	var run report.Status
	limobot(t, &f, append(live, "forecast", "--at", "2026-03-20T10:00", "--horizon", "12h", "--by", "channel",
		"--chart", filepath.Join(dir, "chart.png"))...)
	limobot(t, &b, append(site, "backtest", "--from", "2026-03-20", "--to", "2026-03-21", "--every", "10h",
		"--horizon", "12h")...)
	limobot(t, &run, append(live, "run", "--dry-run", "--at", "2026-03-20T10:00")...)
	Equal(t, "rows", len(b.Rows), 36)
	Equal(t, "model", run.Model, "ensemble")
	Equal(t, "groups", len(f.Groups), 4)
	for i, h := range run.Hours {
		own, row := f.Hours[i], b.Rows[12+i]
		Equal(t, "booked in the forecast", own.Booked, h.Booked)
		Equal(t, "forecast in the forecast", own.Forecast, h.Forecast)
		Equal(t, "need in the forecast", own.Need, h.Need)
		Equal(t, "booked in the backtest", row.Booked, h.Booked)
		Equal(t, "forecast in the backtest", row.Forecast, h.Forecast)
		Equal(t, "need in the backtest", row.Need, h.Need)
		groups := own.Groups["phone"] + own.Groups["online"] + own.Groups["desk"]
		if math.Abs(*own.Prebooked+*own.AdHoc-own.Forecast) > 0.02 || math.Abs(groups-own.Forecast) > 0.1 ||
			*own.AdHoc <= 0 {
			t.Errorf("the parts do not add up: %+v", own)
		}
	}
	_, err := os.Stat(filepath.Join(dir, "chart.png"))
	Must(t, err)
	output, err := program(t,
		append(site, "forecast", "--at", "2026-03-20", "--by", "channel", "--of", "bookings", "--csv")...).Output()
	Must(t, err)
	Contains(t, string(output), "start,booked,prebooked,ad_hoc,model,forecast,need,", ",'=HYPERLINK(1)\n",
		"\n2026-03-20 23:00,0,,,")
}

func TestPlannersSeeWhetherAnAdjustmentHelped(t *testing.T) {
	post := smtptest.NewServer(t, nil)
	site, dir := siteWithHistory(t, fmt.Sprintf(`fleet: {base_vehicles: 80}
forecast: {events_file: events.csv, holidays: [2026-02-17]}
mail: {host: 127.0.0.1, port: %d, tls: none, from: a@example.com, operations: b@example.com}`, post.Port))
	Write(t, dir, "events.csv",
		"Name;Start;End;Status;Category;Attendance;Add\n"+
			"<Gala>;20.03.2026 18:00;21:00;Definite;ball;12,000;40\nFair;20.03.2026;;cancelled;;;99\n")
	limobot(t, new(any), append(site, "run", "--at", "2026-03-20T10:00")...)
	Contains(t, post.Messages()[0].HTML, "Event: &lt;Gala&gt;, Fri 20 Mar 18:00 to Fri 20 Mar 21:00",
		"Forecast: from the bookings")
	var r analysis.Review
	limobot(t, &r, append(site, "forecast", "review", "--from", "2026-03-20")...)
	Equal(t, "hours", len(r.Hours), 12)
	Equal(t, "adjusted hours", r.Adjusted, 3)
	Equal(t, "the adjustment helped", *r.AdjustedRMSE < *r.ModelRMSE, false)

	Write(t, dir, "events.csv", "name,start,add\nGala,2026-03-20,lots\n")
	output, _ := program(t, append(site, "run", "--dry-run", "--at", "2026-03-20T10:00")...).CombinedOutput()
	Contains(t, string(output), "STALE", `events.csv:2: add \"lots\" is not a number`)
}
