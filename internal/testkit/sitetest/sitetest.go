// Package sitetest gives the tests of the site packages a small site: a config, and a real store with a few rows.
// The site is in Singapore, and its dates are in 2026, in which 2 March is a Monday.
package sitetest

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/testkit"
)

// Site is a config with its store. Its methods stop the test if the store fails.
type Site struct {
	Config *config.Config
	Store  *store.Store
	t      testing.TB
}

// New returns a site with some YAML as its config, and an empty store.
func New(t testing.TB, yaml string) Site {
	t.Helper()
	c := testkit.Config(t, yaml)
	testkit.Write(t, c.DataDir, store.FileName, emptyDatabase(t))
	db, err := store.Open(t.Context(), c.DataDir, c.Zone())
	testkit.Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return Site{Config: c, Store: db, t: t}
}

var empty struct {
	once sync.Once
	file string
}

// emptyDatabase returns the bytes of a new store. Copying them is much quicker than running the migrations again.
func emptyDatabase(t testing.TB) string {
	empty.once.Do(func() {
		dir := t.TempDir()
		db, err := store.Open(t.Context(), dir, zone)
		testkit.Must(t, err)
		testkit.Must(t, db.Close())
		data, err := os.ReadFile(filepath.Join(dir, store.FileName))
		testkit.Must(t, err)
		empty.file = string(data)
	})
	return empty.file
}

var zone = must(time.LoadLocation("Asia/Singapore"))

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// At reads a time such as "03-02 14:30", or a midnight such as "03-02".
func At(text string) time.Time {
	if !strings.Contains(text, ":") {
		text += " 00:00"
	}
	return must(time.ParseInLocation("2006-01-02 15:04", "2026-"+text, zone))
}

// Shift returns some cars of a fleet, on duty for so many hours from a time that At reads.
func Shift(kind fleet.Kind, cars int, start string, hours time.Duration) fleet.Shift {
	return fleet.Shift{Fleet: kind, Count: cars, Start: At(start), End: At(start).Add(hours * time.Hour)}
}

// Daily returns a shift on so many days in a row.
func Daily(days int, first fleet.Shift) []fleet.Shift {
	shifts := slices.Repeat([]fleet.Shift{first}, days)
	for day := range shifts {
		shifts[day].Start, shifts[day].End = fleet.AddDays(first.Start, day), fleet.AddDays(first.End, day)
	}
	return shifts
}

// CarsAt counts the cars that some shifts have on duty at a time that At reads.
func CarsAt(shifts []fleet.Shift, moment string) (cars int) {
	for _, shift := range fleet.Touching(shifts, At(moment), At(moment).Add(time.Second)) {
		cars += shift.Count
	}
	return cars
}

// StandDown returns the release of some cars of a shift, from a time that At reads.
func StandDown(cars int, shift fleet.Shift, from string) fleet.Advice {
	return fleet.Advice{
		Action: fleet.StandDown, Vehicles: cars, From: At(from), Until: shift.End, ShiftStart: shift.Start,
	}
}

// CallIn returns the call of some more cars, between two times that At reads.
func CallIn(cars int, from, until string) fleet.Advice {
	return fleet.Advice{Action: fleet.Activate, Vehicles: cars, From: At(from), Until: At(until)}
}

// DailyJobs returns the same jobs on each day of [from, to): so many of 50 minutes, at each of some hours.
// They were booked three weeks ahead.
func DailyJobs(from, to string, count int, hours ...time.Duration) (jobs []fleet.Job) {
	for day := At(from); day.Before(At(to)); day = fleet.DaysOn(day, 1) {
		for _, hour := range hours {
			start := day.Add(hour * time.Hour)
			job := fleet.Job{Start: start, End: start.Add(50 * time.Minute), BookedAt: fleet.AddDays(start, -21)}
			jobs = append(jobs, slices.Repeat([]fleet.Job{job}, count)...)
		}
	}
	return jobs
}

// AddJobs stores more jobs, as an import of the history would.
func (s Site) AddJobs(jobs ...fleet.Job) {
	s.t.Helper()
	stored, err := s.Store.Bookings.CountJobs(s.t.Context(), time.Time{}, At("12-31"))
	testkit.Must(s.t, err)
	jobs = slices.Clone(jobs)
	for i := range jobs {
		jobs[i].Key = strconv.Itoa(stored + i)
	}
	seenAtStart := func(start time.Time) time.Time { return start }
	accepted := store.AcceptedJobs{Jobs: jobs, Hindsight: true}
	testkit.Must(s.t, s.Store.Bookings.SaveAccepted(s.t.Context(), accepted, seenAtStart))
}

// SetRoster replaces the stored roster, as if it had been read on 1 January.
func (s Site) SetRoster(shifts ...fleet.Shift) {
	s.t.Helper()
	testkit.Must(s.t, s.Store.Roster.ReplaceShifts(s.t.Context(), At("01-01"), At("12-31"), shifts, At("01-01")))
}

// Roster returns the stored roster.
func (s Site) Roster() []fleet.Shift {
	s.t.Helper()
	shifts, err := s.Store.Roster.Shifts(s.t.Context(), At("01-01"), At("12-31"))
	testkit.Must(s.t, err)
	return shifts
}

// AddPlan stores a plan with no needs, for the week from a time that At reads, and returns its id.
func (s Site) AddPlan(from string) int64 {
	s.t.Helper()
	entry := store.AuditEntry{At: At("01-01")}
	id, err := s.Store.Planning.AddPlan(s.t.Context(), plan.Week{From: At(from)}, nil, entry)
	testkit.Must(s.t, err)
	return id
}

// Approve makes some hired shifts the approved order of a plan.
func (s Site) Approve(id int64, shifts ...fleet.Shift) {
	s.t.Helper()
	orders := []plan.Order{}
	for _, shift := range shifts {
		orders = append(orders, plan.Order{Start: shift.Start, End: shift.End, Vehicles: shift.Count})
	}
	testkit.Must(s.t, s.Store.Planning.Approve(s.t.Context(), id, orders, store.AuditEntry{At: At("01-01")}))
}

// Record stores a controller's change to a shift that had so many cars, and returns its number.
func (s Site) Record(change fleet.Advice, carsBefore int) int64 {
	s.t.Helper()
	ids, err := s.Store.Decisions.AddAnswer(s.t.Context(), store.Answer{
		Changes:      []supply.Change{{Advice: change, Before: carsBefore}},
		AuditEntries: []store.AuditEntry{{At: change.From.Add(-time.Hour)}},
	})
	testkit.Must(s.t, err)
	return ids[0]
}

// DoubtRoster puts the roster in doubt between two times that At reads.
func (s Site) DoubtRoster(from, until string) {
	s.t.Helper()
	doubt := sanity.Doubt{Source: sanity.OfRoster, What: "It has jumped.", From: At(from), Until: At(until)}
	setDoubt := func(m *store.Memories) { m.Roster.Jump = &doubt }
	testkit.Must(s.t, s.Store.Sources.UpdateMemory(s.t.Context(), sanity.OfRoster, setDoubt))
}

// Journal returns what people have done, the latest first.
func (s Site) Journal() (entries []string) {
	s.t.Helper()
	stored, err := s.Store.Decisions.Journal(s.t.Context(), 0, 100)
	testkit.Must(s.t, err)
	for _, entry := range stored {
		entries = append(entries, entry.Who+": "+entry.What)
	}
	return entries
}
