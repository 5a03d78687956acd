package forecasts_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

var at = sitetest.At

func accountOf(shifts ...fleet.Shift) supply.Account {
	return supply.Reconcile(supply.Sources{Roster: shifts})
}

func TestAReportsHoursAreSetAgainstTheSupply(t *testing.T) {
	site := sitetest.New(t, `
advice: {percentile: 95, horizon: 3h}
fleet: {in_house_vehicles: 4}
forecast: {events_file: missing.csv}`)
	jobs := sitetest.DailyJobs("02-01", "03-03", 3, 10)
	ahead, err := forecasts.Predict(t.Context(), site.Store, site.Config, jobs, at("03-02 09:00"))
	Contains(t, err, "missing.csv does not exist") // and the result is usable all the same
	Equal(t, "a percentile sets the need", ahead.Target == nil, true)

	account := accountOf(
		sitetest.Shift(fleet.InHouse, 6, "03-02 09:00", 2),
		sitetest.Shift(fleet.Disposal, 2, "03-02 10:00", 4),
	)
	type figures struct{ booked, supply, held int }
	var got []figures
	for _, hour := range ahead.Situation(site.Config, account, []int{0, 1}).Hours {
		got = append(got, figures{hour.Booked, hour.Supply, hour.Held})
		Equal(t, "the balance", hour.Balance, hour.Supply-hour.Need)
	}
	Equal(t, "hours", got, []figures{{0, 4, 0}, {3, 6, 1}, {0, 2, 0}})
	Equal(t, "the demand itself is not changed", ahead.Hours[1].Held, 0)
}

func TestAPoolHoldsACarForEachJobOfAnUnknownClass(t *testing.T) {
	site := sitetest.New(t, `
advice: {percentile: 95, horizon: 2h}
fleet: {classes: {saloon: {}, van: {covers: [saloon]}}}`)
	jobs := sitetest.DailyJobs("02-01", "03-03", 4, 10)
	today := jobs[len(jobs)-4:]
	today[0].Class, today[1].Class, today[2].Class = "Van", "van", "hovercraft"

	ahead, err := forecasts.Predict(t.Context(), site.Store, site.Config, jobs, at("03-02 09:00"))
	Must(t, err)
	Equal(t, "pools", len(ahead.Pools), 1)
	Equal(t, "its cars", ahead.Pools[0].Cars, []string{"van"})
	Equal(t, "booked", ahead.Pools[0].Hours[1].Booked, 2)
	Equal(t, "held", ahead.Pools[0].Hours[1].Held, 1)
}

func TestTheSupplyDigestChangesWithWhatPeopleCanChange(t *testing.T) {
	own, hired := sitetest.Shift(fleet.InHouse, 2, "03-02 06:00", 8), sitetest.Shift(fleet.Disposal, 1, "03-02 10:00", 8)
	named := hired
	named.Driver = "Ann"
	raise := fleet.Raise{From: at("03-02 10:00"), Until: at("03-02 12:00"), Factor: 3}
	usual := forecasts.SupplyDigest(accountOf(own, hired), nil)
	for name, test := range map[string]struct {
		shifts []fleet.Shift
		raises []fleet.Raise
		same   bool
	}{
		"another order":   {[]fleet.Shift{hired, own}, nil, true},
		"more cars":       {[]fleet.Shift{own, sitetest.Shift(fleet.Disposal, 2, "03-02 10:00", 8)}, nil, false},
		"an earlier end":  {[]fleet.Shift{own, sitetest.Shift(fleet.Disposal, 1, "03-02 10:00", 7)}, nil, false},
		"a driver's name": {[]fleet.Shift{own, named}, nil, false},
		"a raise":         {[]fleet.Shift{own, hired}, []fleet.Raise{raise}, false},
	} {
		Equal(t, name, forecasts.SupplyDigest(accountOf(test.shifts...), test.raises) == usual, test.same)
	}
}

func TestAModelIsFittedAgainOnlyIfItsHistoryChangesMuch(t *testing.T) {
	site, now := sitetest.New(t, ""), at("03-02 10:00")
	refit := func() int {
		made, err := forecasts.Refit(t.Context(), site.Config, now)
		Must(t, err)
		return made
	}
	Equal(t, "with no history", refit(), 0)

	site.AddJobs(sitetest.DailyJobs("01-01", "01-02", 100, 9)...)
	first := refit()
	stored, err := forecasts.StoredFits(t.Context(), site.Store, site.Config, now)
	Must(t, err)
	Equal(t, "some are made", first > 0, true)
	Equal(t, "stored", len(stored), first)

	site.AddJobs(sitetest.DailyJobs("01-01", "01-02", 2, 10)...)
	Equal(t, "with 2% more jobs", refit(), 0)
	site.AddJobs(sitetest.DailyJobs("01-01", "01-02", 1, 11)...)
	Equal(t, "with 3% more", refit(), first)
}

func TestSplit(t *testing.T) {
	types := Config(t, "").Types()
	sizes := func(jobs []fleet.Job, by string) (sizes []string) {
		groups, err := forecasts.GroupJobs(jobs, by, types)
		Must(t, err)
		for _, group := range groups {
			sizes = append(sizes, fmt.Sprint(group.Name, " ", len(group.Jobs)))
		}
		return sizes
	}
	jobs := []fleet.Job{
		{Type: "Tour", Channel: "Web"},
		{Type: "single trip", Channel: "Desk"},
		{Type: "SINGLE TRIP", Channel: "web"},
		{Type: "Single Trip"},
	}
	Equal(t, "by type", sizes(jobs, "type"), []string{"Single Trip 3", "Tour 1"})
	Equal(t, "by channel", sizes(jobs, "channel"), []string{"Web 2", "(none) 1", "Desk 1"})
	_, err := forecasts.GroupJobs(jobs, "department", types)
	Contains(t, err, "no job has a department; map bookings.columns.department, and import the history again")

	var many []fleet.Job
	for _, letter := range "abcdefghijklm" {
		many = append(many, fleet.Job{Department: string(letter)})
	}
	Equal(t, "twelve groups", sizes(many[:12], "department")[10:], []string{"k 1", "l 1"})
	Equal(t, "thirteen", sizes(many, "department")[10:], []string{"k 1", "(others) 2"})
}

func TestAdHocJobsAreKnownIfMostHaveABookingTime(t *testing.T) {
	start := at("03-02 10:00")
	bookedBefore := func(d time.Duration) fleet.Job { return fleet.Job{Start: start, BookedAt: start.Add(-d)} }
	jobs := []fleet.Job{bookedBefore(59 * time.Minute), bookedBefore(time.Hour), {Start: start}, {Start: start}}
	adHoc, known := forecasts.AdHoc(jobs[:3], time.Hour)
	Equal(t, "ad hoc", adHoc, jobs[:1])
	Equal(t, "with two of three", known, true)
	_, known = forecasts.AdHoc(jobs, time.Hour)
	Equal(t, "with two of four", known, false)
}
