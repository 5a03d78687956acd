package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/reserve"
	"github.com/limobot/limobot/internal/site/checkup"
	. "github.com/limobot/limobot/internal/testkit"
)

func hasPictures(t *testing.T, report string, parts ...string) {
	page, err := os.ReadFile(report)
	Must(t, err)
	Contains(t, string(page), append(parts, `.png"`)...)
	pictures, _ := filepath.Glob(filepath.Join(filepath.Dir(report), "*.png"))
	Equal(t, "pictures", len(pictures), strings.Count(string(page), "<img"))
}

func TestARosterIsReadBackAndBindsTheNextWeek(t *testing.T) {
	Need(t, "cbc")
	dir := t.TempDir()
	t.Chdir(dir)
	config := func(drivers string) {
		Write(t, dir, "limobot.yaml", `site: {timezone: Europe/London}
roster: {columns: {start: From}, timezone: UTC}
staffing: {starts: [6am, "22:00"], lengths: 8h, max_days: 7, max_days_in_a_row: 14, week_hours: 56h,
  weekly_rest: 0, drivers: [`+drivers+"]}")
	}
	config(`{name: "=Van <b>", skills: VAN, leave: 2026-03-25, prefers_off: mon}, {name: Day, prefers_hours: 06-15}, ` +
		`{name: Fixed, rotation: {hours: 22-06, first_day: 2026-03-20}}`)
	Write(t, dir, "wanted.csv",
		"Start,End,Skill,Drivers\n2026-03-23 06:00,2026-03-23 14:00,,1\n2026-03-25 06:00,2026-03-25 14:00,van,1\n"+
			"2026-03-29 22:00,2026-03-30 06:00,van,1\n2026-03-30 06:00,2026-03-30 14:00,van,1\n")
	var r rosterResult
	limobot(t, &r, "roster", "--from", "2026-03-23", "--demand", "wanted.csv")
	var shifts []string
	for _, s := range r.Shifts {
		shifts = append(shifts, s.Driver+s.Start.Format(" Mon 15 ")+s.Skill)
	}
	Equal(t, "shifts", shifts, []string{
		"Day Mon 06 general", "Fixed Mon 22 general", "Fixed Sat 22 general",
		"=Van <b> Sun 22 van", "Fixed Sun 22 general",
	})
	Equal(t, "shortage", r.Shortage, 8)
	Equal(t, "the gap is within 2%", r.Gap <= 2, true)
	Contains(t, r.Warnings, "not checked against last week")
	hasPictures(t, r.Report, "=Van &lt;b&gt;", "leave")

	var read struct{ Kept, Rejected int }
	limobot(t, &read, "import", "--roster", "roster-report/roster.csv")
	Equal(t, "rows read back", read.Kept, 5)
	Equal(t, "rows rejected", read.Rejected, 0)
	limobot(t, &r, "roster", "--from", "2026-03-30", "--demand", "wanted.csv", "--ratio", "2")
	Equal(t, "shortage while the van's driver rests", r.Shortage, 16)
	Equal(t, "warnings", r.Warnings, nil)
	Equal(t, "the new report", r.Report, filepath.Join("roster-report-2", "roster.html"))

	Write(t, dir, "limobot.yaml", "site: {timezone: Europe/London}")
	limobot(t, &read, "import", "--roster", "roster-report/roster.xlsx")
	Equal(t, "the grid read back", read.Rejected == 0 && read.Kept > 0, true)

	config("{name: Keen, min_days: 5, max_days: 4}")
	Contains(t, failureOf(t, "roster", "--from", "2026-03-23", "--demand", "wanted.csv"), `"Keen" cannot be rostered`,
		"min_days (5) and max_days (4)")
	Contains(t, failureOf(t, "roster", "--from", "2026-05-04", "--demand", "wanted.csv"), "no row in the week")
	Write(t, dir, "limobot.yaml", "site: {timezone: Europe/London}\nstaffing: {solver: no-such-solver}")
	Contains(t, failureOf(t, "roster"), "install CBC")
	var k checkup.Findings
	limobot(t, &k, "check")
	Contains(t, k.Warnings, "limobot roster cannot run")
}

func TestTheStudiesWorkFromTheStore(t *testing.T) {
	Need(t, "cbc")
	site, dir := siteWithHistory(t, `fleet: {base_vehicles: 30}
capacity: {revenue_per_job: 150, driver_hourly_cost: 20, vehicle_daily_cost: 100}
reserve: {by: channel}
staffing: {skills: {casino: {departments: casino, types: Malaysia Transfer}},
  drivers: [A, B, {name: C, skills: casino}]}`)
	t.Chdir(dir)
	site = append(site, "--at", "2026-03-26T09:00")
	var plain, stressed rosterResult
	limobot(t, &plain, append(site, "roster")...)
	limobot(t, &stressed, append(site, "roster", "--ratio", "1.3")...)
	Equal(t, "the week", plain.From.Format("Mon 2 15:04"), "Mon 30 00:00")
	Equal(t, "its hours", len(plain.Hours), 2*168)
	Equal(t, "more demand is more shortage", stressed.Shortage > plain.Shortage*5/4, true)

	var held reserveResult
	limobot(t, &held, append(site, "reserve", "--window", "2026-03-28T19:00")...)
	evening := held.Windows[7]
	Equal(t, "windows", len(held.Windows), 124)
	Equal(t, "segments", len(evening.Parts), 4)
	Equal(t, "scheduled", evening.Scheduled, 30)
	Equal(t, "a higher β holds more", 0 < evening.Reserve[0] && evening.Reserve[0] < evening.Reserve[2], true)
	hasPictures(t, held.Report, "Behind Sat 28 Mar 18:00", "cars out at once")

	var sized, again capacityResult
	limobot(t, &sized, append(site, "capacity", "--days", "280")...)
	limobot(t, &again, append(site, "capacity", "--days", "280")...)
	best := sized.Recommended
	Equal(t, "the same seed", again.Recommended.Availability, best.Availability)
	t.Logf("recommended: %+v", best)
	Equal(t, "the drivers are plausible", best.Drivers > 45 && best.Drivers < 70, true)
	Equal(t, "the target is met", best.Availability.Low >= 99.97, true)
	Equal(t, "the reserve has a cost", best.ReserveCost != nil, true)
	Equal(t, "kinds of volume", len(sized.Volumes.Kinds), 2)
	days := best.Occupancy.Spread
	Equal(t, "days", days.Days, 280)
	Equal(t, "the spread goes below the mean's interval", days.Low < best.Occupancy.Low, true)
	Equal(t, "and above it", days.High > best.Occupancy.High, true)
	hasPictures(t, sized.Report, "Ad hoc jobs: ARIMA", "Usual day", "Day by day: Profit per job")
	Contains(t, failureOf(t, append(site, "capacity", "--drivers", "3-4", "--vehicles", "3")...),
		"No fleet in this grid")
}

func TestCapacityNeedsNoConfigForTotalsOrAWhatIf(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	var quick whatIfResult
	limobot(t, &quick, "capacity", "--rate", "12", "--mean", "60m", "--vehicles", "15")
	left, _ := os.ReadDir(dir)
	Equal(t, "the what-if, and what it left",
		fmt.Sprintf("%.3f %.1f %d", quick.WaitProbability, quick.Occupancy, len(left)), "0.319 0.8 0")
	Contains(t, failureOf(t, "capacity", "--rate", "12", "--mean", "60", "--vehicles", "15"), "such as 60m")

	Write(t, dir, "totals.csv", "Week;Pre-booked;Ad hoc\n"+strings.Repeat("1;700;70\n2;720;80\n", 5)+"Total;7100;750\n")
	var r capacityResult
	limobot(t, &r, "capacity", "--totals", "totals.csv", "--order", "0,0,0")
	Equal(t, "days in a period", r.Volumes.PeriodDays, 7)
	Equal(t, "pre-booked", r.Volumes.Kinds[0].Forecast[0].Value, 710)
	Equal(t, "ad hoc", r.Volumes.Kinds[1].Forecast[0].Value, 75)
	Equal(t, "correlation", *r.Volumes.Correlation, 1)
	Write(t, dir, "totals.csv", "prebooked,adhoc\n700,70\n720,\n")
	Contains(t, failureOf(t, "capacity", "--totals", "totals.csv"), "totals.csv:3: ad_hoc is blank")
}

func TestTheReserveCoversAboutItsBetaOnRealFirms(t *testing.T) {
	for _, firm := range []string{"skyline", "american"} {
		site := []string{"--config", Shared(t, firm+".yaml"), "--data-dir", t.TempDir()}
		var r struct{ Scores []reserve.Score }
		limobot(t, new(any), append(site, "import")...)
		limobot(t, &r, append(site, "reserve", "backtest", "--from", "2014-07-29", "--to", "2014-10-01", "--beta",
			"97")...)
		if covered := r.Scores[0].Covered; covered < 95 || covered > 99 {
			t.Errorf("%s: %+v", firm, r.Scores)
		}
	}
}
