package reserve

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// peakLine is a linear regression of the most cars out at once in a window, on the window's number of jobs. The weekly
// plan and the size of the fleet count cars at once too.
type peakLine struct {
	base, perJob float64
	residuals    []float64 // of the past days
}

// draw returns the line's value plus a past day's residual, and at least one car.
func (p peakLine) draw(jobs float64, random *rand.Rand) float64 {
	return max(1, p.base+p.perJob*jobs+p.residuals[random.IntN(len(p.residuals))])
}

// fitPeaks fits a line for each segment and window, if the site counts cars at once.
func (h *history) fitPeaks() {
	if h.Types == nil {
		return
	}
	first := h.days[0].start
	h.peaks = make([][]peakLine, len(h.Segments))
	for segment := range h.Segments {
		jobs := fleet.Between(h.Segments[segment].Jobs, first, h.knownAt)
		spans := demand.Inflate(jobs, *h.Types, demand.AtStart)
		grid := demand.NewGrid(spans, first, int(h.knownAt.Sub(first).Hours())+1)
		for window := range h.Windows {
			h.peaks[segment] = append(h.peaks[segment], fitPeakLine(h.jobsAndPeaks(segment, window, grid)))
		}
	}
}

// jobsAndPeaks returns a window's jobs, and its most cars out at once, on each past day.
func (h *history) jobsAndPeaks(segment, window int, grid demand.Grid) (jobs, peaks []float64) {
	for _, d := range h.days {
		if math.IsNaN(d.jobs[segment][window]) {
			continue
		}
		start, end := h.windowTimes(d.start, window)
		peak := 0
		for hour := fleet.HourOf(start); hour.Before(end); hour = hour.Add(time.Hour) {
			index := int(hour.Sub(grid.Start(0)).Hours())
			peak = max(peak, grid.Count(index, demand.Peak, h.knownAt.Unix()))
		}
		jobs = append(jobs, d.jobs[segment][window])
		peaks = append(peaks, float64(peak))
	}
	return jobs, peaks
}

func fitPeakLine(jobs, peaks []float64) peakLine {
	var p peakLine
	p.base, p.perJob = stat.LinearRegression(jobs, peaks, nil, false)
	if math.IsNaN(p.perJob) || p.perJob <= 0 { // the days are too alike to show a slope
		p.base = 0
		p.perJob = stat.Mean(peaks, nil) / max(stat.Mean(jobs, nil), 1)
	}
	for i := range jobs {
		p.residuals = append(p.residuals, peaks[i]-p.base-p.perJob*jobs[i])
	}
	return p
}
