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
	d := newDrawing(xTitle, yTitle)
	inks := []color.Color{Grey, Navy, Ochre, Red, Black}
	marks := []draw.GlyphDrawer{draw.RingGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CircleGlyph{}, draw.CrossGlyph{}}
	d.legend = make([][]legendEntry, 1)
	for i, curve := range curves {
		if len(curve.Points) == 0 {
			continue
		}
		line, dots, err := plotter.NewLinePoints(curve.Points)
		if err != nil {
			return nil, err
		}
		line.Color, dots.Color, dots.Shape, dots.Radius = inks[i], inks[i], marks[i], 2.6
		d.Add(line, dots)
		d.legend[0] = append(d.legend[0], legendEntry{curve.Name, dots})
	}
	d.setAxis(nearHundred(min(d.Y.Min, 100)))
	d.X.Min, d.X.Max, d.X.Tick.Marker = 0, max(1.05*d.X.Max, 1), roundTicks(1)
	return d.png()
}
