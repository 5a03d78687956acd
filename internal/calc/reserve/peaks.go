package reserve

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// peakLine gives the most cars that are out at once in a window, from its number of jobs. That is how
// the plan and the fleet's size are counted too.
type peakLine struct {
	base, perJob float64
	residuals    []float64 // of the past days
}

func (p peakLine) draw(jobs float64, random *rand.Rand) float64 {
	return max(1, p.base+p.perJob*jobs+p.residuals[random.IntN(len(p.residuals))])
}

func (h *history) fitPeaks() {
	if h.Types == nil {
		return
	}
	first := h.days[0].start
	h.peaks = make([][]peakLine, len(h.Segments))
	for i, segment := range h.Segments {
		spans := demand.Inflate(fleet.Between(segment.Jobs, first, h.known), *h.Types, demand.AtStart)
		grid := demand.NewGrid(spans, first, int(h.known.Sub(first).Hours())+1)
		for w := range h.Windows {
			var jobs, peaks []float64
			for _, d := range h.days {
				if math.IsNaN(d.jobs[i][w]) {
					continue
				}
				start, end := h.span(d.start, w)
				peak := 0
				for hour := fleet.HourOf(start); hour.Before(end); hour = hour.Add(time.Hour) {
					peak = max(peak, grid.Count(int(hour.Sub(first).Hours()), demand.Peak, h.known.Unix()))
				}
				jobs, peaks = append(jobs, d.jobs[i][w]), append(peaks, float64(peak))
			}
			h.peaks[i] = append(h.peaks[i], fitPeakLine(jobs, peaks))
		}
	}
}

func fitPeakLine(jobs, peaks []float64) peakLine {
	var p peakLine
	p.base, p.perJob = stat.LinearRegression(jobs, peaks, nil, false)
	if !(p.perJob > 0) { // the days are too alike to show a slope
		p.base, p.perJob = 0, stat.Mean(peaks, nil)/max(stat.Mean(jobs, nil), 1)
	}
	for i := range jobs {
		p.residuals = append(p.residuals, peaks[i]-p.base-p.perJob*jobs[i])
	}
	return p
}
