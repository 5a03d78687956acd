package capacity

import (
	"math"
)

// Estimate is a value and its 95% interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	// Spread is given only by Days.SimulateWithSpread.
	Spread Spread `json:"spread,omitzero"`
}

func newEstimate(value, margin float64, limits bounds) Estimate {
	shown := func(x float64) float64 { return round4(limits.clamp(x)) }
	return Estimate{Value: shown(value), Low: shown(value - margin), High: shown(value + margin)}
}

// bounds are the values that a figure can have.
type bounds struct{ least, most float64 }

var (
	percentage  = bounds{0, 100}
	nonNegative = bounds{0, math.Inf(1)}
	unbounded   = bounds{math.Inf(-1), math.Inf(1)}
)

func (b bounds) clamp(x float64) float64 { return min(max(x, b.least), b.most) }

func round4(x float64) float64 { return math.Round(x*1e4) / 1e4 }
