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
type Batch struct {
	seed        maphash.Seed
	starts      map[uint64]int64 // by the hash of each job's key
	first, last time.Time
	twins       fleet.Twins
	// before has, for each export that is a list of its own, the jobs with no id that came before it.
	before map[string]fleet.Twins
}

// NewBatch returns a batch with no exports.
func NewBatch() *Batch {
	return &Batch{
		seed:   maphash.MakeSeed(),
		starts: map[uint64]int64{},
		twins:  fleet.Twins{},
		before: map[string]fleet.Twins{},
	}
}

func (batch *Batch) hash(key string) uint64 { return maphash.String(batch.seed, key) }

// Add reads an export through. It fails if the export gives an earlier one's ids to other jobs.
func (batch *Batch) Add(b *Bookings) error {
	var within, shared, moved int // jobs: in the earlier exports' dates, in those exports too, and at other times there
	first, last := batch.first, batch.last
	_ = b.Jobs(func(key string, job fleet.Job) error { // a fault shows again when it is imported
		if !job.Start.Before(first) && !job.Start.After(last) {
			within++
		}
		if start, known := batch.starts[batch.hash(key)]; known {
			shared++
			if start != job.Start.Unix() {
				moved++
			}
		}
		batch.starts[batch.hash(key)] = job.Start.Unix()
		if batch.first.IsZero() || job.Start.Before(batch.first) {
			batch.first = job.Start
		}
		if job.Start.After(batch.last) {
			batch.last = job.Start
		}
		return nil
	}, func(string) {})
	if moved >= 2 && 2*moved > shared {
		return fault.Causef("%s has %s of an earlier file at other times, so each file seems to number its own jobs, and nothing was stored", b.Name, words.Count(moved, "id")).
			Curef("add the start's columns to bookings.columns.id, or import the files one at a time if the jobs did move")
	}

	ownList := 2*shared <= within && within > 1
	if ownList {
		batch.before[b.Name] = maps.Clone(batch.twins)
	}
	for alike, count := range b.twins {
		if ownList {
			count += batch.twins[alike]
		}
		batch.twins[alike] = max(batch.twins[alike], count)
	}
	return nil
}

// Prepare keeps an export's jobs that have no id from being taken for like jobs of another list.
func (batch *Batch) Prepare(b *Bookings) {
	if before := batch.before[b.Name]; before != nil {
		b.twins = maps.Clone(before)
	}
}

// Holds reports whether any of the exports has the job, or one that only its number tells from it.
func (batch *Batch) Holds(key string) bool {
	if key[:1] != fleet.IDKey {
		key = fleet.BookingKey(key) + "1"
	}
	_, held := batch.starts[batch.hash(key)]
	return held
}
