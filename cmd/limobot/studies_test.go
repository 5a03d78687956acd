package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/reserve"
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
staffing: {starts: [6am, "22:00"], lengths: 8h, max_days: 7, max_days_in_a_row: 14, week_hours: 56h, weekly_rest: 0, drivers: [`+drivers+"]}")
	}
	config(`{name: "=Van <b>", skills: VAN, leave: 2026-03-25, prefers_off: mon}, {name: Day, prefers_hours: 06-15}, {name: Fixed, rotation: {hours: 22-06, first_day: 2026-03-20}}`)
	Write(t, dir, "wanted.csv", "Start,End,Skill,Drivers\n2026-03-23 06:00,2026-03-23 14:00,,1\n2026-03-25 06:00,2026-03-25 14:00,van,1\n"+
		"2026-03-29 22:00,2026-03-30 06:00,van,1\n2026-03-30 06:00,2026-03-30 14:00,van,1\n")
	var r rosterResult
	limobot(t, &r, "roster", "--from", "2026-03-23", "--demand", "wanted.csv")
	var shifts []string
	for _, s := range r.Shifts {
		shifts = append(shifts, s.Driver+s.Start.Format(" Mon 15 ")+s.Skill)
	}
	OldEqual(t, "shifts", shifts, "[Day Mon 06 general Fixed Mon 22 general Fixed Sat 22 general =Van <b> Sun 22 van Fixed Sun 22 general]")
	OldEqual(t, "shortage and gap", []any{r.Shortage, r.Gap <= 2}, []any{8, true})
	Contains(t, r.Warnings, "not checked against last week")
	hasPictures(t, r.Report, "=Van &lt;b&gt;", "leave")

	var read struct{ Kept, Rejected int }
	limobot(t, &read, "import", "--roster", "roster-report/roster.csv")
	OldEqual(t, "rows read back", read, "{5 0}")
	limobot(t, &r, "roster", "--from", "2026-03-30", "--demand", "wanted.csv", "--ratio", "2")
	OldEqual(t, "the van's driver is still resting, in a new report", []any{r.Shortage, r.Warnings, r.Report}, []any{16, "[]", filepath.Join("roster-report-2", "roster.html")})

	Write(t, dir, "limobot.yaml", "site: {timezone: Europe/London}")
	limobot(t, &read, "import", "--roster", "roster-report/roster.xlsx")
	Equal(t, "the grid read back", read.Rejected == 0 && read.Kept > 0, true)

	config("{name: Keen, min_days: 5, max_days: 4}")
	Contains(t, refusal(t, "roster", "--from", "2026-03-23", "--demand", "wanted.csv"), `"Keen" cannot be rostered`, "min_days (5) and max_days (4)")
	Contains(t, refusal(t, "roster", "--from", "2026-05-04", "--demand", "wanted.csv"), "no row in the week")
	Write(t, dir, "limobot.yaml", "site: {timezone: Europe/London}\nstaffing: {solver: no-such-solver}")
	Contains(t, refusal(t, "roster"), "install CBC")
	var k checkup
	limobot(t, &k, "check")
	Contains(t, k.Warnings, "limobot roster cannot run")
}

func TestTheStudiesWorkFromTheStore(t *testing.T) {
	Need(t, "cbc")
	site, dir := harbour(t, `fleet: {base_vehicles: 30}
capacity: {revenue_per_job: 150, driver_hourly_cost: 20, vehicle_daily_cost: 100}
reserve: {by: channel}
staffing: {skills: {casino: {departments: casino, types: Malaysia Transfer}}, drivers: [A, B, {name: C, skills: casino}]}`)
	t.Chdir(dir)
	site = append(site, "--at", "2026-03-26T09:00")
	var plain, stressed rosterResult
	limobot(t, &plain, append(site, "roster")...)
	limobot(t, &stressed, append(site, "roster", "--ratio", "1.3")...)
	OldEqual(t, "the week, its hours, and more shortage", []any{plain.From.Format("Mon 2 15:04"), len(plain.Hours), stressed.Shortage > plain.Shortage*5/4}, []any{"Mon 30 00:00", 2 * 168, true})

	var held reserveResult
	limobot(t, &held, append(site, "reserve", "--window", "2026-03-28T19:00")...)
	evening := held.Windows[7]
	OldEqual(t, "windows, segments and scheduled", []any{len(held.Windows), len(evening.Parts), evening.Scheduled}, []any{124, 4, 30})
	Equal(t, "a higher β holds more", 0 < evening.Reserve[0] && evening.Reserve[0] < evening.Reserve[2], true)
	hasPictures(t, held.Report, "Behind Sat 28 Mar 18:00", "cars out at once")

	var sized, again capacityResult
	limobot(t, &sized, append(site, "capacity", "--days", "280")...)
	limobot(t, &again, append(site, "capacity", "--days", "280")...)
	best := sized.Recommended
	Equal(t, "the same seed", again.Recommended.Availability, best.Availability)
	OldEqual(t, fmt.Sprintf("%+v", best), []any{best.Drivers > 45 && best.Drivers < 70, best.Availability.Low >= 99.97, best.ReserveCost != nil, len(sized.Volumes.Kinds)}, []any{true, true, true, 2})
	days := best.Occupancy.Spread
	OldEqual(t, "the days, and a spread wider than the mean's interval",
		[]any{days.Days, days.Low < best.Occupancy.Low, days.High > best.Occupancy.High}, []any{280, true, true})
	hasPictures(t, sized.Report, "Ad hoc jobs: ARIMA", "Usual day", "Day by day: Profit per job")
	Contains(t, refusal(t, append(site, "capacity", "--drivers", "3-4", "--vehicles", "3")...), "No fleet in this grid")
}

func TestCapacityNeedsNoConfigForTotalsOrAWhatIf(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	var quick whatIfResult
	limobot(t, &quick, "capacity", "--rate", "12", "--mean", "60m", "--vehicles", "15")
	left, _ := os.ReadDir(dir)
	Equal(t, "the what-if, and what it left", fmt.Sprintf("%.3f %.1f %d", quick.WaitProbability, quick.Occupancy, len(left)), "0.319 0.8 0")
	Contains(t, refusal(t, "capacity", "--rate", "12", "--mean", "60", "--vehicles", "15"), "such as 60m")

	Write(t, dir, "totals.csv", "Week;Pre-booked;Ad hoc\n"+strings.Repeat("1;700;70\n2;720;80\n", 5)+"Total;7100;750\n")
	var r capacityResult
	limobot(t, &r, "capacity", "--totals", "totals.csv", "--order", "0,0,0")
	OldEqual(t, "forecasts", []any{r.Volumes.PeriodDays, r.Volumes.Kinds[0].Forecast[0].Value, r.Volumes.Kinds[1].Forecast[0].Value, *r.Volumes.Correlation}, []any{7, 710, 75, 1})
	Write(t, dir, "totals.csv", "prebooked,adhoc\n700,70\n720,\n")
	Contains(t, refusal(t, "capacity", "--totals", "totals.csv"), "totals.csv:3: ad_hoc is blank")
}

func TestTheReserveCoversAboutItsBetaOnRealFirms(t *testing.T) {
	for _, firm := range []string{"skyline", "american"} {
		site := []string{"--config", Shared(t, firm+".yaml"), "--data-dir", t.TempDir()}
		var r struct{ Scores []reserve.Score }
		limobot(t, new(any), append(site, "import")...)
		limobot(t, &r, append(site, "reserve", "backtest", "--from", "2014-07-29", "--to", "2014-10-01", "--beta", "97")...)
		if covered := r.Scores[0].Covered; covered < 95 || covered > 99 {
			t.Errorf("%s: %+v", firm, r.Scores)
		}
	}
}
