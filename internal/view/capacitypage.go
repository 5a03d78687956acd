package view

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
)

// WithinWait words the longest wait that still counts as served.
func WithinWait(wait time.Duration) string {
	if wait == 0 {
		return "at once"
	}
	return fmt.Sprintf("within %g min", wait.Minutes())
}

// CapacityPage shows the recommended fleet, which r must have, for weekly volumes. Own, unless it is nil, is a
// fleet that the manager wants to see beside it.
func CapacityPage(
	c *config.Config, v capacity.Volumes, times []capacity.Law, r capacity.Result, own *capacity.Scenario,
) StudyPage {
	k, best := c.Capacity, r.Recommended
	target := fmt.Sprintf("target %g%%", k.Availability)
	drivers, vehicles := words.Count(best.Drivers, "driver"), words.Count(best.Vehicles, "vehicle")
	p := StudyPage{
		Summary: Card{Value: vehicles, Target: Say("and %s on duty", drivers)},
		Overview: Overview{
			Attention: Say("Have %s and %s on duty at once, own and hired together.", drivers, vehicles),
			Cards:     fleetCards(c, best, target),
		},
		Lead: []string{fmt.Sprintf("That is the leanest fleet tried that finds %g%% of jobs a car %s in the busiest of "+
			"the next %s, with no cars called in. It is sized for the peak, so quiet hours need far fewer.",
			k.Availability, WithinWait(k.MaxWait), words.Count(len(v.Kinds[0].Forecast), "week"))},
		Open:   new(spreadTable(best, mainFleetIndicators(best))),
		Charts: append(spreadCharts(best), fleetSizeChart(r.Scenarios, best, k.Availability), comingVolumeChart(v)),
	}
	p.Open.Title = "From day to day"
	everyFigure := spreadTable(best, fleetIndicators(best))
	everyFigure.Title = "Every figure, from day to day"
	p.Tables = []Table{everyFigure}
	compared := []*capacity.Scenario{best, r.OneMore}
	if own != nil {
		p.Overview.Attention.Text += " " + ownFleetVerdict(own, k.Availability)
		ownDays := spreadTable(own, fleetIndicators(own))
		ownDays.Title = "From day to day, with your " + fleetSize(own)
		p.Tables = append(p.Tables, ownDays)
		compared = append(compared, own)
	}
	grid := *gridSections(r.Scenarios, *best)[0].Table
	grid.Title = "Every fleet that was tried"
	p.Tables = append(p.Tables, fleetAverages(compared), grid)

	if best.ProfitPerJob == nil {
		p.caution("There is no figure for profit, because limobot lacks the price of a job, a driver or a vehicle.",
			"Set capacity.revenue_per_job, capacity.driver_hourly_cost and capacity.vehicle_daily_cost.")
	}
	if preparation := times[len(times)-1]; preparation.Fitted == 0 && k.Preparation == nil {
		p.caution("No time is allowed for cleaning a car between jobs, because the bookings do not show it. "+
			"If that takes long, you need more vehicles.", "Set capacity.preparation.")
	}
	return p
}

func fleetCards(c *config.Config, s *capacity.Scenario, target string) []Card {
	cards := []Card{
		{
			Label: "Jobs that find a car", Value: Decimal(s.Availability.Value, 3) + "%", Target: Against(s.Meets, target),
			Before: Say("%s%% on the worst day", Decimal(s.Availability.Spread.Least, 1)),
		},
		{
			Label: "Drivers' time on jobs", Value: Whole(s.Occupancy.Value) + "%",
			Before: Say("%s to %s%% on most days", Whole(s.Occupancy.Spread.Low), Whole(s.Occupancy.Spread.High)),
		},
		{
			Label: "Vehicles' idle time", Value: Whole(s.Idle.Value) + "%",
			Before: Say("%s to %s%% on most days", Whole(s.Idle.Spread.Low), Whole(s.Idle.Spread.High)),
		},
	}
	if c.Capacity.MaxWait > 0 {
		cards = append(cards, Card{
			Label: "Average wait", Value: Decimal(s.Wait.Value, 1) + " min",
			Before: Say("%s min on a bad day", Decimal(s.Wait.Spread.High, 1)),
		})
	}
	if profit := s.ProfitPerJob; profit != nil {
		cards = append(cards, Card{
			Label: "Profit per job", Value: Money(c, profit.Value, 0),
			Before: Say("%s to %s on most days", Whole(profit.Spread.Low), Whole(profit.Spread.High)),
		})
	}
	return cards
}

func ownFleetVerdict(own *capacity.Scenario, target float64) string {
	outcome := "which falls short of the target"
	if own.Meets {
		outcome = "which meets the target"
	} else if own.Availability.Value >= target {
		outcome = "which is too near the target to be sure of it"
	}
	return fmt.Sprintf("Your %s and %s would serve %s%% of jobs, %s.", words.Count(own.Drivers, "driver"),
		words.Count(own.Vehicles, "vehicle"), Decimal(own.Availability.Value, 3), outcome)
}

func fleetAverages(fleets []*capacity.Scenario) Table {
	t := Table{Title: "Fleets side by side", Head: []string{"Average of all days"}}
	for _, i := range fleetIndicators(fleets[0]) {
		t.Add(i.name)
	}
	for _, s := range fleets {
		t.Head = append(t.Head, fleetSize(s))
		for row, i := range fleetIndicators(s) {
			t.Rows[row] = append(t.Rows[row], Decimal(i.Value, i.decimals))
		}
	}
	return t
}

func fleetSizeChart(scenarios []capacity.Scenario, best *capacity.Scenario, target float64) StudyChart {
	type scenario = capacity.Scenario
	line := slices.DeleteFunc(slices.Clone(scenarios), func(s scenario) bool { return s.Vehicles != best.Vehicles })
	served := chart.Of(line, func(s scenario) float64 { return s.Availability.Value })
	return StudyChart{Title: "With fewer or more drivers", Chart: chart.Chart{
		Scale: chart.NearHundred, Decimals: 3, XTitle: "Drivers, with " + words.Count(best.Vehicles, "vehicle"),
		Labels: chart.Each(line, func(s scenario) string { return fmt.Sprint(s.Drivers) }),
		Lines: []chart.Line{
			{Name: "Target, %", Pen: chart.Dashed(chart.Grey), Values: slices.Repeat([]float64{target}, len(line))},
			{Name: "Jobs that find a car, %", Pen: chart.Bold(chart.Navy), Values: served},
		},
	}}
}

// comingVolumeChart adds the kinds of job together.
func comingVolumeChart(v capacity.Volumes) StudyChart {
	const mostPast = 26
	past, coming := min(len(v.Kinds[0].History), mostPast), len(v.Kinds[0].Forecast)
	had, expected := slices.Repeat([]float64{math.NaN()}, past+coming), slices.Repeat([]float64{math.NaN()}, past+coming)
	clear(had[:past])
	clear(expected[past:])
	for _, kind := range v.Kinds {
		for i, jobs := range kind.History[len(kind.History)-past:] {
			had[i] += jobs
		}
		for i, e := range kind.Forecast {
			expected[past+i] += e.Value
		}
	}
	var positions []string
	for ago := past; ago > 0; ago-- {
		positions = append(positions, words.Count(ago, "week")+" back")
	}
	for ahead := range coming {
		positions = append(positions, words.Count(ahead+1, "week")+" ahead")
	}
	label := func(i int) string {
		if i < past {
			return fmt.Sprint(i - past)
		}
		return fmt.Sprintf("+%d", i-past+1)
	}
	return StudyChart{Title: "Jobs each week", Chart: chart.Chart{
		XTitle: "Weeks from now", Labels: chart.Spaced(past+coming, 7, label), Positions: positions,
		Bars: []chart.Bar{
			{Name: "Past", Fill: chart.Blue, Values: had},
			{Name: "Expected", Fill: chart.Amber, Values: expected},
		},
	}}
}
