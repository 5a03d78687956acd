package chart_test

import (
	"bytes"
	"image/png"
	"math"
	"strconv"
	"testing"

	"github.com/limobot/limobot/internal/format/chart"
	. "github.com/limobot/limobot/internal/testkit"
)

var gap = math.NaN()

func lineChart(scale chart.Scale, values ...float64) chart.Chart {
	return chart.Chart{
		Scale: scale, Labels: make([]string, len(values)),
		Lines: []chart.Line{{Name: "Jobs", Pen: chart.Solid(chart.Black), Values: values}},
	}
}

func TestLabelsAreEvenlySpacedUpToALimit(t *testing.T) {
	for name, test := range map[string]struct {
		positions, limit int
		want             []string
	}{
		"no positions":         {0, 3, nil},
		"as many as the limit": {3, 3, []string{"0", "1", "2"}},
		"one over the limit":   {4, 3, []string{"0", "", "2", ""}},
		"over twice the limit": {7, 3, []string{"0", "", "", "3", "", "", "6"}},
	} {
		Equal(t, name, chart.SpacedLabels(test.positions, test.limit, strconv.Itoa), test.want)
	}
}

func TestTheYAxisHasRoundLabels(t *testing.T) {
	for name, test := range map[string]struct {
		chart chart.Chart
		want  []string
	}{
		"counts reach at least 4":  {lineChart(chart.Counts, 0, 1), []string{"0", "1", "2", "3", "4"}},
		"amounts may be fractions": {lineChart(chart.Amounts, 0.8), []string{"0", "0.2", "0.4", "0.6", "0.8"}},
		"negative values":          {lineChart(chart.Counts, -10, 10), []string{"-10", "-5", "0", "5", "10"}},
		"under ten thousand":       {lineChart(chart.Counts, 7000), []string{"0", "2,000", "4,000", "6,000"}},
		"thousands":                {lineChart(chart.Counts, 15_000), []string{"0", "5k", "10k", "15k"}},
		"millions":                 {lineChart(chart.Counts, 1.5e6), []string{"0", "0.5m", "1m", "1.5m"}},
		"percentages near 100":     {lineChart(chart.NearHundred, 98, 100), []string{"98", "98.5", "99", "99.5", "100"}},
	} {
		labels := chart.Names(test.chart.Layout().YTicks, func(tick chart.Tick) string { return tick.Label })
		Equal(t, name, labels, test.want)
	}
}

// In these charts the y axis runs from 0 to 4, so a value of 1 is 75% of the way down. Position i of n has its middle
// at (i+0.5)/n of the width.
func TestShapes(t *testing.T) {
	one := []string{""}
	for name, test := range map[string]struct {
		chart chart.Chart
		want  []chart.Shape
	}{
		"bars stack, and an empty layer is left out": {
			chart.Chart{Labels: one, Bars: []chart.Bar{
				{Name: "Own", Fill: chart.Blue, Values: []float64{1}},
				{Name: "Base", Fill: chart.PaleBlue, Values: []float64{0}},
				{Name: "Hired", Fill: chart.Amber, Values: []float64{2}},
			}},
			[]chart.Shape{
				{Name: "Own", Class: "area blue", Path: "M7 100H93V75H7Z"},
				{Name: "Hired", Class: "area amber", Path: "M7 75H93V25H7Z"},
			},
		},
		"a line breaks at a gap, and a lone value still shows": {
			lineChart(chart.Counts, 1, 2, gap, 3),
			[]chart.Shape{
				{Name: "Jobs", Class: "line black", Path: "M2.5 75L12.5 75L37.5 50L47.5 50M77.5 25L87.5 25L97.5 25"},
			},
		},
		"a line of gaps is left out": {lineChart(chart.Counts, gap, gap), nil},
		"a band is a closed shape": {
			chart.Chart{Labels: one, Bands: []chart.Band{
				{Name: "Range", Fill: chart.PaleBlue, Low: []float64{1}, High: []float64{3}},
			}},
			[]chart.Shape{{Name: "Range", Class: "area pale-blue", Path: "M90 75L50 75L10 75L10 25L50 25L90 25Z"}},
		},
	} {
		Equal(t, name, test.chart.Layout().Shapes, test.want)
	}
}

func TestEachPenHasItsClass(t *testing.T) {
	for want, pen := range map[string]chart.Pen{
		"line navy":         chart.Solid(chart.Navy),
		"line red bold":     chart.Bold(chart.Red),
		"line grey dashed":  chart.Dashed(chart.Grey),
		"line black dotted": chart.Dotted(chart.Black),
	} {
		c := lineChart(chart.Counts, 1)
		c.Lines[0].Pen = pen
		Equal(t, "class", c.Layout().Shapes[0].Class, want)
	}
}

func TestEvenAnEmptyChartIsAWholePicture(t *testing.T) {
	data, err := chart.Chart{}.PNG()
	Must(t, err)
	picture, err := png.DecodeConfig(bytes.NewReader(data))
	Must(t, err)
	Equal(t, "width", picture.Width, 900)
	Equal(t, "height", picture.Height, 550)
}
