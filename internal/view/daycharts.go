package view

import (
	"math"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/format/chart"
)

// Series returns one figure of each item, for a chart. A figure that is not known leaves a gap.
func Series[T any](items []T, figure func(T) kpi.Figure) []float64 {
	return chart.Values(items, func(item T) float64 { return figure(item).OrNaN() })
}

// emptyDayChart returns a chart that has a position for each hour of a day.
func emptyDayChart(hours []kpi.Hour) chart.Chart {
	names := chart.Names(hours, func(h kpi.Hour) string { return h.Start.Format("15:04") })
	labels := chart.SpacedLabels(len(hours), 6, func(i int) string { return names[i] })
	return chart.Chart{Labels: labels, Positions: names}
}

// emptyWeekChart returns a chart that has a position for each hour of several days, and names each day at its noon.
func emptyWeekChart(hours []kpi.Hour) chart.Chart {
	weekdayAtNoon := func(h kpi.Hour) string {
		if h.Start.Hour() != noon {
			return ""
		}
		return h.Start.Format("Mon")
	}
	return chart.Chart{
		Labels:    chart.Names(hours, weekdayAtNoon),
		Positions: chart.Names(hours, func(h kpi.Hour) string { return h.Start.Format(hourOfMonth) }),
	}
}

// DayChart draws a day's jobs over its supply.
func DayChart(hours []kpi.Hour) chart.Chart {
	adHoc := Series(hours, func(h kpi.Hour) kpi.Figure { return h.AdHoc })
	allJobs := Series(hours, func(h kpi.Hour) kpi.Figure { return h.Jobs })

	c := emptyDayChart(hours)
	c.Bars = fleetBars(
		Series(hours, func(h kpi.Hour) kpi.Figure { return h.InHouse }),
		Series(hours, func(h kpi.Hour) kpi.Figure { return h.Base }),
		Series(hours, func(h kpi.Hour) kpi.Figure { return h.Disposal }),
	)
	c.Lines = []chart.Line{
		{Name: "Ad hoc", Pen: chart.Dashed(chart.Black), Values: adHoc},
		{Name: "All jobs", Pen: chart.Bold(chart.Black), Values: allJobs},
	}
	return c
}

// DisposalChart draws a day's disposal cars as planned and ordered, and how those on duty spent their time.
func DisposalChart(hours []kpi.Hour) chart.Chart {
	used, idle, useUnknown := make([]float64, len(hours)), make([]float64, len(hours)), make([]float64, len(hours))
	for i, h := range hours {
		if h.DisposalUsed.Known() {
			used[i] = h.DisposalUsed.Value
			idle[i] = max(0, h.Disposal.Value-h.DisposalUsed.Value)
		} else {
			useUnknown[i] = h.Disposal.OrNaN()
		}
	}
	ordered := Series(hours, func(h kpi.Hour) kpi.Figure { return h.Edited })
	planned := Series(hours, func(h kpi.Hour) kpi.Figure { return h.Planned })

	c := emptyDayChart(hours)
	c.Bars = []chart.Bar{
		{Name: "On a job", Fill: chart.Green, Values: used},
		{Name: "Idle", Fill: chart.Amber, Values: idle},
		{Name: "On duty", Fill: chart.PaleBlue, Values: useUnknown},
	}
	c.Lines = []chart.Line{
		{Name: "Ordered", Pen: chart.Dotted(chart.Black), Values: ordered},
		{Name: "Planned", Pen: chart.Solid(chart.Navy), Values: planned},
	}
	return c
}

// ForecastChart draws the jobs of some days' hours against what was forecast for them.
func ForecastChart(hours []kpi.Hour) chart.Chart {
	const hoursInLongestDay = 25 // when the clocks go back
	actual := chart.Values(hours, func(h kpi.Hour) float64 {
		if !h.IsOver {
			return math.NaN()
		}
		return h.Jobs.OrNaN()
	})
	forecast := Series(hours, func(h kpi.Hour) kpi.Figure { return h.Forecast })

	c := emptyDayChart(hours)
	if len(hours) > hoursInLongestDay {
		c = emptyWeekChart(hours)
	}
	c.Bars = []chart.Bar{{Name: "Actual", Fill: chart.Blue, Values: actual}}
	c.Lines = []chart.Line{{Name: "Forecast", Pen: chart.Solid(chart.Black), Values: forecast}}
	return c
}
