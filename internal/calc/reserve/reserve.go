// Package reserve works out how many drivers to hold in reserve for each staffing window, by drawing
// demand from like days and throughput from what drivers have managed.
package reserve

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// drawCount is how many pairs of demand and throughput stand behind each number.
const drawCount = 10_000

// Site is the history and the settings that reserves are worked out from.
type Site struct {
	Segments []Segment
	// Shifts are those of history and of the coming days, as far as they are known.
	Shifts []fleet.Shift
	// Rostered reports whether Shifts speak for the day that holds t.
	Rostered func(t time.Time) bool
	// Ordered, unless it is nil, reports whether the week that holds t has its order of disposal cars.
	Ordered func(t time.Time) bool
	Holiday func(day time.Time) bool
	// Rain returns a day's class of rain, or "" where it is not known.
	Rain func(day time.Time) string

	// Windows are times of day. An end may be past 24 hours.
	Windows [][2]time.Duration
	Betas   []float64
	Weeks   int // of history
	// Observed throughputs count if they are at least Floor, and at least their Alpha percentile.
	Alpha, Floor float64
	// Where there are too few, Throughput and its SD stand in. All three are jobs an hour.
	Throughput, ThroughputSD float64
	// Types, unless it is nil, makes the drivers required the cars that are out at once, in place of all that.
	Types *fleet.Types
	Seed  uint64
	Pace  parallel.Pace
}

// Segment is jobs that need drivers of their own, in order of start.
type Segment struct {
	Name string
	Jobs []fleet.Job
}

// Window is the reserve for one staffing window.
type Window struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Scheduled is the mean number of drivers on duty. Where the day is not Rostered, it is what the
	// median draw requires.
	Scheduled float64 `json:"scheduled"`
	Rostered  bool    `json:"rostered"`
	// Unordered means that its week has no order of disposal cars yet, so its reserve holds those too.
	Unordered bool `json:"unordered"`
	// Reserve has an entry for each β, summed over the segments.
	Reserve  []int    `json:"reserve"`
	Parts    []Part   `json:"segments"`
	Warnings []string `json:"warnings"`
}

// Part is one segment in one window.
type Part struct {
	Segment  string `json:"segment"`
	LikeDays int    `json:"like_days"`
	// Observed is how many drivers' windows the throughput rests on, and 0 where it rests on none.
	Observed   int          `json:"observed_throughputs"`
	Demand     Distribution `json:"demand"`
	Throughput Distribution `json:"throughput"`
	Required   Distribution `json:"required"`
	// Scheduled is the window's, shared out in proportion to the segments' median requirements.
	Scheduled float64   `json:"scheduled"`
	AtBeta    []float64 `json:"required_at_beta"`
	Reserve   []int     `json:"reserve"`
}

// Distribution sums up the draws.
type Distribution struct {
	Low    float64 `json:"p1"`
	Median float64 `json:"median"`
	High   float64 `json:"p99_5"`
	// Shares is the percentage of draws in equal steps from Low to High. The ends hold those beyond.
	Shares []float64 `json:"shares"`
}

const bins = 12

func percentile(sorted []float64, p float64) float64 {
	return stat.Quantile(p/100, stat.Empirical, sorted, nil)
}

func hundredths(x float64) float64 { return math.Round(x*100) / 100 }

func describe(sorted []float64) Distribution {
	low, high := percentile(sorted, 1), percentile(sorted, 99.5)
	d := Distribution{hundredths(low), hundredths(percentile(sorted, 50)), hundredths(high), make([]float64, bins)}
	if high == low {
		d.Shares = []float64{100}
		return d
	}
	for _, x := range sorted {
		d.Shares[int(min(max(bins*(x-low)/(high-low), 0), bins-1))]++
	}
	for i := range d.Shares {
		d.Shares[i] = hundredths(100 * d.Shares[i] / float64(len(sorted)))
	}
	return d
}

// Plan returns the reserve of each window of so many days from a midnight, from what was known at
// another, no later.
func (s Site) Plan(known, from time.Time, days int) ([]Window, error) {
	h, err := s.historyAt(known)
	if err != nil {
		return nil, err
	}
	windows := make([]Window, days*len(s.Windows))
	err = s.Pace.Each(len(windows), func(i int) {
		windows[i] = h.window(fleet.AddDays(from, i/len(s.Windows)), i%len(s.Windows))
	})
	return windows, err
}

// span returns a window's times on a day. One that daylight saving skips keeps its usual length,
// since jobs and drivers are divided by it.
func (s Site) span(day time.Time, window int) (start, end time.Time) {
	from, to := s.Windows[window][0], s.Windows[window][1]
	if start, end = fleet.AtClock(day, from), fleet.AtClock(day, to); !end.After(start) {
		end = start.Add(to - from)
	}
	return start, end
}

func (h *history) window(day time.Time, index int) Window {
	w := Window{Reserve: make([]int, len(h.Betas)), Rostered: h.Rostered(day)}
	w.Start, w.End = h.span(day, index)
	w.Unordered = w.Rostered && h.Ordered != nil && !h.Ordered(w.Start)
	like, warnings := h.likeDays(day, index)
	w.Warnings = append([]string{}, warnings...)
	usual := 0.0
	for i, segment := range h.Segments {
		random := rand.New(rand.NewPCG(h.Seed, uint64(w.Start.Unix())<<8+uint64(i)))
		demand, spike := h.demand(i, index, like, day, random)
		throughput := h.throughput(i, index, w.End.Sub(w.Start), random, demand...)
		required := make([]float64, drawCount)
		for n := range required {
			required[n] = demand[n] / throughput[n]
		}
		for _, draws := range [][]float64{demand, throughput, required} {
			slices.Sort(draws)
		}
		part := Part{Segment: segment.Name, LikeDays: len(like), Observed: len(h.observed[i][index]), Demand: describe(demand), Throughput: describe(throughput), Required: describe(required)}
		for _, beta := range h.Betas {
			part.AtBeta = append(part.AtBeta, hundredths(percentile(required, beta)))
		}
		if w.Parts, usual = append(w.Parts, part), usual+part.Required.Median; spike != "" {
			w.Warnings = append(w.Warnings, spike)
		}
	}
	if w.Scheduled = math.Ceil(usual); w.Rostered {
		w.Scheduled = hundredths(onDuty(h.Shifts, w.Start, w.End))
	}
	for i := range w.Parts {
		part := &w.Parts[i]
		part.Scheduled = hundredths(w.Scheduled * cmp.Or(part.Required.Median, 1e-9) / cmp.Or(usual, 1e-9*float64(len(w.Parts))))
		for b, required := range part.AtBeta {
			part.Reserve = append(part.Reserve, int(max(0, math.Ceil(required-part.Scheduled-1e-9))))
			w.Reserve[b] += part.Reserve[b]
		}
	}
	return w
}

// onDuty is the mean number of drivers on shifts over [from, to).
func onDuty(shifts []fleet.Shift, from, to time.Time) (drivers float64) {
	for _, s := range shifts {
		drivers += float64(s.Count) * s.HoursIn(from, to)
	}
	return drivers / to.Sub(from).Hours()
}
