// Package chart draws the pictures of the emails, the reports and the dashboard in one look. Fills
// are pale and lines dark, and each also differs by pattern, so that none is told by colour alone.
package chart

import (
	"image/color"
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
	// Positions names each position in full, for a page's table and pointer. Without it, the labels do.
	Positions []string
	// Decimals is how many a page shows of each value.
	Decimals int

	Bars  []Bar // stacked, the first at the bottom
	Bands []Band
	Lines []Line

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

func (c Chart) drawing() *drawing {
	d := newDrawing(c.XTitle, c.YTitle)
	stacks := c.stacks()
	var lines, areas []legendEntry
	for _, s := range stacks {
		d.Add(s.bars)
		areas = append(areas, legendEntry{s.name, s.fill})
	}
	for _, b := range c.Bands {
		if hasValues(b.Low) && hasValues(b.High) {
			d.Add(b)
			areas = append(areas, legendEntry{b.Name, b.Fill})
		}
	}
	for _, l := range c.Lines {
		if len(c.Labels) > crowded {
			l.Pen = l.Pen.fine()
		}
		if hasValues(l.Values) {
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
	d.setAxis(c.axis(stacks))
	return d
}

// Each returns a name for each item.
func Each[T any](items []T, name func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return names
}
