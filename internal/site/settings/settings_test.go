package settings_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

var at = sitetest.At

func TestNextWeek(t *testing.T) {
	c := Config(t, "")
	for name, test := range map[string]struct{ now, want string }{
		"in midweek":                   {"03-04 12:00", "03-09 05:00"},
		"in the last minute of a week": {"03-09 04:59", "03-09 05:00"},
		"as a week begins":             {"03-09 05:00", "03-16 05:00"},
	} {
		Equal(t, name, settings.NextWeek(c, at(test.now)), at(test.want))
	}
}

func TestWhenAWeekIsPlanned(t *testing.T) {
	for name, test := range map[string]struct{ schedule, want string }{
		"on Thursdays":               {"0 9 * * 4", "03-05 09:00"},
		"the last of several times":  {"0 9 * * 2,5", "03-06 09:00"},
		"not as the week begins":     {"0 5 * * 1,3", "03-04 05:00"},
		"no time in the week before": {"0 9 20 * *", "03-02 05:00"},
	} {
		c := Config(t, `schedule: {plan: "`+test.schedule+`"}`)
		Equal(t, name, settings.PlannedAt(c, at("03-09 05:00")), at(test.want))
	}
}

func TestAReplayReportsOnTheHour(t *testing.T) {
	for name, test := range map[string]struct{ schedule, after, live, replayed string }{
		"hourly":             {"0 * * * *", "03-02 10:00", "03-02 11:00", "03-02 11:00"},
		"four times an hour": {"*/15 * * * *", "03-02 10:00", "03-02 10:15", "03-02 11:00"},
		"at half past":       {"30 8,14 * * *", "03-02 08:00", "03-02 08:30", "03-02 14:00"},
	} {
		c := Config(t, `schedule: {status: "`+test.schedule+`"}`)
		Equal(t, name+", live", settings.AdviceRules(c).Next(at(test.after)), at(test.live))
		Equal(t, name+", replayed", settings.ReplayRules(c).Next(at(test.after)), at(test.replayed))
	}
}

func TestInHouseCars(t *testing.T) {
	for yaml, want := range map[string]int{
		"":                               balance.NoLimit,
		"fleet: {in_house_vehicles: 0}":  0,
		"fleet: {in_house_vehicles: 34}": 34,
	} {
		c := Config(t, yaml)
		Equal(t, yaml, settings.InHouseCars(c), want)
		Equal(t, yaml+" in a plan", settings.PlanTerms(t.Context(), c).InHouseCars, want)
	}
}

func TestEachSettingReachesItsCalculation(t *testing.T) {
	c := Config(t, `
advice: {min_buffer: 3, reaction: 20m, call_cost: 30m, min_history: 504h, percentile: 90}
disposal: {notice: 45m}
plan: {max_cut: 4}
bookings: {max_missing: 11}
checks: {min_share: 12, min_usual: 13, frozen_after: 14h, shortest_job: 2m, longest_job: 16h, max_odd_jobs: 17, max_need: 18}`)

	rules := settings.AdviceRules(c)
	Equal(t, "buffer", rules.MinBuffer, 3)
	Equal(t, "reaction", rules.Reaction, 20*time.Minute)
	Equal(t, "a call's cost, in hours", rules.CallCost, 0.5)
	Equal(t, "notice", rules.Notice, 45*time.Minute)
	Equal(t, "cut", settings.PlanTerms(t.Context(), c).MaxCut, 4)
	Equal(t, "limits", settings.CheckLimits(c), sanity.Limits{
		MaxMissing: 11, MinShare: 12, MinUsual: 13, FrozenAfter: 14 * time.Hour,
		ShortestJob: 2 * time.Minute, LongestJob: 16 * time.Hour, MaxOddJobs: 17, MaxNeed: 18,
	})

	opts, err := settings.ConfiguredForecastOptions(c, 36*time.Hour)
	Must(t, err)
	Equal(t, "hours", opts.Hours, 36)
	Equal(t, "days of history", opts.MinDays, 21)
	Equal(t, "percentile", opts.Percentile(at("03-02")), 90)
}

func names(events []fleet.Event) (names []string) {
	for _, event := range events {
		names = append(names, event.Name)
	}
	return names
}

func TestEventsComeFromTheFileAndTheDashboard(t *testing.T) {
	site, ctx := sitetest.New(t, "forecast: {events_file: events.csv}"), t.Context()
	for _, name := range []string{"Gala", "Mistake"} {
		event := fleet.Event{Name: name, Start: at("03-10"), End: at("03-11")}
		Must(t, site.Store.Planning.AddEvent(ctx, event, store.AuditEntry{At: at("03-02")}))
	}
	Must(t, site.Store.Planning.RemoveEvent(ctx, 2, store.AuditEntry{At: at("03-03")}))

	opts, err := settings.ForecastOptions(ctx, site.Store, site.Config, time.Hour)
	Contains(t, err, "events.csv does not exist")
	Equal(t, "without the file", names(opts.Events), []string{"Gala"})

	Write(t, site.Config.Dir(), "events.csv", "name,start,end\nRace,2026-03-20 10:00,2026-03-20 18:00\n")
	opts, err = settings.ForecastOptions(ctx, site.Store, site.Config, time.Hour)
	Must(t, err)
	Equal(t, "now", names(opts.Events), []string{"Race", "Gala"})
	Equal(t, "before any was entered", names(opts.AsOf(at("03-01")).Events), []string{"Race"})
	Equal(t, "before the removal", names(opts.AsOf(at("03-02 12:00")).Events), []string{"Race", "Gala", "Mistake"})
	Equal(t, "after it", names(opts.AsOf(at("03-04")).Events), []string{"Race", "Gala"})
}
