package reserve

import (
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
)

// enoughObserved is how many drivers' windows outweigh the configured throughput.
const enoughObserved = 30

// observe finds how many jobs an hour each driver did in each past window, and keeps the busier part,
// since drivers are seldom at their limit. A driver counts in the segment of most of those jobs.
func (h *history) observe() {
	h.observed = make([][][]float64, len(h.Segments))
	for i := range h.observed {
		h.observed[i] = make([][]float64, len(h.Windows))
	}
	if h.Types != nil {
		return
	}
	for _, d := range h.days {
		shifts := fleet.Touching(h.Shifts, d.start, fleet.AddDays(d.start, 2))
		for w := range h.Windows {
			if start, end := h.span(d.start, w); !end.After(h.known) {
				h.observeWindow(w, start, end, shifts)
			}
		}
	}
	for _, byWindow := range h.observed {
		for w, rates := range byWindow {
			if slices.Sort(rates); len(rates) > 0 {
				first, _ := slices.BinarySearch(rates, max(h.Floor, percentile(rates, h.Alpha)))
				rates = rates[first:]
			}
			if byWindow[w] = rates; len(rates) < enoughObserved {
				byWindow[w] = nil
			}
		}
	}
}

func (h *history) observeWindow(w int, start, end time.Time, shifts []fleet.Shift) {
	done, hours := map[string][]int{}, map[string]float64{}
	for i, segment := range h.Segments {
		for _, job := range fleet.Between(segment.Jobs, start, end) {
			if driver := fleet.Fold(job.Driver); driver != "" && job.Status == fleet.Active {
				if done[driver] == nil {
					done[driver] = make([]int, len(h.Segments))
				}
				done[driver][i]++
			}
		}
	}
	for _, s := range shifts {
		hours[fleet.Fold(s.Driver)] += float64(s.Count) * s.HoursIn(start, end)
	}
	whole := end.Sub(start).Hours()
	for driver, bySegment := range done {
		worked, rostered := hours[driver]
		if !rostered {
			worked = whole
		}
		jobs := 0
		for _, n := range bySegment {
			jobs += n
		}
		if main := slices.Index(bySegment, slices.Max(bySegment)); worked >= whole/2 { // a short stint would exaggerate
			h.observed[main][w] = append(h.observed[main][w], float64(jobs)/worked)
		}
	}
}

// throughput draws, for each of some demands, the jobs that one driver does in a window of that length.
func (h *history) throughput(segment, window int, length time.Duration, random *rand.Rand, demand ...float64) []float64 {
	draws, observed := make([]float64, len(demand)), h.observed[segment][window]
	for i, jobs := range demand {
		if h.peaks != nil {
			draws[i] = max(jobs, 0.01) / h.peaks[segment][window].draw(jobs, random)
			continue
		}
		rate := h.Throughput
		if variance := h.ThroughputSD * h.ThroughputSD; observed != nil {
			rate = observed[random.IntN(len(observed))]
		} else if variance > 0 {
			rate = max(distuv.Gamma{Alpha: rate * rate / variance, Beta: rate / variance, Src: random}.Rand(), min(h.Floor, rate))
		}
		draws[i] = rate * length.Hours()
	}
	return draws
}
