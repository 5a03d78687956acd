package bot_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
)

type history struct {
	t       testing.TB
	config  *config.Config
	withIDs bool
}

// booking is a job, by its id and its start in hours.
type booking struct{ id, hour int }

var hourZero = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

func hourly(from, to int) (jobs []booking) {
	for hour := from; hour < to; hour++ {
		jobs = append(jobs, booking{hour, hour})
	}
	return jobs
}

func (h history) try(jobs []booking, replace bool) (bot.Imported, error) {
	var export strings.Builder
	if h.withIDs {
		export.WriteString("id,start\n")
	} else {
		export.WriteString("ignored,start\n")
	}
	for _, job := range jobs {
		fmt.Fprintf(&export, "%d,%s\n", job.id, hourZero.Add(time.Duration(job.hour)*time.Hour).Format(time.DateTime))
	}
	return bot.Import(h.t.Context(), h.config, bot.ImportOptions{Files: []string{Write(h.t, h.config.Dir(),
		"export.csv", export.String())}, Replace: replace})
}

func (h history) add(jobs ...booking) bot.Imported {
	imported, err := h.try(jobs, false)
	Must(h.t, err)
	return imported
}

func (h history) jobs() []fleet.Job {
	db, err := store.Open(h.t.Context(), h.config.DataDir, time.UTC)
	Must(h.t, err)
	defer db.Close()
	jobs, err := db.Bookings.Jobs(h.t.Context(), hourZero, hourZero.AddDate(50, 0, 0))
	Must(h.t, err)
	return jobs
}

func (h history) holds(what string, want []booking) {
	h.t.Helper()
	var got, hours []int
	for _, job := range h.jobs() {
		got = append(got, int(job.Start.Sub(hourZero).Hours()))
	}
	for _, job := range want {
		hours = append(hours, job.hour)
	}
	slices.Sort(hours)
	Equal(h.t, what, got, hours)
}

func withAndWithoutIDs(t *testing.T, test func(history)) {
	for _, withIDs := range []bool{true, false} {
		t.Run(fmt.Sprint("ids ", withIDs), func(t *testing.T) { test(history{t, Config(t, "site: {timezone: UTC}"), withIDs}) })
	}
}

func TestOverlappingExportsWithMovedAndVanishedJobs(t *testing.T) {
	Slow(t)
	withAndWithoutIDs(t, func(h history) {
		twin := booking{1000, 40}
		h.add(append(hourly(0, 60), twin)...)
		firstSeen := h.jobs()[50].FirstSeen
		later := slices.Concat(hourly(30, 44), hourly(46, 90), []booking{twin, {44, 70}}) // 44 moves and 45 goes
		h.add(later...)
		h.holds("after the second export", append(hourly(0, 30), later...))
		again := h.add(later...)
		Equal(h.t, "changes on reading it again", again.Added+again.Updated+again.Removed+again.Retained, 0)
		if time.Since(firstSeen) > time.Minute {
			h.t.Errorf("first seen at %s", firstSeen)
		}
	})
}

func TestAPartialExportErasesNothing(t *testing.T) {
	Slow(t)
	all := hourly(0, 24*20)
	without := func(gone func(booking) bool) []booking { return slices.DeleteFunc(slices.Clone(all), gone) }
	for name, partial := range map[string][]booking{
		"empty":             nil,
		"cut short":         all[:100],
		"filtered":          without(func(b booking) bool { return b.id%2 == 0 }),
		"first and last":    {all[0], all[len(all)-1]},
		"a day is missing":  without(func(b booking) bool { return b.hour >= 46 && b.hour < 72 }),
		"with an old stray": append(hourly(400, 480), all[3]),
	} {
		t.Run(name, func(t *testing.T) {
			withAndWithoutIDs(t, func(h history) {
				h.add(all...)
				h.add(partial...)
				h.holds("history", all)
			})
		})
	}
}

func TestReplaceTrustsTheExport(t *testing.T) {
	withAndWithoutIDs(t, func(h history) {
		h.add(hourly(0, 72)...)
		few := []booking{{30, 30}, {40, 40}}
		Contains(h.t, h.add(few...).Warnings, "lacks 9 known jobs", "--replace")
		_, err := h.try(few, true)
		Must(h.t, err)
		h.holds("history", slices.Concat(hourly(0, 24), few, hourly(48, 72)))
	})
}

func TestIDsThatStartAgainEachDayAreRefused(t *testing.T) {
	h := history{t, Config(t, "site: {timezone: UTC}"), true}
	h.add(hourly(0, 24)...)
	var next []booking
	for _, job := range hourly(0, 24) {
		next = append(next, booking{job.id, job.hour + 24})
	}
	_, err := h.try(next, false)
	Contains(t, err, "ids seem to be reused", "bookings.columns.id")
	h.holds("history", hourly(0, 24))
}

func TestHistoryFollowsARollingExport(t *testing.T) {
	Slow(t)
	withAndWithoutIDs(t, func(h history) {
		random := rand.New(rand.NewPCG(1, 2))
		truth := hourly(0, 400)
		for now := range 150 {
			// Inside the window, clear of its edges, a job is added, moved or deleted.
			somewhere := func() int { return now + 10 + random.IntN(60) }
			i := slices.IndexFunc(truth, func(b booking) bool { return b.id >= 1000 && b.hour > now+5 })
			switch change := random.IntN(3); {
			case change == 0 || i < 0:
				truth = append(truth, booking{1000 + now, somewhere()})
			case change == 1:
				truth[i].hour = somewhere()
			default:
				truth = slices.Delete(truth, i, i+1)
			}
			h.add(slices.DeleteFunc(slices.Clone(truth), func(b booking) bool { return b.hour < now || b.hour >= now+100 })...)
		}
		h.holds("history", slices.DeleteFunc(truth, func(b booking) bool { return b.hour >= 249 }))
	})
}

func TestTheReferenceExportsImportWhole(t *testing.T) {
	Slow(t)
	for file, rows := range map[string]int{"yourcabs.yaml": 30_688, "skyline.yaml": 127_696, "american.yaml": 91_712,
		"healthyride-2017q2.csv": 24_313} {
		c, opts := Config(t, "site: {timezone: America/New_York}\nbookings: {columns: {id: Trip id, start: Starttime, end: Stoptime, vehicle: Bikeid}}"), bot.ImportOptions{}
		if path := Shared(t, file); filepath.Ext(file) == ".csv" {
			opts.Files = []string{path}
		} else {
			var err error
			c, err = config.Load(path)
			Must(t, err)
			c.DataDir = t.TempDir()
		}
		imported, err := bot.Import(t.Context(), c, opts)
		Must(t, err)
		Equal(t, file+": read, kept and added", []int{imported.Read, imported.Kept, imported.Added}, []int{rows, rows, rows})
	}
}
