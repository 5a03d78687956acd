package advice

import (
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// NeedAhead returns a long forecast's hours with the need to order cars for, under a service target.
//
// That is the need that the hourly reports are expected to find. It is more where same-day cars are dear
// or few, and less where it is dear to cancel.
func NeedAhead(model *risk.Model, r forecast.Result, rules Rules, price func(hour time.Time) float64) []fleet.Hour {
	recourse := rules.Recourse(r.At, r.Hours[len(r.Hours)-1].End())
	needAt := func(lean float64) []fleet.Hour {
		recourse.Lean = lean
		return model.Assess(r, recourse).Fill(r.Hours, price)
	}
	hours := needAt(0)
	if lean := rules.lean(); lean != 0 {
		for i, h := range needAt(lean) {
			hours[i].Need = h.Need
		}
	}
	return hours
}

// lean weighs an hour of a car too few against one of a car too many, as a newsvendor does. It returns the
// standard deviations by which to order above the mean.
func (r Rules) lean() float64 {
	const trouble = 0.1 // the cost of making any change, for each car-hour
	usualShift := (r.MinShift + r.MaxShift).Hours() / 2
	tooFew := trouble + r.SameDay.Premium
	tooMany := trouble + min(1, r.Late.Share+r.Late.Fee/usualShift)
	return distuv.UnitNormal.Quantile(tooFew / (tooFew + tooMany))
}
