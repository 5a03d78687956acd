package dashboard

import (
	"context"
	"slices"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/view"
)

type period = kpi.Period

type monthView struct {
	review
	Charts []*picture
	Days   *table
	Trends []trend
}

func readMonth(ctx context.Context, v *visit) (any, error) {
	month, err := v.chosenMonth(ctx)
	if err != nil {
		return nil, err
	}
	weeks := weeksUpTo(month.now.to)
	book, err := v.book(ctx, weeks[0].from, month.now.to) // which holds the month before too
	if err != nil {
		return nil, err
	}
	s := v.scorecard(book, month.now, month.before)
	m := monthView{review: v.newReview(month.heading, book, s, s.Overview(month.subject()))}
	if !m.HasJobs {
		return m, nil
	}

	var days []period
	for day := month.now.from; day.Before(month.now.to); day = fleet.DaysOn(day, 1) {
		days = append(days, book.Period(day, fleet.DaysOn(day, 1)))
	}
	m.Charts, m.Days, m.Trends = v.monthCharts(days), v.dayByDay(days), v.trends(book, weeks)
	return m, nil
}

func (v *visit) monthCharts(days []period) (charts []*picture) {
	byDay := chart.Chart{
		Labels:    chart.SpacedLabels(len(days), 6, func(i int) string { return days[i].From.Format("2 Jan") }),
		Positions: chart.Names(days, func(p period) string { return p.From.Format("Mon 2 Jan") }),
	}
	if slices.ContainsFunc(days, func(p period) bool { return p.Costs.Total.Known() }) {
		charts = append(charts, v.chart(v.inCurrency("Cost by day"), withCosts(byDay, days)))
	} else {
		jobs := byDay
		jobs.Bars = []chart.Bar{{Name: "Jobs", Fill: chart.Blue, Values: view.Series(days, period.Demand)}}
		charts = append(charts, v.chart("Jobs by day", jobs))
	}

	used := func(p period) kpi.Figure { return p.Fleets[fleet.Disposal].UsedHours }
	idle := func(p period) kpi.Figure { return p.Fleets[fleet.Disposal].IdleHours }
	if slices.ContainsFunc(days, func(p period) bool { return p.Fleets[fleet.Disposal].Use.Known() }) {
		byDay.Bars = []chart.Bar{
			{Name: "On a job", Fill: chart.Green, Values: view.Series(days, used)},
			{Name: "Idle", Fill: chart.Amber, Values: view.Series(days, idle)},
		}
		charts = append(charts, v.chart("Paid hours of disposal cars", byDay))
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
	c.Bars = []chart.Bar{
		{Name: "Fixed", Fill: chart.Blue, Values: part(func(c kpi.Costs) kpi.Figure { return c.Fixed })},
		{Name: "Depreciation", Fill: chart.PaleBlue, Values: part(func(c kpi.Costs) kpi.Figure { return c.Depreciation })},
		{Name: "Variable", Fill: chart.Amber, Values: part(func(c kpi.Costs) kpi.Figure { return c.Variable })},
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

func (v *visit) dayByDay(days []period) *table {
	t := v.table(view.Table{
		Title: "Day by day", Head: []string{"Day", "Jobs", "No car", "Cost", "Net saving", "Idle disposal hours"},
	})
	for _, p := range days {
		idle := p.Fleets[fleet.Disposal].IdleHours
		t.Rows = append(t.Rows, wholes(p.From.Format("Mon 2"), p.Demand(), p.Unserved, p.Costs.Total, p.NetSaved, idle))
		t.Links = append(t.Links, dayLink(p.From))
	}
	return t
}
