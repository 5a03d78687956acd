package reserve

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

const (
	// minHistoryDays of history give each weekday three like days, the fewest that have a spread to speak of.
	minHistoryDays = 21
	// fewDays is the number of like days below which a window is warned of.
	fewDays = 8
	// minLikeDays is the fewest like days that demand is drawn from.
	minLikeDays = 3
	// levelDays is how many days make the level of business around a day.
	levelDays = 28
)

// history is a Site as it was known at one midnight.
type history struct {
	Site
	knownAt  time.Time
	days     []pastDay
	observed [][][]float64 // throughputs, by segment and window
	peaks    [][]peakLine  // by segment and window; nil without Types
	// drift is the standard deviation of the level's logarithm after one week.
	drift float64
}

type pastDay struct {
	start time.Time
	jobs  [][]float64 // by segment and window; NaN for a window that was not over
	total float64
	// level is the mean day's total in the weeks around it.
	level float64
}

func (s Site) countJobs(segment int, from, to time.Time) (jobs float64) {
	for _, job := range fleet.Between(s.Segments[segment].Jobs, from, to) {
		if job.Status != fleet.Cancelled {
			jobs++
		}
	}
	return jobs
}

// historyAt learns from the weeks before a midnight.
func (s Site) historyAt(knownAt time.Time) (*history, error) {
	h := &history{Site: s, knownAt: knownAt}
	for back := 7 * s.Weeks; back > 0; back-- {
		day := h.measureDay(fleet.DayOf(fleet.AddDays(knownAt, -back)))
		if day.total > 0 { // a day with no jobs is a gap in the history
			h.days = append(h.days, day)
		}
	}
	if len(h.days) < minHistoryDays {
		date, days := knownAt.Format(time.DateOnly), words.Count(len(h.days), "day")
		return nil, fault.Causef("the %d weeks before %s have bookings on %s, and a reserve needs %d",
			s.Weeks, date, days, minHistoryDays).Curef("load more with `limobot import`")
	}
	h.measureLevel()
	h.observeThroughputs()
	h.fitPeaks()
	return h, nil
}

func (h *history) measureDay(midnight time.Time) pastDay {
	day := pastDay{start: midnight, jobs: make([][]float64, len(h.Segments))}
	for segment := range h.Segments {
		day.total += h.countJobs(segment, midnight, fleet.DaysOn(midnight, 1))
		for window := range h.Windows {
			jobs := math.NaN()
			if start, end := h.windowTimes(midnight, window); !end.After(h.knownAt) {
				jobs = h.countJobs(segment, start, end)
			}
			day.jobs[segment] = append(day.jobs[segment], jobs)
		}
	}
	return day
}

// measureLevel sets each day's level, and how fast the level drifts.
func (h *history) measureLevel() {
	meanTotal := func(first, days int) (sum float64) {
		for _, d := range h.days[first : first+days] {
			sum += d.total
		}
		return sum / float64(days)
	}
	// A level is the mean of whole weeks, centred on its day as far as the history allows.
	days := min(levelDays, len(h.days)/7*7)
	for i := range h.days {
		first := min(max(i-days/2, 0), len(h.days)-days)
		h.days[i].level = meanTotal(first, days)
	}

	var weeklySteps []float64
	for first := len(h.days) - 14; first >= 0; first -= 7 {
		weeklySteps = append(weeklySteps, math.Log(meanTotal(first+7, 7)/meanTotal(first, 7)))
	}
	// A step from one week to the next has three parts: each week's own noise, which the like days show already, and
	// the lasting change of level. Taking the three to be of equal size, the last has a third of the variance.
	h.drift = floats.Norm(weeklySteps, 2) / math.Sqrt(3*float64(len(weeklySteps)))
}
