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
	today int // the first hour of the day that is not over

	grid   demand.Grid
	onGrid []int // each hour's place there

	actual []float64
	// usable is false for holes in the data, which are not zero demand, and for unusual events.
	usable []bool
	first  int       // the hour of the first job
	clean  []float64 // with outlying durations trimmed, and a usual value in each unusable hour
	daily  []int     // jobs on each past day
}

// learnDurations learns from the jobs that were over by midnight.
func learnDurations(jobs []fleet.Job, midnight time.Time, types fleet.Types) demand.Durations {
	return demand.LearnDurations(fleet.Between(jobs, fleet.AddDays(midnight, -windowDays), midnight), types, midnight)
}

// newSeries measures days before midnight, and extra hours from it. Hours before since are unusable.
// Whatever it decides about the past, it decides from the jobs that began before midnight.
func newSeries(jobs []fleet.Job, knowledge demand.Knowledge, midnight time.Time, days, extra int, since time.Time, opts Options) (*series, []demand.Span) {
	s := &series{from: fleet.AtClock(midnight, -time.Duration(days*day)*time.Hour), today: days * day}
	for d := 0; len(s.onGrid) < s.today+extra; d++ {
		start, next := s.startOf(d*day), s.startOf((d+1)*day)
		for h := range day {
			at := start.Add(time.Duration(h) * time.Hour)
			if next.Sub(start) != day*time.Hour {
				at = s.startOf(d*day + h)
			}
			s.onGrid = append(s.onGrid, int(at.Sub(s.from).Hours()))
		}
	}
	gridHours := s.onGrid[len(s.onGrid)-1] + 2
	jobs = fleet.Between(jobs, s.from, s.from.Add(time.Duration(gridHours)*time.Hour))
	durations := learnDurations(jobs, midnight, opts.Types)
	spans := durations.Inflate(jobs, knowledge, opts.LearnDurations, false)
	versions := [][]demand.Span{spans}
	if durations.Learned() {
		versions = append(versions, durations.Inflate(fleet.Between(jobs, s.from, midnight), knowledge, opts.LearnDurations, true))
	}
	grids := make([]demand.Grid, len(versions))
	parallel.Each(len(grids), func(i int) { grids[i] = demand.NewGrid(versions[i], s.from, gridHours) })
	s.grid, s.actual = grids[0], s.measure(grids[0], opts.Measure)
	// Today's outliers are left, since a job's length is not known until it ends.
	s.clean = slices.Concat(s.measure(grids[len(grids)-1], opts.Measure)[:s.today], s.actual[s.today:])
	s.findHoles(s.count(spans, func(span demand.Span) int64 { return span.Start }), since)
	s.maskEvents(opts.Events)
	s.fillUnusable()
	return s, spans
}

func (s *series) startOf(hour int) time.Time {
	return fleet.AtClock(s.from, time.Duration(hour)*time.Hour)
}

func (s *series) hourOf(t time.Time) int {
	t = t.In(s.from.Location())
	return (fleet.DayNumber(t)-fleet.DayNumber(s.from))*day + t.Hour()
}

// measure takes each hour as it was known at midnight, or if it is later, when it was over. So no
// origin sees an end that was still to come.
func (s *series) measure(grid demand.Grid, m demand.Measure) []float64 {
	values, midnight := make([]float64, len(s.onGrid)), s.startOf(s.today).Unix()
	for h, place := range s.onGrid {
		values[h] = float64(grid.Count(place, m, max(midnight, grid.Start(place+1).Unix())))
	}
	return values
}

// count returns how many spans have their moment in each hour.
func (s *series) count(spans []demand.Span, moment func(demand.Span) int64) []float64 {
	onGrid, zero := make([]float64, s.onGrid[len(s.onGrid)-1]+1), s.from.Unix()
	for _, span := range spans {
		if at := moment(span) - zero; at >= 0 && at/3600 < int64(len(onGrid)) {
			onGrid[at/3600]++
		}
	}
	counts := make([]float64, len(s.onGrid))
	for h, place := range s.onGrid {
		counts[h] = onGrid[place]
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
