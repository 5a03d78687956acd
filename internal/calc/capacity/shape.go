package capacity

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/limobot/limobot/internal/fleet"
)

// The kinds of job, as indexes. Where they cannot be told apart, all jobs count as the first.
const (
	prebookedKind = iota
	adHocKind
	kindCount
)

// Shape is how jobs are spread over a week.
type Shape struct {
	// shares has, for each kind of job, the part of the week's jobs that starts in each hour from Sunday's midnight.
	shares [kindCount][7 * 24]float64
	// swing is the share by which whole days run high or low, beyond what random arrivals explain.
	swing     float64
	openHours float64 // a day
}

// NewShape learns from whole weeks of jobs. A kind that has no jobs is spread evenly over the open hours.
func NewShape(jobs []fleet.Job, isAdHoc func(*fleet.Job) bool, isOpen func(hour int) bool) Shape {
	var s Shape
	jobsByDay := map[int]float64{}
	for _, job := range jobs {
		kind := prebookedKind
		if isAdHoc(&job) {
			kind = adHocKind
		}
		s.shares[kind][24*int(job.Start.Weekday())+job.Start.Hour()]++
		jobsByDay[fleet.DayNumber(job.Start)]++
	}
	for kind := range s.shares {
		shares := s.shares[kind][:]
		if floats.Sum(shares) == 0 {
			for hour := range shares {
				if isOpen(hour % 24) {
					shares[hour] = 1
				}
			}
		}
		floats.Scale(1/floats.Sum(shares), shares)
	}
	for hour := range 24 {
		if isOpen(hour) {
			s.openHours++
		}
	}
	s.swing = daySwing(jobsByDay)
	return s
}

// daySwing estimates the swing from variance = jobs + (swing · jobs)². The difference between a day and the same
// weekday a week before has twice that variance.
func daySwing(jobsByDay map[int]float64) float64 {
	var excessVariance, jobsSquared float64
	for day, jobs := range jobsByDay {
		if before, ok := jobsByDay[day-7]; ok {
			excessVariance += (jobs-before)*(jobs-before) - jobs - before
			jobsSquared += 2 * jobs * before
		}
	}
	return math.Sqrt(max(excessVariance, 0) / max(jobsSquared, 1))
}
