package ingest

import (
	"hash/maphash"
	"maps"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Batch is what is known of exports that are imported together. They may be one list as it stood at
// several times, or lists of their own, such as arrivals and departures.
//
// Call Add for every export first. Then open each again, and call Prepare before its Jobs.
type Batch struct {
	seed        maphash.Seed
	starts      map[uint64]int64 // Unix times, by the hash of each job's key
	first, last time.Time        // the earliest and the latest start
	twins       fleet.KeyCounter
	// before has, by the name of each export that is a list of its own, the jobs with no id that came before it.
	before map[string]fleet.KeyCounter
}

// NewBatch returns a batch with no exports.
func NewBatch() *Batch {
	return &Batch{
		seed:   maphash.MakeSeed(),
		starts: map[uint64]int64{},
		twins:  fleet.KeyCounter{},
		before: map[string]fleet.KeyCounter{},
	}
}

func (batch *Batch) hash(key string) uint64 { return maphash.String(batch.seed, key) }

// overlap counts how an export's jobs relate to those of the earlier exports.
type overlap struct {
	within int // start between the earlier exports' first job and their last
	shared int // are in an earlier export too
	moved  int // are shared, but have another start there
}

// Add reads an export through. It fails if the export gives an earlier one's ids to other jobs.
func (batch *Batch) Add(b *Bookings) error {
	jobs := batch.addJobs(b)
	if jobs.moved >= 2 && 2*jobs.moved > jobs.shared {
		return fault.Causef("%s has %s of an earlier file at other times, "+
			"so each file seems to number its own jobs, and nothing was stored", b.Name, words.Count(jobs.moved, "id")).
			Curef("add the start's columns to bookings.columns.id, " +
				"or import the files one at a time if the jobs did move")
	}

	// A list of its own covers the same days with mostly other jobs. Those add to like jobs of the earlier lists.
	isOwnList := jobs.within > 1 && 2*jobs.shared <= jobs.within
	if isOwnList {
		batch.before[b.Name] = maps.Clone(batch.twins)
	}
	for alike, count := range b.twins {
		if isOwnList {
			count += batch.twins[alike]
		}
		batch.twins[alike] = max(batch.twins[alike], count)
	}
	return nil
}

// addJobs remembers an export's jobs. It ignores the export's errors, which show again when it is imported.
func (batch *Batch) addJobs(b *Bookings) (jobs overlap) {
	earlierFirst, earlierLast := batch.first, batch.last
	remember := func(key string, job fleet.Job) error {
		if !job.Start.Before(earlierFirst) && !job.Start.After(earlierLast) {
			jobs.within++
		}
		hash := batch.hash(key)
		if start, known := batch.starts[hash]; known {
			jobs.shared++
			if start != job.Start.Unix() {
				jobs.moved++
			}
		}

		batch.starts[hash] = job.Start.Unix()
		if batch.first.IsZero() || job.Start.Before(batch.first) {
			batch.first = job.Start
		}
		batch.last = latest(batch.last, job.Start)
		return nil
	}
	_ = b.Jobs(remember, func(string) {})
	return jobs
}

// Prepare keeps an export's jobs that have no id from being taken for like jobs of another list.
func (batch *Batch) Prepare(b *Bookings) {
	if before := batch.before[b.Name]; before != nil {
		b.twins = maps.Clone(before)
	}
}

// Holds reports whether any of the exports has the job. For a job with no id, any job that is like it will do.
func (batch *Batch) Holds(key string) bool {
	if key[:1] != fleet.IDKey {
		key = fleet.BookingKey(key) + "1"
	}
	_, held := batch.starts[batch.hash(key)]
	return held
}
