// Package kpi works out how the fleet has done: by hour, by day and over longer periods. A figure
// that the data cannot give says what is lacking, and is never zero instead.
package kpi

import (
	"cmp"
	"encoding/json"
	"math"
)

// Figure is a number, or what is lacking for it. As JSON it is the number, or null.
type Figure struct {
	Value float64
	Lacks *Lack
}

// MarshalJSON implements json.Marshaler.
func (f Figure) MarshalJSON() ([]byte, error) {
	if f.Lacks != nil {
		return []byte("null"), nil
	}
	rounded := math.Round(f.Value*1e4) / 1e4
	if rounded == 0 {
		rounded = 0 // and not -0
	}
	return json.Marshal(rounded)
}

// Known reports whether there is a number.
func (f Figure) Known() bool { return f.Lacks == nil }

// OrNaN returns the value, or NaN, which charts leave out.
func (f Figure) OrNaN() float64 {
	if f.Lacks != nil {
		return math.NaN()
	}
	return f.Value
}

type number interface {
	int | int32 | float32 | float64
}

// known returns value if ok, and otherwise what it lacks.
func known[N number](value N, ok bool, lacks *Lack) Figure {
	if !ok {
		return Figure{Lacks: lacks}
	}
	return Figure{Value: float64(value)}
}

// unless returns value, unless something is lacking.
func unless[N number](lacks *Lack, value N) Figure { return known(value, lacks == nil, lacks) }

func (f Figure) plus(other Figure) Figure {
	return unless(cmp.Or(f.Lacks, other.Lacks), f.Value+other.Value)
}

func (f Figure) minus(other Figure) Figure { return f.plus(other.times(-1)) }

// over divides f by another figure, or lacks ifZero.
func (f Figure) over(by Figure, ifZero *Lack) Figure {
	switch {
	case f.Lacks != nil:
		return f
	case by.Lacks != nil:
		return by
	}
	return known(f.Value/by.Value, by.Value != 0, ifZero)
}

func (f Figure) times(factor float64) Figure { return Figure{f.Value * factor, f.Lacks} }
