package forecast

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/parallel"
)

const (
	day  = 24
	week = 7 * day
)

// series is demand by the hours of the wall clock, from a midnight. Every day has 24 of them, so
// that daylight saving does not shift the seasons.
type series struct {
	from  time.Time
	today int // the first hour of the current day

	grid      demand.Grid
	gridIndex []int // each hour's index in grid, whose hours are elapsed time

	actual []float64
	// usable is false for holes in the data, which are not zero demand, and for unusual events.
	usable    []bool
	first     int       // the hour of the first job
	clean     []float64 // with outlying durations trimmed, and a usual value in each unusable hour
	jobsByDay []int     // jobs on each past day
}

// learnDurations learns from the jobs that were over by midnight.
func learnDurations(jobs []fleet.Job, midnight time.Time, types fleet.Types) demand.Durations {
	return demand.LearnDurations(fleet.Between(jobs, fleet.AddDays(midnight, -windowDays), midnight), types, midnight)
}

// newSeries measures and cleans the demand of some jobs. It also returns the spans that it measured. Whatever it
// decides about the past, it decides from the jobs that began before midnight.
func newSeries(
	jobs []fleet.Job, knowledge demand.Knowledge, extent seriesExtent, opts Options,
) (*series, []demand.Span) {
	today := extent.daysBefore * day
	s := &series{from: fleet.AtClock(extent.midnight, -time.Duration(today)*time.Hour), today: today}
	s.indexGrid(today + extent.hoursAfter)
	gridHours := s.gridIndex[len(s.gridIndex)-1] + 2

	jobs = fleet.Between(jobs, s.from, s.from.Add(time.Duration(gridHours)*time.Hour))
	durations := learnDurations(jobs, extent.midnight, opts.Types)
	spans := durations.Inflate(jobs, knowledge, opts.LearnDurations, false)

	// The first version has the jobs as they were. The last has outlying lengths trimmed, if those can be told.
	versions := [][]demand.Span{spans}
	if durations.Learned() {
		pastJobs := fleet.Between(jobs, s.from, extent.midnight)
		versions = append(versions, durations.Inflate(pastJobs, knowledge, opts.LearnDurations, true))
	}
	grids := make([]demand.Grid, len(versions))
	parallel.Each(len(grids), func(i int) { grids[i] = demand.NewGrid(versions[i], s.from, gridHours) })

	s.grid = grids[0]
	s.actual = s.measure(s.grid, opts.Measure)
	trimmed := s.measure(grids[len(grids)-1], opts.Measure)
	// Today's outliers are left, since a job's length is not known until it ends.
	s.clean = slices.Concat(trimmed[:today], s.actual[today:])

	s.findHoles(s.countByHour(spans, func(span demand.Span) int64 { return span.Start }), extent.since)
	s.maskEvents(opts.Events)
	s.fillUnusable()
	return s, spans
}

// indexGrid fills gridIndex with whole days, until it has at least so many hours.
func (s *series) indexGrid(hours int) {
	for d := 0; len(s.gridIndex) < hours; d++ {
		start, next := s.startOf(d*day), s.startOf((d+1)*day)
		clocksChange := next.Sub(start) != day*time.Hour
		for hour := range day {
			at := start.Add(time.Duration(hour) * time.Hour)
			if clocksChange {
				at = s.startOf(d*day + hour) // which is right on any day, but slow
			}
			s.gridIndex = append(s.gridIndex, int(at.Sub(s.from).Hours()))
		}
	}
}

func (s *series) startOf(hour int) time.Time {
	return fleet.AtClock(s.from, time.Duration(hour)*time.Hour)
}

func (s *series) hourOf(t time.Time) int {
	t = t.In(s.from.Location())
	return (fleet.DayNumber(t)-fleet.DayNumber(s.from))*day + t.Hour()
}

// measure returns each hour's demand as it was known at today's midnight, or for a later hour, when that hour was over.
// No origin therefore sees a job's end before it happened.
func (s *series) measure(grid demand.Grid, m demand.Measure) []float64 {
	midnight := s.startOf(s.today).Unix()
	values := make([]float64, len(s.gridIndex))
	for hour, index := range s.gridIndex {
		values[hour] = float64(grid.Count(index, m, max(midnight, grid.Start(index+1).Unix())))
	}
	return values
}

// countByHour returns how many spans have their moment in each hour.
func (s *series) countByHour(spans []demand.Span, moment func(demand.Span) int64) []float64 {
	start := s.from.Unix()
	byGridHour := make([]float64, s.gridIndex[len(s.gridIndex)-1]+1)
	for _, span := range spans {
		if at := moment(span) - start; at >= 0 && at/3600 < int64(len(byGridHour)) {
			byGridHour[at/3600]++
		}
	}
	counts := make([]float64, len(s.gridIndex))
	for hour, index := range s.gridIndex {
		counts[hour] = byGridHour[index]
	}
	return counts
}

// meanBack averages up to count values at whole steps before hour, of those from first up to origin.
func meanBack(values []float64, first, origin, hour, step, count int) (mean float64, n int) {
	for h := hour - ((hour-origin)/step+1)*step; h >= first && n < count; h -= step {
		mean += values[h]
		n++
	}
	return mean / float64(max(n, 1)), n
}

// seriesExtent says which hours a series covers.
type seriesExtent struct {
	// midnight starts the current day.
	midnight               time.Time
	daysBefore, hoursAfter int
	// Hours before since are unusable. It may be zero.
	since time.Time
}
