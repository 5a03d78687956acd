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

// fleetIndicators leaves out those whose prices are not known.
func fleetIndicators(s *capacity.Scenario) []fleetIndicator {
	return slices.DeleteFunc([]fleetIndicator{
		{"Jobs that find a car, %", 2, Higher, true, &s.Availability},
		{"Jobs with no car", 1, Lower, false, &s.Unserved},
		{"Average wait, minutes", 1, Lower, true, &s.Wait},
		{"Drivers' time on jobs, %", 1, Higher, true, &s.Occupancy},
		{"Vehicles' idle time, %", 1, Lower, true, &s.Idle},
		{"Room for more jobs", 0, Higher, false, &s.SpareCapacity},
		{"Jobs for each driver", 1, Higher, false, &s.Efficiency},
		{"Profit per job", 2, Higher, true, s.ProfitPerJob},
		{"Idle cost of a vehicle", 2, Lower, false, s.IdleCost},
		{"Cost of the ad hoc reserve", 0, Lower, false, s.ReserveCost},
		{"The same, per job", 2, Lower, false, s.ReserveCostPerJob},
	}, func(i fleetIndicator) bool { return i.Estimate == nil })
}

// mainFleetIndicators begins with the jobs that find a car.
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

func spreadTable(s *capacity.Scenario, shown []fleetIndicator) Table {
	days := s.Availability.Spread.Days
	t := Table{
		Head: []string{"In one day", "Worst day", "Bad day", "Usual day", "Good day"},
		Notes: []string{fmt.Sprintf("Of %s, 1 in 20 is worse than a bad day, and 1 in 20 better than a good day. "+
			"Each row stands alone: a busy day is bad for guests and good for profit.", words.Count(days, "simulated day"))},
	}
	for _, i := range shown {
		if i.Spread.Days == 0 {
			continue
		}
		row := []any{i.name}
		for _, value := range i.worstToGood() {
			row = append(row, Decimal(value, i.decimals))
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
	for _, i := range append(indicators[1:], indicators[0]) {
		if i.Spread.Least == i.Spread.Most {
			continue
		}
		from, to := i.Spread.Step(0)
		decimals := min(max(0, int(math.Ceil(-math.Log10(to-from)))), 4) // enough to tell the steps apart
		c := chart.Chart{
			XTitle: i.name, Decimals: 1,
			Bars: []chart.Bar{{Name: "Share of days, %", Fill: chart.Blue, Values: i.Spread.Shares[:]}},
		}
		c.Labels = make([]string, len(i.Spread.Shares))
		for step := range c.Labels {
			from, to := i.Spread.Step(step)
			c.Positions = append(c.Positions, Decimal(from, decimals)+" to "+Decimal(to, decimals))
			if step%2 == 1 {
				c.Labels[step] = Decimal((from+to)/2, decimals)
			}
		}
		charts = append(charts, StudyChart{Title: "Day by day: " + i.name, Chart: c})
	}
	return charts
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
