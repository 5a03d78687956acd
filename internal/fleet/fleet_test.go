package fleet_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func at(hours float64) time.Time {
	return time.Date(2026, 3, 31, 0, 0, 0, 0, time.UTC).Add(time.Duration(hours * float64(time.Hour)))
}

func TestWhatAdviceCosts(t *testing.T) {
	rules := fleet.DisposalRules{SameDay: fleet.SameDayTerms{Premium: 0.25}, Late: fleet.LateTerms{Fee: 1, Share: 0.5}}
	// Each line is for 3 cars and 4 hours.
	for name, c := range map[string]struct {
		line fleet.Advice
		verb string
		cars int
		cost float64
	}{
		"a stand-down":      {fleet.Advice{Action: fleet.StandDown, ShiftStart: at(9)}, "Stand down", -3, -12},
		"a late stand-down": {fleet.Advice{Action: fleet.StandDown, Late: true}, "Stand down", -3, -12 + 3 + 6},
		"a call-in":         {fleet.Advice{Action: fleet.Activate}, "Activate", 3, 15},
		"an extension":      {fleet.Advice{Action: fleet.Activate, ShiftStart: at(9)}, "Extend", 3, 15},
	} {
		c.line.Vehicles, c.line.From, c.line.Until = 3, at(14), at(18)
		Equal(t, name+": verb", c.line.Verb(), c.verb)
		Equal(t, name+": cars", c.line.Added().Count, c.cars)
		Equal(t, name+": cost", rules.Cost(c.line), c.cost)
	}
}

func TestSpansIncludeTheirStartAndNotTheirEnd(t *testing.T) {
	line := fleet.Advice{From: at(14), Until: at(16)}
	shift := fleet.Shift{Start: at(14), End: at(16)}
	event := fleet.Event{Start: at(14), End: at(16)}
	level := fleet.Raised(func(time.Time) float64 { return 90 }, []fleet.Raise{
		{From: at(14), Until: at(16), Factor: 10}, {From: at(14), Until: at(16), Factor: 2},
	})
	for start, hoursIn := range map[float64]float64{13: 0, 13.5: 0.5, 15: 1, 16: 0} {
		h, touches := fleet.Hour{Start: at(start)}, hoursIn > 0
		name := h.Start.Format("15:04")
		Equal(t, name+": a shift's hours", shift.HoursIn(h.Start, h.End()), hoursIn)
		Equal(t, name+": a shift", shift.Overlaps(h.Start, h.End()), touches)
		Equal(t, name+": advice", line.Touches(h), touches)
		Equal(t, name+": other advice", line.Overlaps(fleet.Advice{From: h.Start, Until: h.End()}), touches)
		Equal(t, name+": an event", event.Touches(h.Start), touches)
		Equal(t, name+": the higher raise", level(h.Start) == 99, touches)
	}

	jobs := []fleet.Job{{Start: at(13)}, {Start: at(14)}, {Start: at(16)}}
	Equal(t, "jobs", fleet.Between(jobs, at(14), at(16)), jobs[1:2])
	Equal(t, "jobs of a backward span", fleet.Between(jobs, at(16), at(13)), nil)
}

func TestEventsAreKnownFromWhenTheyAreEnteredUntilTheyAreWithdrawn(t *testing.T) {
	events := []fleet.Event{{Name: "always"}, {Name: "for a while", Entered: at(10), Withdrawn: at(12)}}
	for hour, want := range map[float64]int{9.9: 1, 10: 2, 11.9: 2, 12: 1} {
		Equal(t, at(hour).Format("15:04"), fleet.EventsKnownAt(events, at(hour)), events[:want])
	}
}

func TestJobKeys(t *testing.T) {
	keyOf := func(job fleet.Job) string { return fleet.KeyCounter{}.KeyOf(job) }
	job := fleet.Job{Start: at(14), BookedAt: at(9), Type: "Round Trip"}
	served := fleet.Job{Start: at(14), BookedAt: at(9), Type: "ROUND-TRIP", End: at(15), Driver: "Ann"}
	Equal(t, "a key survives the job's being served", keyOf(served), keyOf(job))
	Equal(t, "but not another booking time", keyOf(fleet.Job{Start: at(14), Type: "Round Trip"}) == keyOf(job), false)

	twins := fleet.KeyCounter{}
	first, second := twins.KeyOf(job), twins.KeyOf(job)
	Equal(t, "twins have the same key", first == second, false)
	Equal(t, "twins' booking", fleet.BookingKey(second), fleet.BookingKey(first))

	id := fleet.CarID(fleet.ReturnID("B7"), 2)
	Equal(t, "the id of a second car's return", id, "B7 (return) (car 2)")
	Equal(t, "a first car's", fleet.CarID("B7", 1), "B7")
	Equal(t, "its booking", fleet.BookingKey(fleet.IDKey+id), "#B7")
}

func TestAnUnreadableRowSparesItsJobs(t *testing.T) {
	rows := fleet.NewUnreadRows([]string{"#1", fleet.DayKey(at(0)), fleet.AnyDayKey})
	for _, c := range []struct {
		name, key string
		hour      float64
		want      bool
	}{
		{"by its id", "#1", 50, true},
		{"and its other cars", "#1 (car 2)", 50, true},
		{"by its day", "#2", 14, true},
		{"by neither", "#3", 14, true},
		{"but each of those only once", "#4", 14, false},
	} {
		Equal(t, c.name, rows.Claim(c.key, at(c.hour)), c.want)
	}
}

func TestClasses(t *testing.T) {
	saloon := fleet.Class{Name: "saloon", Default: true}
	van := fleet.Class{Name: "van", Aliases: []string{"MPV"}, Covers: []string{"saloon"}}
	classes := fleet.NewClasses([]fleet.Class{saloon, van})
	Equal(t, "the most capable is first", classes.Names(), []string{"van", "saloon"})
	for _, c := range []struct {
		car, job string
		want     bool
	}{{"m.p.v.", "", true}, {"van", "MPV", true}, {"", "van", false}, {"tractor", "van", false}, {"", "tractor",
		true}} {
		Equal(t, c.car+" for "+c.job, classes.CanDo(c.car, c.job), c.want)
	}

	pool := func(jobs []string, cars ...string) fleet.Pool { return fleet.Pool{Jobs: jobs, Cars: cars} }
	Equal(t, "pools where vans cover saloons", classes.Pools(), []fleet.Pool{pool([]string{"van"}, "van")})
	Equal(t, "and beside a coach", fleet.NewClasses([]fleet.Class{saloon, van, {Name: "coach"}}).Pools(), []fleet.Pool{
		pool([]string{"van"}, "van"),
		pool([]string{"coach"}, "coach"),
		pool([]string{"van", "saloon"}, "van", "saloon"),
	})
}
