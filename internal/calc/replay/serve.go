package replay

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// drawCount is how many times the jobs are served, each time with other lengths.
const drawCount = 50

// lengthDraws holds the lengths that the jobs may really have had.
type lengthDraws struct {
	starts  []int64   // Unix times, in order
	seconds [][]int32 // by draw, then job
	longest int64     // in seconds, over all jobs and draws
}

// drawLengths gives a job its recorded length, or if it has none, a random one in each draw. A job's
// draws do not depend on which days are replayed.
func drawLengths(s Setup, end time.Time) lengthDraws {
	history := fleet.Between(s.Jobs, s.From.Add(-forecast.LookBack), end)
	lengths := risk.LearnLengths(history, s.Forecast.Types, end)
	jobs := slices.Clone(fleet.Between(s.Jobs, s.From.Add(-fleet.LongestJob), end))
	jobs = slices.DeleteFunc(jobs, func(job fleet.Job) bool { return job.Status == fleet.Cancelled })

	// If every length is recorded, all draws would be the same.
	d := lengthDraws{seconds: make([][]int32, 1)}
	if slices.ContainsFunc(jobs, func(job fleet.Job) bool { return !job.HasRecordedEnd() }) {
		d.seconds = make([][]int32, drawCount)
	}
	var random *rand.Rand
	for i := range jobs {
		job := &jobs[i]
		if i == 0 || !job.Start.Equal(jobs[i-1].Start) {
			random = rand.New(rand.NewPCG(uint64(job.Start.Unix()), drawCount))
		}
		d.starts = append(d.starts, job.Start.Unix())
		for draw := range d.seconds {
			length := job.End.Sub(job.Start)
			if !job.HasRecordedEnd() {
				length = lengths.Quantile(job, random.Float64())
			}
			length = min(length, fleet.LongestJob)
			d.seconds[draw] = append(d.seconds[draw], int32(length.Seconds()))
			d.longest = max(d.longest, int64(length.Seconds()))
		}
	}
	return d
}

// first returns the first draw alone.
func (d lengthDraws) first() lengthDraws {
	d.seconds = d.seconds[:1]
	return d
}

// peaks returns the most cars that are out at once in each hour of [from, to), in the first draw.
func (d lengthDraws) peaks(from, to time.Time) []int {
	spans := make([]demand.Span, len(d.starts))
	for i, start := range d.starts {
		spans[i] = demand.Span{Start: start, End: start + int64(d.seconds[0][i])}
	}
	var peaks []int
	for _, h := range demand.NewGrid(spans, from, int(to.Sub(from).Hours())+1).Hours() {
		peaks = append(peaks, h.Peak)
	}
	return peaks
}

// indexOf returns the index of the first job that starts at or after a time.
func (d lengthDraws) indexOf(unix int64) int {
	return sort.Search(len(d.starts), func(i int) bool { return d.starts[i] >= unix })
}

// serviceByHour is the jobs of each hour, and how many of them found no car, on average over the draws.
type serviceByHour struct {
	jobs   []int
	missed []float64
}

// serve gives each job from a time on a car, if fewer are out than on duty in the minute that it starts.
// A job that finds none is lost. A car that runs over its shift's end keeps another from starting a job.
func (d lengthDraws) serve(from time.Time, onDuty []int) serviceByHour {
	hours := int(math.Ceil(float64(len(onDuty)) / 60))
	s := serviceByHour{jobs: make([]int, hours), missed: make([]float64, hours)}
	fromUnix := from.Unix()
	first, end := d.indexOf(fromUnix), d.indexOf(fromUnix+60*int64(len(onDuty)))
	for _, start := range d.starts[first:end] {
		s.jobs[(start-fromUnix)/3600]++
	}

	// Jobs that began before from only keep cars busy: they are always served, and are not counted.

	var returns []int64 // when each busy car is back, in order
	for _, seconds := range d.seconds {
		returns = returns[:0]
		for i := d.indexOf(fromUnix - d.longest); i < end; i++ {
			start, returnAt := d.starts[i], d.starts[i]+int64(seconds[i])
			if returnAt <= fromUnix {
				continue
			}
			for len(returns) > 0 && returns[0] <= start {
				returns = returns[1:]
			}
			if i >= first && len(returns) >= onDuty[(start-fromUnix)/60] {
				s.missed[(start-fromUnix)/3600] += 1 / float64(len(d.seconds))
				continue
			}
			place, _ := slices.BinarySearch(returns, returnAt)
			returns = slices.Insert(returns, place, returnAt)
		}
	}
	return s
}
