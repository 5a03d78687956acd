package demand

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

const (
	// quietDays is the most days in a row on which a site is believed to have had no job.
	quietDays = 2
	// busyDay is the usual number of jobs at which a day with none comes once in three years.
	busyDay = 7
)

// Gaps are the days that have no data, each as its first moment and in order. They are not days
// with no demand.
type Gaps []time.Time

// FindGaps returns the gaps among the days that touch [from, to). The function jobsOn counts the jobs of the
// day that starts at a midnight, and is asked about the four weeks on each side too.
func FindGaps(from, to time.Time, jobsOn func(day time.Time) int) Gaps {
	counts := map[int]int{}
	var gaps Gaps
	for day := fleet.DayOf(from); day.Before(to); day = fleet.DaysOn(day, 1) {
		jobsAfter := func(days int) int {
			number := fleet.DayNumber(day) + days
			if _, counted := counts[number]; !counted {
				counts[number] = jobsOn(fleet.DaysOn(day, days))
			}
			return counts[number]
		}
		if jobsAfter(0) == 0 && !isQuietDay(jobsAfter) || isEdgeOfGap(jobsAfter) {
			gaps = append(gaps, day)
		}
	}
	return gaps
}

// GapsIn is FindGaps for jobs that are in order of start.
func GapsIn(jobs []fleet.Job, from, to time.Time) Gaps {
	jobsOn := func(day time.Time) int { return len(fleet.Between(jobs, day, fleet.DaysOn(day, 1))) }
	return FindGaps(from, to, jobsOn)
}

// nearbyJobs counts the jobs of the day that is so many days after some day, or before it if negative.
type nearbyJobs func(days int) int

// isQuietDay reports whether a day with no job may really have had none: there are jobs soon before
// and after, and that weekday is seldom busy.
func isQuietDay(jobsAfter nearbyJobs) bool {
	before, after := 0, 0
	for days := 1; days <= quietDays; days++ {
		before += jobsAfter(-days)
		after += jobsAfter(days)
	}
	if before == 0 || after == 0 {
		return false
	}
	usual, known := usualJobs(jobsAfter)
	if !known {
		usual = min(before, after)
	}
	return usual < busyDay
}

// usualJobs is the median on that weekday, in the weeks around that have data.
func usualJobs(jobsAfter nearbyJobs) (usual int, known bool) {
	var like []int
	for _, days := range []int{-28, -21, -14, -7, 7, 14, 21, 28} {
		isInHistory := jobsAfter(days-1)+jobsAfter(days)+jobsAfter(days+1) > 0
		if isInHistory {
			like = append(like, jobsAfter(days))
		}
	}
	if len(like) == 0 {
		return 0, false
	}
	slices.Sort(like)
	return like[len(like)/2], true
}

// isEdgeOfGap reports whether an outage began or ended on a day, and took over half of its jobs. The
// first and last days of the history are no such edges.
func isEdgeOfGap(jobsAfter nearbyJobs) bool {
	const longestOutage = 28
	for _, direction := range []int{-1, 1} {
		aroundNeighbour := func(days int) int { return jobsAfter(days + direction) }
		if jobsAfter(0) == 0 || jobsAfter(direction) > 0 || isQuietDay(aroundNeighbour) {
			continue
		}
		usual, _ := usualJobs(jobsAfter)
		lostOverHalf := 2*jobsAfter(0) < usual && usual >= 3*busyDay
		for days := 2; lostOverHalf && days <= longestOutage; days++ {
			historyResumes := jobsAfter(days*direction) >= usual/2
			if historyResumes {
				return true
			}
		}
	}
	return false
}

// Has reports whether t is on one of the days.
func (g Gaps) Has(t time.Time) bool {
	_, found := slices.BinarySearchFunc(g, fleet.DayNumber(t), func(day time.Time, number int) int {
		return fleet.DayNumber(day) - number
	})
	return found
}

// String names the days, with those in a row together.
func (g Gaps) String() string {
	const mostRuns = 5
	var runs []string
	for first := 0; first < len(g); {
		last := first
		for last+1 < len(g) && fleet.DayNumber(g[last+1]) == fleet.DayNumber(g[last])+1 {
			last++
		}
		run := g[first].Format(time.DateOnly)
		if last > first {
			run += " to " + g[last].Format(time.DateOnly)
		}
		runs = append(runs, run)
		first = last + 1
	}
	if len(runs) > mostRuns {
		runs = append(runs[:mostRuns], "later ones")
	}
	return words.Count(len(g), "day") + " (" + words.And(runs) + ")"
}
