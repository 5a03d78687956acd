package chart

import (
	"bytes"
	"image/png"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/limobot/limobot/internal/format/words"
)

// A chart is laid out for a phone's width, in points. A PNG has two and a half pixels to each.
const (
	width, height = 360, 220
	legendRow     = 14
	dpi           = 180
)

type legendEntry struct {
	name string
	mark plot.Thumbnailer
}

// drawing is a plot under rows of legend.
type drawing struct {
	*plot.Plot
	legend [][]legendEntry
}

func newDrawing(xTitle, yTitle string) *drawing {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xTitle, yTitle
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font, axis.Tick.Label.Color = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}, Black
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = axis.Tick.Label.Font, Black
		axis.Padding, axis.Tick.Length, axis.Width, axis.Tick.Width = 0, 3, 0, 0
	}
	p.X.Tick.Length, p.X.Tick.Width, p.X.Tick.Color = 4, 0.7, rule // which keeps the first label clear of the other axis's 0
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: rule, Width: 0.7}})
	return &drawing{Plot: p}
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
	d.Draw(draw.Crop(c, 0, -2, 0, -vg.Length(4+rows*legendRow)))
}

// drawLegend writes the entries across the top, and returns how many rows they took. The library's
// legend is a column, which would cover the data.
func (d *drawing) drawLegend(c draw.Canvas, style text.Style) (rows int) {
	for _, entries := range d.legend {
		var at vg.Point
		for i, entry := range entries {
			if i == 0 || at.X+22+style.Width(entry.name) > width {
				at = vg.Point{X: 2, Y: c.Max.Y - 7 - vg.Length(rows*legendRow)}
				rows++
			}
			entry.mark.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: at.Sub(vg.Point{Y: 4.5}), Max: at.Add(vg.Point{X: 18, Y: 4.5})}})
			c.FillText(style, at.Add(vg.Point{X: 22, Y: 1}), entry.name)
			at.X += 22 + style.Width(entry.name) + 10
		}
	}
	return rows
}

// roundStep returns the 1, 2 or 5 times a power of ten that cuts span into at most parts.
func roundStep(span, parts float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10(span/parts)))
	for _, times := range []float64{1, 2, 5} {
		if span/(step*times) <= parts {
			return step * times
		}
	}
	return step * 10
}

// roundTicks marks at most seven round numbers, no closer together than least.
func roundTicks(least float64) plot.TickerFunc {
	return func(low, top float64) (ticks []plot.Tick) {
		step := max(roundStep(top-low, 6), least)
		for n := math.Ceil(low / step); n*step <= top; n++ {
			label := strconv.FormatFloat(n*step+0, 'g', 6, 64)
			if step >= 1 {
				label = words.Number(int(n * step))
			}
			ticks = append(ticks, plot.Tick{Value: n * step, Label: label})
		}
		return ticks
	}
}

func (d *drawing) setAxis(a axis) {
	d.Y.Min, d.Y.Max, d.Y.Tick.Marker = a.low, a.high, roundTicks(a.leastStep)
}
