package onduty_test

import (
	"errors"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

// The last run was at midnight on 4 March, so 3 March is over and 5 March is still to come.
const (
	lastRun    = "03-04"
	pastNoon   = "03-03 12:00"
	comingNoon = "03-05 12:00"
)

// rosterWith returns ten in-house cars on each day from 2 to 8 March, but another number on the day of a time.
func rosterWith(cars int, on string) []fleet.Shift {
	shifts := sitetest.Daily(7, shift(fleet.InHouse, 10, "03-02 06:00", 12))
	for i := range shifts {
		if fleet.DayOf(shifts[i].Start).Equal(fleet.DayOf(at(on))) {
			shifts[i].Count = cars
		}
	}
	return shifts
}

// runningSite has the usual roster, which a run has trusted.
func runningSite(t *testing.T, config string) sitetest.Site {
	site := sitetest.New(t, withRoster+config)
	site.SetRoster(rosterWith(10, comingNoon)...)
	remember(t, site, func(m *sanity.RosterMemory) { m.At = at(lastRun) })
	return site
}

func remember(t *testing.T, site sitetest.Site, change func(*sanity.RosterMemory)) {
	t.Helper()
	Must(t, site.Store.Sources.UpdateMemory(t.Context(), sanity.OfRoster, func(m *store.Memories) { change(&m.Roster) }))
}

func isInDoubt(t *testing.T, site sitetest.Site) bool {
	return errors.Is(
		onduty.CheckRosterTrusted(t.Context(), site.Store, at(lastRun), at("03-09")), onduty.ErrRosterInDoubt,
	)
}

func judge(t *testing.T, site sitetest.Site, export supply.Export, trustPast bool) onduty.JudgedRoster {
	t.Helper()
	export.At = at(lastRun)
	judged, err := onduty.JudgeRoster(t.Context(), site.Store, site.Config, export, trustPast)
	Must(t, err)
	return judged
}

// outcome is what a new roster leaves behind.
type outcome struct {
	cars     int // on the day that was edited
	inDoubt  bool
	warnings int
}

func TestJudgingARoster(t *testing.T) {
	for name, test := range map[string]struct {
		config    string
		cars      int
		on        string
		trustPast bool
		want      outcome
	}{
		"no change":                       {cars: 10, on: comingNoon, want: outcome{cars: 10}},
		"fewer cars are believed at once": {cars: 1, on: comingNoon, want: outcome{cars: 1}},
		"so are a few more":               {cars: 16, on: comingNoon, want: outcome{cars: 16}},
		"but not a jump":                  {cars: 17, on: comingNoon, want: outcome{cars: 10, inDoubt: true}},
		"a jump in drivers who have no car": {
			config: "fleet: {in_house_vehicles: 12}", cars: 40, on: comingNoon, want: outcome{cars: 40},
		},
		"a jump in the past only warns": {cars: 40, on: pastNoon, want: outcome{cars: 10, warnings: 1}},
		"unless the past is trusted":    {cars: 40, on: pastNoon, trustPast: true, want: outcome{cars: 40}},
		"which does not reach the future": {
			cars: 40, on: comingNoon, trustPast: true, want: outcome{cars: 10, inDoubt: true},
		},
	} {
		site := runningSite(t, test.config)
		judged := judge(t, site, supply.Export{Shifts: rosterWith(test.cars, test.on)}, test.trustPast)
		Equal(t, name+", before it is saved", sitetest.CarsAt(site.Roster(), test.on), 10)
		Must(t, judged.Save(t.Context(), site.Store, at(lastRun)))
		got := outcome{sitetest.CarsAt(site.Roster(), test.on), isInDoubt(t, site), len(judged.Warnings)}
		Equal(t, name, got, test.want)
	}
}

func TestHiredCarsAreNoJumpIfTheyWereOrderedOrCalledIn(t *testing.T) {
	hired := shift(fleet.Disposal, 20, "03-05 10:00", 6)
	for name, test := range map[string]struct {
		setUp   func(sitetest.Site)
		inDoubt bool
	}{
		"from nowhere": {func(sitetest.Site) {}, true},
		"ordered":      {func(s sitetest.Site) { s.Approve(s.AddPlan("03-02 05:00"), hired) }, false},
		"called in": {
			func(s sitetest.Site) { s.Record(sitetest.CallIn(20, "03-05 10:00", "03-05 16:00"), 0) }, false,
		},
	} {
		site := runningSite(t, "")
		earlier := append(rosterWith(10, comingNoon), shift(fleet.Disposal, 1, "03-05 06:00", 3))
		site.SetRoster(earlier...)
		test.setUp(site)
		judged := judge(t, site, supply.Export{Shifts: append(earlier, hired)}, false)
		Must(t, judged.Save(t.Context(), site.Store, at(lastRun)))
		Equal(t, name, isInDoubt(t, site), test.inDoubt)
	}
}

func TestAJumpIsBelievedOnceItIsSettled(t *testing.T) {
	site, export := runningSite(t, ""), supply.Export{Shifts: rosterWith(40, comingNoon)}
	Must(t, judge(t, site, export, false).Save(t.Context(), site.Store, at(lastRun)))

	// A person settles the doubt while the next run is judging the same roster.
	meanwhile := judge(t, site, export, false)
	remember(t, site, (*sanity.RosterMemory).Settle)
	Must(t, meanwhile.Save(t.Context(), site.Store, at(lastRun)))
	Equal(t, "the doubt is back", isInDoubt(t, site), false)

	Must(t, judge(t, site, export, false).Save(t.Context(), site.Store, at(lastRun)))
	Equal(t, "cars", sitetest.CarsAt(site.Roster(), comingNoon), 40)
}

func TestAnExportReplacesItsOwnDaysHoweverFarOff(t *testing.T) {
	for _, day := range []string{"01-10", "09-10"} {
		site, noon := runningSite(t, ""), day+" 12:00"
		site.SetRoster(append(rosterWith(10, comingNoon), shift(fleet.InHouse, 5, day+" 06:00", 12))...)

		export := supply.Export{Shifts: []fleet.Shift{shift(fleet.InHouse, 3, day+" 06:00", 12)}}
		Must(t, judge(t, site, export, false).Save(t.Context(), site.Store, at(lastRun)))
		Equal(t, "a shift on "+day, sitetest.CarsAt(site.Roster(), noon), 3)

		export = supply.Export{Days: []time.Time{at(day)}}
		Must(t, judge(t, site, export, false).Save(t.Context(), site.Store, at(lastRun)))
		Equal(t, "nobody on "+day, sitetest.CarsAt(site.Roster(), noon), 0)
		Equal(t, "the other days", len(site.Roster()), 7)
	}
}

func TestImportingARoster(t *testing.T) {
	for name, test := range map[string]struct {
		neverRun, whole bool
		on              string
		want            outcome
	}{
		"a jump is held back":      {on: comingNoon, want: outcome{cars: 10, inDoubt: true, warnings: 1}},
		"unless it is in the past": {on: pastNoon, want: outcome{cars: 40}},
		"or the export is whole":   {whole: true, on: comingNoon, want: outcome{cars: 40}},
		"or there has been no run": {neverRun: true, on: comingNoon, want: outcome{cars: 40}},
	} {
		site := runningSite(t, "")
		if test.neverRun {
			remember(t, site, func(m *sanity.RosterMemory) { m.At = time.Time{} })
		}
		// The command's own time is after all the shifts, but they are judged as of the last run.
		export := supply.Export{Shifts: rosterWith(40, test.on), At: at("03-20"), Whole: test.whole}
		warnings, err := onduty.ImportRoster(t.Context(), site.Store, site.Config, export)
		Must(t, err)
		Equal(t, name, outcome{sitetest.CarsAt(site.Roster(), test.on), isInDoubt(t, site), len(warnings)}, test.want)
	}
}

func TestAnImportSpeaksOnlyOfTheDoubtsOfItsOwnDays(t *testing.T) {
	site := runningSite(t, "")
	importRoster := func(shifts []fleet.Shift, whole bool) []string {
		export := supply.Export{Shifts: shifts, At: at(lastRun), Whole: whole}
		warnings, err := onduty.ImportRoster(t.Context(), site.Store, site.Config, export)
		Must(t, err)
		return warnings
	}
	Contains(t, importRoster(rosterWith(40, comingNoon), false), "in doubt: ", "import it again with --replace")
	Equal(t, "warnings of another day", importRoster(rosterWith(10, comingNoon)[:1], true), nil)
	Equal(t, "in doubt after another day", isInDoubt(t, site), true)
	Equal(t, "warnings of the same day", importRoster(rosterWith(40, comingNoon), true), nil)
	Equal(t, "in doubt after the same day", isInDoubt(t, site), false)
}

func TestAnImportsEditsAreNoOlderThanTheLastRun(t *testing.T) {
	seenAt := func(commandAt string, live bool) time.Time {
		site := runningSite(t, "")
		remember(t, site, func(m *sanity.RosterMemory) { m.Live = live })
		shifts := append(rosterWith(10, comingNoon), shift(fleet.Disposal, 1, "03-05 10:00", 6))
		_, err := onduty.ImportRoster(
			t.Context(), site.Store, site.Config, supply.Export{Shifts: shifts, At: at(commandAt)},
		)
		Must(t, err)
		return load(t, site, "03-05", "03-06").LastSeen()
	}
	Equal(t, "a command for an earlier time", seenAt("03-01", false), at(lastRun))
	Equal(t, "a command for a later time", seenAt("03-04 09:00", false), at("03-04 09:00"))
	Near(t, "minutes ago, where the runs are live", time.Since(seenAt("03-01", true)).Minutes(), 0, 5)
}

func TestRefreshingTheRosterFromItsFile(t *testing.T) {
	const (
		header = "fleet,count,start,end\n"
		today  = "03-04 10:00"
		// With this alone, the coming twelve hours have 1 car-hour, where they had 60.
		thin = "in_house,1,2026-03-04 10:00,2026-03-04 11:00"
	)
	for name, test := range map[string]struct {
		config, row string
		neverRun    bool
		time        string
		wantCars    int
		wantErr     string
	}{
		"an edit": {row: "in_house,8,2026-03-04 06:00,2026-03-04 18:00", time: today, wantCars: 8},
		"a jump":  {row: "in_house,40,2026-03-04 06:00,2026-03-04 18:00", time: today, wantCars: 10},
		"a jump in the past": {
			row: "in_house,40,2026-03-03 06:00,2026-03-03 18:00", time: pastNoon, wantCars: 10,
		},
		"too thin": {
			row: thin, time: today, wantCars: 10, wantErr: "has 1 car-hours in the next 12 h, where the last one had 60",
		},
		"thin, before the first run": {row: thin, neverRun: true, time: today, wantCars: 1},
		"thin, beside a rotation":    {config: withRotation, row: thin, time: today, wantCars: 1},
	} {
		site := runningSite(t, test.config)
		if test.neverRun {
			remember(t, site, func(m *sanity.RosterMemory) { m.At = time.Time{} })
		}
		Write(t, site.Config.Dir(), "roster.csv", header+test.row+"\n")
		checkError(t, name, onduty.RefreshRoster(t.Context(), site.Store, site.Config, at(lastRun)), test.wantErr)
		Equal(t, name, sitetest.CarsAt(site.Roster(), test.time), test.wantCars)
	}

	site := sitetest.New(t, withRoster)
	Contains(t, onduty.RefreshRoster(t.Context(), site.Store, site.Config, at(lastRun)), "roster.csv does not exist")
	Must(t, onduty.RefreshRoster(t.Context(), site.Store, Config(t, ""), at(lastRun))) // it has no file to read
}

func TestADoubtRefusesOnlyItsOwnHours(t *testing.T) {
	site := sitetest.New(t, "")
	site.DoubtRoster("03-05 06:00", "03-05 18:00")
	const refusal = "the roster is in doubt. It has jumped. Correct it, or if it is right, run `limobot settle roster`"
	for name, test := range map[string]struct{ from, to, want string }{
		"up to its start":     {"03-04", "03-05 06:00", ""},
		"into its first hour": {"03-04", "03-05 07:00", refusal},
		"from its last hour":  {"03-05 17:00", "03-06", refusal},
		"from its end":        {"03-05 18:00", "03-06", ""},
	} {
		checkError(t, name, onduty.CheckRosterTrusted(t.Context(), site.Store, at(test.from), at(test.to)), test.want)
	}
}
