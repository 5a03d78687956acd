package chart

import (
	"math"
	"slices"
)

// axis is the range of the y axis, and the least step between its marks.
type axis struct{ low, high, leastStep float64 }

func (c Chart) axis(stacks []stack) axis {
	var values []float64
	for _, s := range stacks {
		values = slices.Concat(values, s.low, s.high)
	}
	for _, b := range c.Bands {
		values = slices.Concat(values, b.Low, b.High)
	}
	for _, l := range c.Lines {
		values = append(values, l.Values...)
	}
	lowest, highest := 100.0, 0.0
	for _, v := range slices.DeleteFunc(values, math.IsNaN) {
		lowest, highest = min(lowest, v), max(highest, v)
	}
	const room = 1.04
	switch c.Scale {
	case NearHundred:
		return nearHundred(lowest)
	case Amounts:
		return axis{min(0, lowest*room), max(highest*room, 0.01), 0}
	}
	return axis{min(0, lowest*room), max(highest*room, 4), 1}
}

// nearHundred fits shares that are all near 100%.
func nearHundred(lowest float64) axis {
	low := min(lowest-(100-lowest)/20, 99.9)
	return axis{low, 100 + (100-low)/20, 0}
}

// stack is a layer of bars, placed on the layers before it.
type stack struct {
	name string
	bars
}

// stacks returns the layers that have anything to show. Negative values hang from the axis.
func (c Chart) stacks() (stacks []stack) {
	top, bottom := make([]float64, len(c.Labels)), make([]float64, len(c.Labels))
	for _, b := range c.Bars {
		low, high := make([]float64, len(c.Labels)), make([]float64, len(c.Labels))
		for i, v := range b.Values {
			switch {
			case v > 0:
				low[i], high[i] = top[i], top[i]+v
				top[i] += v
			case v < 0:
				low[i], high[i] = bottom[i]+v, bottom[i]
				bottom[i] += v
			}
		}
		if !slices.Equal(low, high) {
			stacks = append(stacks, stack{b.Name, bars{b.Fill, low, high}})
		}
	}
	return stacks
}

func hasValues(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
}
