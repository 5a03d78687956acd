package sanity

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// tooSurprising is the surprise above which a loss is in doubt. It is at most one chance in 160,000, and for few
// jobs far less. It is so strict because each export is tried in some hundreds of ways.
const tooSurprising = 12

// group is jobs that a damaged export might lose together.
type group struct {
	jobs []*knownJob
	// label says what they have in common, as in ` of the type "Round Trip"`. It is blank if that is only their time.
	label string
	// jobType is set if what they have in common is their type.
	jobType string
}

func labelOfType(name string) string       { return " of the type " + words.Quote(name) }
func labelOfDepartment(name string) string { return " of the department " + words.Quote(name) }
func labelOfChannel(name string) string    { return " of the channel " + words.Quote(name) }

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
		chances += k.lossChance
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
		first.sameBooking = append(first.sameBooking, k)
		return true
	})
}

// unusualGroups returns the groups that have lost too many of their jobs, the most telling first.
// No job is in two of them.
func (c *comparison) unusualGroups(jobs []*knownJob) []group {
	var unusual []group
	fewest := c.fewestInDoubt()
	for len(group{jobs: jobs}.lost()) >= fewest {
		worst := c.mostSurprisingGroup(jobs, fewest)
		if worst.jobs == nil {
			worst = c.depletedDay(jobs, fewest)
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

// mostSurprisingGroup returns a group with no jobs unless some group's loss is too surprising, and is of at least
// fewest jobs.
func (c *comparison) mostSurprisingGroup(jobs []*knownJob, fewest int) group {
	var worst group
	highest := float64(tooSurprising)
	for _, g := range c.groupsOf(jobs) {
		if s := g.surprise(); s > highest && len(g.lost()) >= fewest {
			worst, highest = g, s
		}
	}
	return worst
}

// fewestInDoubt is the smallest loss for which anyone is called. Larger hotels have larger parties,
// whose cars are deleted together.
func (c *comparison) fewestInDoubt() int {
	const atLargestHotels = 12
	jobsADay := len(fleet.Between(c.Trusted, c.At.Add(-oneWeek), c.At)) / 7
	bySize := int(math.Sqrt(float64(jobsADay)) / 3)
	return min(max(toleratedJobs+1, bySize), atLargestHotels)
}

// groupsOf lists the ways in which a damaged export might lose jobs: a run of hours, a share of them all, or by a
// filter on one column.
func (c *comparison) groupsOf(jobs []*knownJob) []group {
	groups := []group{{jobs: worstRun(jobs)}, {jobs: jobs}}
	for name, jobs := range groupBy(jobs, func(k *knownJob) string { return c.typeOf(k.Job) }) {
		groups = append(groups, group{jobs: jobs, label: labelOfType(name), jobType: name})
	}
	for name, jobs := range groupBy(jobs, func(k *knownJob) string { return k.Department }) {
		groups = append(groups, group{jobs: jobs, label: labelOfDepartment(name)})
	}
	for name, jobs := range groupBy(jobs, func(k *knownJob) string { return k.Channel }) {
		groups = append(groups, group{jobs: jobs, label: labelOfChannel(name)})
	}
	return groups
}

// typeOf returns the name of a job's type, or the export's own word if the config does not know it.
func (c *comparison) typeOf(job *fleet.Job) string {
	if jobType, known := c.Types.Find(job.Type); known {
		return jobType.Name
	}
	return job.Type
}

// groupBy parts jobs by a key, and yields the parts in the order of their keys.
func groupBy[K cmp.Ordered](jobs []*knownJob, keyOf func(*knownJob) K) iter.Seq2[K, []*knownJob] {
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

// worstRun returns the jobs in a row that look most like a hole, in which most jobs are lost. Each job scores the
// log of how much likelier its fate is in a hole than by chance, and the run with the highest sum wins.
func worstRun(jobs []*knownJob) []*knownJob {
	const lostInAHole = 0.7
	var worst []*knownJob
	var highest, score float64
	first := 0
	for i, k := range jobs {
		chance := min(k.lossChance, lostInAHole)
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

// depletedDay returns the jobs of the first day that has lost more than the config allows.
func (c *comparison) depletedDay(jobs []*knownJob, fewest int) group {
	for _, ofDay := range groupBy(jobs, func(k *knownJob) int { return fleet.DayNumber(k.Start) }) {
		from, to := fleet.DayOf(ofDay[0].Start), fleet.DaysOn(ofDay[0].Start, 1)
		had := len(fleet.Between(c.Trusted, from, to))
		has := len(fleet.Between(c.Export, from, to))
		loss := min(len(group{jobs: ofDay}.lost()), had-has) // new jobs make up for lost ones
		if loss >= fewest && float64(loss)*100 > c.Limits.MaxMissing*float64(had) {
			return group{jobs: ofDay}
		}
	}
	return group{}
}
