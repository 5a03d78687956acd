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

// draws holds the lengths that the jobs may really have had.
type draws struct {
	starts  []int64   // Unix times, in order
	seconds [][]int32 // by draw, then job
	longest int64
}

// drawLengths gives a job its recorded length, or if it has none, a random one in each draw. A job's
// draws do not depend on which days are replayed.
func drawLengths(s Setup, end time.Time) draws {
	lengths := risk.LearnLengths(fleet.Between(s.Jobs, s.From.Add(-forecast.LookBack), end), s.Forecast.Types, end)
	jobs := slices.Clone(fleet.Between(s.Jobs, s.From.Add(-fleet.LongestJob), end))
	jobs = slices.DeleteFunc(jobs, func(job fleet.Job) bool { return job.Status == fleet.Cancelled })
	d := draws{seconds: make([][]int32, 1)}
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
func (d draws) first() draws {
	d.seconds = d.seconds[:1]
	return d
}

// peaks returns the most cars that are out at once in each hour of [from, to), in the first draw.
func (d draws) peaks(from, to time.Time) []int {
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

func (d draws) indexOf(unix int64) int {
	return sort.Search(len(d.starts), func(i int) bool { return d.starts[i] >= unix })
}

// served is the jobs of each hour, and how many of them found no car, on average over the draws.
type served struct {
	jobs   []int
	missed []float64
}

// serve gives each job from a time on a car, if fewer are out than on duty in the minute that it starts.
// A job that finds none is lost. A car that runs over its shift's end keeps another from starting a job.
func (d draws) serve(from time.Time, onDuty []int) served {
	hours := int(math.Ceil(float64(len(onDuty)) / 60))
	s := served{make([]int, hours), make([]float64, hours)}
	zero := from.Unix()
	first, end := d.indexOf(zero), d.indexOf(zero+60*int64(len(onDuty)))
	for _, start := range d.starts[first:end] {
		s.jobs[(start-zero)/3600]++
	}
	var out []int64 // when each busy car is back, in order
	for _, seconds := range d.seconds {
		out = out[:0]
		for i := d.indexOf(zero - d.longest); i < end; i++ {
			start, back := d.starts[i], d.starts[i]+int64(seconds[i])
			if back <= zero {
				continue
			}
			for len(out) > 0 && out[0] <= start {
				out = out[1:]
			}
			if i >= first && len(out) >= onDuty[(start-zero)/60] {
				s.missed[(start-zero)/3600] += 1 / float64(len(d.seconds))
				continue
			}
			place, _ := slices.BinarySearch(out, back)
			out = slices.Insert(out, place, back)
		}
	}
	return s
}
