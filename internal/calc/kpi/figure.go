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

// figureIf returns value as a figure if ok, and otherwise a figure with the given lack.
func figureIf[N number](value N, ok bool, lacks *Lack) Figure {
	if !ok {
		return Figure{Lacks: lacks}
	}
	return Figure{Value: float64(value)}
}

// figureUnless returns value, unless something is lacking.
func figureUnless[N number](lacks *Lack, value N) Figure { return figureIf(value, lacks == nil, lacks) }

func (f Figure) plus(other Figure) Figure {
	return figureUnless(cmp.Or(f.Lacks, other.Lacks), f.Value+other.Value)
}

func (f Figure) minus(other Figure) Figure { return f.plus(other.times(-1)) }

// dividedBy divides f by another figure. If that is zero, the result has the lack ifZero.
func (f Figure) dividedBy(by Figure, ifZero *Lack) Figure {
	switch {
	case f.Lacks != nil:
		return f
	case by.Lacks != nil:
		return by
	}
	return figureIf(f.Value/by.Value, by.Value != 0, ifZero)
}

func (f Figure) times(factor float64) Figure { return Figure{Value: f.Value * factor, Lacks: f.Lacks} }
