package forecast

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// A run of hours with no job is a hole in the data if holeJobs would be usual in it, which chance
// gives once in three million, or if it lasts holeHours.
const holeJobs, holeHours = 15, 3 * day

func (s *series) findHoles(started []float64, since time.Time) {
	past := started[:s.today]
	if !since.IsZero() {
		clear(past[:min(max(s.hourOf(since), 0), s.today)])
	}
	if s.first = slices.IndexFunc(past, func(n float64) bool { return n > 0 }); s.first < 0 {
		s.first = s.today
	}
	var usual [week]float64
	for h := s.first; h < min(s.first+week, s.today); h++ {
		var like []float64
		for other := h; other < s.today; other += week {
			like = append(like, past[other])
		}
		slices.Sort(like)
		usual[h%week] = like[len(like)/2]
	}

	s.usable, s.daily = make([]bool, len(started)), make([]int, s.today/day)
	for h := s.first; h < len(started); h++ {
		s.usable[h] = true
	}
	run, missed := 0, 0.0
	for h := s.first; h <= s.today; h++ {
		if h < s.today && past[h] == 0 {
			run, missed = run+1, missed+usual[h%week]
			continue
		}
		if run >= holeHours || missed >= holeJobs {
			clear(s.usable[h-run : h])
		}
		if run, missed = 0, 0; h < s.today {
			s.daily[h/day] += int(past[h])
		}
	}
}

func (s *series) maskEvents(events []fleet.Event) {
	for _, e := range events {
		if e.Unusual() {
			from := min(max(s.hourOf(e.Start), 0), len(s.usable))
			clear(s.usable[from:min(max(s.hourOf(e.End.Add(-time.Second))+1, from), len(s.usable))])
		}
	}
}

// fillUnusable takes the mean of that hour in the four weeks before, or failing that the four days.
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

// withoutOddDays returns the usable hours less those of holidays and storms that nobody listed.
// Such a day is five times as far from its weekday's profile as the median day is. More than three
// in a row are no accident, but a new level.
func (s *series) withoutOddDays() []bool {
	const timesMedian, longestRun = 5, 3
	usual, _ := weeklyProfile(s.clean[:s.today], s.usable, 0)
	gaps := make([]float64, len(s.daily))
	var sizes []float64
	for d := range gaps {
		if d*day < s.first+2*week {
			continue
		}
		for h := d * day; h < (d+1)*day; h++ {
			if gap := math.Sqrt(s.clean[h]) - math.Sqrt(usual[h]); s.usable[h] && !math.IsNaN(gap) {
				gaps[d] += gap * gap
			}
		}
		sizes = append(sizes, gaps[d])
	}
	typical := slices.Clone(s.usable)
	if len(sizes) < 7 {
		return typical
	}
	slices.Sort(sizes)
	limit, run := timesMedian*sizes[len(sizes)/2], 0
	for d := range len(gaps) + 1 {
		if d < len(gaps) && gaps[d] > limit {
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
