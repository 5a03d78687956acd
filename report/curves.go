package report

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/limobot/limobot/internal/replay"
)

// PolicyNames gives each replayed policy its name for people.
var PolicyNames = map[string]string{
	replay.PlanAlone: "Plan alone", replay.Hotel: "Hotel's rule", replay.HotelWithActivate: "Hotel's rule + activation",
	replay.Limobot: "limobot", replay.PerfectForesight: "Perfect foresight",
}

// ReplayChart draws each policy's best trade of availability against paid hours, as a PNG.
func ReplayChart(points []replay.Point) ([]byte, error) {
	p := newPlot()
	p.X.Label.Text, p.Y.Label.Text = "Paid disposal hours", "Jobs served, %"
	p.X.Label.TextStyle.Font, p.Y.Label.TextStyle.Font = p.X.Tick.Label.Font, p.X.Tick.Label.Font
	inks := []color.Color{color.Gray{Y: 120}, color.RGBA{0x2f, 0x6d, 0xb3, 0xff}, color.RGBA{0xc7, 0x7c, 0x00, 0xff}, needInk, ink}
	marks := []draw.GlyphDrawer{draw.RingGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CircleGlyph{}, draw.CrossGlyph{}}
	var legend [2][]legendEntry
	for i, policy := range replay.Policies {
		var xys plotter.XYs
		for _, point := range replay.Frontier(points, policy) {
			xys = append(xys, plotter.XY{X: point.DisposalHours, Y: point.Availability})
		}
		if len(xys) == 0 {
			continue
		}
		line, dots, err := plotter.NewLinePoints(xys)
		if err != nil {
			return nil, err
		}
		line.Color, dots.Color, dots.Shape, dots.Radius = inks[i], inks[i], marks[i], 2.6
		p.Add(line, dots)
		legend[i/3] = append(legend[i/3], legendEntry{PolicyNames[policy], dots})
	}
	p.Y.Min = min(p.Y.Min, 99.9)
	p.Y.Max, p.X.Min, p.X.Max = 100+(100-p.Y.Min)/20, 0, max(1.05*p.X.Max, 1)
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(wholeTicks), plot.TickerFunc(percentTicks)
	return encode(p, legend[:]...)
}

// percentTicks marks round shares down from 100.
func percentTicks(low, _ float64) (ticks []plot.Tick) {
	for value, step := 100.0, roundStep(100-low, 6); value >= low; value -= step {
		ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprintf("%.5g", value)})
	}
	return ticks
}
