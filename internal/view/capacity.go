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

// CapacityStudy reports on a grid of fleets.
func CapacityStudy(c *config.Config, v capacity.Volumes, times []capacity.Law, r capacity.Result, days int) Study {
	k := c.Capacity
	wait := fmt.Sprintf("within %g min", k.MaxWait.Minutes())
	counts := "It counts all cars on duty at once, own and hired, as one fleet of a fixed size."
	if k.MaxWait == 0 {
		wait = "at once"
	} else {
		counts += " Jobs may wait here, so it is less than the plan's need at the peak."
	}
	s := Study{
		When: "fleet size", Headline: "No fleet in this grid meets the target",
		Lead: []string{fmt.Sprintf("The target is a car %s for %g%% of jobs, in the busiest of the next %s. Each of %s ran for %s.",
			wait, k.Availability, words.Count(len(v.Kinds[0].Forecast), "period"), words.Count(len(r.Scenarios), "fleet"), words.Count(days, "simulated day")), counts},
	}
	best := slices.MaxFunc(r.Scenarios, func(a, b capacity.Scenario) int { return int(1e4 * (a.Availability.Value - b.Availability.Value)) })
	if r.Recommended == nil {
		s.Cautions = append(s.Cautions, fmt.Sprintf("The best, %s, serves %.2f%%. Widen --drivers and --vehicles, or leave them out.", fleetSize(&best), best.Availability.Value))
	} else {
		best, s.Headline = *r.Recommended, "Have "+fleetSize(r.Recommended)+" on duty at once"
		s.Sections = append(s.Sections, Section{Title: "Beside one more driver", Table: indicators(r.Recommended, r.OneMore), Brief: true})
		s.Sections = append(s.Sections, spreadSections(r.Recommended)...)
	}
	if best.ProfitPerJob == nil {
		s.Cautions = append(s.Cautions, "For the figures in money, set capacity.revenue_per_job, driver_hourly_cost and vehicle_daily_cost.")
	}
	if len(v.Kinds) == 1 {
		s.Cautions = append(s.Cautions, "The bookings have no booked_at, so all jobs are forecast as one, and there is no cost of a reserve for ad hoc ones.")
	}
	if preparation := times[len(times)-1]; preparation.Fitted == 0 && k.Preparation == nil {
		s.Cautions = append(s.Cautions, "No time to prepare a car could be fitted, which needs each job's vehicle and end, so none is allowed. Set capacity.preparation.")
	}
	s.Sections = append(s.Sections, gridSections(r.Scenarios, best)...)
	for _, kind := range v.Kinds {
		s.Sections = append(s.Sections, volumeSection(kind, v.PeriodDays))
	}
	if r := v.Correlation; r != nil {
		verdict := map[bool]string{true: "more than chance would give", false: "which may be chance"}[math.Abs(*r) > v.Chance]
		s.Sections = append(s.Sections, Section{Text: fmt.Sprintf("The two forecasts' errors have a correlation of %.2f, %s. The simulation draws them with it.", *r, verdict)})
	}
	lengths := &Table{Head: []string{"Time", "Law", "Mean", "SD", "Fitted to"}}
	for _, law := range times {
		lengths.Add(law.Name, law.Family, Decimal(law.Mean, 1), Decimal(law.SD, 1), map[bool]string{true: words.Number(law.Fitted), false: "config"}[law.Fitted > 0])
	}
	s.Sections = append(s.Sections, Section{Title: "Times, in minutes", Table: lengths})
	return s
}

func indicators(scenarios ...*capacity.Scenario) *Table {
	type scenario = *capacity.Scenario
	t := &Table{
		Head:  []string{"Indicator"},
		Notes: []string{"Each is the mean of all days. In brackets: the 95% interval of that mean."},
	}
	for _, s := range scenarios {
		t.Head = append(t.Head, fleetSize(s))
	}
	row := func(name string, decimals int, of func(scenario) *capacity.Estimate) {
		cells := []any{name}
		for _, s := range scenarios {
			e := of(s)
			if e == nil {
				return
			}
			cells = append(cells, fmt.Sprintf("%s (%s to %s)", Decimal(e.Value, decimals), Decimal(e.Low, decimals), Decimal(e.High, decimals)))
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

func gridSections(scenarios []capacity.Scenario, best capacity.Scenario) []Section {
	type scenario = capacity.Scenario
	line := slices.DeleteFunc(slices.Clone(scenarios), func(s scenario) bool { return s.Vehicles != best.Vehicles })
	all := &Table{Head: []string{"Drivers", "Vehicles", "Served, %", "Meets it", "Wait, min", "Occupancy, %"}}
	for _, s := range scenarios {
		all.Add(s.Drivers, s.Vehicles, Decimal(s.Availability.Value, 2), map[bool]string{true: "yes", false: "no"}[s.Meets], Decimal(s.Wait.Value, 2), Decimal(s.Occupancy.Value, 1))
	}
	return []Section{{Title: "The grid", Table: all, Folded: true, Chart: &chart.Chart{
		Scale: chart.NearHundred, XTitle: "Drivers, with " + words.Count(best.Vehicles, "vehicle"), YTitle: "Jobs served, %",
		Labels: chart.Spaced(len(line), 10, func(i int) string { return fmt.Sprint(line[i].Drivers) }),
		Bands: []chart.Band{{
			Name: "95% interval", Fill: chart.PaleBlue,
			Low: chart.Of(line, func(s scenario) float64 { return s.Availability.Low }), High: chart.Of(line, func(s scenario) float64 { return s.Availability.High }),
		}},
		Lines: []chart.Line{{Name: "Availability", Pen: chart.Bold(chart.Red), Values: chart.Of(line, func(s scenario) float64 { return s.Availability.Value })}},
	}}}
}

func volumeSection(v capacity.Volume, periodDays float64) Section {
	past, blank := v.History[max(0, len(v.History)-52):], math.NaN()
	coming := func(of func(capacity.Estimate) float64) []float64 {
		return append(slices.Repeat([]float64{blank}, len(past)), chart.Of(v.Forecast, of)...)
	}
	t := &Table{Head: []string{"Period", "Forecast", "Low", "High"}}
	for h, e := range v.Forecast {
		t.Add(fmt.Sprintf("%+d", h+1), Decimal(e.Value, 0), Decimal(e.Low, 0), Decimal(e.High, 0))
	}
	name := map[string]string{"prebooked": "Pre-booked jobs", "ad_hoc": "Ad hoc jobs", "all": "All jobs"}[v.Name]
	return Section{Title: name + ": " + v.Model, Table: t, Folded: true, Chart: &chart.Chart{
		XTitle: fmt.Sprintf("Periods of %.0f days from now", periodDays),
		Labels: chart.Spaced(len(past)+len(v.Forecast), 7, func(i int) string { return fmt.Sprint(i + 1 - len(past)) }),
		Bands: []chart.Band{{
			Name: "95% interval", Fill: chart.PaleBlue,
			Low: coming(func(e capacity.Estimate) float64 { return e.Low }), High: coming(func(e capacity.Estimate) float64 { return e.High }),
		}},
		Lines: []chart.Line{
			{Name: "Forecast", Pen: chart.Bold(chart.Red), Values: coming(func(e capacity.Estimate) float64 { return e.Value })},
			{Name: "History", Pen: chart.Solid(chart.Black), Values: past},
		},
	}}
}

// WhatIfStudy reports on a steady queue, with more and fewer vehicles around it.
func WhatIfStudy(rate, mean float64, vehicles int, exact, simulated capacity.Steady) Study {
	s := Study{
		When: "what if", Headline: fmt.Sprintf("With %s, %.1f%% of jobs wait", words.Count(vehicles, "vehicle"), 100*exact.WaitProbability),
		Lead: []string{fmt.Sprintf("%g jobs come each hour at random, and last %g min on average.", rate, mean)},
	}
	if exact.MeanWait == nil {
		s.Cautions = []string{fmt.Sprintf("The work alone takes %.1f vehicles, so the queue grows without end.", rate*mean/60)}
	}
	t := &Table{Head: []string{"By", "Jobs that wait", "Mean wait", "Occupancy"}}
	for i, q := range []capacity.Steady{exact, simulated} {
		wait := "endless"
		if q.MeanWait != nil {
			wait = Decimal(*q.MeanWait, 1) + " min"
		}
		t.Add([]string{"Erlang C", "Simulation"}[i], Decimal(100*q.WaitProbability, 1)+"%", wait, Decimal(100*q.Occupancy, 1)+"%")
	}
	first, waits := max(1, vehicles-4), make([]float64, 12)
	for i := range waits {
		waits[i] = 100 * capacity.ErlangC(rate, mean, first+i).WaitProbability
	}
	s.Sections = []Section{{Table: t, Brief: true, Chart: &chart.Chart{
		XTitle: "Vehicles", Labels: chart.Spaced(len(waits), 6, func(i int) string { return fmt.Sprint(first + i) }),
		Bars: []chart.Bar{{Name: "Jobs that wait, %", Fill: chart.Blue, Values: waits}},
	}}}
	return s
}
