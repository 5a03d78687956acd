package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// crowdedPositions is the number of positions beyond which bars touch and pens are finer.
const crowdedPositions = 48

// Pen is how a line is drawn.
type Pen draw.LineStyle

// Solid returns a thin pen.
func Solid(ink color.Color) Pen { return Pen{Color: ink, Width: 1.2} }

// Bold returns the pen for a chart's main line.
func Bold(ink color.Color) Pen { return Pen{Color: ink, Width: 2.6} }

// Dashed returns a pen of long strokes.
func Dashed(ink color.Color) Pen { return Pen{Color: ink, Width: 1.2, Dashes: []vg.Length{4, 3}} }

// Dotted returns a pen of short strokes.
func Dotted(ink color.Color) Pen { return Pen{Color: ink, Width: 1.8, Dashes: []vg.Length{1.5, 2}} }

// finer returns the pen for a crowded chart: half as wide, and with short dashes.
func (p Pen) finer() Pen {
	p.Width /= 2
	p.Dashes = slices.Repeat([]vg.Length{1.5}, len(p.Dashes))
	return p
}

// Thumbnail draws the pen in a legend.
func (p Pen) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(draw.LineStyle(p), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// Fill is how an area is painted.
type Fill struct {
	colour  color.Color
	striped bool
}

// Thumbnail draws the fill in a legend.
func (f Fill) Thumbnail(c *draw.Canvas) { f.paint(c, []vg.Rectangle{c.Rectangle}) }

func (f Fill) paint(c *draw.Canvas, boxes []vg.Rectangle) {
	var area vg.Path
	for _, box := range boxes {
		area = append(area, box.Path()...)
	}
	c.SetColor(f.colour)
	c.Fill(area)
	if f.striped {
		paintStripes(c, boxes)
	}
}

// paintStripes puts the stripes at the same heights in every box, so that they line up across the chart.
func paintStripes(c *draw.Canvas, boxes []vg.Rectangle) {
	const pitch = 3
	var stripes vg.Path
	for _, box := range boxes {
		lowest := vg.Length(math.Ceil(float64(box.Min.Y)/pitch) * pitch)
		for y := lowest; y < box.Max.Y; y += pitch {
			stripes.Move(vg.Point{X: box.Min.X, Y: y})
			stripes.Line(vg.Point{X: box.Max.X, Y: y})
		}
	}
	if len(stripes) > 0 {
		c.SetLineStyle(draw.LineStyle{Color: color.RGBA{0xfb, 0xe0, 0xaa, 0xff}, Width: 0.9})
		c.Stroke(stripes)
	}
}

// halfWidth is half a bar's width, as a share of the distance between positions.
func (b barLayer) halfWidth() float64 {
	if len(b.low) > crowdedPositions {
		return 0.5 // gaps between such thin bars would only shimmer
	}
	return 0.43
}

// Plot draws the layer's bars.
func (b barLayer) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	half := b.halfWidth()
	var boxes []vg.Rectangle
	for i := range b.low {
		if at := float64(i); b.high[i] > b.low[i] {
			boxes = append(boxes, vg.Rectangle{
				Min: vg.Point{X: x(at - half), Y: y(b.low[i])},
				Max: vg.Point{X: x(at + half), Y: y(b.high[i])},
			})
		}
	}
	b.fill.paint(&c, boxes)
}

// stretches returns the points of each stretch of values that has no gap. Its ends reach the edges of
// their positions, so that even one value draws a line.
func stretches(values []float64) (all []plotter.XYs) {
	const overhang = 0.4
	var stretch plotter.XYs
	for i, v := range values {
		if math.IsNaN(v) {
			continue
		}
		at := float64(i)
		if stretch == nil {
			stretch = plotter.XYs{{X: at - overhang, Y: v}}
		}
		stretch = append(stretch, plotter.XY{X: at, Y: v})
		if i+1 == len(values) || math.IsNaN(values[i+1]) {
			all = append(all, append(stretch, plotter.XY{X: at + overhang, Y: v}))
			stretch = nil
		}
	}
	return all
}

// canvasStretches returns the stretches of some values in a canvas's coordinates.
func canvasStretches(c *draw.Canvas, p *plot.Plot, values []float64) (all [][]vg.Point) {
	x, y := p.Transforms(c)
	for _, stretch := range stretches(values) {
		var run []vg.Point
		for _, point := range stretch {
			run = append(run, vg.Point{X: x(point.X), Y: y(point.Y)})
		}
		all = append(all, run)
	}
	return all
}

// Plot draws the line.
func (l Line) Plot(c draw.Canvas, p *plot.Plot) {
	c.StrokeLines(draw.LineStyle(l.Pen), canvasStretches(&c, p, l.Values)...)
}

// Plot draws the band, whose two edges must have the same gaps.
func (b Band) Plot(c draw.Canvas, p *plot.Plot) {
	highs := canvasStretches(&c, p, b.High)
	for i, low := range canvasStretches(&c, p, b.Low) {
		slices.Reverse(low)
		c.FillPolygon(b.Fill.colour, append(low, highs[i]...))
	}
}
