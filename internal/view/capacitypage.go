package view

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
)

// WithinWait describes the longest wait that still counts as served.
func WithinWait(wait time.Duration) string {
	if wait == 0 {
		return "at once"
	}
	return fmt.Sprintf("within %g min", wait.Minutes())
}

// CapacityPage is CapacityStudy for a manager. The result must have a recommended fleet, and the volumes must be
// weekly. Own, unless it is nil, is a fleet that the manager wants to see beside the recommended one.
func CapacityPage(
	c *config.Config, volumes capacity.Volumes, times []capacity.Distribution,
	result capacity.Result, own *capacity.Scenario,
) StudyPage {
	best, target := result.Recommended, c.Capacity.Availability
	drivers, vehicles := words.Count(best.Drivers, "driver"), words.Count(best.Vehicles, "vehicle")
	lead := fmt.Sprintf("That is the leanest fleet tried that finds %g%% of jobs a car %s in the busiest of "+
		"the next %s, with no cars called in. It is sized for the peak, so quiet hours need far fewer.",
		target, WithinWait(c.Capacity.MaxWait), words.Count(len(volumes.Kinds[0].Forecast), "week"))
	p := StudyPage{
		Summary: Card{Value: vehicles, Target: Say("and %s on duty", drivers)},
		Overview: Overview{
			Attention: Say("Have %s and %s on duty at once, own and hired together.", drivers, vehicles),
			Cards:     fleetCards(c, best),
		},
		Lead:   []string{lead},
		Open:   new(spreadTable(best, mainFleetIndicators(best)).titled("From day to day")),
		Charts: append(spreadCharts(best), fleetSizeChart(result.Scenarios, best, target), weeklyVolumeChart(volumes)),
		Tables: []Table{spreadTable(best, fleetIndicators(best)).titled("Every figure, from day to day")},
	}

	compared := []*capacity.Scenario{best, result.OneMore}
	if own != nil {
		p.Overview.Attention.Text += " " + ownFleetVerdict(own, target)
		ownDays := spreadTable(own, fleetIndicators(own)).titled("From day to day, with your " + fleetSize(own))
		p.Tables = append(p.Tables, ownDays)
		compared = append(compared, own)
	}
	grid := gridTable(result.Scenarios).titled("Every fleet that was tried")
	p.Tables = append(p.Tables, fleetAverages(compared), grid)

	if best.ProfitPerJob == nil {
		p.addCaution("There is no figure for profit, because limobot lacks the price of a job, a driver or a vehicle.",
			"Set capacity.revenue_per_job, capacity.driver_hourly_cost and capacity.vehicle_daily_cost.")
	}
	if lacksPreparationTime(c, times) {
		p.addCaution("No time is allowed for cleaning a car between jobs, because the bookings do not show it. "+
			"If that takes long, you need more vehicles.", "Set capacity.preparation.")
	}
	return p
}

func fleetCards(c *config.Config, s *capacity.Scenario) []Card {
	cards := []Card{
		{
			Label: "Jobs that find a car", Value: Decimal(s.Availability.Value, 3) + "%",
			Target: Against(s.Meets, percentTarget(c.Capacity.Availability)),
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
	for _, indicator := range fleetIndicators(fleets[0]) {
		t.Add(indicator.name)
	}
	for _, s := range fleets {
		t.Head = append(t.Head, fleetSize(s))
		for row, indicator := range fleetIndicators(s) {
			t.Rows[row] = append(t.Rows[row], Decimal(indicator.Value, indicator.decimals))
		}
	}
	return t
}

func fleetSizeChart(scenarios []capacity.Scenario, best *capacity.Scenario, target float64) StudyChart {
	fleets := withVehicles(scenarios, best.Vehicles)
	served := chart.Values(fleets, func(s capacity.Scenario) float64 { return s.Availability.Value })
	return StudyChart{Title: "With fewer or more drivers", Chart: chart.Chart{
		Scale: chart.NearHundred, Decimals: 3, XTitle: "Drivers, with " + words.Count(best.Vehicles, "vehicle"),
		Labels: chart.Names(fleets, func(s capacity.Scenario) string { return fmt.Sprint(s.Drivers) }),
		Lines: []chart.Line{
			{Name: "Target, %", Pen: chart.Dashed(chart.Grey), Values: slices.Repeat([]float64{target}, len(fleets))},
			{Name: "Jobs that find a car, %", Pen: chart.Bold(chart.Navy), Values: served},
		},
	}}
}

// weeklyVolumeChart shows the past and the coming weeks' jobs, with all kinds of job added together.
func weeklyVolumeChart(volumes capacity.Volumes) StudyChart {
	const mostPastWeeks = 26
	past := min(len(volumes.Kinds[0].History), mostPastWeeks)
	coming := len(volumes.Kinds[0].Forecast)
	actual := slices.Concat(make([]float64, past), noValues(coming))
	expected := slices.Concat(noValues(past), make([]float64, coming))
	for _, kind := range volumes.Kinds {
		for i, jobs := range kind.History[len(kind.History)-past:] {
			actual[i] += jobs
		}
		for i, estimate := range kind.Forecast {
			expected[past+i] += estimate.Value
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
		XTitle: "Weeks from now", Labels: chart.SpacedLabels(past+coming, 7, label), Positions: positions,
		Bars: []chart.Bar{
			{Name: "Past", Fill: chart.Blue, Values: actual},
			{Name: "Expected", Fill: chart.Amber, Values: expected},
		},
	}}
}
