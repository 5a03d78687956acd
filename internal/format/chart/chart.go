// Package chart draws the charts of the emails, the reports and the dashboard in one style. Fills are pale and lines
// dark, and they also differ by pattern, so that no series is told from another by colour alone.
//
// Start at Chart, which describes what to show. Its PNG method draws it for an email, and its Layout method turns it
// into SVG paths for a web page.
package chart

import (
	"image/color"
)

// The inks, for lines.
var (
	Black      = color.RGBA{0x1b, 0x24, 0x30, 0xff}
	Grey       = color.RGBA{0x78, 0x78, 0x78, 0xff}
	Red        = color.RGBA{0xa8, 0x18, 0x12, 0xff}
	Navy       = color.RGBA{0x1f, 0x52, 0x94, 0xff}
	Ochre      = color.RGBA{0xc7, 0x7c, 0x00, 0xff}
	gridColour = color.RGBA{0xe2, 0xe5, 0xe9, 0xff}
)

// The fills, for bars and bands.
var (
	Blue      = Fill{colour: color.RGBA{0x8f, 0xb0, 0xd6, 0xff}}
	PaleBlue  = Fill{colour: color.RGBA{0xcd, 0xdc, 0xee, 0xff}}
	Amber     = Fill{colour: color.RGBA{0xf2, 0xb7, 0x4d, 0xff}, striped: true}
	Green     = Fill{colour: color.RGBA{0x6f, 0xbf, 0x8e, 0xff}}
	PaleAmber = Fill{colour: color.RGBA{0xfd, 0xef, 0xcf, 0xff}}
)

// Chart shows series of values along an x axis of evenly spaced positions, such as hours or days. Each series has one
// value for each position, and NaN leaves a gap.
type Chart struct {
	// Labels has one entry for each position, and most are blank.
	Labels []string
	// Positions names each position in full, for a page's table and tooltip. If it is nil, the labels are used.
	Positions []string
	// Decimals is how many decimal places a page shows of each value.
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

// Values returns one value for each item.
func Values[T any, N int | float64](items []T, value func(T) N) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = float64(value(item))
	}
	return values
}

// Names returns a name for each item.
func Names[T any](items []T, name func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return names
}

// SpacedLabels returns the Labels for some positions. It fills in up to limit of them, evenly spaced from the first.
func SpacedLabels(positions, limit int, label func(i int) string) []string {
	labels := make([]string, positions)
	for i := 0; i < positions; i += (positions + limit - 1) / limit {
		labels[i] = label(i)
	}
	return labels
}

// PNG draws the chart for an email or a file.
func (c Chart) PNG() ([]byte, error) { return c.drawing().png() }
