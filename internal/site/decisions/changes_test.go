package decisions_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
	"github.com/limobot/limobot/report"
)

var hired = shift(fleet.Disposal, 3, "03-02 10:00", 8)

func standDown(cars int, names ...string) fleet.Advice {
	line := sitetest.StandDown(cars, hired, "03-02 14:00")
	line.Cars = fleet.NewNames(names)
	return line
}

// namedCars returns the hired shift as a row for each of some drivers.
func namedCars(drivers ...string) (shifts []fleet.Shift) {
	for _, driver := range drivers {
		car := hired
		car.Count, car.Driver = 1, driver
		shifts = append(shifts, car)
	}
	return shifts
}

func changesInForce(t *testing.T, desk decisions.Desk) []decisions.Change {
	t.Helper()
	changes, err := desk.Changes(t.Context(), desk.Now)
	Must(t, err)
	return changes
}

// carsOfChanges returns the number of cars in each change that is in force.
func carsOfChanges(t *testing.T, desk decisions.Desk) (cars []int) {
	t.Helper()
	for _, change := range changesInForce(t, desk) {
		cars = append(cars, change.Vehicles)
	}
	return cars
}

func TestAReplyIsRecordedWholeOrNotAtAll(t *testing.T) {
	lines := func(lines ...fleet.Advice) []fleet.Advice { return lines }
	for name, test := range map[string]struct {
		reply    decisions.Reply
		wantCars []int
		wantErr  string
	}{
		"nothing":          {decisions.Reply{}, nil, ""},
		"all of a shift":   {decisions.Reply{Changes: lines(standDown(3))}, []int{3}, ""},
		"more than it has": {decisions.Reply{Changes: lines(standDown(4))}, nil, "has only 3 cars left"},
		"two that fit":     {decisions.Reply{Changes: lines(standDown(2), standDown(1))}, []int{2, 1}, ""},
		"two that do not":  {decisions.Reply{Changes: lines(standDown(2), standDown(2))}, nil, "has only 1 car left"},
		"a call-in": {
			decisions.Reply{Changes: lines(sitetest.CallIn(9, "03-02 15:00", "03-02 19:00"))}, []int{9}, "",
		},
		"a decline with no reason": {
			decisions.Reply{Changes: lines(standDown(1)), Declined: lines(standDown(2))}, nil, "give the reason",
		},
	} {
		desk, site := newDesk(t, "")
		site.SetRoster(hired)
		_, err := desk.Record(t.Context(), test.reply)
		checkError(t, name, err, test.wantErr)
		Equal(t, name, carsOfChanges(t, desk), test.wantCars)
		Equal(t, name+": entries", len(site.Journal()), len(test.wantCars))
	}
}

func TestWhichCarsAStandDownNames(t *testing.T) {
	for name, test := range map[string]struct {
		line       fleet.Advice
		carsChosen bool
		wantNames  []string
		wantErr    string
	}{
		"as the roster spells them":     {line: standDown(1, "ANN"), wantNames: []string{"Ann"}},
		"none: the car that has no job": {line: standDown(1), wantNames: []string{"Bob"}},
		"none, on purpose":              {line: standDown(1), carsChosen: true},
		"a stranger":                    {line: standDown(1, "Zed"), wantErr: `choose from "Ann", "Bob" and "Cy"`},
		"one car twice":                 {line: standDown(2, "Ann", "Ann"), wantErr: `choose from "Bob" and "Cy"`},
		"too many": {
			line: standDown(1, "Ann", "Bob"), wantErr: "2 cars are named for a change of 1",
		},
	} {
		desk, site := newDesk(t, "")
		site.SetRoster(namedCars("Ann", "Bob", "Cy")...)
		site.AddJobs(fleet.Job{Start: at("03-02 15:00"), Driver: "Ann"}, fleet.Job{Start: at("03-02 16:00"), Driver: "Cy"})
		_, err := desk.Record(
			t.Context(), decisions.Reply{Changes: []fleet.Advice{test.line}, CarsChosen: test.carsChosen},
		)
		checkError(t, name, err, test.wantErr)
		if err == nil {
			Equal(t, name, changesInForce(t, desk)[0].Cars.List(), test.wantNames)
		}
	}
}

func TestUndoGivesTheCarsBack(t *testing.T) {
	desk, site := newDesk(t, "")
	site.SetRoster(hired)
	reply := decisions.Reply{Changes: []fleet.Advice{standDown(3)}}
	ids, err := desk.Record(t.Context(), reply)
	Must(t, err)
	Must(t, desk.Undo(t.Context(), ids[0]))
	Contains(t, desk.Undo(t.Context(), ids[0]), "no change 1 is in force")
	_, err = desk.Record(t.Context(), reply)
	Must(t, err)
}

// sendReport stores a report with some advice. Its hour from 15:00 is short.
func sendReport(t *testing.T, site sitetest.Site, when string, lines ...fleet.Advice) *report.Status {
	t.Helper()
	status := &report.Status{At: at(when), Advice: lines, Hours: []fleet.Hour{{Start: at("03-02 15:00"), Balance: -2}}}
	data, err := json.Marshal(status)
	Must(t, err)
	Must(t, site.Store.Alerts.UpdateLedger(t.Context(), func(l *store.Ledger) error {
		l.NewRun = &store.Run{At: status.At, Report: data}
		return nil
	}))
	return status
}

// callBy returns a line of advice with the last time to ring the vendor.
func callBy(when string, line fleet.Advice) fleet.Advice {
	line.CallBy = at(when)
	return line
}

func TestAdviceCanBeFollowedForTwoHours(t *testing.T) {
	desk, _ := newDesk(t, "")
	Equal(t, "no report", desk.IsCurrent(nil), false)
	Equal(t, "two hours old", desk.IsCurrent(&report.Status{At: at("03-02 10:10")}), true)
	_, err := desk.Follow(t.Context(), &report.Status{At: at("03-02 10:09")}, decisions.AllDue)
	Contains(t, err, "no report has been sent in the last two hours")
}

func TestFollowingAReport(t *testing.T) {
	due := callBy("03-02 12:45", standDown(2))
	canWait := callBy("03-02 16:30", sitetest.CallIn(5, "03-02 17:00", "03-02 21:00"))
	changed := func(lines ...fleet.Advice) decisions.Reply { return decisions.Reply{Changes: lines} }
	for name, test := range map[string]struct {
		before       decisions.Reply
		wantCars     []int
		wantWarnings int
		wantErr      string
	}{
		"only what is due":        {wantCars: []int{2}},
		"recorded already":        {before: changed(standDown(2)), wantCars: []int{2}},
		"recorded for fewer cars": {before: changed(standDown(1)), wantCars: []int{1}, wantWarnings: 1},
		"declined": {
			before: decisions.Reply{ReportAt: at("03-02 12:00"), Declined: []fleet.Advice{due}, Why: "rain"},
		},
		"recorded for another time": {
			before:   changed(sitetest.StandDown(1, hired, "03-02 15:00")),
			wantCars: []int{1}, wantErr: "change 1 may have taken the place",
		},
	} {
		desk, site := newDesk(t, "")
		site.SetRoster(hired)
		status := sendReport(t, site, "03-02 12:00", due, canWait)
		_, err := desk.Record(t.Context(), test.before)
		Must(t, err)

		warnings, err := desk.Follow(t.Context(), status, decisions.AllDue)
		checkError(t, name, err, test.wantErr)
		Equal(t, name, carsOfChanges(t, desk), test.wantCars)
		Equal(t, name+": warnings", len(warnings), test.wantWarnings)
	}
}

func TestWhetherATypedChangeWasAdvised(t *testing.T) {
	desk, site := newDesk(t, "")
	callIn := func(cars int, until string) fleet.Advice { return sitetest.CallIn(cars, "03-02 15:00", until) }
	status := sendReport(t, site, "03-02 12:00", standDown(2), callIn(2, "03-02 19:00"))
	for name, test := range map[string]struct {
		typed fleet.Advice
		want  bool
	}{
		"a stand-down of fewer cars": {standDown(1), true},
		"the same call-in":           {callIn(2, "03-02 19:00"), true},
		"a call-in of fewer cars":    {callIn(1, "03-02 19:00"), false},
		"a call-in for longer":       {callIn(2, "03-02 20:00"), false},
	} {
		reply, err := desk.ReplyFor(t.Context(), test.typed)
		Must(t, err)
		Equal(t, name, reply.ReportAt.Equal(status.At), test.want)
	}
}

func TestUnconfirmedCallIns(t *testing.T) {
	urgent := callBy("03-02 12:30", sitetest.CallIn(2, "03-02 15:00", "03-02 19:00"))
	spare := callBy("03-02 12:30", sitetest.CallIn(2, "03-02 16:00", "03-02 19:00"))
	earlier := callBy("03-02 11:30", urgent)
	for name, test := range map[string]struct {
		reports   [][]fleet.Advice // one for each hour up to 12:00
		recorded  bool
		wantDueBy string
	}{
		"an urgent one":                    {reports: [][]fleet.Advice{{urgent}}, wantDueBy: "12:30"},
		"one for hours that are not short": {reports: [][]fleet.Advice{{spare}}},
		"one that was recorded":            {reports: [][]fleet.Advice{{urgent}}, recorded: true},
		"one that the last report put off": {reports: [][]fleet.Advice{{earlier}, {urgent}}, wantDueBy: "11:30"},
		"one that the last report dropped": {reports: [][]fleet.Advice{{earlier}, {}}},
	} {
		desk, site := newDesk(t, "")
		for i, lines := range test.reports {
			sendReport(t, site, fmt.Sprintf("03-02 %d:00", 13-len(test.reports)+i), lines...)
		}
		if test.recorded {
			site.Record(urgent, 0)
		}
		unconfirmed, err := desk.Unconfirmed(t.Context())
		Must(t, err)
		dueBy := ""
		if unconfirmed != nil {
			dueBy = unconfirmed.DueBy.In(site.Config.Zone()).Format("15:04")
		}
		Equal(t, name, dueBy, test.wantDueBy)
	}
}

func TestWhatOvertakesAReport(t *testing.T) {
	raise := fleet.Raise{From: at("03-02 15:00"), Until: at("03-02 17:00"), Factor: 3}
	for name, test := range map[string]struct {
		change func(sitetest.Site)
		want   bool
	}{
		"nothing":                {func(sitetest.Site) {}, false},
		"a stand-down":           {func(s sitetest.Site) { s.Record(standDown(1), 3) }, true},
		"an edit of the roster":  {func(s sitetest.Site) { s.SetRoster(namedCars("Ann")...) }, true},
		"an edit of a later day": {func(s sitetest.Site) { s.SetRoster(sitetest.Daily(2, hired)...) }, false},
		"a doubt":                {func(s sitetest.Site) { s.DoubtRoster("03-02 15:00", "03-02 18:00") }, true},
		"a raise": {
			func(s sitetest.Site) {
				Must(t, s.Store.Decisions.AddRaise(t.Context(), raise, store.AuditEntry{At: raise.From}))
			}, true,
		},
	} {
		desk, site := newDesk(t, "")
		site.SetRoster(hired)
		status := &report.Status{At: at("03-02 12:00")}
		before, err := desk.CurrentSupply(t.Context(), status)
		Must(t, err)
		status.Basis = &report.Basis{Digest: before.Digest}

		test.change(site)
		after, err := desk.CurrentSupply(t.Context(), status)
		Must(t, err)
		Equal(t, name, after.Overtaken, test.want)
	}
}

func TestFreshAdviceIsAsCautiousAsItsReport(t *testing.T) {
	desk, site := newDesk(t, "advice: {percentile: 95, min_buffer: 0, horizon: 8h}")
	site.AddJobs(sitetest.DailyJobs("02-08", "03-03", 1, 16, 17)...)
	site.SetRoster(hired)
	released := func(basis report.Basis) (cars int) {
		status := &report.Status{At: at("03-02 12:00"), Hours: make([]fleet.Hour, 8), Basis: &basis, SupplyKnown: true}
		standing, err := desk.CurrentSupply(t.Context(), status)
		Must(t, err)
		fresh, err := desk.Readvise(t.Context(), status, standing)
		Must(t, err)
		for _, line := range slices.Concat(fresh.Advice, fresh.Provisional) {
			if line.Touches(fleet.Hour{Start: at("03-02 17:00")}) {
				cars -= line.Added().Count
			}
		}
		return cars
	}

	Equal(t, "with one of three cars needed", released(report.Basis{}), 2)
	Equal(t, "with one more held", released(report.Basis{Held: slices.Repeat([]int{1}, 8)}), 1)
	Equal(t, "where the report kept all", released(report.Basis{KeepAll: true}), 0)
	site.Config.Forecast.EventsFile = filepath.Join(site.Config.Dir(), "missing.csv")
	Equal(t, "where the events cannot be read", released(report.Basis{}), 0)
	site.Config.Forecast.EventsFile = ""
	site.DoubtRoster("03-02 15:00", "03-02 18:00")
	Equal(t, "where the roster is now in doubt", released(report.Basis{}), 0)
}
