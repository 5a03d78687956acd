package store_test

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
)

var dayZero = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

// at returns a time some days and hours after dayZero.
func at(day, hour int) time.Time { return dayZero.Add(time.Duration(24*day+hour) * time.Hour) }

func newStore(t *testing.T) *store.Store {
	db, err := store.OpenInMemory(t.Context(), time.UTC)
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// export is a store.Export in memory.
type export struct {
	jobs       []fleet.Job
	incomplete bool
	err        error // returned after the jobs
}

func (e export) Complete() bool  { return !e.incomplete }
func (e export) HasStatus() bool { return true }

func (e export) Jobs(keep func(string, fleet.Job) error, _ func(string)) error {
	for _, job := range e.jobs {
		if err := keep(job.Key, job); err != nil {
			return err
		}
	}
	return e.err
}

// jobsOn returns 20 jobs for each day, one an hour from 01:00.
func jobsOn(days ...int) (jobs []fleet.Job) {
	for _, day := range days {
		for hour := 1; hour <= 20; hour++ {
			jobs = append(jobs, fleet.Job{Key: fmt.Sprintf("#%d-%d", day, hour), Start: at(day, hour)})
		}
	}
	return jobs
}

// lacking returns jobs without count of a day's, from 02:00 on, so that the day's first and last jobs stay.
func lacking(jobs []fleet.Job, day, count int) []fleet.Job {
	return slices.DeleteFunc(slices.Clone(jobs), func(job fleet.Job) bool {
		return !job.Start.Before(at(day, 2)) && job.Start.Before(at(day, 2+count))
	})
}

// moving returns jobs with the first count of them later by some time.
func moving(jobs []fleet.Job, count int, by time.Duration) []fleet.Job {
	jobs = slices.Clone(jobs)
	for i := range count {
		jobs[i].Start = jobs[i].Start.Add(by)
	}
	return jobs
}

// counts is the part of store.Changes that the tests compare.
type counts struct{ Added, Updated, Removed, Retained, Left int }

// merge allows a fifth of a day's jobs to vanish, unless opts says otherwise.
func merge(t *testing.T, db *store.Store, e export, opts store.MergeOptions) (counts, error) {
	opts.MaxMissing = cmp.Or(opts.MaxMissing, 20)
	if opts.Seen == nil {
		opts.Seen = func(time.Time) time.Time { return at(-1, 0) }
	}
	c, err := db.Bookings.MergeJobs(t.Context(), e, opts)
	return counts{Added: c.Added, Updated: c.Updated, Removed: c.Removed, Retained: c.Retained, Left: c.Left}, err
}

func storeWith(t *testing.T, jobs []fleet.Job) *store.Store {
	db := newStore(t)
	got, err := merge(t, db, export{jobs: jobs}, store.MergeOptions{})
	Must(t, err)
	Equal(t, "the first import", got, counts{Added: len(jobs)})
	return db
}

func allJobs(t *testing.T, db *store.Store) []fleet.Job {
	jobs, err := db.Bookings.Jobs(t.Context(), at(-100, 0), at(100, 0))
	Must(t, err)
	return jobs
}

func TestWhatALaterExportDoesToHistory(t *testing.T) {
	oneDay, fourDays := jobsOn(0), jobsOn(0, 1, 2, 3)
	replace, running := store.MergeOptions{Replace: true}, store.MergeOptions{LastRunAt: dayZero}
	inOtherFile := store.MergeOptions{InOtherFile: func(key string) bool { return key == "#0-2" }}
	cases := []struct {
		name       string
		stored     []fleet.Job
		export     []fleet.Job
		incomplete bool
		opts       store.MergeOptions
		want       counts
		refusal    string
	}{
		{name: "the same again", stored: oneDay, export: oneDay},
		{name: "a new day", stored: oneDay, export: jobsOn(0, 1), want: counts{Added: 20}},
		{name: "an edit", stored: oneDay, export: moving(oneDay, 1, time.Minute), want: counts{Updated: 1}},
		{name: "jobs outside the export's span stay", stored: fourDays, export: jobsOn(1)},

		{name: "a fifth vanishes", stored: oneDay, export: lacking(oneDay, 0, 4), want: counts{Removed: 4}},
		{name: "over a fifth vanishes", stored: oneDay, export: lacking(oneDay, 0, 5), want: counts{Retained: 5}},
		{
			name: "two may always vanish", stored: oneDay, export: lacking(oneDay, 0, 2),
			opts: store.MergeOptions{MaxMissing: 1}, want: counts{Removed: 2},
		},
		{
			name: "three may not", stored: oneDay, export: lacking(oneDay, 0, 3),
			opts: store.MergeOptions{MaxMissing: 1}, want: counts{Retained: 3},
		},
		{
			name: "a partial day protects only its neighbours", stored: fourDays,
			export: lacking(lacking(lacking(fourDays, 0, 5), 1, 1), 2, 2), want: counts{Retained: 6, Removed: 2},
		},
		{
			name: "an incomplete export removes nothing", stored: oneDay, export: lacking(oneDay, 0, 1),
			incomplete: true, want: counts{Retained: 1},
		},
		{
			name: "another file holds a job", stored: oneDay, export: lacking(oneDay, 0, 2),
			opts: inOtherFile, want: counts{Removed: 1},
		},
		{name: "replace covers whole days", stored: oneDay, export: oneDay[5:6], opts: replace, want: counts{Removed: 19}},
		{name: "seven empty days are covered", stored: jobsOn(0, 4, 8), export: jobsOn(0, 8), want: counts{Retained: 20}},
		{name: "eight are not", stored: jobsOn(0, 4, 9), export: jobsOn(0, 9)},

		{name: "two upcoming jobs vanish", stored: oneDay, export: lacking(oneDay, 0, 2), opts: running,
			want: counts{Removed: 2}},
		{name: "three are left to the run", stored: oneDay, export: lacking(oneDay, 0, 3), opts: running, want: counts{Left: 3}},
		{
			name: "upcoming jobs shift by 14 minutes", stored: oneDay, export: moving(oneDay, 20, 14*time.Minute),
			opts: running, want: counts{Updated: 20},
		},
		{
			name: "only two may move by 15", stored: oneDay, export: moving(oneDay, 7, 15*time.Minute),
			opts: running, want: counts{Updated: 2, Left: 5},
		},
		{
			name: "eight moves, over a third", stored: oneDay, export: moving(oneDay, 8, 15*time.Minute),
			opts: running, refusal: "moves or replaces 8 of the 20 known jobs",
		},

		{name: "nine move to another day", stored: oneDay, export: moving(oneDay, 9, 24*time.Hour), want: counts{Updated: 9}},
		{name: "ten, which is half", stored: oneDay, export: moving(oneDay, 10, 24*time.Hour), refusal: "seem to be reused"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			db := storeWith(t, c.stored)
			before := allJobs(t, db)
			got, err := merge(t, db, export{jobs: c.export, incomplete: c.incomplete}, c.opts)
			if c.refusal != "" {
				Contains(t, err, c.refusal)
				Equal(t, "history", allJobs(t, db), before)
				return
			}
			Must(t, err)
			Equal(t, "changes", got, c.want)
			Equal(t, "jobs in history", len(allJobs(t, db)), len(c.stored)+c.want.Added-c.want.Removed)
		})
	}
}

func TestEveryFieldOfAJobIsReadBack(t *testing.T) {
	job := fleet.Job{
		ID: "7", Key: "#7", Start: at(0, 9), End: at(0, 10), BookedAt: at(-2, 0), Status: fleet.Unserved,
		Type: "Trip", Channel: "Desk", Driver: "Ann", Vehicle: "V1", Department: "Sales", Class: "van",
	}
	db := storeWith(t, []fleet.Job{job})
	job.FirstSeen, job.PlannedEnd = at(-1, 0), job.End
	Equal(t, "jobs", allJobs(t, db), []fleet.Job{job})
}

func TestAVanishedJobThatReturnsKeepsItsFirstSighting(t *testing.T) {
	jobs := jobsOn(0)
	db := storeWith(t, jobs)
	before := allJobs(t, db)
	later := store.MergeOptions{Seen: func(time.Time) time.Time { return at(0, 0) }}
	_, err := merge(t, db, export{jobs: lacking(jobs, 0, 1)}, later)
	Must(t, err)
	got, err := merge(t, db, export{jobs: jobs}, later)
	Must(t, err)
	Equal(t, "changes", got, counts{Added: 1})
	Equal(t, "history", allJobs(t, db), before)
}

func TestAnExportThatFailsHalfWayStoresNothing(t *testing.T) {
	db := newStore(t)
	var days []int
	for day := range 25 { // enough jobs for some to be written before the failure
		days = append(days, day)
	}
	broken := errors.New("the file is cut short")
	_, err := merge(t, db, export{jobs: jobsOn(days...), err: broken}, store.MergeOptions{})
	Equal(t, "error", err, broken)
	Equal(t, "history", allJobs(t, db), nil)
}

func TestOverlappingStatusSpansAreJoined(t *testing.T) {
	db := newStore(t)
	for _, days := range [][]int{{0, 1}, {5}, {1, 2}} {
		_, err := merge(t, db, export{jobs: jobsOn(days...)}, store.MergeOptions{})
		Must(t, err)
	}
	spans, err := db.Bookings.StatusSpans(t.Context())
	Must(t, err)
	Equal(t, "spans", spans, []store.Span{{First: at(0, 1), Last: at(2, 20)}, {First: at(5, 1), Last: at(5, 20)}})
}

func TestOnlyAPartialDayIsListedAsRetained(t *testing.T) {
	stored := jobsOn(0, 1, 2, 3)
	db := storeWith(t, stored)
	partialFirstDay := lacking(lacking(stored, 0, 5), 1, 1)

	opts := store.MergeOptions{MaxMissing: 20, Seen: func(time.Time) time.Time { return at(-1, 0) }}
	changes, err := db.Bookings.MergeJobs(t.Context(), export{jobs: partialFirstDay}, opts)
	Must(t, err)
	Equal(t, "the days", changes.RetainedDays, []time.Time{at(0, 0)})
}
