package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/analysis"
	"github.com/limobot/limobot/internal/site/decisions"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
	"github.com/limobot/limobot/report"
)

// failureOf runs the program, which must fail, and returns all that it printed.
func failureOf(t *testing.T, args ...string) string {
	t.Helper()
	output, err := program(t, args...).CombinedOutput()
	if err == nil {
		t.Errorf("limobot %v succeeded", args)
	}
	return string(output)
}

func dryRun(t *testing.T, site []string, at string) (status report.Status) {
	limobot(t, &status, append(site, "run", "--dry-run", "--at", at)...)
	return status
}

func TestAnEditedOrderBecomesSupply(t *testing.T) {
	site, dir := siteWithHistory(t, "fleet: {base_vehicles: 15}")
	var week weekPlan
	limobot(t, &week, append(site, "plan", "--at", "2026-03-19T09:00", "--out", dir)...)
	Equal(t, "start", week.From.Format("Mon 2 15:04"), "Mon 23 05:00")
	Equal(t, "uncovered", week.Uncovered, 0)

	path, dropped := filepath.Join(dir, report.OrderFile), week.Orders[0]
	var result decisions.Approval
	limobot(t, &result, append(site, "plan", "approve", path, "--dry-run")...)
	Equal(t, "hours of the order as written", result.ApprovedHours, week.Hours)
	Equal(t, "uncovered", result.Uncovered, 0)
	Equal(t, "breaches", result.Breaches, nil)
	Equal(t, "disposal cars before approval", dryRun(t, site, "2026-03-23T10:00").Hours[5].Disposal, 0)

	edit := func(cell string, value any) {
		book, err := excelize.OpenFile(path)
		Must(t, err)
		Must(t, book.SetCellValue("Order", cell, value))
		Must(t, book.Save())
	}
	edit("D5", "few")
	Contains(t, failureOf(t, append(site, "plan", "approve", path)...), "order.xlsx:5", `"few"`)
	edit("D5", 0)
	limobot(t, &result, append(site, "plan", "approve", path)...)
	Equal(t, "planned hours", result.PlannedHours, week.Hours)
	Equal(t, "hours saved", result.PlannedHours-result.ApprovedHours,
		float64(dropped.Vehicles)*dropped.End.Sub(dropped.Start).Hours())
	Equal(t, "something is uncovered", result.Uncovered > 0, true)
	for i, h := range dryRun(t, site, "2026-03-23T05:00").Hours {
		Equal(t, "disposal cars at "+h.Start.Format("15:04"), h.Disposal, week.Week.After(week.Orders[1:])[i].Disposal)
	}

	// With a base car fewer, each hour that had none to spare is a car shorter, and a script's approval still stands.
	planned, tight := result.Uncovered, 0
	for _, h := range week.Week.After(week.Orders[1:]) {
		if h.Balance <= 0 {
			tight++
		}
	}
	settings, err := os.ReadFile(site[1])
	Must(t, err)
	Write(t, dir, "limobot.yaml", strings.Replace(string(settings), "base_vehicles: 15", "base_vehicles: 14", 1))
	limobot(t, &result, append(site, "plan", "approve", path)...)
	Equal(t, "approved once it is stale", result.Approved, true)
	Equal(t, "stale", result.Stale, true)
	Equal(t, "uncovered by the plan", result.PlannedUncovered, planned)
	Equal(t, "uncovered now", result.Uncovered, planned+tight)
	output, err := program(t, append(site, "plan", "approve", path, "--dry-run")...).CombinedOutput()
	Must(t, err)
	Contains(t, string(output), "warning: the roster or the events have changed")
}

func TestPlannersGetOnePlanAWeekWithNoFormulaInIt(t *testing.T) {
	o := newOffice(t, "@every 1s", "")
	o.export(40)
	Write(t, o.dir, "limobot.yaml", fmt.Sprintf(`site: {name: "=Harbour()", timezone: Asia/Singapore}
schedule: {status: "@every 1s", plan: "0 0 29 2 *"}
serve: {listen: %q}
fleet: {base_vehicles: 25}
bookings: {file: bookings.csv, columns: {id: Job No, start: [Date, Time], booked_at: Booked On, type: Job Type}}
mail: {host: 127.0.0.1, port: %d, tls: none,
  from: bot@example.com, operations: ops@example.com, planners: plan@example.com}`, o.address, o.smtp.Port))
	daemon := o.start("serve")
	mail := o.waitForMail(1, "Disposal plan")
	o.waitForMail(len(o.smtp.Messages())+2, "Harbour")
	terminate(t, daemon)
	Equal(t, "plans", len(o.mailWith("Disposal plan")), 1)
	Equal(t, "their readers", mail.To, []string{"plan@example.com"})
	Contains(t, mail.Raw, `filename="order.xlsx"`, "image/png")

	output, err := o.runToEnd("plan", "--out", o.dir)
	Equal(t, output, err, nil)
	book, err := excelize.OpenFile(filepath.Join(o.dir, report.OrderFile))
	Must(t, err)
	formula, _ := book.GetCellFormula("Order", "A2")
	text, _ := book.GetCellValue("Order", "A2")
	Equal(t, "the site's name", []string{formula, text}, []string{"", "=Harbour()"})
}

func TestACarIsNeverReleasedTwice(t *testing.T) {
	post := smtptest.NewServer(t, nil)
	site, dir := siteWithHistory(t, fmt.Sprintf(`roster: {file: roster.csv}
mail: {host: 127.0.0.1, port: %d, tls: none, from: a@example.com, operations: b@example.com}`, post.Port))
	roster := func(cars int) {
		Write(t, dir, "roster.csv",
			fmt.Sprintf("fleet,start,end,count\ndisposal,2026-03-20 06:00,2026-03-20 14:00,%d\n"+
				"base,2026-03-20 00:00,2026-03-22 00:00,150\n", cars))
	}
	advised := func() (cars int) {
		for _, a := range dryRun(t, site, "2026-03-20T10:00").Advice {
			Equal(t, "action", a.Action, fleet.StandDown)
			cars += a.Vehicles
		}
		return cars
	}
	record := func(args ...string) []string {
		return slices.Concat(site, []string{"record", "--at", "2026-03-20T10:01"}, args)
	}
	roster(10)
	Equal(t, "at first", advised(), 10)

	limobot(t, new(any), record("stand-down", "4", "--from", "11:00")...)
	Equal(t, "after four have gone", advised(), 6)
	Contains(t, failureOf(t, record("stand-down", "7", "--from", "11:00")...), "only 6 cars left")
	roster(6)
	Equal(t, "once the roster shows that too", advised(), 6)
	roster(10)
	limobot(t, new(any), record("undo", "1")...)
	Equal(t, "after the undo", advised(), 10)

	Contains(t, failureOf(t, record("followed")...), "no report has been sent")
	limobot(t, new(any), append(site, "run", "--at", "2026-03-20T10:00")...)
	var listed struct{ Changes []any }
	limobot(t, &listed, record("followed")...)
	limobot(t, &listed, record("followed")...)
	Equal(t, "changes, and cars still advised", []int{len(listed.Changes), advised()}, []int{1, 0})

	limobot(t, new(any), record("activate", "3", "--from", "17:00", "--until", "20:00")...)
	Equal(t, "cars called in", dryRun(t, site, "2026-03-20T10:00").Hours[7].Disposal, 3)
}

func TestReplayRanksThePolicies(t *testing.T) {
	site, _ := siteWithHistory(t, "fleet: {base_vehicles: 15}\ndisposal: {hourly_rate: 50}")
	var r analysis.Comparison
	limobot(t, &r, append(site, "replay", "--from", "2026-03-16", "--to", "2026-03-23")...)
	by := map[string]analysis.PricedPoint{}
	for _, p := range r.Policies {
		by[p.Policy] = p
	}
	ours, planned, best := by[replay.Limobot], by[replay.PlanAlone], by[replay.PerfectForesight]
	if len(by) != 5 || ours.Jobs < 1000 || best.Unserved > ours.Unserved || ours.Unserved > planned.Unserved ||
		best.DisposalHours >= ours.DisposalHours || ours.DisposalHours >= planned.DisposalHours ||
		*ours.Cost < 49.9*ours.DisposalHours {
		t.Errorf("%+v", by)
	}
	Contains(t, failureOf(t, append(site, strings.Fields("replay --from 2026-01-22 --to 2026-01-30")...)...),
		"choose a later --from")
}
