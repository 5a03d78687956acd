package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
)

func fleetSize(s *capacity.Scenario) string {
	return words.Count(s.Drivers, "driver") + ", " + words.Count(s.Vehicles, "vehicle")
}

// CapacityStudy reports on the fleets that were simulated, each for so many days. The last of times is the time to
// prepare a car.
func CapacityStudy(
	c *config.Config, volumes capacity.Volumes, times []capacity.Distribution, result capacity.Result, days int,
) Study {
	s := Study{When: "fleet size", Lead: capacityLead(c, volumes, len(result.Scenarios), days)}

	var best capacity.Scenario
	if result.Recommended == nil {
		best = mostAvailable(result.Scenarios)
		s.Headline = "No fleet in this grid meets the target"
		const format = "The best, %s, serves %.2f%%. Widen --drivers and --vehicles, or leave them out."
		s.Cautions = append(s.Cautions, fmt.Sprintf(format, fleetSize(&best), best.Availability.Value))
	} else {
		best = *result.Recommended
		s.Headline = "Have " + fleetSize(&best) + " on duty at once"
		compared := estimatesTable(result.Recommended, result.OneMore)
		s.Sections = append(s.Sections, Section{Title: "Beside one more driver", Table: compared, Brief: true})
		s.Sections = append(s.Sections, spreadSections(result.Recommended)...)
	}
	s.Cautions = append(s.Cautions, capacityCautions(c, volumes, times, best)...)

	s.Sections = append(s.Sections, gridSection(result.Scenarios, best))
	for _, kind := range volumes.Kinds {
		s.Sections = append(s.Sections, volumeSection(kind, volumes.PeriodDays))
	}
	if volumes.Correlation != nil {
		s.Sections = append(s.Sections, correlationSection(*volumes.Correlation, volumes.Chance))
	}
	s.Sections = append(s.Sections, timesSection(times))
	return s
}

func capacityLead(c *config.Config, volumes capacity.Volumes, fleets, days int) []string {
	periods := len(volumes.Kinds[0].Forecast)
	target := fmt.Sprintf("The target is a car %s for %g%% of jobs, in the busiest of the next %s.",
		WithinWait(c.Capacity.MaxWait), c.Capacity.Availability, words.Count(periods, "period"))
	runs := fmt.Sprintf("Each of %s ran for %s.", words.Count(fleets, "fleet"), words.Count(days, "simulated day"))

	counts := "It counts all cars on duty at once, own and hired, as one fleet of a fixed size."
	if c.Capacity.MaxWait != 0 {
		counts += " Jobs may wait here, so it is less than the plan's need at the peak."
	}
	return []string{target + " " + runs, counts}
}

// mostAvailable returns the fleet that serves most jobs. Fleets within 0.0001 points tie, and the first of them wins.
func mostAvailable(scenarios []capacity.Scenario) capacity.Scenario {
	return slices.MaxFunc(scenarios, func(a, b capacity.Scenario) int {
		return int(1e4 * (a.Availability.Value - b.Availability.Value))
	})
}

func capacityCautions(
	c *config.Config, volumes capacity.Volumes, times []capacity.Distribution, best capacity.Scenario,
) (cautions []string) {
	if best.ProfitPerJob == nil {
		cautions = append(cautions,
			"For the figures in money, set capacity.revenue_per_job, driver_hourly_cost and vehicle_daily_cost.")
	}
	if len(volumes.Kinds) == 1 {
		cautions = append(cautions, "The bookings have no booked_at, so all jobs are forecast as one, "+
			"and there is no cost of a reserve for ad hoc ones.")
	}
	if lacksPreparationTime(c, times) {
		cautions = append(cautions, "No time to prepare a car could be fitted, which needs each job's vehicle "+
			"and end, so none is allowed. Set capacity.preparation.")
	}
	return cautions
}

// lacksPreparationTime reports whether neither the bookings nor the config give the time to prepare a car.
func lacksPreparationTime(c *config.Config, times []capacity.Distribution) bool {
	preparation := times[len(times)-1]
	return preparation.Fitted == 0 && c.Capacity.Preparation == nil
}

// correlationSection takes the largest correlation that chance alone would give.
func correlationSection(correlation, byChance float64) Section {
	verdict := "which may be chance"
	if math.Abs(correlation) > byChance {
		verdict = "more than chance would give"
	}
	const format = "The two forecasts' errors have a correlation of %.2f, %s. The simulation draws them with it."
	return Section{Text: fmt.Sprintf(format, correlation, verdict)}
}

func timesSection(times []capacity.Distribution) Section {
	t := &Table{Head: []string{"Time", "Law", "Mean", "SD", "Fitted to"}}
	for _, law := range times {
		fittedTo := "config"
		if law.Fitted > 0 {
			fittedTo = words.Number(law.Fitted)
		}
		t.Add(law.Name, law.Family, Decimal(law.Mean, 1), Decimal(law.SD, 1), fittedTo)
	}
	return Section{Title: "Times, in minutes", Table: t}
}

// estimatesTable has a column for each fleet. It leaves out the figures whose prices are not known.
func estimatesTable(scenarios ...*capacity.Scenario) *Table {
	type scenario = *capacity.Scenario
	t := &Table{
		Head:  []string{"Indicator"},
		Notes: []string{"Each is the mean of all days. In brackets: the 95% interval of that mean."},
	}
	for _, s := range scenarios {
		t.Head = append(t.Head, fleetSize(s))
	}

	row := func(name string, decimals int, estimateOf func(scenario) *capacity.Estimate) {
		cells := []any{name}
		for _, s := range scenarios {
			e := estimateOf(s)
			if e == nil {
				return
			}
			interval := Decimal(e.Low, decimals) + " to " + Decimal(e.High, decimals)
			cells = append(cells, Decimal(e.Value, decimals)+" ("+interval+")")
		}
		t.Add(cells...)
	}
	row("Availability, %", 2, func(s scenario) *capacity.Estimate { return &s.Availability })
	row("Unserved jobs a day", 2, func(s scenario) *capacity.Estimate { return &s.Unserved })
	row("Mean wait, minutes", 2, func(s scenario) *capacity.Estimate { return &s.Wait })
	row("Drivers' occupancy, %", 1, func(s scenario) *capacity.Estimate { return &s.Occupancy })
	row("Vehicles' idle time, %", 1, func(s scenario) *capacity.Estimate { return &s.Idle })
	row("Spare capacity, jobs a day", 0, func(s scenario) *capacity.Estimate { return &s.SpareCapacity })
	row("Jobs a day for each driver", 2, func(s scenario) *capacity.Estimate { return &s.Efficiency })
	row("Profit per job", 2, func(s scenario) *capacity.Estimate { return s.ProfitPerJob })
	row("Idle cost of a vehicle, a day", 2, func(s scenario) *capacity.Estimate { return s.IdleCost })
	row("Cost of the ad hoc reserve, a day", 0, func(s scenario) *capacity.Estimate { return s.ReserveCost })
	row("The same, per job", 2, func(s scenario) *capacity.Estimate { return s.ReserveCostPerJob })
	return t
}

// gridTable lists every fleet that was simulated.
func gridTable(scenarios []capacity.Scenario) Table {
	t := Table{Head: []string{"Drivers", "Vehicles", "Served, %", "Meets it", "Wait, min", "Occupancy, %"}}
	for _, s := range scenarios {
		meets := "no"
		if s.Meets {
			meets = "yes"
		}
		t.Add(s.Drivers, s.Vehicles, Decimal(s.Availability.Value, 2), meets,
			Decimal(s.Wait.Value, 2), Decimal(s.Occupancy.Value, 1))
	}
	return t
}

// withVehicles returns the fleets that have so many vehicles, and so differ only in their drivers.
func withVehicles(scenarios []capacity.Scenario, vehicles int) []capacity.Scenario {
	return slices.DeleteFunc(slices.Clone(scenarios), func(s capacity.Scenario) bool { return s.Vehicles != vehicles })
}

func gridSection(scenarios []capacity.Scenario, best capacity.Scenario) Section {
	fleets := withVehicles(scenarios, best.Vehicles)
	var availability []capacity.Estimate
	for _, s := range fleets {
		availability = append(availability, s.Availability)
	}
	interval, values := estimateSeries(availability, 0)
	return Section{Title: "The grid", Table: new(gridTable(scenarios)), Folded: true, Chart: &chart.Chart{
		Scale:  chart.NearHundred,
		XTitle: "Drivers, with " + words.Count(best.Vehicles, "vehicle"),
		YTitle: "Jobs served, %",
		Labels: chart.SpacedLabels(len(fleets), 10, func(i int) string { return fmt.Sprint(fleets[i].Drivers) }),
		Bands:  []chart.Band{interval},
		Lines:  []chart.Line{{Name: "Availability", Pen: chart.Bold(chart.Red), Values: values}},
	}}
}

// estimateSeries returns the band and the values of some estimates, which begin after so many blank positions.
func estimateSeries(estimates []capacity.Estimate, blanks int) (interval chart.Band, values []float64) {
	interval = chart.Band{Name: "95% interval", Fill: chart.PaleBlue, Low: noValues(blanks), High: noValues(blanks)}
	values = noValues(blanks)
	for _, e := range estimates {
		interval.Low = append(interval.Low, e.Low)
		interval.High = append(interval.High, e.High)
		values = append(values, e.Value)
	}
	return interval, values
}

// noValues returns a series that leaves so many positions of a chart blank.
func noValues(positions int) []float64 { return slices.Repeat([]float64{math.NaN()}, positions) }

var volumeNames = map[string]string{"prebooked": "Pre-booked jobs", "ad_hoc": "Ad hoc jobs", "all": "All jobs"}

// volumeSection shows the history and the forecast of one kind of job.
func volumeSection(volume capacity.Volume, periodDays float64) Section {
	const mostPastPeriods = 52
	t := &Table{Head: []string{"Period", "Forecast", "Low", "High"}}
	for i, e := range volume.Forecast {
		t.Add(fmt.Sprintf("%+d", i+1), Whole(e.Value), Whole(e.Low), Whole(e.High))
	}

	past := volume.History[max(0, len(volume.History)-mostPastPeriods):]
	interval, forecast := estimateSeries(volume.Forecast, len(past))
	periodsFromNow := func(i int) string { return fmt.Sprint(i + 1 - len(past)) }
	return Section{Title: volumeNames[volume.Name] + ": " + volume.Model, Table: t, Folded: true, Chart: &chart.Chart{
		XTitle: fmt.Sprintf("Periods of %.0f days from now", periodDays),
		Labels: chart.SpacedLabels(len(forecast), 7, periodsFromNow),
		Bands:  []chart.Band{interval},
		Lines: []chart.Line{
			{Name: "Forecast", Pen: chart.Bold(chart.Red), Values: forecast},
			{Name: "History", Pen: chart.Solid(chart.Black), Values: past},
		},
	}}
}

// WhatIfStudy reports on a steady queue, in which rate jobs come an hour and last mean minutes on average.
func WhatIfStudy(rate, mean float64, vehicles int, exact, simulated capacity.Steady) Study {
	percentWaiting := 100 * exact.WaitProbability
	s := Study{
		When:     "what if",
		Headline: fmt.Sprintf("With %s, %.1f%% of jobs wait", words.Count(vehicles, "vehicle"), percentWaiting),
		Lead:     []string{fmt.Sprintf("%g jobs come each hour at random, and last %g min on average.", rate, mean)},
	}
	if exact.MeanWait == nil {
		const format = "The work alone takes %.1f vehicles, so the queue grows without end."
		s.Cautions = []string{fmt.Sprintf(format, rate*mean/60)}
	}

	t := &Table{Head: []string{"By", "Jobs that wait", "Mean wait", "Occupancy"}}
	addRow := func(method string, queue capacity.Steady) {
		wait := "endless"
		if queue.MeanWait != nil {
			wait = Decimal(*queue.MeanWait, 1) + " min"
		}
		t.Add(method, Decimal(100*queue.WaitProbability, 1)+"%", wait, Decimal(100*queue.Occupancy, 1)+"%")
	}
	addRow("Erlang C", exact)
	addRow("Simulation", simulated)
	s.Sections = []Section{{Table: t, Brief: true, Chart: waitChart(rate, mean, vehicles)}}
	return s
}

// waitChart shows the share of jobs that wait, with a few vehicles fewer and more.
func waitChart(rate, mean float64, vehicles int) *chart.Chart {
	const fleetsShown, fleetsSmaller = 12, 4
	smallest := max(1, vehicles-fleetsSmaller)
	waiting := make([]float64, fleetsShown)
	for i := range waiting {
		waiting[i] = 100 * capacity.ErlangC(rate, mean, smallest+i).WaitProbability
	}
	return &chart.Chart{
		XTitle: "Vehicles",
		Labels: chart.SpacedLabels(fleetsShown, 6, func(i int) string { return fmt.Sprint(smallest + i) }),
		Bars:   []chart.Bar{{Name: "Jobs that wait, %", Fill: chart.Blue, Values: waiting}},
	}
}
