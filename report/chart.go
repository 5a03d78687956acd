package report

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/limobot/limobot/internal/fleet"
)

// The chart is laid out for a phone's width, in points, and drawn at two and a half pixels to each.
const (
	chartWidth, chartHeight = 360, 220
	legendHeight            = 32
	chartDPI                = 180
)

// The bars are pale and the lines dark, so that each shows on the other in any colour vision.
var (
	inHouseFill  = color.RGBA{0x8f, 0xb0, 0xd6, 0xff}
	baseFill     = color.RGBA{0xcd, 0xdc, 0xee, 0xff}
	disposalFill = color.RGBA{0xf2, 0xb7, 0x4d, 0xff}
	spareFill    = color.RGBA{0xfd, 0xef, 0xcf, 0xff}
	needInk      = color.RGBA{0xa8, 0x18, 0x12, 0xff}
	ink          = color.RGBA{0x1b, 0x24, 0x30, 0xff}
	ruleInk      = color.RGBA{0xe2, 0xe5, 0xe9, 0xff}
)

type legendEntry struct {
	name string
	mark plot.Thumbnailer
}

// drawChart draws supply, stacked by fleet, against booked, forecast and need.
func drawChart(s *Status) ([]byte, error) {
	p := newPlot()
	p.X.Tick.Marker, p.Y.Tick.Marker = hourTicks(s.Hours), plot.TickerFunc(wholeTicks)
	var bars []legendEntry
	var err error
	if s.SupplyKnown {
		if bars, err = addSupply(p, s); err != nil {
			return nil, err
		}
	}
	lines, err := addDemand(p, s.Hours)
	if err != nil {
		return nil, err
	}
	p.X.Min, p.X.Max = -0.5, float64(len(s.Hours))-0.5
	p.Y.Min, p.Y.Max = 0, max(p.Y.Max*1.04, 4)
	return encode(p, lines, bars)
}

// encode draws a plot under rows of legend.
func encode(p *plot.Plot, legend ...[]legendEntry) ([]byte, error) {
	image := vgimg.NewWith(vgimg.UseWH(chartWidth, chartHeight), vgimg.UseDPI(chartDPI))
	canvas := draw.New(image)
	p.Draw(draw.Crop(canvas, 0, -2, 0, -legendHeight))
	drawLegend(canvas, p.X.Tick.Label, legend...)
	var data bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&data, image.Image())
	return data.Bytes(), err
}

func newPlot() *plot.Plot {
	p := plot.New()
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font, axis.Tick.Label.Color = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}, ink
		axis.Padding, axis.Tick.Length, axis.Width, axis.Tick.Width = 0, 3, 0, 0
	}
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: ruleInk, Width: 0.7}})
	return p
}

// hourTicks names about six hours, or over more than two days, the days.
func hourTicks(hours []fleet.Hour) (ticks plot.ConstantTicks) {
	for i, h := range hours {
		switch days := len(hours) / 24; {
		case len(hours) <= 48 && i%((len(hours)+5)/6) == 0:
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: h.Start.Format("15:04")})
		case len(hours) > 48 && h.Start.Hour() == 12 && i/24%((days+6)/7) == 0:
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: h.Start.Format("Mon 2")})
		}
	}
	return ticks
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

// wholeTicks marks at most seven round numbers from zero.
func wholeTicks(_, top float64) []plot.Tick {
	step := roundStep(max(top, 6), 6)
	var ticks []plot.Tick
	for value := 0.0; value <= top; value += step {
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.Itoa(int(value))})
	}
	return ticks
}

func addSupply(p *plot.Plot, s *Status) ([]legendEntry, error) {
	released := func(h fleet.Hour) (n int) {
		for _, a := range ofAction(s.Advice, fleet.StandDown) {
			if a.Touches(h) {
				n += a.Vehicles
			}
		}
		return min(n, h.Disposal)
	}
	var legend []legendEntry
	var below *plotter.BarChart
	barShare := 0.86
	if len(s.Hours) > 48 {
		barShare = 1.15 // gaps between such thin bars would only shimmer
	}
	for _, layer := range []struct {
		name string
		fill color.Color
		cars func(fleet.Hour) int
	}{
		{"In-house", inHouseFill, func(h fleet.Hour) int { return h.InHouse }},
		{"Base", baseFill, func(h fleet.Hour) int { return h.Base }},
		{"Disposal", disposalFill, func(h fleet.Hour) int { return h.Disposal - released(h) }},
		{"Disposal to release", spareFill, released},
	} {
		values := make(plotter.Values, len(s.Hours))
		for i, h := range s.Hours {
			values[i] = float64(layer.cars(h))
		}
		bars, err := plotter.NewBarChart(values, vg.Length(barShare*(chartWidth-30)/float64(len(s.Hours))))
		if err != nil {
			return nil, err
		}
		if _, most := plotter.Range(values); most == 0 {
			continue
		}
		bars.Color, bars.LineStyle = layer.fill, draw.LineStyle{Color: layer.fill}
		if below != nil {
			bars.StackOn(below)
		}
		p.Add(bars)
		legend, below = append(legend, legendEntry{layer.name, bars}), bars
	}
	return legend, nil
}

func addDemand(p *plot.Plot, hours []fleet.Hour) ([]legendEntry, error) {
	var legend []legendEntry
	for _, series := range []struct {
		name  string
		style draw.LineStyle
		cars  func(fleet.Hour) float64
	}{
		{"Booked", draw.LineStyle{Color: ink, Width: 1.2}, func(h fleet.Hour) float64 { return float64(h.Booked) }},
		{"Forecast", draw.LineStyle{Color: ink, Width: 1.2, Dashes: []vg.Length{4, 3}}, func(h fleet.Hour) float64 { return h.Forecast }},
		{"Need", draw.LineStyle{Color: needInk, Width: 2.6}, func(h fleet.Hour) float64 { return float64(h.Need) }},
	} {
		// The ends reach the edges of their bars, so that even one hour draws a line.
		points := plotter.XYs{{X: -0.4, Y: series.cars(hours[0])}}
		for i, h := range hours {
			points = append(points, plotter.XY{X: float64(i), Y: series.cars(h)})
		}
		line, err := plotter.NewLine(append(points, plotter.XY{X: float64(len(hours)) - 0.6, Y: points[len(hours)].Y}))
		if err != nil {
			return nil, err
		}
		if line.LineStyle = series.style; len(hours) > 48 {
			line.Width, line.Dashes = line.Width/2, slices.Repeat([]vg.Length{1.5}, len(line.Dashes))
		}
		p.Add(line)
		legend = append([]legendEntry{{series.name, line}}, legend...)
	}
	return legend, nil
}

// drawLegend writes rows of entries across the top. The library's legend is a column, which would
// cover the data.
func drawLegend(c draw.Canvas, style text.Style, rows ...[]legendEntry) {
	style.XAlign, style.YAlign = draw.XLeft, draw.YCenter
	for i, entries := range rows {
		at := vg.Point{X: 2, Y: c.Max.Y - 7 - vg.Length(i)*14}
		for _, entry := range entries {
			mark := draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: at.Sub(vg.Point{Y: 4.5}), Max: at.Add(vg.Point{X: 18, Y: 4.5})}}
			entry.mark.Thumbnail(&mark)
			c.FillText(style, at.Add(vg.Point{X: 22, Y: 1}), entry.name)
			at.X += 22 + style.Width(entry.name) + 10
		}
	}
}
