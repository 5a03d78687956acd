// Package chart draws the pictures of the emails, the reports and the dashboard in one look. Fills
// are pale and lines dark, and each also differs by pattern, so that none is told by colour alone.
package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
)

// The inks, for lines.
var (
	Black = color.RGBA{0x1b, 0x24, 0x30, 0xff}
	Grey  = color.RGBA{0x78, 0x78, 0x78, 0xff}
	Red   = color.RGBA{0xa8, 0x18, 0x12, 0xff}
	Navy  = color.RGBA{0x1f, 0x52, 0x94, 0xff}
	Ochre = color.RGBA{0xc7, 0x7c, 0x00, 0xff}
	rule  = color.RGBA{0xe2, 0xe5, 0xe9, 0xff}
)

// The fills, for bars and bands.
var (
	Blue      = Fill{colour: color.RGBA{0x8f, 0xb0, 0xd6, 0xff}}
	PaleBlue  = Fill{colour: color.RGBA{0xcd, 0xdc, 0xee, 0xff}}
	Amber     = Fill{colour: color.RGBA{0xf2, 0xb7, 0x4d, 0xff}, striped: true}
	Green     = Fill{colour: color.RGBA{0x6f, 0xbf, 0x8e, 0xff}}
	PaleAmber = Fill{colour: color.RGBA{0xfd, 0xef, 0xcf, 0xff}}
)

// Chart shows series whose values stand side by side, one to a position. NaN leaves a gap.
type Chart struct {
	// Labels has one entry for each position, and most are blank.
	Labels []string
	Bars   []Bar // stacked, the first at the bottom
	Bands  []Band
	Lines  []Line

	XTitle, YTitle string
	Scale          Scale
}

// Scale is how the y axis is marked.
type Scale int

// The scales.
const (
	Counts      Scale = iota // whole numbers from zero
	Amounts                  // any numbers from zero
	NearHundred              // percentages whose small distance from 100 matters
)

// Bar is one layer of the stacked bars.
type Bar struct {
	Name   string
	Fill   Fill
	Values []float64
}

// Band is the area between two series.
type Band struct {
	Name      string
	Fill      Fill
	Low, High []float64
}

// Line is a series drawn with a pen.
type Line struct {
	Name   string
	Pen    Pen
	Values []float64
}

// Of returns one value for each item.
func Of[T any, N int | float64](items []T, value func(T) N) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = float64(value(item))
	}
	return values
}

// Spaced returns labels for n positions, of which at most most are not blank.
func Spaced(n, most int, label func(i int) string) []string {
	labels := make([]string, n)
	for i := 0; i < n; i += (n + most - 1) / most {
		labels[i] = label(i)
	}
	return labels
}

// PNG draws the chart for an email or a file.
func (c Chart) PNG() ([]byte, error) { return c.drawing().png() }

// SVG draws the chart for a browser.
func (c Chart) SVG() ([]byte, error) { return c.drawing().svg() }

func (c Chart) drawing() *drawing {
	d := newDrawing(c.XTitle, c.YTitle)
	lowest, highest := 100.0, 0.0
	// measure takes a series into the axis's range, and reports whether it has anything to show.
	measure := func(values []float64) (shown bool) {
		for _, v := range values {
			if !math.IsNaN(v) {
				lowest, highest, shown = min(lowest, v), max(highest, v), true
			}
		}
		return shown
	}
	var lines, areas []legendEntry
	below := make([]float64, len(c.Labels))
	for _, b := range c.Bars {
		top := slices.Clone(below)
		for i, v := range b.Values {
			if v > 0 {
				top[i] += v
			}
		}
		if !slices.Equal(top, below) && measure(top) {
			d.Add(bars{b.Fill, below, top})
			areas, below = append(areas, legendEntry{b.Name, b.Fill}), top
		}
	}
	for _, b := range c.Bands {
		if measure(b.Low) && measure(b.High) {
			d.Add(b)
			areas = append(areas, legendEntry{b.Name, b.Fill})
		}
	}
	for _, l := range c.Lines {
		if len(c.Labels) > crowded {
			l.Pen = l.Pen.fine()
		}
		if measure(l.Values) {
			d.Add(l)
			lines = slices.Insert(lines, 0, legendEntry{l.Name, l.Pen})
		}
	}
	d.legend = [][]legendEntry{lines, areas}

	var ticks plot.ConstantTicks
	for i, label := range c.Labels {
		if label != "" {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: label})
		}
	}
	d.X.Min, d.X.Max, d.X.Tick.Marker = -0.5, float64(max(len(c.Labels), 1))-0.5, ticks
	switch c.Scale {
	case Counts:
		d.Y.Min, d.Y.Max, d.Y.Tick.Marker = 0, max(highest*1.04, 4), roundTicks(1)
	case Amounts:
		d.Y.Min, d.Y.Max, d.Y.Tick.Marker = 0, max(highest*1.04, 0.01), roundTicks(0)
	case NearHundred:
		d.closeToHundred(lowest)
	}
	return d
}
