package dashboard

import (
	"context"
	"slices"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/view"
)

var monthPage = page{Path: "/month", Title: "Month", template: "month.html", read: readMonth}

type monthView struct {
	review
	Charts []*pageChart
	Days   *pageTable
	Trends []trend
}

func readMonth(ctx context.Context, v *visit) (any, error) {
	month, err := v.chosenMonth(ctx)
	if err != nil {
		return nil, err
	}
	weeks := weeksUpTo(month.now.to)
	book, err := v.loadBook(ctx, weeks[0].from, month.now.to) // which holds the month before too
	if err != nil {
		return nil, err
	}
	s := v.scorecard(book, month.now, month.before)
	m := monthView{review: v.newReview(month.heading, book, s, s.Overview(month.subject()))}
	if !m.HasJobs {
		return m, nil
	}

	days := dailyPeriods(book, month.now)
	m.Charts = v.monthCharts(days)
	m.Days = v.dayByDay(days)
	m.Trends = v.trends(book, weeks)
	return m, nil
}

func (v *visit) monthCharts(days []period) (charts []*pageChart) {
	byDay := emptyChartOfDays(days, 6, periodStart)
	if slices.ContainsFunc(days, func(p period) bool { return p.Costs.Total.Known() }) {
		charts = append(charts, v.addChart(v.inCurrency("Cost by day"), withCosts(byDay, days)))
	} else {
		jobs := byDay
		jobs.Bars = []chart.Bar{{Name: "Jobs", Fill: chart.Blue, Values: view.Series(days, period.Demand)}}
		charts = append(charts, v.addChart("Jobs by day", jobs))
	}

	used := func(p period) kpi.Figure { return p.Fleets[fleet.Disposal].UsedHours }
	idle := func(p period) kpi.Figure { return p.Fleets[fleet.Disposal].IdleHours }
	if slices.ContainsFunc(days, func(p period) bool { return p.Fleets[fleet.Disposal].Use.Known() }) {
		byDay.Bars = []chart.Bar{
			{Name: "On a job", Fill: chart.Green, Values: view.Series(days, used)},
			{Name: "Idle", Fill: chart.Amber, Values: view.Series(days, idle)},
		}
		charts = append(charts, v.addChart("Paid hours of disposal cars", byDay))
	}
	return charts
}

// withCosts stacks each period's costs, under a line for its budget.
func withCosts(c chart.Chart, periods []period) chart.Chart {
	// A period that lacks one of its costs would look cheap, so it shows none.
	part := func(of func(kpi.Costs) kpi.Figure) []float64 {
		return view.Series(periods, func(p period) kpi.Figure {
			if !p.Costs.Total.Known() {
				return p.Costs.Total
			}
			return of(p.Costs)
		})
	}
	fixed := part(func(c kpi.Costs) kpi.Figure { return c.Fixed })
	depreciation := part(func(c kpi.Costs) kpi.Figure { return c.Depreciation })
	variable := part(func(c kpi.Costs) kpi.Figure { return c.Variable })
	c.Bars = []chart.Bar{
		{Name: "Fixed", Fill: chart.Blue, Values: fixed},
		{Name: "Depreciation", Fill: chart.PaleBlue, Values: depreciation},
		{Name: "Variable", Fill: chart.Amber, Values: variable},
	}
	budget := view.Series(periods, func(p period) kpi.Figure { return p.Budget.Total })
	c.Lines = []chart.Line{{Name: "Budget", Pen: chart.Dotted(chart.Red), Values: budget}}
	return c
}

func (v *visit) inCurrency(title string) string {
	if currency := v.Config.Disposal.Currency; currency != "" {
		return title + ", in " + currency
	}
	return title
}

func (v *visit) dayByDay(days []period) *pageTable {
	t := v.addTable(view.Table{
		Title: "Day by day", Head: []string{"Day", "Jobs", "No car", "Cost", "Net saving", "Idle disposal hours"},
	})
	for _, p := range days {
		idle := p.Fleets[fleet.Disposal].IdleHours
		row := wholeNumberRow(p.From.Format("Mon 2"), p.Demand(), p.Unserved, p.Costs.Total, p.NetSaved, idle)
		t.Rows = append(t.Rows, row)
		t.Links = append(t.Links, dayLink(p.From))
	}
	return t
}
