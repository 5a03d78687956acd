package sanity

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// tooSurprising is at most one chance in 160,000, and for few jobs far less. Each export is tried in some hundreds of ways.
const tooSurprising = 12

// group is jobs that a damaged export might lose together.
type group struct {
	jobs []*knownJob
	// which says what they have in common, unless it is only their time.
	which string
	// jobType is set if that is their type.
	jobType string
}

func (g group) lost() []*knownJob {
	var lost []*knownJob
	for _, k := range g.jobs {
		if k.lost() {
			lost = append(lost, k)
		}
	}
	return lost
}

func (g group) surprise() float64 {
	chances := 0.0
	for _, k := range g.jobs {
		chances += k.chance
	}
	return surprise(len(g.lost()), len(g.jobs), chances/float64(len(g.jobs)))
}

// oneForEachBooking lets one lost car stand for all those of its booking, since one edit loses them all.
func oneForEachBooking(jobs []*knownJob) []*knownJob {
	firsts := map[string]*knownJob{}
	return slices.DeleteFunc(jobs, func(k *knownJob) bool {
		if !k.lost() {
			return false
		}
		first := firsts[fleet.BookingKey(k.Key)]
		if first == nil {
			firsts[fleet.BookingKey(k.Key)] = k
			return false
		}
		first.party = append(first.party, k)
		return true
	})
}

// unusualGroups returns the groups that have lost too many of their jobs, the most telling first.
// No job is in two of them.
func (c *comparison) unusualGroups(jobs []*knownJob) []group {
	var unusual []group
	for fewest := c.fewestInDoubt(); len(group{jobs: jobs}.lost()) >= fewest; {
		worst, highest := group{}, float64(tooSurprising)
		for _, g := range c.groupsOf(jobs) {
			if s := g.surprise(); s > highest && len(g.lost()) >= fewest {
				worst, highest = g, s
			}
		}
		if worst.jobs == nil {
			worst = c.thinDay(jobs, fewest)
		}
		if worst.jobs == nil {
			break
		}
		unusual = append(unusual, worst)
		taken := map[*knownJob]bool{}
		for _, k := range worst.jobs {
			taken[k] = true
		}
		jobs = slices.DeleteFunc(slices.Clone(jobs), func(k *knownJob) bool { return taken[k] })
	}
	return unusual
}

// fewestInDoubt is the smallest loss for which anyone is called. Larger hotels have larger parties,
// whose cars are deleted together.
func (c *comparison) fewestInDoubt() int {
	aDay := len(fleet.Between(c.Trusted, c.At.Add(-7*24*time.Hour), c.At)) / 7
	return min(max(few+1, int(math.Sqrt(float64(aDay))/3)), 12)
}

func (c *comparison) groupsOf(jobs []*knownJob) []group {
	groups := []group{{jobs: worstRun(jobs)}, {jobs: jobs}}
	for name, jobs := range groupBy(jobs, func(k *knownJob) string { return c.typeOf(k.Job) }) {
		groups = append(groups, group{jobs: jobs, which: " of the type " + words.Quote(name), jobType: name})
	}
	for name, jobs := range groupBy(jobs, func(k *knownJob) string { return k.Department }) {
		groups = append(groups, group{jobs: jobs, which: " of the department " + words.Quote(name)})
	}
	for name, jobs := range groupBy(jobs, func(k *knownJob) string { return k.Channel }) {
		groups = append(groups, group{jobs: jobs, which: " of the channel " + words.Quote(name)})
	}
	return groups
}

func (c *comparison) typeOf(job *fleet.Job) string {
	if jobType, known := c.Types.Find(job.Type); known {
		return jobType.Name
	}
	return job.Type
}

// groupBy parts jobs by a key, and yields the parts in the order of their keys.
func groupBy[K cmp.Ordered](jobs []*knownJob, keyOf func(*knownJob) K) func(func(K, []*knownJob) bool) {
	parts := map[K][]*knownJob{}
	for _, k := range jobs {
		key := keyOf(k)
		parts[key] = append(parts[key], k)
	}
	return func(yield func(K, []*knownJob) bool) {
		for _, key := range slices.Sorted(maps.Keys(parts)) {
			if !yield(key, parts[key]) {
				return
			}
		}
	}
}

// worstRun returns the jobs in a row that look most like a hole, in which most jobs are lost.
func worstRun(jobs []*knownJob) []*knownJob {
	const lostInAHole = 0.7
	var worst []*knownJob
	highest, score, first := 0.0, 0.0, 0
	for i, k := range jobs {
		chance := min(k.chance, lostInAHole)
		if k.lost() {
			score += math.Log(lostInAHole / chance)
		} else {
			score += math.Log((1 - lostInAHole) / (1 - chance))
		}
		if score <= 0 {
			score, first = 0, i+1
		} else if score > highest {
			highest, worst = score, jobs[first:i+1]
		}
	}
	return worst
}

// thinDay returns the jobs of the first day that has lost more than the config allows.
func (c *comparison) thinDay(jobs []*knownJob, fewest int) group {
	for _, ofDay := range groupBy(jobs, func(k *knownJob) int { return fleet.DayNumber(k.Start) }) {
		from, to := fleet.DayOf(ofDay[0].Start), fleet.AtClock(ofDay[0].Start, 24*time.Hour)
		had := len(fleet.Between(c.Trusted, from, to))
		loss := min(len(group{jobs: ofDay}.lost()), had-len(fleet.Between(c.Export, from, to)))
		if loss >= fewest && float64(loss)*100 > c.Limits.MaxMissing*float64(had) {
			return group{jobs: ofDay}
		}
	}
	return group{}
}
