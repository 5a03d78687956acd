package dashboard

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/view"
)

const (
	trendWeeks = 12
	// recentWeeks is how many of the last weeks are compared with as many before them.
	recentWeeks = 4
)

// weeksUpTo returns the weeks of a trend, the last of which ends at end.
func weeksUpTo(end time.Time) []dateRange {
	weeks := make([]dateRange, trendWeeks)
	for i := range weeks {
		from := fleet.DaysOn(end, -7*(trendWeeks-i))
		weeks[i] = dateRange{from.Format("2 Jan"), from, fleet.DaysOn(from, 7)}
	}
	return weeks
}

// emptyChartOfWeeks returns a chart that has a position for each week.
func emptyChartOfWeeks(weeks []dateRange) chart.Chart {
	fullName := func(week dateRange) string { return week.name + " to " + week.last().Format("2 Jan") }
	return chart.Chart{
		Labels:    chart.SpacedLabels(len(weeks), 4, func(i int) string { return weeks[i].name }),
		Positions: chart.Names(weeks, fullName),
	}
}

// trend is one figure, week by week, and which way it is going.
type trend struct {
	Chart  *pageChart
	Remark view.Remark
}

// trendMetric says how a trend is drawn and judged. A target of 0 is no target.
type trendMetric struct {
	name     string
	figure   func(period) kpi.Figure
	better   view.Better
	scale    chart.Scale
	decimals int
	target   float64
}

func (v *visit) trends(book *kpi.Book, weeks []dateRange) (trends []trend) {
	periods := make([]period, len(weeks))
	for i, week := range weeks {
		periods[i] = book.Period(week.from, week.to)
	}
	n := len(weeks)
	recent := book.Period(weeks[n-recentWeeks].from, weeks[n-1].to)
	earlier := book.Period(weeks[n-2*recentWeeks].from, recent.From)

	for _, m := range v.trendMetrics() {
		if !slices.ContainsFunc(periods, func(p period) bool { return m.figure(p).Known() }) {
			continue
		}
		trends = append(trends, trend{
			Chart:  v.addChart(m.name, m.chart(weeks, periods)),
			Remark: m.compare(recent, earlier),
		})
	}
	return trends
}

func (m trendMetric) chart(weeks []dateRange, periods []period) chart.Chart {
	c := emptyChartOfWeeks(weeks)
	c.Scale = m.scale
	c.Decimals = m.decimals
	if m.target != 0 {
		target := slices.Repeat([]float64{m.target}, len(weeks))
		c.Lines = []chart.Line{{Name: "Target", Pen: chart.Dashed(chart.Grey), Values: target}}
	}
	values := view.Series(periods, m.figure)
	c.Lines = append(c.Lines, chart.Line{Name: "Each week", Pen: chart.Bold(chart.Navy), Values: values})
	return c
}

// compare is blank unless the figure is known for both periods.
func (m trendMetric) compare(recent, earlier period) view.Remark {
	now, before := m.figure(recent), m.figure(earlier)
	if !now.Known() || !before.Known() {
		return view.Remark{}
	}
	format := func(x float64) string { return view.Decimal(x, m.decimals) }
	remark := view.Trend(now.Value-before.Value, format, m.better, "the four before")
	remark.Text = "The last four weeks: " + format(now.Value) + ", " + remark.Text
	return remark
}

func (v *visit) trendMetrics() []trendMetric {
	targets := v.Config.Targets
	return []trendMetric{
		{
			name: "Jobs with a car, %", figure: func(p period) kpi.Figure { return p.Availability },
			better: view.Higher, scale: chart.NearHundred, decimals: 2, target: v.Config.Advice.Service,
		},
		{
			name: v.inCurrency("All costs per job"), figure: func(p period) kpi.Figure { return p.FullCostPerJob },
			better: view.Lower, scale: chart.Amounts, decimals: 2,
		},
		{
			name: v.inCurrency("Net saving"), figure: func(p period) kpi.Figure { return p.NetSaved },
			better: view.Higher,
		},
		{
			name: "Advice followed, %", figure: func(p period) kpi.Figure { return p.Followed },
			better: view.Higher, target: targets.AdviceFollowed,
		},
		{
			name:   "Disposal cars' time on a job, %",
			figure: func(p period) kpi.Figure { return p.Fleets[fleet.Disposal].Use },
			better: view.Higher, target: targets.DisposalUse,
		},
		{
			name: "Jobs per paid hour", figure: func(p period) kpi.Figure { return p.Total.Productivity },
			better: view.Higher, scale: chart.Amounts, decimals: 2,
		},
		{
			name: "Hours that the plan covered unedited, %", figure: func(p period) kpi.Figure { return p.Unedited },
			better: view.Higher,
		},
		{
			name: "Forecast accuracy, %", figure: func(p period) kpi.Figure { return p.ForecastAccuracy },
			better: view.Higher, target: targets.ForecastAccuracy,
		},
	}
}
