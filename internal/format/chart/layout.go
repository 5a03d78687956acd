package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
)

// Layout is a chart as shapes for a web page, which stretches it to any size and colours it by class.
// Coordinates are percentages of the plot, from its top left.
//
// Finished studies keep their layouts on disk as JSON, so the JSON names here must not change.
type Layout struct {
	Shapes []Shape `json:"Shapes"` // in the order of drawing
	XTicks []Tick  `json:"XTicks"`
	YTicks []Tick  `json:"YTicks"`
}

// Shape is one series.
type Shape struct {
	Name  string `json:"Name"`
	Class string `json:"Class"` // for the style sheet, such as "line red bold"
	Path  string `json:"Path"`  // in SVG's notation
}

// Tick is a label on an axis.
type Tick struct {
	At    float64 `json:"At"`
	Label string  `json:"Label"`
}

var inkNames = map[color.Color]string{Black: "black", Grey: "grey", Red: "red", Navy: "navy", Ochre: "ochre"}

var fillNames = map[Fill]string{
	Blue: "blue", PaleBlue: "pale-blue", Amber: "amber", Green: "green", PaleAmber: "pale-amber",
}

func (p Pen) class() string {
	class := "line " + inkNames[p.Color]
	switch {
	case slices.Equal(p.Dashes, Dashed(p.Color).Dashes):
		return class + " dashed"
	case len(p.Dashes) > 0:
		return class + " dotted"
	case p.Width == Bold(p.Color).Width:
		return class + " bold"
	}
	return class
}

// Layout places the series that have anything to show.
func (c Chart) Layout() Layout {
	layers := c.stackBars()
	axis := c.yAxis(layers)
	g := grid{positions: len(c.Labels), axis: axis}

	var l Layout
	for _, layer := range layers {
		l.Shapes = append(l.Shapes, Shape{layer.name, "area " + fillNames[layer.fill], g.barsPath(layer)})
	}
	for _, b := range c.Bands {
		if hasValues(b.Low) && hasValues(b.High) {
			l.Shapes = append(l.Shapes, Shape{b.Name, "area " + fillNames[b.Fill], g.bandPath(b)})
		}
	}
	for _, line := range c.Lines {
		if hasValues(line.Values) {
			l.Shapes = append(l.Shapes, Shape{line.Name, line.Pen.class(), g.linePath(line.Values)})
		}
	}

	for i, label := range c.Labels {
		if label != "" {
			l.XTicks = append(l.XTicks, Tick{g.x(float64(i)), label})
		}
	}
	for _, tick := range roundTicks(axis.leastStep)(axis.low, axis.high) {
		l.YTicks = append(l.YTicks, Tick{g.y(tick.Value), shortLabel(tick.Value, tick.Label, axis.high)})
	}
	return l
}

// shortLabel keeps the labels of large amounts narrow.
func shortLabel(value float64, label string, high float64) string {
	switch {
	case value == 0:
		return label
	case high >= 1e9:
		return fmt.Sprintf("%.4gbn", value/1e9)
	case high >= 1e6:
		return fmt.Sprintf("%.4gm", value/1e6)
	case high >= 1e4:
		return fmt.Sprintf("%.4gk", value/1e3)
	}
	return label
}

// grid turns positions and values into a Layout's coordinates.
type grid struct {
	positions int
	axis
}

func (g grid) x(position float64) float64 {
	return hundredths(100 * (position + 0.5) / float64(g.positions))
}

func (g grid) y(value float64) float64 { return hundredths(100 * (g.high - value) / (g.high - g.low)) }

func hundredths(x float64) float64 { return math.Round(100*x) / 100 }

func (g grid) barsPath(b barLayer) string {
	var path strings.Builder
	half := b.halfWidth()
	for i := range b.low {
		if at := float64(i); b.high[i] > b.low[i] {
			fmt.Fprintf(&path, "M%g %gH%gV%gH%[1]gZ", g.x(at-half), g.y(b.low[i]), g.x(at+half), g.y(b.high[i]))
		}
	}
	return path.String()
}

// points returns the SVG coordinates of each stretch of values that has no gap.
func (g grid) points(values []float64) (all [][]string) {
	for _, stretch := range stretches(values) {
		var points []string
		for _, p := range stretch {
			points = append(points, fmt.Sprintf("%g %g", g.x(p.X), g.y(p.Y)))
		}
		all = append(all, points)
	}
	return all
}

func (g grid) linePath(values []float64) string {
	var path strings.Builder
	for _, points := range g.points(values) {
		path.WriteString("M" + strings.Join(points, "L"))
	}
	return path.String()
}

// bandPath goes back along each stretch of the lower edge, and forward along the upper one.
func (g grid) bandPath(b Band) string {
	var path strings.Builder
	highs := g.points(b.High)
	for i, low := range g.points(b.Low) {
		slices.Reverse(low)
		path.WriteString("M" + strings.Join(append(low, highs[i]...), "L") + "Z")
	}
	return path.String()
}
