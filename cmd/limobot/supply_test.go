package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/site/analysis"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

type daySummary struct {
	HasJobs bool `json:"has_bookings"`
	Hours   []struct {
		InHouse  int `json:"in_house"`
		Disposal int
	}
}

// siteWithRoster is siteWithHistory with a roster file, which its second result writes.
func siteWithRoster(t *testing.T, extra string) (site []string, roster func(rows ...string)) {
	site, dir := siteWithHistory(t, "roster: {file: roster.csv}\ndisposal: {hourly_rate: 50}\n"+extra)
	t.Chdir(dir)
	roster = func(rows ...string) {
		Write(t, dir, "roster.csv",
			"fleet,start,end,count\nbase,2026-03-01 00:00,2026-04-05 00:00,15\n"+strings.Join(rows, "\n")+"\n")
	}
	roster()
	return site, roster
}

func TestCarsThatAreCalledInCountOnceInTheReportAndTheInvoice(t *testing.T) {
	site, roster := siteWithRoster(t, "")
	record := func(at string, args ...string) {
		limobot(t, new(any), slices.Concat(site, []string{"record", "--at", "2026-03-20T" + at}, args)...)
	}
	recoverable := func(cars int) float64 {
		var r invoiceResult
		line := fmt.Sprintf("start,end,vehicles,amount\n2026-03-20 17:00,2026-03-20 21:00,%d,%d\n", cars, 200*cars)
		limobot(t, &r, append(site, "invoice", Write(t, ".", "invoice.csv", line))...)
		return r.Recoverable
	}
	sevenPM := func(at string) report.HourSupply { return dryRun(t, site, "2026-03-20T"+at).Supply[5] }
	sevenPM("14:00")

	record("14:01", "activate", "5", "--from", "17:00", "--until", "21:00")
	called := sevenPM("14:05").Cars[1]
	Equal(t, "recorded cars", called.Cars, 5)
	Equal(t, "their source", called.Source, "change")
	Equal(t, "their id", called.ID, 1)
	Equal(t, "recoverable for those, and for one more", []float64{recoverable(5), recoverable(6)}, []float64{0, 200})

	roster("disposal,2026-03-20 17:00,2026-03-20 21:00,5")
	typed := sevenPM("14:10").Cars
	Equal(t, "entries once the roster has them", len(typed), 2)
	Equal(t, "cars", typed[1].Cars, 5)
	Equal(t, "source", typed[1].Source, "roster")

	roster("disposal,2026-03-20 17:00,2026-03-20 21:00,8")
	record("14:15", "activate", "3", "--from", "17:00", "--until", "21:00")
	Equal(t, "typed first, and then recorded", dryRun(t, site, "2026-03-20T14:20").Hours[5].Disposal, 8)
	Equal(t, "recoverable for nine", recoverable(9), 200)
}

func TestOnlyTheLastApprovedPlanOfAWeekCounts(t *testing.T) {
	site, _ := siteWithRoster(t, "")
	var week weekPlan
	for _, at := range []string{"2026-03-18T09:00", "2026-03-19T09:00"} {
		limobot(t, &week, append(site, "plan", "--at", at, "--out", at[:10])...)
		limobot(t, new(any), append(site, "plan", "approve", filepath.Join(at[:10], report.OrderFile))...)
	}
	status := dryRun(t, site, "2026-03-23T05:00")
	for i, h := range status.Hours {
		Equal(t, "disposal cars at "+h.Start.Format("15:04"), h.Disposal, week.Week.After(week.Orders)[i].Disposal)
	}
	last := status.Supply[11].Cars[1]
	Equal(t, "the source of the evening's cars", last.Source, "plan")
	Equal(t, "its id", last.ID, 2)
}

func TestInHouseDriversCountOnlyWhileThereAreCars(t *testing.T) {
	site, roster := siteWithRoster(t, "fleet: {in_house_vehicles: 6}")
	roster("in_house,2026-03-19 00:00,2026-04-05 00:00,9")
	status := dryRun(t, site, "2026-03-20T10:00")
	Equal(t, "in-house cars, supply and the trace",
		[]int{status.Hours[0].InHouse, status.Hours[0].Supply, status.Supply[0].Cars[0].Cars}, []int{6, 21, 6})
	var week weekPlan
	limobot(t, &week, append(site, "plan", "--at", "2026-03-20T10:00", "--out", "week")...)
	var day daySummary
	limobot(t, &day, append(site, "summary", "--date", "2026-03-20")...)
	Equal(t, "in the plan", week.Week.Before[0].InHouse, 6)
	Equal(t, "in the summary", day.Hours[0].InHouse, 6)
}

func TestARollingRosterKeepsEarlierShiftsAndAZeroStaysZero(t *testing.T) {
	site, roster := siteWithRoster(t,
		"fleet: {rotations: [{drivers: 9, hours: 08:00-20:00, first_day: 2026-01-01, days_off: 0}]}")
	const night = "disposal,2026-03-19 22:00,2026-03-20 04:00,4"
	roster("disposal,2026-03-19 14:00,2026-03-19 20:00,20", night)
	dryRun(t, site, "2026-03-19T12:00")
	roster(night, "in_house,2026-03-20 08:00,2026-03-20 20:00,0")
	Equal(t, "in-house cars", dryRun(t, site, "2026-03-20T10:00").Hours[0].InHouse, 0)
	var day daySummary
	limobot(t, &day, append(site, "summary", "--date", "2026-03-19")...)
	Equal(t, "hired cars on the day before", day.Hours[15].Disposal, 20)
}

func TestADoubtIsListedAndSettledByCommand(t *testing.T) {
	site, roster := siteWithRoster(t, "")
	roster("disposal,2026-03-20 17:00,2026-03-20 23:00,28")
	dryRun(t, site, "2026-03-20T15:00")
	roster("disposal,2026-03-20 17:00,2026-03-20 23:00,280")
	Contains(t, failureOf(t, append(site, "run", "--dry-run", "--at", "2026-03-20T15:10")...), "in doubt",
		"280 hired cars", "there were 28")
	Contains(t, failureOf(t, append(site, "plan", "--at", "2026-03-19T09:00", "--from", "2026-03-20")...),
		"the roster is in doubt")
	Contains(t, failureOf(t, append(site, "settle", "everything")...), "invalid argument")

	var r settleResult
	limobot(t, &r, append(site, "settle", "bookings")...)
	Equal(t, "settled and open, after naming the other source", []int{len(r.Settled), len(r.Doubts)}, []int{0, 1})
	limobot(t, &r, append(site, "settle", "roster")...)
	Equal(t, "settled and open", []int{len(r.Settled), len(r.Doubts)}, []int{1, 0})
	Equal(t, "hired cars", dryRun(t, site, "2026-03-20T15:20").Hours[4].Disposal, 280)
}

func TestDaysWithNoDataAreGaps(t *testing.T) {
	site, dir := siteWithHistory(t, "fleet: {base_vehicles: 15}")
	export, err := os.ReadFile(filepath.Join(dir, "bookings.csv"))
	Must(t, err)
	rows := slices.DeleteFunc(strings.Split(string(export), "\n"),
		regexp.MustCompile(`^\S+?,2026-03-1[89],`).MatchString)
	site = append(site, "--data-dir", t.TempDir())
	limobot(t, new(any), append(site, "import", Write(t, dir, "bookings.csv", strings.Join(rows, "\n")))...)

	var day daySummary
	limobot(t, &day, append(site, "summary", "--date", "2026-03-18")...)
	Equal(t, "the day has bookings", day.HasJobs, false)
	var d struct{ Hours []demand.Hour }
	limobot(t, &d, append(site, "demand", "--from", "2026-03-17", "--to", "2026-03-19")...)
	Equal(t, "no data on each day", []bool{d.Hours[0].NoData, d.Hours[24].NoData}, []bool{false, true})
	var b analysis.Backtest
	limobot(t, &b, append(site, "backtest", "--from", "2026-03-16", "--to", "2026-03-21", "--horizon", "24h")...)
	Equal(t, "hours scored, and gaps", []int{b.Scores[0].Hours, len(b.Gaps)}, []int{72, 2})

	play := func(to string) (r analysis.Comparison) {
		limobot(t, &r, append(site, "replay", "--from", "2026-03-30", "--to", to, "--policy", "plan")...)
		return r
	}
	within, beyond := play("2026-04-01"), play("2026-04-05")
	Equal(t, "paid hours", beyond.Policies[0].DisposalHours, within.Policies[0].DisposalHours)
	Equal(t, "gaps", len(beyond.Gaps), 4)
	output, err := program(t, append(site, "replay", "--from", "2026-03-18", "--to", "2026-03-20")...).CombinedOutput()
	Equal(t, "a replay of nothing but a gap fails", err != nil, true)
	Contains(t, string(output), "no data for 2 days (2026-03-18 to 2026-03-19)")
}
