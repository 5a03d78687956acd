package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/analysis"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

func TestTheConfigChoosesBetweenServiceAndPercentile(t *testing.T) {
	site, dir := siteWithHistory(t, "fleet: {base_vehicles: 25}\n")
	data, err := os.ReadFile(filepath.Join(dir, "limobot.yaml"))
	Must(t, err)
	run := func(extra, at string) report.Status {
		Write(t, dir, "limobot.yaml", string(data)+extra)
		var status report.Status
		limobot(t, &status, append(site, "run", "--dry-run", "--at", at)...)
		return status
	}
	const young, proven = "2026-02-20T10:00", "2026-03-20T10:00"
	Equal(t, "an unstated target waits for enough history", run("", young).Service == nil, true)
	Equal(t, "a stated one does not", run("advice: {service: 99.9%}", young).Service.Target, 99.9)

	need := func(extra string, hour int) int { return run(extra, proven).Hours[hour].Need }
	usual, evening := run("", proven), "advice: {overrides: [{days: fri, hours: 17-22, service: 99.999%}]}"
	Equal(t, "the default target", usual.Service.Target, 99.97)
	Equal(t, "a lower target needs fewer", need("advice: {service: 99%}", 9) < usual.Hours[9].Need, true)
	Equal(t, "an override, in its hours and outside",
		[]bool{need(evening, 9) > usual.Hours[9].Need, need(evening, 3) == usual.Hours[3].Need}, []bool{true, true})
	for _, extra := range []string{
		"advice: {percentile: 95}",
		"advice: {min_buffer: 1}",
		"demand: {measure: ongoing}",
		"advice: {overrides: [{days: mon, percentile: 99}]}",
	} {
		status := run(extra, proven)
		Equal(t, extra, []bool{status.Service == nil, status.Hours[9].Need > status.Hours[9].Booked},
			[]bool{true, true})
	}
	Contains(t, run("advice: {service: 99%, percentile: 90}", proven).Warnings,
		"advice.service has no effect, because advice.percentile")
}

func TestTheTargetIsCalibratedAndHeld(t *testing.T) {
	site, dir := siteWithHistory(t, "fleet: {base_vehicles: 20}\nadvice: {service: 99%}\n")
	var before, after report.Status
	var calibrated report.Service
	var f analysis.Forecast
	whole := site
	site = asItStood(t, site, dir, "2026-03-20T10:00")
	limobot(t, &before, append(site, "run", "--dry-run", "--at", "2026-03-20T10:00")...)
	limobot(t, &calibrated, append(site, "calibrate", "--at", "2026-03-20T10:00")...)
	limobot(t, &after, append(site, "run", "--dry-run", "--at", "2026-03-20T10:00")...)
	limobot(t, &f, append(site, "forecast", "--at", "2026-03-20T10:00", "--horizon", "12h")...)
	Equal(t, "calibrated, before and after", []bool{before.Service.Calibrated, after.Service.Calibrated},
		[]bool{false, true})
	Equal(t, "the report's price", *after.Service, calibrated)
	Equal(t, "the default was more careful", before.Service.MissPrice > after.Service.MissPrice, true)
	Equal(t, "forecast has the report's need",
		max(f.Hours[9].Need-after.Hours[9].Need, after.Hours[9].Need-f.Hours[9].Need) <= 1, true)

	var r analysis.Comparison
	limobot(t, &r, append(whole, "replay", "--from", "2026-03-19", "--to", "2026-03-31", "--policy", "limobot")...)
	o := r.Policies[0]
	share := o.Missed / (0.01 * float64(o.Jobs))
	Equal(t, fmt.Sprintf("it missed %.2f of what is allowed", share), share > 0.3 && share < 1.5, true)
	Contains(t, r.Verdict, "limobot served", "the target of 99%", "calls a day")
}

func TestPlanReserveAndCapacityCountAlike(t *testing.T) {
	site, dir := siteWithHistory(t, "fleet: {base_vehicles: 20}\n")
	var week weekPlan
	var reserve reserveResult
	var capacity capacityResult
	var past struct{ Hours []struct{ Peak int } }
	at := []string{"--at", "2026-03-27T09:00", "--out", filepath.Join(dir, "out")}
	limobot(t, &week, slices.Concat(site, []string{"plan"}, at)...)
	limobot(t, &reserve, slices.Concat(site, []string{"reserve", "--days", "7"}, at)...)
	limobot(t, &capacity, slices.Concat(site, []string{"capacity", "--periods", "1"}, at)...)
	limobot(t, &past, append(site, "demand", "--from", "2026-02-01", "--to", "2026-03-27")...)
	peak, required := 0, 0.0
	for _, h := range past.Hours {
		peak = max(peak, h.Peak)
	}
	for _, w := range reserve.Windows {
		required = max(required, w.Parts[0].AtBeta[1])
	}
	planned := slices.MaxFunc(week.Before, func(a, b fleet.Hour) int { return a.Need - b.Need }).Need
	for name, cars := range map[string]float64{
		"plan": float64(planned), "reserve": required, "capacity": float64(capacity.Recommended.Drivers),
	} {
		Equal(t, fmt.Sprintf("%s's %.0f is near the true peak of %d", name, cars, peak), cars > 0.8*float64(peak) &&
			cars < 1.2*float64(peak), true)
	}
	output, err := program(t, slices.Concat(site, []string{"reserve", "--days", "7"}, at)...).CombinedOutput()
	Must(t, err)
	Contains(t, strings.ToLower(string(output)), "cars out at once", "no order of disposal cars yet")
}

func TestAnExtensionIsRecorded(t *testing.T) {
	site, dir := siteWithHistory(t, "roster: {file: roster.csv}\n")
	Write(t, dir, "roster.csv",
		"fleet,start,end,count\nbase,2026-03-19 00:00,2026-03-23 00:00,20\n"+
			"disposal,2026-03-20 08:00,2026-03-20 13:00,9\n")
	record := []string{"record", "extend", "4", "--from", "13:00", "--until", "15:00", "--at", "2026-03-20T10:00"}
	limobot(t, new(any), append(site, record...)...)
	var status report.Status
	limobot(t, &status, append(site, "run", "--dry-run", "--at", "2026-03-20T11:00")...)
	Equal(t, "hired at 12:00, 14:00 and 15:00",
		[]int{status.Hours[1].Disposal, status.Hours[3].Disposal, status.Hours[4].Disposal}, []int{9, 4, 0})
	record[2] = "6"
	output, _ := program(t, append(site, record...)...).CombinedOutput()
	Contains(t, string(output), "that shift has only 5 cars left")
	record[6] = "12:00"
	output, _ = program(t, append(site, record...)...).CombinedOutput()
	Contains(t, string(output), "more than a whole shift")
}

// BenchmarkReplayAMonth plays every policy through a month of the demo's hotel, and calibrates on the twelve weeks
// before.
func BenchmarkReplayAMonth(b *testing.B) {
	dir, end := b.TempDir(), Time(b, "Asia/Singapore", "2026-04-01")
	jobs := demo.Jobs(end.AddDate(-1, 0, 0), end, demo.ReferenceConfig().Types(), 1)
	var export strings.Builder
	Must(b, demo.WriteBookings(&export, demo.Rows(jobs, time.Time{}, end, end.AddDate(0, 0, 1))))
	Write(b, dir, "bookings.csv", export.String())
	config := Write(b, dir, "limobot.yaml", `site: {timezone: Asia/Singapore}
bookings: {file: bookings.csv, columns: {id: Job No, start: [Date, Time], booked_at: Booked On, type: Job Type}}
fleet: {base_vehicles: 25}`)
	Must(b, program(b, "--config", config, "import").Run())
	for b.Loop() {
		Must(b, program(b, "--config", config, "replay", "--from", "2026-03-01", "--to", "2026-03-31").Run())
	}
}

func TestTheVendorsTermsMoveThePlanAndTheNeed(t *testing.T) {
	site, dir := siteWithHistory(t, "fleet: {base_vehicles: 25}\n")
	data, err := os.ReadFile(filepath.Join(dir, "limobot.yaml"))
	Must(t, err)
	with := func(terms string) (planned float64, need int) {
		Write(t, dir, "limobot.yaml", string(data)+"disposal: {hourly_rate: 50, "+terms+"}")
		var week weekPlan
		var f analysis.Forecast
		limobot(t, &week, append(site, "plan", "--at", "2026-03-27T09:00")...)
		limobot(t, &f, append(site, "forecast", "--at", "2026-03-27T09:00")...)
		return week.Hours, f.Hours[10].Need
	}
	usual, usualNeed := with("")
	dear, _ := with("same_day: {hourly_rate: 80}")
	capped, cappedNeed := with("same_day: {max_vehicles: 0}")
	charged, _ := with("late_cancellation: {within: 48h, share: 50%}")
	Equal(t, fmt.Sprint(usual, dear, capped, charged), []bool{dear > usual, capped > usual, charged < usual},
		[]bool{true, true, true})
	Equal(t, "with no same-day cars, the evening needs more", cappedNeed > usualNeed, true)
}

func TestNeitherACapNorADaytimeScheduleSpoilsTheCalibration(t *testing.T) {
	site, _ := siteWithHistory(t, `fleet: {base_vehicles: 10}
schedule: {status: "0 7,11,15,19 * * 1-5"}
advice: {horizon: 16h, service: 99.9%}
disposal: {same_day: {max_vehicles: 5}}`)
	var service report.Service
	limobot(t, &service, append(site, "calibrate", "--at", "2026-03-31")...)
	Equal(t, fmt.Sprintf("%+v", service), service.Days > 30 && !service.OutOfReach, true)
}

func TestAReplayKeepsEachRosteredDaysOwnFleet(t *testing.T) {
	site, dir := siteWithHistory(t, "roster: {file: roster.csv}\nadvice: {percentile: 95}")
	Write(t, dir, "roster.csv",
		"fleet,start,end,count\nbase,2026-03-20 00:00,2026-03-21 00:00,90\nbase,2026-03-21 00:00,2026-03-22 00:00,5\n")
	var r analysis.Comparison
	limobot(t, &r, append(site, "replay", "--from", "2026-03-20", "--to", "2026-03-20T22:00", "--policy", "plan",
		"--orders", "roster")...)
	Equal(t, "missed", r.Policies[0].Missed, 0)
}
