package sanity

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// trait is something that a job keeps when a damaged export gives it another start or type.
type trait struct {
	start, bookedAt int64
	jobType         string
	lead            time.Duration
}

func traitsOf(job *fleet.Job) []trait {
	if job.BookedAt.IsZero() {
		return []trait{{start: job.Start.Unix()}, {jobType: job.Type}}
	}
	// Its booking time has either stayed, or moved with it.
	return []trait{{bookedAt: job.BookedAt.Unix()}, {jobType: job.Type, lead: job.Start.Sub(job.BookedAt)}}
}

// excuseStrays is for a doubt that has cleared up. The jobs that were added during it, whose keys are given, may
// have been damaged copies of the lost ones, so their going is believed if they have only been put right.
// A job with an id is put right by moving. One with no id vanishes, while a like one returns or comes.
func (c *comparison) excuseStrays(keys []string, back []*knownJob, byKey map[string]*knownJob) {
	putRight := slices.Clone(c.added)
	for _, k := range back {
		putRight = append(putRight, k.inExport)
	}
	unclaimed := map[trait]int{}
	for _, job := range putRight {
		for _, t := range traitsOf(job) {
			unclaimed[t]++
		}
	}
	claim := func(k *knownJob) bool {
		for _, t := range traitsOf(k.Job) {
			if unclaimed[t] > 0 {
				unclaimed[t]--
				return true
			}
		}
		return false
	}
	for _, key := range keys {
		k := byKey[key]
		if k.fate == moved || k.lost() && k.ID == "" && claim(k) {
			k.excused = true
			k.kept = false
		}
	}
}
