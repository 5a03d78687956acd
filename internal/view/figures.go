package view

import (
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
)

// Figure writes a figure with so many decimals, or names what it lacks.
func Figure(f kpi.Figure, decimals int) string {
	if f.Lacks != nil {
		return f.Lacks.Label
	}
	return Decimal(f.Value, decimals)
}

// Percent writes a percentage. One that is short of 100 gets more decimals rather than being rounded up to it.
func Percent(f kpi.Figure, decimals int) string {
	const mostDecimals = 6
	if f.Lacks != nil {
		return f.Lacks.Label
	}
	for f.Value < 100 && decimals < mostDecimals && Decimal(f.Value, decimals) == Decimal(100, decimals) {
		decimals++
	}
	return Decimal(f.Value, decimals) + "%"
}

// Amount writes a figure that is money.
func Amount(c *config.Config, f kpi.Figure, decimals int) string {
	if f.Lacks != nil {
		return f.Lacks.Label
	}
	return Money(c, f.Value, decimals)
}

// Column is a period under its heading.
type Column struct {
	Name string
	kpi.Period
}

// periodRow is a row of a table that has a column for each period.
type periodRow struct {
	name string
	cell func(kpi.Period) string
}

// sideBySide returns a table with a column for each period.
func sideBySide(topic string, columns []Column, rows []periodRow) Table {
	t := Table{Head: []string{topic}}
	for _, column := range columns {
		t.Head = append(t.Head, column.Name)
	}
	for _, row := range rows {
		cells := []string{row.name}
		for _, column := range columns {
			cells = append(cells, row.cell(column.Period))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

type period = kpi.Period

// PeriodTables sets the figures of periods side by side, in a table for each topic. The chief topics come first.
func PeriodTables(c *config.Config, columns ...Column) []Table {
	byFleet := func(topic string, cell func(kpi.Work) string) Table {
		var rows []periodRow
		for _, kind := range fleet.Kinds {
			rows = append(rows, periodRow{fleetNames[kind], func(p period) string { return cell(p.Fleets[kind]) }})
		}
		rows = append(rows, periodRow{"All fleets", func(p period) string { return cell(p.Total) }})
		return sideBySide(topic, columns, rows)
	}
	return []Table{
		serviceTable(columns),
		SavingsTable(c, columns...),
		CostsTable(c, columns...),
		adviceTable(columns),
		byFleet("Paid hours", func(w kpi.Work) string { return Figure(w.Hours, 1) }),
		byFleet("Idle hours", func(w kpi.Work) string { return Figure(w.IdleHours, 1) }),
		byFleet("Time on a job", func(w kpi.Work) string { return Percent(w.Use, 0) }),
		byFleet("Jobs served", func(w kpi.Work) string { return Figure(w.Jobs, 0) }),
		byFleet("Jobs per paid hour", func(w kpi.Work) string { return Figure(w.Productivity, 2) }),
		byFleet("Cost per job", func(w kpi.Work) string { return Amount(c, w.CostPerJob, 2) }),
	}
}

func serviceTable(columns []Column) Table {
	return sideBySide("Service", columns, []periodRow{
		{"Jobs", func(p period) string { return Figure(p.Demand(), 0) }},
		{"Pre-booked", func(p period) string { return Figure(p.Prebooked, 0) }},
		{"Ad hoc", func(p period) string { return Figure(p.AdHoc, 0) }},
		{"Jobs with no car", func(p period) string { return Figure(p.Unserved, 0) }},
		{"Jobs with a car", func(p period) string { return Percent(p.Availability, 2) }},
	})
}

func adviceTable(columns []Column) Table {
	return sideBySide("Advice and plan", columns, []periodRow{
		{"Car-hours stood down", func(p period) string { return Figure(p.SavedHours, 1) }},
		{"Car-hours called in", func(p period) string { return Figure(p.AddedHours, 1) }},
		{"Car-hours advised", func(p period) string { return Figure(p.AdvisedHours, 1) }},
		{"Advised, but not stood down", func(p period) string { return Figure(p.ForgoneHours, 1) }},
		{"Advised, but not called in", func(p period) string { return Figure(p.NotCalledInHours, 1) }},
		{"Advice followed", func(p period) string { return Percent(p.Followed, 0) }},
		{"Hours that the plan covered unedited", func(p period) string { return Percent(p.Unedited, 1) }},
		{"Forecast accuracy", func(p period) string { return Percent(p.ForecastAccuracy, 1) }},
		{"Jobs by which an hour's forecast was out", func(p period) string { return Figure(p.ForecastMiss, 1) }},
	})
}

// SavingsTable shows how the net saving comes about.
func SavingsTable(c *config.Config, columns ...Column) Table {
	return sideBySide("Savings", columns, []periodRow{
		{"Saved by stand-downs", func(p period) string { return Amount(c, p.Saved, 0) }},
		{"Spent on cars called in", func(p period) string { return Amount(c, p.Added, 0) }},
		{"Spent on the vendor's fees", func(p period) string { return Amount(c, p.Fees, 0) }},
		{"Net saving", func(p period) string { return Amount(c, p.NetSaved, 0) }},
		{"Advice not followed could have saved", func(p period) string { return Amount(c, p.Forgone, 0) }},
	})
}

// CostsTable shows where the money went.
func CostsTable(c *config.Config, columns ...Column) Table {
	var rows []periodRow
	add := func(name string, figure func(period) kpi.Figure) {
		rows = append(rows, periodRow{name, func(p period) string { return Amount(c, figure(p), 0) }})
	}
	addIfAny := func(name string, figure func(period) kpi.Figure) {
		if slices.ContainsFunc(columns, func(column Column) bool { return figure(column.Period).Value != 0 }) {
			add(name, figure)
		}
	}

	for _, kind := range fleet.Kinds {
		add(fleetNames[kind], func(p period) kpi.Figure { return p.Fleets[kind].Cost })
	}
	addIfAny("Overheads", func(p period) kpi.Figure { return p.Overheads })
	addIfAny("Fuel and tolls", func(p period) kpi.Figure { return p.Running })
	addIfAny("Depreciation", func(p period) kpi.Figure { return p.Costs.Depreciation })
	add("All costs", func(p period) kpi.Figure { return p.Costs.Total })
	addIfAny("Budget", func(p period) kpi.Figure { return p.Budget.Total })
	return sideBySide("Cost", columns, rows)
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
