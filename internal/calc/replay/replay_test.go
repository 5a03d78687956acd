package replay_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	. "github.com/limobot/limobot/internal/testkit"
)

// day returns a world of one day with one base car. It has one job at noon on each day before, and
// these, each an hour long and booked so long ahead.
func day(t *testing.T, ahead time.Duration, starts ...string) (*replay.World, time.Time) {
	c := Config(t, "site: {timezone: UTC}\nfleet: {base_vehicles: 1}\ndemand: {measure: peak}")
	from := Time(t, "UTC", "2026-03-02")
	s := replay.Setup{
		From: from, To: from.AddDate(0, 0, 1), Rules: settings.ReplayRules(c), Terms: settings.PlanTerms(t.Context(), c),
		Progress: func(_, _ int) error { return nil },
	}
	s.Shifts = c.Fleet.Complete(nil, from, from.AddDate(0, 0, 2))
	add := func(start time.Time, ahead time.Duration) {
		s.Jobs = append(s.Jobs, fleet.Job{Start: start, End: start.Add(time.Hour), BookedAt: start.Add(-ahead)})
	}
	for d := -60; d < 0; d++ {
		add(from.AddDate(0, 0, d).Add(12*time.Hour), 48*time.Hour)
	}
	for _, start := range starts {
		add(Time(t, "UTC", "2026-03-02T"+start), ahead)
	}
	var err error
	s.Forecast, err = settings.ConfiguredForecastOptions(c, c.Advice.Horizon)
	Must(t, err)
	world, err := replay.NewWorld(s)
	Must(t, err)
	return world, from
}

func TestJobsAreServedToTheMinute(t *testing.T) {
	world, from := day(t, 0, "08:00", "08:59", "09:00", "15:29", "15:30", "15:31")
	start := from.Add(15*time.Hour + 31*time.Minute)
	hired := []fleet.Shift{{Fleet: fleet.Disposal, Start: start, End: from.Add(25 * time.Hour), Count: 2}}
	o := world.Play(world.From, hired, replay.Policy{})
	Equal(t, "jobs", o.Jobs, 6)
	Equal(t, "missed", o.Missed, 2)
	Equal(t, "missed by hour", o.MissedAt, [24]float64{8: 1, 15: 1})
	Equal(t, "availability", o.Availability, 66.667)
	Equal(t, "hours paid within the day", o.DisposalHours, 17)
}

func TestAPolicyKnowsOnlyWhatWasBooked(t *testing.T) {
	rush := slices.Repeat([]string{"15:00"}, 9)
	ours := replay.Ours(func(time.Time) float64 { return 50 })
	world, _ := day(t, 5*time.Hour, rush...)
	Equal(t, "missed, when booked ahead", world.Play(world.From, nil, replay.Policy{Need: ours}).Unserved, 0)
	world, _ = day(t, 10*time.Minute, rush...)
	Equal(t, "missed, when booked late", world.Play(world.From, nil, replay.Policy{Need: ours}).Unserved, 8)
	o := world.Play(world.From, nil, replay.Policy{Need: replay.Foresight})
	Equal(t, "missed, with foresight", o.Unserved, 0)
	Equal(t, "hours paid, with foresight", o.DisposalHours, 24)
	Equal(t, "calls, with foresight", o.CallsADay, 1)
}

func TestTheHotelsRuleReleasesOnlyWhatTheTightestHourSpares(t *testing.T) {
	world, from := day(t, 24*time.Hour, "16:00")
	planned := []fleet.Shift{{Fleet: fleet.Disposal, Start: from.Add(6 * time.Hour), End: from.Add(10 * time.Hour), Count: 5}}
	rule := replay.HotelRule(8, func(time.Time) float64 { return 95 })
	Equal(t, "paid under the rule", world.Play(world.From, planned, replay.Policy{Rule: rule, Buffer: 1}).DisposalHours, 20)
	Equal(t, "paid shift by shift", world.Play(world.From, planned, replay.Policy{Need: rule, Buffer: 1}).DisposalHours, 0)
}

func TestASuggestionIsTheCheapestThatMeetsTheTarget(t *testing.T) {
	point := func(percentile, hours float64, missed ...time.Time) replay.Point {
		o := replay.Outcome{Jobs: 100, Missed: float64(len(missed)), Availability: float64(100 - len(missed)), DisposalHours: hours}
		for _, at := range missed {
			o.MissedAt[at.Hour()]++
		}
		return replay.Point{Setting: replay.Setting{Policy: replay.Limobot, Percentile: percentile}, Outcome: o}
	}
	evening := Time(t, "UTC", "2026-03-02T19:00")
	points := []replay.Point{point(99, 30), point(95, 10, evening, evening), point(98, 20, evening), point(90, 25, evening)}
	best, _ := replay.Cheapest(points, replay.Limobot, 99)
	Equal(t, "points worth showing", len(replay.Frontier(points, replay.Limobot)), 3)
	Equal(t, "the best percentile", best.Percentile, 98)
	c := Config(t, "site: {timezone: UTC}\n"+replay.Overrides(points, 99)[0].YAML())
	Equal(t, "the suggested percentiles", []float64{c.Advice.PercentileAt(evening), c.Advice.PercentileAt(evening.Add(5 * time.Hour))}, []float64{99, 95})
}

func TestJobsWithNoEndTakeRandomLengths(t *testing.T) {
	world, from := day(t, 0)
	s := world.Setup
	s.Jobs = append(s.Jobs, fleet.Job{Start: from.Add(8 * time.Hour), Type: "Ferry Departure"}, fleet.Job{Start: from.Add(8*time.Hour + 40*time.Minute)})
	world, err := replay.NewWorld(s)
	Must(t, err)
	// The first job's mean is 40 minutes, so it is still out for the second nearly half of the time.
	missed := world.Play(from, nil, replay.Policy{}).Missed
	Equal(t, fmt.Sprint(missed, " is near a half"), missed > 0.3 && missed < 0.65, true)
}
