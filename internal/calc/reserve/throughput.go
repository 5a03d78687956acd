package reserve

import (
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
)

// minObserved is how many observed throughputs it takes to replace the configured one.
const minObserved = 30

// observeThroughputs finds how many jobs an hour each driver did in each past window.
func (h *history) observeThroughputs() {
	h.observed = make([][][]float64, len(h.Segments))
	for segment := range h.observed {
		h.observed[segment] = make([][]float64, len(h.Windows))
	}
	if h.Types != nil {
		return
	}
	for _, d := range h.days {
		shifts := fleet.Touching(h.Shifts, d.start, fleet.AddDays(d.start, 2))
		for window := range h.Windows {
			if start, end := h.windowTimes(d.start, window); !end.After(h.knownAt) {
				h.observeWindow(window, start, end, shifts)
			}
		}
	}
	for _, byWindow := range h.observed {
		for window, rates := range byWindow {
			byWindow[window] = h.busiestRates(rates)
		}
	}
}

// busiestRates keeps the upper part of some throughputs, since drivers are seldom at their limit. It returns nil if
// that leaves too few.
func (h *history) busiestRates(rates []float64) []float64 {
	if len(rates) == 0 {
		return nil
	}
	slices.Sort(rates)
	first, _ := slices.BinarySearch(rates, max(h.Floor, percentile(rates, h.Alpha)))
	if len(rates)-first < minObserved {
		return nil
	}
	return rates[first:]
}

// observeWindow adds the throughput of each driver in one past window, to the segment of most of that driver's jobs.
func (h *history) observeWindow(window int, start, end time.Time, shifts []fleet.Shift) {
	rosteredHours := map[string]float64{}
	for _, s := range shifts {
		rosteredHours[fleet.Fold(s.Driver)] += float64(s.Count) * s.HoursIn(start, end)
	}
	windowHours := end.Sub(start).Hours()
	for driver, bySegment := range h.jobsByDriver(start, end) {
		worked, isRostered := rosteredHours[driver]
		if !isRostered {
			worked = windowHours
		}
		if worked < windowHours/2 {
			continue // a short stint would exaggerate the rate
		}
		jobs := 0
		for _, n := range bySegment {
			jobs += n
		}
		segment := slices.Index(bySegment, slices.Max(bySegment))
		h.observed[segment][window] = append(h.observed[segment][window], float64(jobs)/worked)
	}
}

// jobsByDriver counts the served jobs of [start, end), by the driver's folded name and then by segment.
func (h *history) jobsByDriver(start, end time.Time) map[string][]int {
	counts := map[string][]int{}
	for i, segment := range h.Segments {
		for _, job := range fleet.Between(segment.Jobs, start, end) {
			driver := fleet.Fold(job.Driver)
			if driver == "" || job.Status != fleet.Active {
				continue
			}
			if counts[driver] == nil {
				counts[driver] = make([]int, len(h.Segments))
			}
			counts[driver][i]++
		}
	}
	return counts
}

// drawThroughput draws, for each of some demands, the jobs that one driver does in a window of that length.
func (h *history) drawThroughput(
	segment, window int, length time.Duration, random *rand.Rand, demand ...float64,
) []float64 {
	draws := make([]float64, len(demand))
	for i, jobs := range demand {
		if h.peaks != nil {
			// This throughput makes the drivers required equal the cars that are out at once.
			draws[i] = max(jobs, 0.01) / h.peaks[segment][window].draw(jobs, random)
		} else {
			draws[i] = h.drawRate(h.observed[segment][window], random) * length.Hours()
		}
	}
	return draws
}

// drawRate draws a driver's jobs an hour from those observed, or with none, from a gamma distribution that has the
// configured mean and standard deviation.
func (h *history) drawRate(observed []float64, random *rand.Rand) float64 {
	if observed != nil {
		return observed[random.IntN(len(observed))]
	}
	mean, variance := h.Throughput, h.ThroughputSD*h.ThroughputSD
	if variance == 0 {
		return mean
	}
	gamma := distuv.Gamma{Alpha: mean * mean / variance, Beta: mean / variance, Src: random}
	return max(gamma.Rand(), min(h.Floor, mean))
}
