package weekplan_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

var (
	at    = sitetest.At
	shift = sitetest.Shift
)

const (
	weekStart = "03-09 05:00"
	plannedAt = "03-08 12:00"
	// The roster is a robot's, so it is never read again here.
	config = "roster: {web: roster.yaml}\nadvice: {percentile: 95, min_buffer: 0}\n"
)

var ownFleet = sitetest.Daily(14, shift(fleet.InHouse, 2, "03-02 06:00", 12))

// steadySite needs five cars from 10:00 to 13:00 each day, and has two of its own.
func steadySite(t *testing.T, moreConfig string) sitetest.Site {
	site := sitetest.New(t, config+moreConfig)
	site.AddJobs(sitetest.DailyJobs("02-08", "03-17", 5, 10, 11, 12)...)
	site.SetRoster(ownFleet...)
	return site
}

func makePlan(t *testing.T, site sitetest.Site) (store.Plan, error) {
	return weekplan.Make(t.Context(), site.Store, site.Config, at(weekStart), at(plannedAt), "pat")
}

func hourOf(week plan.Week, start string) fleet.Hour {
	return week.Before[int(at(start).Sub(week.From).Hours())]
}

func TestAPlanOrdersWhatTheOwnFleetLacks(t *testing.T) {
	site := steadySite(t, "")
	site.Approve(site.AddPlan("03-02 05:00"), shift(fleet.Disposal, 2, "03-03 10:00", 4))
	p, err := makePlan(t, site)
	Must(t, err)

	Equal(t, "orders", plan.Shifts(p.Original.Orders), sitetest.Daily(7, shift(fleet.Disposal, 3, "03-09 10:00", 3)))
	Equal(t, "last week's hours", p.Original.LastWeek, []float64{0, 8, 0, 0, 0, 0, 0})
	Equal(t, "the journal", site.Journal()[0], "pat: Planned the week from Mon 9 Mar at percentile 95: 63 car-hours")

	var cache weekplan.Cache
	whatIf, err := cache.WhatIf(t.Context(), site.Store, site.Config, p, p.Original, 50)
	Must(t, err)
	Equal(t, "a what-if, where nothing is uncertain", whatIf.Orders, p.Original.Orders)
	_, err = cache.WhatIf(t.Context(), site.Store, site.Config, p, p.Original, 51)
	Contains(t, err, "no figures for that choice")
}

func TestNoPlanIsMadeFromDoubtfulInputs(t *testing.T) {
	site := sitetest.New(t, config)
	site.AddJobs(sitetest.DailyJobs("03-05", "03-08", 1, 10)...)

	site.SetRoster(ownFleet[:13]...)
	_, err := makePlan(t, site)
	Contains(t, err, "no in-house or base shift on Sun 15 Mar")

	site.SetRoster(ownFleet...)
	_, err = makePlan(t, site)
	Equal(t, "with three days of history", err, weekplan.ErrShortHistory)

	site.DoubtRoster("03-15 10:00", "03-15 14:00")
	_, err = makePlan(t, site)
	Equal(t, "with a doubt", err, onduty.ErrRosterInDoubt)
	Equal(t, "the journal", site.Journal(), nil)
}

func TestTheOrderOfTheWeekBefore(t *testing.T) {
	site := sitetest.New(t, config)
	hired := func(cars int) fleet.Shift { return shift(fleet.Disposal, cars, "03-04 10:00", 4) }
	check := func(name string, want ...fleet.Shift) {
		t.Helper()
		orders, err := weekplan.OrderBefore(t.Context(), site.Store, site.Config, at(weekStart))
		Must(t, err)
		Equal(t, name, plan.Shifts(orders), want)
	}
	older, newer := site.AddPlan("03-02 05:00"), site.AddPlan("03-02 05:00")
	check("none")
	site.SetRoster(ownFleet[2], hired(1), shift(fleet.Disposal, 9, weekStart, 4))
	check("the roster's", hired(1))
	site.Approve(newer, hired(2))
	check("the approved one", hired(2))
	site.Approve(older, hired(3))
	check("the one approved last", hired(3))
}

// idlePlan returns a plan that needs no car and knows of no event.
func idlePlan() store.Plan {
	week := plan.Week{From: at(weekStart), Adjustments: []plan.Adjustment{}}
	for hour := range 7 * 24 {
		week.Before = append(week.Before, fleet.Hour{Start: week.From.Add(time.Duration(hour) * time.Hour)})
	}
	return store.Plan{MadeAt: at(plannedAt), Original: week}
}

func TestTheSupplyBesideAWeeksOrder(t *testing.T) {
	hired := shift(fleet.Disposal, 4, "03-09 05:00", 8)
	callIn := sitetest.CallIn(3, "03-09 06:00", "03-09 10:00")
	// Each case gives the supply at 07:00 on the week's first day.
	for name, test := range map[string]struct {
		setUp             func(sitetest.Site)
		wantSupply        int
		wantRosteredHours float64
	}{
		"own cars":                    {func(s sitetest.Site) { s.SetRoster(ownFleet...) }, 2, 0},
		"not the roster's hired cars": {func(s sitetest.Site) { s.SetRoster(hired) }, 0, 32},
		"nor the approved ones":       {func(s sitetest.Site) { s.Approve(s.AddPlan(weekStart), hired) }, 0, 0},
		"hired cars from the week before": {func(s sitetest.Site) {
			s.SetRoster(shift(fleet.Disposal, 4, "03-09 04:00", 8))
		}, 4, 0},
		"cars called in": {func(s sitetest.Site) { s.Record(callIn, 0) }, 3, 0},
		"less those stood down": {func(s sitetest.Site) {
			s.SetRoster(hired)
			s.Record(callIn, 0)
			s.Record(sitetest.StandDown(1, hired, "03-09 07:00"), 4)
		}, 2, 32},
		"a stand-down alone takes nothing off": {func(s sitetest.Site) {
			s.SetRoster(ownFleet[7], hired)
			s.Record(sitetest.StandDown(1, hired, "03-09 07:00"), 4)
		}, 2, 32},
	} {
		site := sitetest.New(t, config)
		test.setUp(site)
		week, err := weekplan.Current(
			t.Context(), site.Store, site.Config, idlePlan(), at(plannedAt), new(weekplan.Cache),
		)
		Must(t, err)
		Equal(t, name, hourOf(week.Week, "03-09 07:00").Supply, test.wantSupply)
		Equal(t, name+": rostered hours", week.RosteredHours, test.wantRosteredHours)
	}
}

func TestACurrentWeekSaysWhatIsInDoubt(t *testing.T) {
	site := sitetest.New(t, "roster: {file: missing.csv}\nforecast: {events_file: missing.csv}")
	site.DoubtRoster("03-10 10:00", "03-10 14:00")
	const events, doubt, roster = "the file of events could not be read",
		"the roster of this week is in doubt", "the latest roster could not be used"
	for name, test := range map[string]struct {
		now        string
		countsFrom time.Time
		want       []string
	}{
		"before the week":         {plannedAt, time.Time{}, []string{events, doubt, roster}},
		"after the doubt's hours": {"03-10 14:30", at("03-10 14:00"), []string{events, roster}},
	} {
		week, err := weekplan.Refresh(
			t.Context(), site.Store, site.Config, idlePlan(), at(test.now), new(weekplan.Cache),
		)
		Must(t, err)
		var got []string
		for _, d := range week.Doubts {
			got = append(got, d.What)
		}
		Equal(t, name, got, test.want)
		Equal(t, name+": counts from", week.CountsFrom, test.countsFrom)
	}
}

func TestOnlyEventsMoveAPlansNeed(t *testing.T) {
	Slow(t)
	site := steadySite(t, "")
	p, err := makePlan(t, site)
	Must(t, err)
	var cache weekplan.Cache
	check := func(name string, wantNeed int, wantChanged bool) {
		t.Helper()
		week, err := weekplan.Current(t.Context(), site.Store, site.Config, p, at(plannedAt), &cache)
		Must(t, err)
		Equal(t, name, hourOf(week.Week, "03-11 10:00").Need, wantNeed)
		Equal(t, name+": the next hour", hourOf(week.Week, "03-11 11:00").Need, 5)
		Equal(t, name+": changed", week.EventsChanged, wantChanged)
	}

	site.AddJobs(sitetest.DailyJobs("03-11", "03-12", 2, 10, 11)...)
	check("after more bookings", 5, false)
	gala := fleet.Event{Name: "Gala", Start: at("03-11 10:00"), End: at("03-11 11:00"), Add: 4}
	Must(t, site.Store.Planning.AddEvent(t.Context(), gala, store.AuditEntry{At: at("03-08 13:00")}))
	check("after an event", 9, true)
	Equal(t, "the plan itself", hourOf(p.Original, "03-11 10:00").Need, 5)
	Must(t, site.Store.Planning.RemoveEvent(t.Context(), 1, store.AuditEntry{At: at("03-08 14:00")}))
	check("after its removal", 5, false)
}

func TestTheLongForecastAgainstTheOwnFleet(t *testing.T) {
	Slow(t)
	site := steadySite(t, "")
	var cache weekplan.LongForecastCache
	long, err := cache.Get(t.Context(), site.Store, site.Config, at(plannedAt))
	Must(t, err)
	Equal(t, "doubt", long.Doubt, nil)
	Equal(t, "the first day", long.Days[0].Start, at("03-09"))
	Equal(t, "the jobs of past days", long.Past, slices.Repeat([]int{15}, 28))

	cover, err := long.OwnCover(t.Context(), site.Store, site.Config)
	Must(t, err)
	Equal(t, "the first day with no roster", cover.Unrostered, at("03-16"))
	Equal(t, "the first short hour", cover.Short[0].Start, at("03-09 10:00"))
	Equal(t, "its balance", cover.Short[0].Balance, -3)

	site.SetRoster(sitetest.Daily(9, shift(fleet.InHouse, 4, "03-02 06:00", 12))...)
	cover, err = long.OwnCover(t.Context(), site.Store, site.Config)
	Must(t, err)
	Equal(t, "with a shorter roster", cover.Unrostered, at("03-11"))
	Equal(t, "with more cars", cover.Short[0].Balance, -1)
}
