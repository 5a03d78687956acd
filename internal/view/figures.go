package view

import (
	"math"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
)

// Figure writes a figure with so many decimals, or names what it lacks.
func Figure(f kpi.Figure, decimals int) string {
	if f.Lacks != nil {
		return f.Lacks.Label
	}
	return Decimal(f.Value, decimals)
}

// Percent writes a percentage. One that is short of 100 is never rounded up to it.
func Percent(f kpi.Figure, decimals int) string {
	if f.Lacks != nil {
		return Figure(f, 0)
	}
	if text := Decimal(f.Value, decimals); f.Value >= 100 || text != Decimal(100, decimals) || decimals > 5 {
		return text + "%"
	}
	return Percent(f, decimals+1)
}

// Amount writes a figure that is money.
func Amount(c *config.Config, f kpi.Figure, decimals int) string {
	if f.Lacks != nil {
		return Figure(f, 0)
	}
	return Money(c, f.Value, decimals)
}

// Column is a period under its heading.
type Column struct {
	Name string
	kpi.Period
}

// Line is a row of a table of periods.
type Line struct {
	Name string
	Cell func(kpi.Period) string
}

// SideBySide returns a table with a row for each line, and a column for each period.
func SideBySide(topic string, columns []Column, lines ...Line) Table {
	t := Table{Head: []string{topic}}
	for _, column := range columns {
		t.Head = append(t.Head, column.Name)
	}
	for _, line := range lines {
		row := []string{line.Name}
		for _, column := range columns {
			row = append(row, line.Cell(column.Period))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

type period = kpi.Period

// Periods sets the figures of periods side by side, in a table for each topic. The chief topics come first.
func Periods(c *config.Config, columns ...Column) []Table {
	byFleet := func(topic string, cell func(kpi.Work) string) Table {
		var lines []Line
		for _, kind := range fleet.Kinds {
			lines = append(lines, Line{FleetNames[kind], func(p period) string { return cell(p.Fleets[kind]) }})
		}
		lines = append(lines, Line{"All fleets", func(p period) string { return cell(p.Total) }})
		return SideBySide(topic, columns, lines...)
	}
	return []Table{
		SideBySide("Service", columns,
			Line{"Jobs", func(p period) string { return Figure(p.Demand(), 0) }},
			Line{"Pre-booked", func(p period) string { return Figure(p.Prebooked, 0) }},
			Line{"Ad hoc", func(p period) string { return Figure(p.AdHoc, 0) }},
			Line{"Jobs with no car", func(p period) string { return Figure(p.Unserved, 0) }},
			Line{"Jobs with a car", func(p period) string { return Percent(p.Availability, 2) }},
		),
		Savings(c, columns...),
		Costs(c, columns...),
		SideBySide("Advice and plan", columns,
			Line{"Car-hours stood down", func(p period) string { return Figure(p.SavedHours, 1) }},
			Line{"Car-hours called in", func(p period) string { return Figure(p.AddedHours, 1) }},
			Line{"Car-hours advised", func(p period) string { return Figure(p.AdvisedHours, 1) }},
			Line{"Advised, but not stood down", func(p period) string { return Figure(p.ForgoneHours, 1) }},
			Line{"Advised, but not called in", func(p period) string { return Figure(p.NotCalledInHours, 1) }},
			Line{"Advice followed", func(p period) string { return Percent(p.Followed, 0) }},
			Line{"Hours that the plan covered unedited", func(p period) string { return Percent(p.Unedited, 1) }},
			Line{"Forecast accuracy", func(p period) string { return Percent(p.ForecastAccuracy, 1) }},
			Line{"Jobs by which an hour's forecast was out", func(p period) string { return Figure(p.ForecastMiss, 1) }},
		),
		byFleet("Paid hours", func(w kpi.Work) string { return Figure(w.Hours, 1) }),
		byFleet("Idle hours", func(w kpi.Work) string { return Figure(w.IdleHours, 1) }),
		byFleet("Time on a job", func(w kpi.Work) string { return Percent(w.Use, 0) }),
		byFleet("Jobs served", func(w kpi.Work) string { return Figure(w.Jobs, 0) }),
		byFleet("Jobs per paid hour", func(w kpi.Work) string { return Figure(w.Productivity, 2) }),
		byFleet("Cost per job", func(w kpi.Work) string { return Amount(c, w.CostPerJob, 2) }),
	}
}

// Savings shows how the net saving comes about.
func Savings(c *config.Config, columns ...Column) Table {
	return SideBySide("Savings", columns,
		Line{"Saved by stand-downs", func(p period) string { return Amount(c, p.Saved, 0) }},
		Line{"Spent on cars called in", func(p period) string { return Amount(c, p.Added, 0) }},
		Line{"Spent on the vendor's fees", func(p period) string { return Amount(c, p.Fees, 0) }},
		Line{"Net saving", func(p period) string { return Amount(c, p.NetSaved, 0) }},
		Line{"Advice not followed could have saved", func(p period) string { return Amount(c, p.Forgone, 0) }},
	)
}

// Costs shows where the money went.
func Costs(c *config.Config, columns ...Column) Table {
	var lines []Line
	add := func(name string, figure func(period) kpi.Figure) {
		lines = append(lines, Line{name, func(p period) string { return Amount(c, figure(p), 0) }})
	}
	addIfAny := func(name string, figure func(period) kpi.Figure) {
		if slices.ContainsFunc(columns, func(column Column) bool { return figure(column.Period).Value != 0 }) {
			add(name, figure)
		}
	}
	for _, kind := range fleet.Kinds {
		add(FleetNames[kind], func(p period) kpi.Figure { return p.Fleets[kind].Cost })
	}
	addIfAny("Overheads", func(p period) kpi.Figure { return p.Overheads })
	addIfAny("Fuel and tolls", func(p period) kpi.Figure { return p.Running })
	addIfAny("Depreciation", func(p period) kpi.Figure { return p.Costs.Depreciation })
	add("All costs", func(p period) kpi.Figure { return p.Costs.Total })
	addIfAny("Budget", func(p period) kpi.Figure { return p.Budget.Total })
	return SideBySide("Cost", columns, lines...)
}

// Gaps tells a manager what the figures of periods lack, and which rest on only some days.
func Gaps(columns ...Column) (gaps []string) {
	for _, column := range columns {
		for _, lack := range kpi.Lacks(column.Period) {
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
func Gap(lack kpi.Lack) string { return "“" + lack.Label + "”: " + lack.Why }

// Cures tells the admin how to supply what is lacking.
func Cures(lacks []kpi.Lack) (cures []string) {
	for _, lack := range lacks {
		if !lack.Ordinary && !slices.Contains(cures, lack.Cure) {
			cures = append(cures, lack.Cure)
		}
	}
	return cures
}

// Series returns one figure of each item, for a chart.
func Series[T any](items []T, figure func(T) kpi.Figure) []float64 {
	return chart.Of(items, func(item T) float64 { return figure(item).OrNaN() })
}

// byHour returns a chart that has a position for each hour of a day.
func byHour(hours []kpi.Hour) chart.Chart {
	names := chart.Each(hours, func(h kpi.Hour) string { return h.Start.Format("15:04") })
	return chart.Chart{Labels: chart.Spaced(len(hours), 6, func(i int) string { return names[i] }), Positions: names}
}

type hour = kpi.Hour

// DayChart draws a day's jobs over its supply.
func DayChart(hours []kpi.Hour) chart.Chart {
	c := byHour(hours)
	c.Bars = fleetBars(
		Series(hours, func(h hour) kpi.Figure { return h.InHouse }),
		Series(hours, func(h hour) kpi.Figure { return h.Base }),
		Series(hours, func(h hour) kpi.Figure { return h.Disposal }),
	)
	c.Lines = []chart.Line{
		{Name: "Ad hoc", Pen: chart.Dashed(chart.Black), Values: Series(hours, func(h hour) kpi.Figure { return h.AdHoc })},
		{Name: "All jobs", Pen: chart.Bold(chart.Black), Values: Series(hours, func(h hour) kpi.Figure { return h.Jobs })},
	}
	return c
}

// DisposalChart draws a day's disposal cars as planned and ordered, and how those on duty spent their time.
func DisposalChart(hours []kpi.Hour) chart.Chart {
	used, idle, others := make([]float64, len(hours)), make([]float64, len(hours)), make([]float64, len(hours))
	for i, h := range hours {
		if h.DisposalUsed.Known() {
			used[i], idle[i] = h.DisposalUsed.Value, max(0, h.Disposal.Value-h.DisposalUsed.Value)
		} else {
			others[i] = h.Disposal.OrNaN()
		}
	}
	c := byHour(hours)
	c.Bars = []chart.Bar{
		{Name: "On a job", Fill: chart.Green, Values: used},
		{Name: "Idle", Fill: chart.Amber, Values: idle},
		{Name: "On duty", Fill: chart.PaleBlue, Values: others},
	}
	c.Lines = []chart.Line{
		{Name: "Ordered", Pen: chart.Dotted(chart.Black), Values: Series(hours, func(h hour) kpi.Figure { return h.Edited })},
		{Name: "Planned", Pen: chart.Solid(chart.Navy), Values: Series(hours, func(h hour) kpi.Figure { return h.Planned })},
	}
	return c
}

// ForecastChart draws the jobs of some days' hours against what was forecast for them.
func ForecastChart(hours []kpi.Hour) chart.Chart {
	c := byHour(hours)
	if len(hours) > 25 {
		clock := make([]fleet.Hour, len(hours))
		for i, h := range hours {
			clock[i].Start = h.Start
		}
		c.Positions = hourNames(clock)
		c.Labels = chart.Each(hours, func(h hour) string {
			if h.Start.Hour() == 12 {
				return h.Start.Format("Mon")
			}
			return ""
		})
	}
	actual := chart.Of(hours, func(h hour) float64 {
		if !h.IsOver {
			return math.NaN()
		}
		return h.Jobs.OrNaN()
	})
	c.Bars = []chart.Bar{{Name: "Actual", Fill: chart.Blue, Values: actual}}
	forecast := Series(hours, func(h hour) kpi.Figure { return h.Forecast })
	c.Lines = []chart.Line{{Name: "Forecast", Pen: chart.Solid(chart.Black), Values: forecast}}
	return c
}
