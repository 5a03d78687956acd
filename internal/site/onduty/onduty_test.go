package onduty_test

import (
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

var (
	at    = sitetest.At
	shift = sitetest.Shift
)

const (
	withRoster   = "roster: {file: roster.csv}\n"
	withRotation = "fleet: {rotations: [{drivers: 3, hours: 09:00-21:00, first_day: 2026-03-02}]}\n"
)

func load(t *testing.T, site sitetest.Site, from, to string) onduty.Records {
	t.Helper()
	records, err := onduty.Load(t.Context(), site.Store, site.Config, at(from), at(to))
	Must(t, err)
	return records
}

func TestCarsOnDuty(t *testing.T) {
	hired := func(cars int) fleet.Shift { return shift(fleet.Disposal, cars, "03-03 10:00", 8) }
	const week = "03-02 05:00"

	// Each case gives the cars at 11:00 and at 16:00 on 3 March.
	for name, test := range map[string]struct {
		config string
		setUp  func(sitetest.Site)
		want   [2]int
	}{
		"nothing":                 {"", func(sitetest.Site) {}, [2]int{0, 0}},
		"the config's base fleet": {"fleet: {base_vehicles: 5}", func(sitetest.Site) {}, [2]int{5, 5}},
		"the config's rotation":   {withRotation, func(sitetest.Site) {}, [2]int{3, 3}},
		"the roster": {"", func(s sitetest.Site) {
			s.SetRoster(shift(fleet.InHouse, 2, "03-03 06:00", 8), hired(4))
		}, [2]int{6, 4}},
		"a shift from days before": {"", func(s sitetest.Site) {
			s.SetRoster(shift(fleet.Base, 2, "02-20", 12*24))
		}, [2]int{2, 2}},
		"a plan that is not approved": {"", func(s sitetest.Site) { s.AddPlan(week) }, [2]int{0, 0}},
		"an approved order": {
			"", func(s sitetest.Site) { s.Approve(s.AddPlan(week), hired(4)) }, [2]int{4, 4},
		},
		"an order for a week that began six days ago": {"", func(s sitetest.Site) {
			s.Approve(s.AddPlan("02-25 05:00"), hired(4))
		}, [2]int{4, 4}},
		"an order that the roster shows too": {"", func(s sitetest.Site) {
			s.Approve(s.AddPlan(week), hired(4))
			s.SetRoster(hired(4))
		}, [2]int{4, 4}},
		"the order approved last, of an older plan": {"", func(s sitetest.Site) {
			older, newer := s.AddPlan(week), s.AddPlan(week)
			s.Approve(newer, hired(7))
			s.Approve(older, hired(3))
		}, [2]int{3, 3}},
		"an approved order, and a newer plan": {"", func(s sitetest.Site) {
			s.Approve(s.AddPlan(week), hired(4))
			s.AddPlan(week)
		}, [2]int{4, 4}},
		"a stand-down": {"", func(s sitetest.Site) {
			s.SetRoster(hired(4))
			s.Record(sitetest.StandDown(3, hired(4), "03-03 14:00"), 4)
		}, [2]int{4, 1}},
		"a stand-down that the roster then shows": {"", func(s sitetest.Site) {
			s.SetRoster(hired(4))
			s.Record(sitetest.StandDown(3, hired(4), "03-03 14:00"), 4)
			s.SetRoster(hired(1), shift(fleet.Disposal, 3, "03-03 10:00", 4))
		}, [2]int{4, 1}},
		"a stand-down that was undone": {"", func(s sitetest.Site) {
			s.SetRoster(hired(4))
			id := s.Record(sitetest.StandDown(3, hired(4), "03-03 14:00"), 4)
			Must(t, s.Store.Decisions.UndoChange(t.Context(), id, store.AuditEntry{At: at("03-03 13:30")}))
		}, [2]int{4, 4}},
		"a call-in": {"", func(s sitetest.Site) {
			s.Record(sitetest.CallIn(2, "03-03 15:00", "03-03 19:00"), 0)
		}, [2]int{0, 2}},
		"a call-in that the roster then shows": {"", func(s sitetest.Site) {
			s.SetRoster(hired(4))
			s.Record(sitetest.CallIn(2, "03-03 15:00", "03-03 19:00"), 0)
			s.SetRoster(hired(4), shift(fleet.Disposal, 2, "03-03 15:00", 4))
		}, [2]int{4, 6}},
	} {
		site := sitetest.New(t, test.config)
		test.setUp(site)
		account, err := onduty.LoadAccount(t.Context(), site.Store, site.Config, at("03-03 11:00"), at("03-03 17:00"))
		Must(t, err)
		shifts := account.Shifts()
		got := [2]int{sitetest.CarsAt(shifts, "03-03 11:00"), sitetest.CarsAt(shifts, "03-03 16:00")}
		Equal(t, name, got, test.want)
	}
}

func TestRecordsReachBeyondTheSpanButItsAccountDoesNot(t *testing.T) {
	site := sitetest.New(t, "")
	site.SetRoster(sitetest.Daily(20, shift(fleet.Disposal, 2, "03-01 10:00", 8))...)
	site.Record(sitetest.CallIn(1, "03-06 19:00", "03-06 23:00"), 0)
	near := site.Record(sitetest.CallIn(1, "03-13 19:00", "03-13 23:00"), 0)
	site.Record(sitetest.CallIn(1, "03-14 19:00", "03-14 23:00"), 0)

	records := load(t, site, "03-10", "03-11")
	Equal(t, "shifts of the day, and of three on each side", len(records.Roster), 7)
	Equal(t, "their edits", len(records.Edits), 7)
	Equal(t, "changes", len(records.Changes), 1)
	Equal(t, "the change", records.Changes[0].ID, near)
	Equal(t, "shifts in the account", len(records.Account().Shifts()), 1)
}

func TestTheConfigsCarsAreKnownThoughTheStoreFails(t *testing.T) {
	site := sitetest.New(t, "fleet: {base_vehicles: 5}")
	Must(t, site.Store.Close())
	account, err := onduty.LoadAccount(t.Context(), site.Store, site.Config, at("03-03"), at("03-04"))
	Equal(t, "it failed", err != nil, true)
	Equal(t, "cars", sitetest.CarsAt(account.Shifts(), "03-03 12:00"), 5)
}

func TestWhetherADayIsRostered(t *testing.T) {
	own := func(start string, hours time.Duration) []fleet.Shift {
		return []fleet.Shift{shift(fleet.InHouse, 1, start, hours)}
	}
	for name, test := range map[string]struct {
		config string
		roster []fleet.Shift
		want   bool
	}{
		"no shifts":                         {withRoster, nil, false},
		"a shift from its midnight":         {withRoster, own("03-03", 8), true},
		"a shift late in the day":           {withRoster, own("03-03 23:00", 8), true},
		"a shift from the next midnight":    {withRoster, own("03-04", 8), false},
		"a shift that only runs in":         {withRoster, own("03-02 23:00", 24), false},
		"a shift that runs through":         {withRoster, own("03-02 23:00", 25), true},
		"a rotation":                        {withRoster + withRotation, nil, true},
		"a base fleet alone":                {"fleet: {base_vehicles: 1}", nil, true},
		"a base fleet beside a roster":      {withRoster + "fleet: {base_vehicles: 1}", nil, false},
		"neither a roster nor a base fleet": {"", nil, false},
	} {
		Equal(t, name, onduty.IsRostered(Config(t, test.config), test.roster, at("03-03 12:00")), test.want)
	}
}

func TestWhetherAWeekIsOrdered(t *testing.T) {
	site := sitetest.New(t, "")
	site.Approve(site.AddPlan("03-09 05:00"))
	site.AddPlan("03-23 05:00")
	site.SetRoster(
		shift(fleet.InHouse, 1, "03-04 10:00", 8),
		shift(fleet.Disposal, 1, "03-18 05:00", 8),
		shift(fleet.Disposal, 1, "03-30 05:00", 8),
	)
	records := load(t, site, "03-02", "04-06")
	for name, test := range map[string]struct {
		time string
		want bool
	}{
		"with only own cars":                     {"03-03 12:00", false},
		"just before an approved week":           {"03-09 04:59", false},
		"as an approved week begins":             {"03-09 05:00", true},
		"with hired cars later in the week":      {"03-16 12:00", true},
		"with hired cars earlier in the day":     {"03-19 04:00", true},
		"with hired cars only on earlier days":   {"03-19 05:00", false},
		"planned, with hired cars only after it": {"03-24 12:00", false},
	} {
		Equal(t, name, records.Ordered(at(test.time)), test.want)
	}
}

func TestTheOwnFleetMustCoverEachDay(t *testing.T) {
	monday := shift(fleet.InHouse, 2, "03-02 09:00", 8)
	const noTuesday = "no in-house or base shift on Tue 3 Mar 2026"
	for name, test := range map[string]struct {
		config string
		second fleet.Shift
		want   string
	}{
		"in-house on both days":           {withRoster, shift(fleet.InHouse, 1, "03-03 09:00", 8), ""},
		"base cars will do":               {withRoster, shift(fleet.Base, 1, "03-03 05:00", 8), ""},
		"hired cars will not":             {withRoster, shift(fleet.Disposal, 9, "03-03 09:00", 8), noTuesday},
		"a day too late":                  {withRoster, shift(fleet.InHouse, 1, "03-04 05:00", 8), noTuesday},
		"it runs in for half the day":     {withRoster, shift(fleet.Base, 1, "03-03 04:00", 13), noTuesday},
		"it runs in for longer":           {withRoster, shift(fleet.Base, 1, "03-03 04:00", 14), ""},
		"a rotation needs no rows":        {withRoster + withRotation, monday, ""},
		"the config gives no cars at all": {"", monday, "roster.file is missing"},
	} {
		site := sitetest.New(t, test.config)
		site.SetRoster(monday, test.second)
		err := onduty.CheckOwnFleet(t.Context(), site.Store, site.Config, at("03-02 05:00"), at("03-04 05:00"))
		checkError(t, name, err, test.want)
	}
}

// checkError checks that an error has some text, or that there is no error if the text is blank.
func checkError(t *testing.T, name string, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got the error %v, want %q", name, err, want)
	}
}

func TestDaysWithNoRosterTakeTheUsualShifts(t *testing.T) {
	site := sitetest.New(t, withRoster)
	usual := func(from, to, now string) []fleet.Shift {
		shifts, err := onduty.UsualOwnShifts(t.Context(), site.Store, site.Config, at(from), at(to), at(now))
		Must(t, err)
		return shifts
	}
	Equal(t, "nil with no roster", usual("03-02", "03-20", "03-04") == nil, true)

	site.SetRoster(
		shift(fleet.InHouse, 1, "03-02 08:00", 8), // Monday
		shift(fleet.Base, 10, "03-02 22:00", 8),
		shift(fleet.InHouse, 2, "03-03 08:00", 8),
		shift(fleet.Disposal, 100, "03-03 08:00", 8),
		shift(fleet.InHouse, 3, "03-04 08:00", 8),
	)
	shifts := usual("03-02", "03-20", "03-04")
	for name, test := range map[string]struct {
		time string
		want int
	}{
		"a rostered day keeps its own":             {"03-02 12:00", 1},
		"hired cars are left out":                  {"03-03 12:00", 2},
		"the same weekday, before a nearer day":    {"03-10 12:00", 2},
		"with the night shift that runs into it":   {"03-10 03:00", 10},
		"which ends on time":                       {"03-10 06:00", 0},
		"another weekday takes the nearest day":    {"03-06 12:00", 3},
		"a day that lacks its night is not copied": {"03-09 12:00", 3},
		"the day before the span":                  {"03-01 12:00", 2},
		"four days after it":                       {"03-24 12:00", 2},
		"but not five":                             {"03-25 12:00", 0},
	} {
		Equal(t, name, sitetest.CarsAt(shifts, test.time), test.want)
	}

	Equal(t, "the past, from the week after now", sitetest.CarsAt(usual("02-02", "02-04", "02-26"), "02-03 12:00"), 2)
	Equal(t, "but not from later weeks", usual("02-02", "02-04", "02-20") == nil, true)

	site.SetRoster(shift(fleet.InHouse, 4, "03-02 08:00", 8))
	Equal(t, "a single day has to do", sitetest.CarsAt(usual("03-02", "03-20", "03-04"), "03-12 12:00"), 4)
}
