package kpi_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var midnight = time.Date(2026, 3, 2, 0, 0, 0, 0, time.FixedZone("", 8*3600))

func at(hour float64) time.Time {
	minutes := time.Duration(math.Round(hour * 60))
	return midnight.Add(minutes * time.Minute)
}

// hotel is two days, at 20, 30 and 50 an hour. Vehicles whose names begin with X are hired.
type hotel struct {
	kpi.History
	shifts []fleet.Shift
	rules  fleet.DisposalRules

	// The rest depart from that, where they are set.
	days                           int
	noRoster, noBookings, noStatus []int // the numbers of such days, from 0
	configure                      func(*kpi.Settings)
}

func hourlyRates() map[fleet.Kind]float64 {
	return map[fleet.Kind]float64{fleet.InHouse: 20, fleet.Base: 30, fleet.Disposal: 50}
}

func (h hotel) book() *kpi.Book {
	if h.Now.IsZero() {
		h.Now = at(1000)
	}
	for day := range cmp.Or(h.days, 2) {
		start := at(24 * float64(day))
		shifts := fleet.Touching(h.shifts, start, start.Add(24*time.Hour))
		hasRoster := !slices.Contains(h.noRoster, day)
		h.Days = append(h.Days, kpi.DayRecord{Start: start, HasRoster: hasRoster, Shifts: shifts})
	}
	if h.HasPlan == nil {
		never := func(time.Time) bool { return false }
		h.HasPlan, h.HasOrder = never, never
	}
	types := []fleet.JobType{{Name: "Trip", Mean: time.Hour}, {Name: "Tour", Aliases: []string{"T"}, Mean: 4 * time.Hour}}
	settings := kpi.Settings{
		Types:       fleet.NewTypes(types, "Trip"),
		Measure:     demand.Ongoing,
		AdHocWithin: 2 * time.Hour,
		InHouseCars: balance.NoLimit,
		Rules:       h.rules,
		Members:     map[string][]string{"disposal": {"X*"}},
		PricesOn:    func(time.Time) kpi.Prices { return kpi.Prices{Hourly: hourlyRates()} },
	}
	if h.configure != nil {
		h.configure(&settings)
	}
	book := &kpi.Book{RecordingSince: at(-24)}
	for i, day := range kpi.Total(h.History, settings) {
		hasJobs, hasStatus := !slices.Contains(h.noBookings, i), !slices.Contains(h.noStatus, i)
		book.Days = append(book.Days, kpi.BookDay{Day: day, HasJobs: hasJobs, HasStatus: hasStatus})
	}
	return book
}

func (h hotel) firstDay() kpi.Period { return h.book().Period(at(0), at(24)) }

func (h hotel) allDays() kpi.Period { return h.book().Period(at(0), at(24*float64(cmp.Or(h.days, 2)))) }

// text gives each figure to six digits, or the label of what it lacks.
func text(all ...kpi.Figure) (texts []string) {
	for _, f := range all {
		if f.Known() {
			texts = append(texts, fmt.Sprintf("%.6g", f.Value+0))
		} else {
			texts = append(texts, f.Lacks.Label)
		}
	}
	return texts
}

// expect compares figures with want, which lists them as text does, with commas between.
func expect(t *testing.T, what, want string, figures ...kpi.Figure) {
	t.Helper()
	Equal(t, what, text(figures...), strings.Split(want, ", "))
}

func job(driver, vehicle string, from, until float64) fleet.Job {
	return fleet.Job{Driver: driver, Vehicle: vehicle, Start: at(from), End: at(until)}
}

func release(cars int, from, until float64) fleet.Advice {
	return fleet.Advice{Action: fleet.StandDown, Vehicles: cars, From: at(from), Until: at(until)}
}

func callIn(cars int, from, until float64) fleet.Advice {
	return fleet.Advice{Action: fleet.Activate, Vehicles: cars, From: at(from), Until: at(until)}
}

func report(hour float64, due ...fleet.Advice) fleet.Report {
	return fleet.Report{At: at(hour), Due: due}
}

func recorded(hour float64, a fleet.Advice) supply.Change {
	return supply.Change{Advice: a, RecordedAt: at(hour)}
}

func withStatus(status fleet.Status, j fleet.Job) fleet.Job {
	j.Status = status
	return j
}

func missed(hour float64) fleet.Job { return fleet.Job{Start: at(hour), Status: fleet.Unserved} }

func shift(kind fleet.Kind, cars int, from, until float64) fleet.Shift {
	return fleet.Shift{Fleet: kind, Count: cars, Start: at(from), End: at(until)}
}

func drivenBy(driver string, s fleet.Shift) fleet.Shift {
	s.Driver = driver
	return s
}

// withVans gives the hotel saloons, which are the default, and vans, which can do their jobs too.
func withVans(s *kpi.Settings) {
	s.Classes = fleet.NewClasses([]fleet.Class{
		{Name: "saloon", Default: true}, {Name: "van", Aliases: []string{"MPV"}, Covers: []string{"saloon"}},
	})
}

func ofClass(class string, a fleet.Advice) fleet.Advice {
	a.Class = class
	return a
}

type (
	jobs    = []fleet.Job
	shifts  = []fleet.Shift
	reports = []fleet.Report
	changes = []supply.Change
	edits   = []supply.Edit
)
