package chart

import (
	"image/color"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Curve is marked points joined by a line.
type Curve struct {
	Name   string
	Points plotter.XYs
}

// Tradeoff draws up to five curves of a percentage near 100 against what it costs, as a PNG.
func Tradeoff(xTitle, yTitle string, curves []Curve) ([]byte, error) {
	inks := []color.Color{Grey, Navy, Ochre, Red, Black}
	marks := []draw.GlyphDrawer{
		draw.RingGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CircleGlyph{}, draw.CrossGlyph{},
	}

	d := newDrawing(xTitle, yTitle)
	var legend []legendEntry
	for i, curve := range curves {
		if len(curve.Points) == 0 {
			continue
		}
		line, dots, err := plotter.NewLinePoints(curve.Points)
		if err != nil {
			return nil, err
		}
		line.Color = inks[i]
		dots.GlyphStyle = draw.GlyphStyle{Color: inks[i], Shape: marks[i], Radius: 2.6}
		d.Add(line, dots)
		legend = append(legend, legendEntry{curve.Name, dots})
	}
	d.legend = [][]legendEntry{legend}

	d.setYAxis(nearHundredAxis(min(d.Y.Min, 100)))
	d.X.Min, d.X.Max = 0, max(1.05*d.X.Max, 1)
	d.X.Tick.Marker = roundTicks(1)
	return d.png()
}
