package forecast

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// A run of hours with no job is a hole in the data if it would usually have had holeJobs, since chance gives that only
// once in three million times. It is also a hole if it lasts holeHours.
const (
	holeJobs  = 15
	holeHours = 3 * day
)

// findHoles sets first, jobsByDay and usable, from the jobs started in each hour. It ignores the jobs before since.
func (s *series) findHoles(started []float64, since time.Time) {
	past := started[:s.today]
	if !since.IsZero() {
		clear(past[:min(max(s.hourOf(since), 0), s.today)])
	}
	s.first = slices.IndexFunc(past, func(jobs float64) bool { return jobs > 0 })
	if s.first < 0 {
		s.first = s.today
	}

	s.jobsByDay = make([]int, s.today/day)
	for hour, jobs := range past {
		s.jobsByDay[hour/day] += int(jobs)
	}

	s.usable = make([]bool, len(started))
	for hour := s.first; hour < len(started); hour++ {
		s.usable[hour] = true
	}
	usual := weeklyMedians(past, s.first)
	emptyHours, usualJobs := 0, 0.0
	for hour := s.first; hour <= s.today; hour++ {
		if hour < s.today && past[hour] == 0 {
			emptyHours++
			usualJobs += usual[hour%week]
			continue
		}
		if emptyHours >= holeHours || usualJobs >= holeJobs {
			clear(s.usable[hour-emptyHours : hour])
		}
		emptyHours, usualJobs = 0, 0
	}
}

// weeklyMedians returns the median of values from first on, for each hour of the week.
func weeklyMedians(values []float64, first int) (medians [week]float64) {
	for hour := first; hour < min(first+week, len(values)); hour++ {
		var like []float64
		for other := hour; other < len(values); other += week {
			like = append(like, values[other])
		}
		slices.Sort(like)
		medians[hour%week] = like[len(like)/2]
	}
	return medians
}

// maskEvents marks the hours of unusual events as unusable, so that no model learns from them.
func (s *series) maskEvents(events []fleet.Event) {
	for _, e := range events {
		if !e.Unusual() {
			continue
		}
		lastHour := s.hourOf(e.End.Add(-time.Second))
		from := min(max(s.hourOf(e.Start), 0), len(s.usable))
		to := min(max(lastHour+1, from), len(s.usable))
		clear(s.usable[from:to])
	}
}

// fillUnusable gives each unusable hour the mean of that hour in the four weeks before, or failing that the four days.
func (s *series) fillUnusable() {
	for h := s.first; h < len(s.clean); h++ {
		if s.usable[h] {
			continue
		}
		for _, step := range []int{day, week} {
			if mean, n := meanBack(s.clean, s.first, h, h, step, 4); n > 0 {
				s.clean[h] = mean
			}
		}
	}
}

// withoutOddDays returns the usable hours less those of odd days, such as holidays and storms that nobody listed.
// An odd day is five times as far from its weekday's profile as the median day is. More than three in a row are kept,
// because they are a new level of demand.
func (s *series) withoutOddDays() []bool {
	const (
		timesMedian = 5
		longestRun  = 3
		minDays     = 7 // from which to take the median
	)
	usual, _ := weeklyProfile(s.clean[:s.today], s.usable, 0)
	distances := make([]float64, len(s.jobsByDay))
	var measured []float64
	for d := range distances {
		if d*day < s.first+2*week {
			continue // the profile is still too rough
		}
		for hour := d * day; hour < (d+1)*day; hour++ {
			// Square roots give busy and quiet hours the same variance.
			gap := math.Sqrt(s.clean[hour]) - math.Sqrt(usual[hour])
			if s.usable[hour] && !math.IsNaN(gap) {
				distances[d] += gap * gap
			}
		}
		measured = append(measured, distances[d])
	}

	typical := slices.Clone(s.usable)
	if len(measured) < minDays {
		return typical
	}
	slices.Sort(measured)
	limit := timesMedian * measured[len(measured)/2]
	run := 0
	for d := range len(distances) + 1 {
		if d < len(distances) && distances[d] > limit {
			run++
			continue
		}
		if run <= longestRun {
			clear(typical[(d-run)*day : d*day])
		}
		run = 0
	}
	return typical
}
