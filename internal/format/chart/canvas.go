package chart

import (
	"bytes"
	"image/png"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// A PNG is laid out for a phone's width. The sizes are in points, and the PNG has two and a half pixels to each.
const (
	width, height = 360, 220
	dpi           = 180

	legendRowHeight                   = 14
	legendMarkWidth, legendMarkHeight = 18, 9.0
	legendTextIndent                  = legendMarkWidth + 4
	legendEntryGap                    = 10
)

type legendEntry struct {
	name string
	mark plot.Thumbnailer
}

// drawing is a plot under a legend. Each group of the legend's entries begins a new row.
type drawing struct {
	*plot.Plot
	legend [][]legendEntry
}

func newDrawing(xTitle, yTitle string) *drawing {
	const gridLineWidth = 0.7
	typeface := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}

	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xTitle, yTitle
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = typeface
		axis.Label.TextStyle.Color = Black
		axis.Tick.Label.Font = typeface
		axis.Tick.Label.Color = Black
		axis.Tick.Length = 3
		axis.Tick.Width = 0
		axis.Padding = 0
		axis.Width = 0
	}
	// Longer ticks keep the x axis's first label clear of the y axis's 0.
	p.X.Tick.Length = 4
	p.X.Tick.Width = gridLineWidth
	p.X.Tick.Color = gridColour
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: gridColour, Width: gridLineWidth}})
	return &drawing{Plot: p}
}

// drawing lays the chart out for a PNG.
func (c Chart) drawing() *drawing {
	d := newDrawing(c.XTitle, c.YTitle)
	layers := c.stackBars()

	var lines, areas []legendEntry
	for _, layer := range layers {
		d.Add(layer)
		areas = append(areas, legendEntry{layer.name, layer.fill})
	}
	for _, band := range c.Bands {
		if hasValues(band.Low) && hasValues(band.High) {
			d.Add(band)
			areas = append(areas, legendEntry{band.Name, band.Fill})
		}
	}
	for _, line := range c.Lines {
		if len(c.Labels) > crowdedPositions {
			line.Pen = line.Pen.finer()
		}
		if hasValues(line.Values) {
			d.Add(line)
			lines = slices.Insert(lines, 0, legendEntry{line.Name, line.Pen}) // the topmost line is named first
		}
	}
	d.legend = [][]legendEntry{lines, areas}

	d.setXLabels(c.Labels)
	d.setYAxis(c.yAxis(layers))
	return d
}

// setXLabels gives the x axis one position for each label, blank or not.
func (d *drawing) setXLabels(labels []string) {
	var ticks plot.ConstantTicks
	for i, label := range labels {
		if label != "" {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: label})
		}
	}
	d.X.Min, d.X.Max = -0.5, float64(max(len(labels), 1))-0.5
	d.X.Tick.Marker = ticks
}

func (d *drawing) setYAxis(a axis) {
	d.Y.Min, d.Y.Max = a.low, a.high
	d.Y.Tick.Marker = roundTicks(a.leastStep)
}

func (d *drawing) png() ([]byte, error) {
	image := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))
	d.draw(draw.New(image))
	var data bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&data, image.Image())
	return data.Bytes(), err
}

func (d *drawing) draw(c draw.Canvas) {
	style := d.X.Tick.Label
	style.XAlign, style.YAlign = draw.XLeft, draw.YCenter
	rows := d.drawLegend(c, style)
	d.Draw(draw.Crop(c, 0, -2, 0, -vg.Length(4+rows*legendRowHeight)))
}

// drawLegend writes the entries across the top, and returns how many rows they took. The library's
// legend is a column, which would cover the data.
func (d *drawing) drawLegend(c draw.Canvas, style text.Style) (rows int) {
	for _, entries := range d.legend {
		var at vg.Point
		for i, entry := range entries {
			entryWidth := legendTextIndent + style.Width(entry.name)
			if i == 0 || at.X+entryWidth > width {
				at = vg.Point{X: 2, Y: c.Max.Y - legendRowHeight/2 - vg.Length(rows*legendRowHeight)}
				rows++
			}
			markBox := vg.Rectangle{
				Min: at.Sub(vg.Point{Y: legendMarkHeight / 2}),
				Max: at.Add(vg.Point{X: legendMarkWidth, Y: legendMarkHeight / 2}),
			}
			entry.mark.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: markBox})
			c.FillText(style, at.Add(vg.Point{X: legendTextIndent, Y: 1}), entry.name)
			at.X += entryWidth + legendEntryGap
		}
	}
	return rows
}
