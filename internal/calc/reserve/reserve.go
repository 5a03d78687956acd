// Package reserve works out how many drivers to hold in reserve for each staffing window.
//
// It is a Monte Carlo simulation. Demand is drawn from like days (demand.go), and the jobs that one driver can do from
// what drivers have managed (throughput.go). Their ratio is the drivers required. The reserve is the β percentile of
// that, less the drivers who are scheduled. Start at Site.Plan.
package reserve

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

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
	// Rostered reports whether Shifts are complete for the day that contains t.
	Rostered func(t time.Time) bool
	// Ordered, unless it is nil, reports whether the week that holds t has its order of disposal cars.
	Ordered func(t time.Time) bool
	Holiday func(day time.Time) bool
	// Rain returns a day's class of rain, or "" where it is not known.
	Rain func(day time.Time) string

	// Windows are pairs of times of day. An end may be past 24 hours.
	Windows [][2]time.Duration
	// Betas are the percentiles of the drivers required for which a reserve is given.
	Betas []float64
	Weeks int // of history
	// Observed throughputs count if they are at least Floor, and at least their Alpha percentile.
	Alpha, Floor float64
	// Where there are too few, Throughput and its SD stand in. All three are jobs an hour.
	Throughput, ThroughputSD float64
	// If Types is set, throughput is not used: the drivers required are the most cars that are out at once.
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
	// Observed is how many observed throughputs were drawn from, or 0 if the configured one was used.
	Observed   int          `json:"observed_throughputs"`
	Demand     Distribution `json:"demand"`
	Throughput Distribution `json:"throughput"`
	Required   Distribution `json:"required"`
	// Scheduled is the window's, shared out in proportion to the segments' median requirements.
	Scheduled float64   `json:"scheduled"`
	AtBeta    []float64 `json:"required_at_beta"`
	Reserve   []int     `json:"reserve"`
}

// Plan returns the reserve for each window of so many days, starting at from. It uses only what was known at knownAt.
// Both are midnights, and knownAt is no later than from.
func (s Site) Plan(knownAt, from time.Time, days int) ([]Window, error) {
	h, err := s.historyAt(knownAt)
	if err != nil {
		return nil, err
	}
	return h.plan(from, days)
}

func (h *history) plan(from time.Time, days int) ([]Window, error) {
	windows := make([]Window, days*len(h.Windows))
	err := h.Pace.Each(len(windows), func(i int) {
		day := fleet.AddDays(from, i/len(h.Windows))
		windows[i] = h.planWindow(day, i%len(h.Windows))
	})
	return windows, err
}

// windowTimes returns a window's times on a day. A window that daylight saving skips entirely keeps its usual length,
// since jobs and drivers are divided by that length.
func (s Site) windowTimes(day time.Time, window int) (start, end time.Time) {
	from, to := s.Windows[window][0], s.Windows[window][1]
	start, end = fleet.AtClock(day, from), fleet.AtClock(day, to)
	if !end.After(start) {
		end = start.Add(to - from)
	}
	return start, end
}

func (h *history) planWindow(day time.Time, window int) Window {
	w := Window{Rostered: h.Rostered(day)}
	w.Start, w.End = h.windowTimes(day, window)
	w.Unordered = w.Rostered && h.Ordered != nil && !h.Ordered(w.Start)

	like, warnings := h.likeDays(day, window)
	w.Warnings = append([]string{}, warnings...)
	medianRequired := 0.0
	for segment := range h.Segments {
		part := h.simulate(segment, window, day, like)
		w.Parts = append(w.Parts, part)
		medianRequired += part.Required.Median
		if spike := h.spikeWarning(segment, window, like); spike != "" {
			w.Warnings = append(w.Warnings, spike)
		}
	}

	if w.Rostered {
		w.Scheduled = round2(meanOnDuty(h.Shifts, w.Start, w.End))
	} else {
		w.Scheduled = math.Ceil(medianRequired)
	}
	w.setReserves(medianRequired, len(h.Betas))
	return w
}

// simulate draws the drivers that one segment requires in a window.
func (h *history) simulate(segment, window int, day time.Time, like []pastDay) Part {
	start, end := h.windowTimes(day, window)
	// Each window and segment has its own random numbers, so that its result does not depend on what else is planned.
	random := rand.New(rand.NewPCG(h.Seed, uint64(start.Unix())<<8+uint64(segment)))
	demand := h.drawDemand(segment, window, like, day, random)
	throughput := h.drawThroughput(segment, window, end.Sub(start), random, demand...)
	required := make([]float64, drawCount)
	for i := range required {
		required[i] = demand[i] / throughput[i]
	}

	slices.Sort(demand)
	slices.Sort(throughput)
	slices.Sort(required)
	part := Part{
		Segment:    h.Segments[segment].Name,
		LikeDays:   len(like),
		Observed:   len(h.observed[segment][window]),
		Demand:     summarize(demand),
		Throughput: summarize(throughput),
		Required:   summarize(required),
	}
	for _, beta := range h.Betas {
		part.AtBeta = append(part.AtBeta, round2(percentile(required, beta)))
	}
	return part
}

// epsilon keeps a rounding error from asking for one more driver, and stands in for 0 in a ratio.
const epsilon = 1e-9

// setReserves shares the scheduled drivers among the segments, and sets the reserve to what each then lacks.
// MedianRequired is the sum of the segments' medians. If that is 0, they share equally.
func (w *Window) setReserves(medianRequired float64, betas int) {
	total := cmp.Or(medianRequired, epsilon*float64(len(w.Parts)))
	w.Reserve = make([]int, betas)
	for i := range w.Parts {
		part := &w.Parts[i]
		part.Scheduled = round2(w.Scheduled * cmp.Or(part.Required.Median, epsilon) / total)
		for beta, required := range part.AtBeta {
			reserve := int(max(0, math.Ceil(required-part.Scheduled-epsilon)))
			part.Reserve = append(part.Reserve, reserve)
			w.Reserve[beta] += reserve
		}
	}
}

// meanOnDuty is the mean number of drivers on shifts over [from, to).
func meanOnDuty(shifts []fleet.Shift, from, to time.Time) (drivers float64) {
	for _, s := range shifts {
		drivers += float64(s.Count) * s.HoursIn(from, to)
	}
	return drivers / to.Sub(from).Hours()
}
