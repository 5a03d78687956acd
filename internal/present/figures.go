package present

import (
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/chart"
	"github.com/limobot/limobot/internal/figures"
	"github.com/limobot/limobot/internal/fleet"
)

// Figure writes a figure with so many decimals, or names what it lacks.
func Figure(f figures.Figure, decimals int) string {
	if f.Lacks != nil {
		return "no " + f.Lacks.What
	}
	return Decimal(f.Value, decimals)
}

// Percent writes a percentage. One that is short of 100 is never rounded up to it.
func Percent(f figures.Figure, decimals int) string {
	if f.Lacks != nil {
		return Figure(f, 0)
	}
	if text := Decimal(f.Value, decimals); f.Value >= 100 || text != Decimal(100, decimals) || decimals > 5 {
		return text + "%"
	}
	return Percent(f, decimals+1)
}

// Amount writes a figure that is money.
func Amount(c *config.Config, f figures.Figure, decimals int) string {
	if f.Lacks != nil {
		return Figure(f, 0)
	}
	return Money(c, f.Value, decimals)
}

// Column is a period under its heading.
type Column struct {
	Name string
	figures.Period
}

// Periods sets the figures of periods side by side, in a table for each topic.
func Periods(c *config.Config, columns ...Column) []Table {
	var tables []Table
	topic := func(title string) {
		tables = append(tables, Table{Head: []string{title}})
		for _, column := range columns {
			tables[len(tables)-1].Head = append(tables[len(tables)-1].Head, column.Name)
		}
	}
	row := func(name string, cell func(p figures.Period) string) {
		cells := []any{name}
		for _, column := range columns {
			cells = append(cells, cell(column.Period))
		}
		tables[len(tables)-1].Add(cells...)
	}
	byFleet := func(title string, cell func(figures.Work) string) {
		topic(title)
		for _, kind := range fleet.Kinds {
			row(FleetNames[kind], func(p figures.Period) string { return cell(p.Fleets[kind]) })
		}
		row("All fleets", func(p figures.Period) string { return cell(p.Total) })
	}
	type period = figures.Period
	topic("Service")
	row("Jobs", func(p period) string { return Figure(p.Demand(), 0) })
	row("Pre-booked", func(p period) string { return Figure(p.Prebooked, 0) })
	row("Ad hoc", func(p period) string { return Figure(p.AdHoc, 0) })
	row("Jobs with no car", func(p period) string { return Figure(p.Unserved, 0) })
	row("Availability", func(p period) string { return Percent(p.Availability, 2) })
	topic("Advice and plan")
	row("Car-hours saved by advice followed", func(p period) string { return Figure(p.SavedHours, 1) })
	row("Worth", func(p period) string { return Amount(c, p.Saved, 0) })
	row("Car-hours called in", func(p period) string { return Figure(p.AddedHours, 1) })
	row("Hours that the plan covered unedited", func(p period) string { return Percent(p.Unedited, 1) })
	row("Forecast accuracy", func(p period) string { return Percent(p.ForecastAccuracy, 1) })
	row("Forecast error (RMSE), in cars", func(p period) string { return Figure(p.ForecastRMSE, 1) })
	byFleet("Cost", func(w figures.Work) string { return Amount(c, w.Cost, 0) })
	byFleet("Cost per job", func(w figures.Work) string { return Amount(c, w.CostPerJob, 2) })
	byFleet("Jobs served", func(w figures.Work) string { return Figure(w.Jobs, 0) })
	byFleet("Paid hours", func(w figures.Work) string { return Figure(w.Hours, 1) })
	byFleet("Jobs per paid hour", func(w figures.Work) string { return Figure(w.Productivity, 2) })
	return tables
}

// Gaps says what the figures of periods lack, and which rest on only some days.
func Gaps(columns ...Column) (gaps []string) {
	for _, column := range columns {
		for _, lack := range figures.Lacks(column.Period) {
			if gap := Gap(lack); !slices.Contains(gaps, gap) {
				gaps = append(gaps, gap)
			}
		}
	}
	for _, column := range columns {
		for _, note := range column.Notes {
			gaps = append(gaps, column.Name+": "+note)
		}
	}
	return gaps
}

// Gap explains the words that stand in place of a figure.
func Gap(lack figures.Lack) string { return "“no " + lack.What + "”: " + lack.Cure }

// Series returns one figure of each item, for a chart.
func Series[T any](items []T, figure func(T) figures.Figure) []float64 {
	return chart.Of(items, func(item T) float64 { return figure(item).OrNaN() })
}

func clockLabels(hours []figures.Hour) []string {
	return chart.Spaced(len(hours), 7, func(i int) string { return hours[i].Start.Format("15:04") })
}

// DayChart draws a day's jobs over its supply.
func DayChart(hours []figures.Hour) chart.Chart {
	type hour = figures.Hour
	return chart.Chart{
		Labels: clockLabels(hours),
		Bars: fleetBars(
			Series(hours, func(h hour) figures.Figure { return h.InHouse }),
			Series(hours, func(h hour) figures.Figure { return h.Base }),
			Series(hours, func(h hour) figures.Figure { return h.Disposal }),
		),
		Lines: []chart.Line{
			{Name: "Ad hoc", Pen: chart.Dashed(chart.Black), Values: Series(hours, func(h hour) figures.Figure { return h.AdHoc })},
			{Name: "Pre-booked", Pen: chart.Solid(chart.Black), Values: Series(hours, func(h hour) figures.Figure { return h.Prebooked })},
			{Name: "All jobs", Pen: chart.Bold(chart.Red), Values: Series(hours, func(h hour) figures.Figure { return h.Jobs })},
		},
	}
}

// DisposalChart draws a day's disposal cars as planned, ordered and used.
func DisposalChart(hours []figures.Hour) chart.Chart {
	type hour = figures.Hour
	return chart.Chart{
		Labels: clockLabels(hours),
		Bars:   []chart.Bar{{Name: "Used", Fill: chart.Amber, Values: Series(hours, func(h hour) figures.Figure { return h.Disposal })}},
		Lines: []chart.Line{
			{Name: "After edits", Pen: chart.Dotted(chart.Red), Values: Series(hours, func(h hour) figures.Figure { return h.Edited })},
			{Name: "Planned", Pen: chart.Solid(chart.Black), Values: Series(hours, func(h hour) figures.Figure { return h.Planned })},
		},
	}
}
