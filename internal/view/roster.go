package view

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/calc/roster"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/workbook"
)

// RosterStudy reports on a roster. Its search was to stop once no roster could be more than gap percent better.
func RosterStudy(p roster.Problem, r roster.Result, gap float64, warnings []error) Study {
	s := Study{
		When: "week from " + r.From.Format("Mon 2 Jan 2006"),
		Headline: fmt.Sprintf("%s for %s, %s short", words.Count(len(r.Shifts), "shift"),
			words.Count(len(p.Drivers), "driver"), words.Count(r.Shortage, "driver-hour")),
		Lead: []string{
			fmt.Sprintf("%s paid hours, of which %s are overtime. %s against a preference.",
				Whole(r.Paid), Whole(r.Overtime), words.Count(r.Unpreferred, "shift")),
			fmt.Sprintf("No roster can be more than %g%% better.", r.Gap),
		},
	}
	if ranOutOfTime(r, gap) {
		s.Cautions = append(s.Cautions,
			"Time ran out, and this is the best roster so far. For a better one, raise staffing.time_limit.")
	}
	for _, warning := range warnings {
		s.Cautions = append(s.Cautions, words.Sentence(warning.Error()))
	}

	s.Sections = []Section{{Title: "By skill", Table: new(skillTotals(p, r)), Brief: true}}
	for skill, hours := range hoursBySkill(p, r) {
		byHour := &Table{Head: []string{"Hour", "Demand", "On duty", "Shortage", "Surplus"}}
		for _, h := range hours {
			byHour.Add(h.Start.Format("Mon 15:04"), h.Demand, h.OnDuty, h.Shortage, h.Surplus)
		}
		section := Section{Title: "Skill: " + skill, Table: byHour, Folded: true, Chart: new(skillChart(hours))}
		s.Sections = append(s.Sections, section)
	}
	s.Sections = append(s.Sections, Section{Title: "The roster", Table: new(shiftsByDriver(p, r))})
	return s
}

// ranOutOfTime reports whether the search stopped before it had closed the gap that it was given.
func ranOutOfTime(r roster.Result, gap float64) bool {
	const rounding = 0.01
	return r.Gap > gap+rounding
}

// hoursBySkill leaves out the skills that have neither demand nor drivers on duty.
func hoursBySkill(p roster.Problem, r roster.Result) iter.Seq2[string, []roster.Hour] {
	return func(yield func(string, []roster.Hour) bool) {
		for _, skill := range p.Skills {
			hours := slices.DeleteFunc(slices.Clone(r.Hours), func(h roster.Hour) bool { return h.Skill != skill })
			if sumOfRosterHours(hours) != (roster.Hour{}) && !yield(skill, hours) {
				return
			}
		}
	}
}

func sumOfRosterHours(hours []roster.Hour) (sum roster.Hour) {
	for _, h := range hours {
		sum.Demand += h.Demand
		sum.OnDuty += h.OnDuty
		sum.Shortage += h.Shortage
		sum.Surplus += h.Surplus
	}
	return sum
}

func skillTotals(p roster.Problem, r roster.Result) Table {
	t := Table{
		Head:  []string{"Skill", "Demand", "On duty", "Shortage", "Surplus"},
		Notes: []string{"All are driver-hours. A driver with no car is surplus."},
	}
	for skill, hours := range hoursBySkill(p, r) {
		sum := sumOfRosterHours(hours)
		t.Add(skill, words.Number(sum.Demand), words.Number(sum.OnDuty),
			words.Number(sum.Shortage), words.Number(sum.Surplus))
	}
	return t
}

func skillChart(hours []roster.Hour) chart.Chart {
	var clock []fleet.Hour
	for _, h := range hours {
		clock = append(clock, fleet.Hour{Start: h.Start})
	}
	each := func(value func(roster.Hour) int) []float64 { return chart.Values(hours, value) }
	return chart.Chart{
		Labels:    hourLabels(clock),
		Positions: chart.Names(hours, func(h roster.Hour) string { return h.Start.Format(DayAndTime) }),
		Bars: []chart.Bar{
			{Name: "Working", Fill: chart.Blue, Values: each(func(h roster.Hour) int { return h.OnDuty - h.Surplus })},
			{Name: "Shortage", Fill: chart.Amber, Values: each(func(h roster.Hour) int { return h.Shortage })},
			{Name: "Surplus", Fill: chart.PaleBlue, Values: each(func(h roster.Hour) int { return h.Surplus })},
		},
		Lines: []chart.Line{
			{Name: "Demand", Pen: chart.Bold(chart.Red), Values: each(func(h roster.Hour) int { return h.Demand })},
		},
	}
}

func shiftsByDriver(p roster.Problem, r roster.Result) Table {
	return rosterGrid(p, r, "Mon 2", func(s roster.Shift) string {
		text := s.Start.Format("15:04") + "– " + s.End.Format("15:04") // an email may break the line at the space
		if s.Skill != roster.General {
			text += " " + s.Skill
		}
		return text
	})
}

// rosterGrid has a row for each driver, and a column for each day, whose heading is in dayLayout.
func rosterGrid(p roster.Problem, r roster.Result, dayLayout string, cell func(roster.Shift) string) Table {
	t := Table{Head: []string{"Driver"}}
	for day := range roster.Days {
		t.Head = append(t.Head, fleet.AddDays(r.From, day).Format(dayLayout))
	}

	byName := func(a, b roster.Driver) int { return cmp.Compare(a.Name, b.Name) }
	for _, driver := range slices.SortedFunc(slices.Values(p.Drivers), byName) {
		days := make([]string, roster.Days)
		for day := range days {
			days[day] = "off"
			if driver.Leave[day] {
				days[day] = "leave"
			}
		}
		for _, s := range r.Shifts {
			if s.Driver == driver.Name {
				days[fleet.DayNumber(s.Start)-fleet.DayNumber(r.From)] = cell(s)
			}
		}
		t.Rows = append(t.Rows, append([]string{driver.Name}, days...))
	}
	return t
}

// RosterWorkbook has the grid of drivers by days, their skills, and each hour's shortage and surplus.
func RosterWorkbook(p roster.Problem, r roster.Result) ([]byte, error) {
	timesOf := func(s roster.Shift) string { return s.Start.Format("15:04") + "-" + s.End.Format("15:04") }
	skillOf := func(s roster.Shift) string { return s.Skill }
	hours := [][]any{{"Hour", "Skill", "Demand", "On duty", "Shortage", "Surplus"}}
	for _, h := range r.Hours {
		hours = append(hours, []any{h.Start.Format(hourInWorkbook), h.Skill, h.Demand, h.OnDuty, h.Shortage, h.Surplus})
	}
	return workbook.Write(
		rosterGrid(p, r, time.DateOnly, timesOf).sheet("Roster"),
		rosterGrid(p, r, "Monday", skillOf).sheet("Skills"),
		workbook.Sheet{Name: "By hour", Rows: hours, Header: 1},
	)
}

// RosterCSV lists the shifts for limobot to read back. Importing a roster replaces whole days, so it has
// the other fleets' shifts too.
func RosterCSV(r roster.Result, others []fleet.Shift) ([]byte, error) {
	const layout = "2006-01-02 15:04-07:00" // with the offset, for the hour that daylight saving repeats
	rows := [][]string{fleet.OwnRosterHeader}
	for _, s := range r.Shifts {
		start, end := s.Start.Format(layout), s.End.Format(layout)
		rows = append(rows, []string{
			table.EscapeFormula(s.Driver), string(fleet.InHouse), start, end, "1", table.EscapeFormula(s.Skill),
		})
	}
	for _, s := range others {
		start, end := s.Start.Format(layout), s.End.Format(layout)
		driver := table.EscapeFormula(s.Driver)
		rows = append(rows, []string{driver, string(s.Fleet), start, end, strconv.Itoa(s.Count), ""})
	}

	data := bytes.NewBufferString("\ufeff") // or Excel would garble accents
	err := csv.NewWriter(data).WriteAll(rows)
	return data.Bytes(), err
}
