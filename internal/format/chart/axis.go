package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/limobot/limobot/internal/format/words"
)

// axis is the range of the y axis, and the least step between its marks.
type axis struct{ low, high, leastStep float64 }

// yAxis returns an axis that holds every value of the chart.
func (c Chart) yAxis(layers []barLayer) axis {
	const (
		headroom = 1.04
		// These keep a chart of zeros or tiny values from being blown up to full height.
		leastTopAmount = 0.01
		leastTopCount  = 4
	)
	lowest, highest := c.valueRange(layers)
	bottom := min(0, lowest*headroom)
	switch c.Scale {
	case NearHundred:
		return nearHundredAxis(lowest)
	case Amounts:
		return axis{low: bottom, high: max(highest*headroom, leastTopAmount)}
	}
	return axis{low: bottom, high: max(highest*headroom, leastTopCount), leastStep: 1}
}

// valueRange returns the lowest value, which is at most 100, and the highest, which is at least 0.
func (c Chart) valueRange(layers []barLayer) (lowest, highest float64) {
	var values []float64
	for _, layer := range layers {
		values = slices.Concat(values, layer.low, layer.high)
	}
	for _, band := range c.Bands {
		values = slices.Concat(values, band.Low, band.High)
	}
	for _, line := range c.Lines {
		values = append(values, line.Values...)
	}

	lowest, highest = 100, 0
	for _, value := range slices.DeleteFunc(values, math.IsNaN) {
		lowest = min(lowest, value)
		highest = max(highest, value)
	}
	return lowest, highest
}

// nearHundredAxis fits percentages that are all near 100, with a margin of a twentieth below and above them.
func nearHundredAxis(lowest float64) axis {
	low := min(lowest-(100-lowest)/20, 99.9)
	return axis{low: low, high: 100 + (100-low)/20}
}

// barLayer is one Bar, stacked on those before it. At each position it reaches from low to high.
type barLayer struct {
	name      string
	fill      Fill
	low, high []float64
}

// stackBars returns the layers that have anything to show. Negative values hang down from zero.
func (c Chart) stackBars() (layers []barLayer) {
	positions := len(c.Labels)
	top, bottom := make([]float64, positions), make([]float64, positions)
	for _, bar := range c.Bars {
		low, high := make([]float64, positions), make([]float64, positions)
		for i, value := range bar.Values {
			switch {
			case value > 0:
				low[i], high[i] = top[i], top[i]+value
				top[i] += value
			case value < 0:
				low[i], high[i] = bottom[i]+value, bottom[i]
				bottom[i] += value
			}
		}
		if !slices.Equal(low, high) {
			layers = append(layers, barLayer{name: bar.Name, fill: bar.Fill, low: low, high: high})
		}
	}
	return layers
}

// roundStep returns the least step that cuts span into at most so many parts, and is 1, 2 or 5 times a power of ten.
func roundStep(span, parts float64) float64 {
	powerOfTen := math.Pow(10, math.Floor(math.Log10(span/parts)))
	for _, times := range []float64{1, 2, 5} {
		if span/(powerOfTen*times) <= parts {
			return powerOfTen * times
		}
	}
	return powerOfTen * 10
}

// roundTicks marks at most seven round numbers, no closer together than leastStep.
func roundTicks(leastStep float64) plot.TickerFunc {
	const mostGaps = 6
	return func(low, high float64) (ticks []plot.Tick) {
		step := max(roundStep(high-low, mostGaps), leastStep)
		for n := math.Ceil(low / step); n*step <= high; n++ {
			label := strconv.FormatFloat(n*step+0, 'g', 6, 64) // adding 0 turns -0 into 0
			if step >= 1 {
				label = words.Number(int(n * step))
			}
			ticks = append(ticks, plot.Tick{Value: n * step, Label: label})
		}
		return ticks
	}
}

func hasValues(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
}
