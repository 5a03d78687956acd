package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
)

// fleetIndicator is one of a simulated fleet's figures, in a manager's words.
type fleetIndicator struct {
	name     string
	decimals int
	better   Better
	isMain   bool
	*capacity.Estimate
}

// fleetIndicators returns a fleet's figures, except those whose prices are not known.
func fleetIndicators(s *capacity.Scenario) []fleetIndicator {
	all := []fleetIndicator{
		{name: "Jobs that find a car, %", decimals: 2, better: Higher, isMain: true, Estimate: &s.Availability},
		{name: "Jobs with no car", decimals: 1, better: Lower, Estimate: &s.Unserved},
		{name: "Average wait, minutes", decimals: 1, better: Lower, isMain: true, Estimate: &s.Wait},
		{name: "Drivers' time on jobs, %", decimals: 1, better: Higher, isMain: true, Estimate: &s.Occupancy},
		{name: "Vehicles' idle time, %", decimals: 1, better: Lower, isMain: true, Estimate: &s.Idle},
		{name: "Room for more jobs", better: Higher, Estimate: &s.SpareCapacity},
		{name: "Jobs for each driver", decimals: 1, better: Higher, Estimate: &s.Efficiency},
		{name: "Profit per job", decimals: 2, better: Higher, isMain: true, Estimate: s.ProfitPerJob},
		{name: "Idle cost of a vehicle", decimals: 2, better: Lower, Estimate: s.IdleCost},
		{name: "Cost of the ad hoc reserve", better: Lower, Estimate: s.ReserveCost},
		{name: "The same, per job", decimals: 2, better: Lower, Estimate: s.ReserveCostPerJob},
	}
	return slices.DeleteFunc(all, func(i fleetIndicator) bool { return i.Estimate == nil })
}

// mainFleetIndicators returns the few figures that show at once. The first is the share of jobs that find a car.
func mainFleetIndicators(s *capacity.Scenario) []fleetIndicator {
	return slices.DeleteFunc(fleetIndicators(s), func(i fleetIndicator) bool { return !i.isMain })
}

// worstToGood returns the worst day's value, a bad day's, a usual day's and a good day's.
func (i fleetIndicator) worstToGood() [4]float64 {
	s := i.Spread
	if i.better == Higher {
		return [4]float64{s.Least, s.Low, s.Median, s.High}
	}
	return [4]float64{s.Most, s.High, s.Median, s.Low}
}

// spreadTable shows how some of a fleet's figures vary from one simulated day to another.
func spreadTable(s *capacity.Scenario, shown []fleetIndicator) Table {
	const note = "Of %s, 1 in 20 is worse than a bad day, and 1 in 20 better than a good day. " +
		"Each row stands alone: a busy day is bad for guests and good for profit."
	days := s.Availability.Spread.Days
	t := Table{
		Head:  []string{"In one day", "Worst day", "Bad day", "Usual day", "Good day"},
		Notes: []string{fmt.Sprintf(note, words.Count(days, "simulated day"))},
	}
	for _, indicator := range shown {
		if indicator.Spread.Days == 0 {
			continue
		}
		row := []any{indicator.name}
		for _, value := range indicator.worstToGood() {
			row = append(row, Decimal(value, indicator.decimals))
		}
		t.Add(row...)
	}
	if empty := days - s.Wait.Spread.Days; empty > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("The wait, the room for more jobs and the figures per job leave out %s "+
			"on which no job was served.", words.Count(empty, "day")))
	}
	return t
}

// spreadCharts has a histogram of each main indicator that is not the same on all days.
func spreadCharts(s *capacity.Scenario) (charts []StudyChart) {
	indicators := mainFleetIndicators(s)
	// Nearly all days serve every job, so that histogram says the least, and goes last.
	for _, indicator := range append(indicators[1:], indicators[0]) {
		if indicator.Spread.Least != indicator.Spread.Most {
			charts = append(charts, StudyChart{Title: "Day by day: " + indicator.name, Chart: indicator.histogram()})
		}
	}
	return charts
}

func (i fleetIndicator) histogram() chart.Chart {
	const mostDecimals = 4
	from, to := i.Spread.Step(0)
	decimals := min(max(0, int(math.Ceil(-math.Log10(to-from)))), mostDecimals) // enough to tell the steps apart

	c := chart.Chart{
		XTitle: i.name, Decimals: 1,
		Labels: make([]string, len(i.Spread.Shares)),
		Bars:   []chart.Bar{{Name: "Share of days, %", Fill: chart.Blue, Values: i.Spread.Shares[:]}},
	}
	for step := range c.Labels {
		from, to := i.Spread.Step(step)
		c.Positions = append(c.Positions, Decimal(from, decimals)+" to "+Decimal(to, decimals))
		if step%2 == 1 {
			c.Labels[step] = Decimal((from+to)/2, decimals)
		}
	}
	return c
}

func spreadSections(s *capacity.Scenario) []Section {
	days := spreadTable(s, fleetIndicators(s))
	sections := []Section{{Title: "From day to day, with " + fleetSize(s), Table: &days, Brief: true}}
	for _, c := range spreadCharts(s) {
		shares := &Table{Head: []string{c.XTitle, c.Bars[0].Name}}
		for i, share := range c.Bars[0].Values {
			shares.Add(c.Positions[i], Decimal(share, 1))
		}
		sections = append(sections, Section{Title: c.Title, Chart: &c.Chart, Table: shares, Folded: true})
	}
	return sections
}
