package dashboard

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/view"
)

// planDay is one planning day: its need against its cover, and its shifts on the same scale of hours.
// Coordinates are percentages, from the top left.
type planDay struct {
	Start time.Time
	// Hours and LastHours are its car-hours, and those of a week before. The second is blank with no order then.
	Hours, LastHours string
	Uncovered        int
	IsOver, Open     bool

	// Own, Hired, Short and Need are paths in SVG's notation. ShortHours marks each short hour at full height.
	Own, Hired, Short, Need, ShortHours string
	// Top is the cars at the top of the scale, which all days share.
	Top     int
	Ticks   []chart.Tick
	Figures *pageTable

	Shifts   []planShift
	LastWeek []shiftBar
}

// planShift is a row of the form. Bar is nil unless it can be read.
type planShift struct {
	orderRow
	Bar               *shiftBar
	IsBlank, IsFaulty bool
}

type shiftBar struct {
	Left, Width float64
	Label       string
	// The label begins at LabelAt, or ends there. It stands beside the bar where there is room.
	LabelAt   float64
	LabelEnds bool
	IsDropped bool
}

func (p *planView) timeline(v *visit, form []orderDay, lastWeek []plan.Order) []planDay {
	hours := p.Current.After(p.Order.Orders)
	top := 1
	for _, h := range hours {
		top = max(top, h.Need, h.Supply)
	}

	days := make([]planDay, len(form))
	for i, typed := range form {
		d := planDay{Start: typed.Start, Top: top, IsOver: !fleet.AddDays(typed.Start, 1).After(v.Now)}
		d.Hours = view.CarHours(plan.Cost(plan.OfDay(p.Order.Orders, d.Start)))
		isOtherDay := func(h fleet.Hour) bool { return !plan.DayOf(h.Start).Equal(d.Start) }
		d.addCover(v, slices.DeleteFunc(slices.Clone(hours), isOtherDay), p.Order.Short)
		d.addShifts(typed.Rows)

		before := fleet.AddDays(d.Start, -plan.Days)
		if len(lastWeek) > 0 {
			d.LastHours = view.CarHours(plan.Cost(plan.OfDay(lastWeek, before)))
		}
		for _, o := range plan.OfDay(lastWeek, before) {
			d.LastWeek = append(d.LastWeek, shiftBarOf(o, before))
		}
		days[i] = d
	}
	openOneDay(days)
	return days
}

// openOneDay keeps the page short. It unfolds the day that most needs a look, unless a faulty row has unfolded one.
func openOneDay(days []planDay) {
	for _, wanted := range []func(planDay) bool{
		func(d planDay) bool { return d.Open },
		func(d planDay) bool { return d.Uncovered > 0 },
		func(d planDay) bool { return !d.IsOver },
	} {
		if i := slices.IndexFunc(days, wanted); i >= 0 {
			days[i].Open = true
			return
		}
	}
}

// placeInDay returns how far a time is through a planning day, in percent. The day may have 23 or 25 hours.
func placeInDay(day, t time.Time) float64 {
	share := float64(t.Sub(day)) / float64(fleet.AddDays(day, 1).Sub(day))
	return math.Round(1e4*min(share, 1)) / 100
}

// addCover draws the day's need against its cars, and lists the figures of each hour.
func (d *planDay) addCover(v *visit, hours []fleet.Hour, shortages []plan.Shortage) {
	d.Figures = v.addTable(view.Table{
		Title: d.Start.Format("Mon 2 Jan") + " by hour",
		Head:  []string{"Hour", "Need", "Own and base", "Hired", "Short by"},
	})
	for i, h := range hours {
		ownCars := h.InHouse + h.Base
		d.Own += d.box(h, 0, ownCars)
		d.Hired += d.box(h, ownCars, h.Supply)
		if i == 0 {
			d.Need = fmt.Sprintf("M0 %g", d.heightOf(h.Need))
		}
		d.Need += fmt.Sprintf("V%gH%g", d.heightOf(h.Need), placeInDay(d.Start, h.End()))

		shortBy := ""
		if s := slices.IndexFunc(shortages, func(s plan.Shortage) bool { return s.Start.Equal(h.Start) }); s >= 0 {
			d.Short += d.box(h, h.Supply, h.Need)
			d.ShortHours += d.box(h, 0, d.Top)
			d.Uncovered -= shortages[s].Balance
			shortBy = view.CarsLacking(shortages[s])
		}
		d.Figures.Add(h.Start.Format("Mon 15:04"), h.Need, ownCars, h.Disposal, shortBy)

		// Every fourth hour has a label, but for 04:00, which ends the day and has no room for one.
		if i > 0 && h.Start.Hour()%4 == 0 && h.Start.Hour() != 4 {
			d.Ticks = append(d.Ticks, chart.Tick{At: placeInDay(d.Start, h.Start), Label: h.Start.Format("15:04")})
		}
	}
}

func (d *planDay) heightOf(cars int) float64 {
	return math.Round(1e3*(1-float64(cars)/float64(d.Top))) / 10
}

// box returns the SVG path of a box over an hour, from low cars up to high. It is blank if the box has no height.
func (d *planDay) box(h fleet.Hour, low, high int) string {
	if high <= low {
		return ""
	}
	left, right := placeInDay(d.Start, h.Start), placeInDay(d.Start, h.End())
	return fmt.Sprintf("M%g %gH%gV%gH%[1]gZ", left, d.heightOf(low), right, d.heightOf(high))
}

func (d *planDay) addShifts(rows []orderRow) {
	for _, row := range rows {
		shift := planShift{orderRow: row, IsBlank: row.isBlank()}
		if order, err := row.read(d.Start); err == nil {
			shift.Bar = new(shiftBarOf(order, d.Start))
		} else if !shift.IsBlank {
			shift.IsFaulty = true
			d.Open = true
		}
		d.Shifts = append(d.Shifts, shift)
	}
}

func shiftBarOf(o plan.Order, day time.Time) shiftBar {
	const roomForLabel = 45 // on a phone
	left, right := placeInDay(day, o.Start), placeInDay(day, o.End)
	bar := shiftBar{
		Left: left, Width: math.Round(100*(right-left)) / 100, Label: view.OrderLine(o), LabelAt: left,
		IsDropped: o.Vehicles == 0,
	}
	switch {
	case 100-right >= roomForLabel:
		bar.LabelAt = right
	case left >= roomForLabel:
		bar.LabelEnds = true
	}
	return bar
}
