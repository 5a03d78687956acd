package dashboard

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/chart"
	"github.com/limobot/limobot/internal/figures"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/parallel"
	"github.com/limobot/limobot/internal/present"
)

const trendWeeks = 12

type monthView struct {
	dates
	Tables []present.Table
	Gaps   []string
	Trends []trend
	Days   present.Table
}

// trend is one figure, week by week.
type trend struct {
	Title string
	Chart *picture // nil where no week has the figure
	Lacks string
	Table present.Table
}

func readMonth(ctx context.Context, v *visit) (any, error) {
	date, err := v.month(ctx)
	if err != nil {
		return nil, err
	}
	daysBack := func(n int) time.Time { return fleet.AtClock(date.Date, time.Duration(1-n)*24*time.Hour) }
	book, err := v.book(ctx, daysBack(7*trendWeeks), date)
	if err != nil {
		return nil, err
	}
	first := outlook.MonthOf(date.Date)
	column := present.Column{Name: "Month to date", Period: book.Period(first, date.end())}
	m := monthView{
		dates: date, Tables: present.Periods(v.Config, column), Gaps: present.Gaps(column),
		Days: present.Table{Title: "Day by day", Head: []string{"Day", "Jobs", "No car", "Cost", "Cost per job", "Hours saved"}},
	}
	weeks := make([]figures.Period, trendWeeks)
	parallel.Each(len(weeks), func(i int) { weeks[i] = book.Period(daysBack(7*(len(weeks)-i)), daysBack(7*(len(weeks)-i-1))) })
	for n := date.Date.Day(); n > 0; n-- {
		p := book.Period(daysBack(n), daysBack(n-1))
		m.Days.Add(p.From.Format("Mon 2"), present.Figure(p.Demand(), 0), present.Figure(p.Unserved, 0),
			present.Figure(p.Total.Cost, 0), present.Figure(p.Total.CostPerJob, 2), present.Figure(p.SavedHours, 1))
	}
	m.Trends = trends(weeks)
	return m, nil
}

// series is one line of a trend.
type series struct {
	name   string
	figure func(figures.Period) figures.Figure
}

func trends(weeks []figures.Period) []trend {
	type period = figures.Period
	byFleet := func(figure func(figures.Work) figures.Figure) []series {
		all := []series{{"All fleets", func(p period) figures.Figure { return figure(p.Total) }}}
		for _, kind := range fleet.Kinds {
			all = append(all, series{present.FleetNames[kind], func(p period) figures.Figure { return figure(p.Fleets[kind]) }})
		}
		return all
	}
	return []trend{
		newTrend("Availability, %", weeks, chart.NearHundred, 2, series{"Jobs that had a car", func(p period) figures.Figure { return p.Availability }}),
		newTrend("Jobs with no car", weeks, chart.Counts, 0, series{"Jobs with no car", func(p period) figures.Figure { return p.Unserved }}),
		newTrend("Cost", weeks, chart.Counts, 0, byFleet(func(w figures.Work) figures.Figure { return w.Cost })...),
		newTrend("Cost per job", weeks, chart.Amounts, 2, byFleet(func(w figures.Work) figures.Figure { return w.CostPerJob })...),
		newTrend("Jobs per paid hour", weeks, chart.Amounts, 2, byFleet(func(w figures.Work) figures.Figure { return w.Productivity })...),
		newTrend("Car-hours changed on advice", weeks, chart.Counts, 1,
			series{"Saved", func(p period) figures.Figure { return p.SavedHours }},
			series{"Called in", func(p period) figures.Figure { return p.AddedHours }}),
		newTrend("Hours that the plan covered unedited, %", weeks, chart.Counts, 1, series{"Unedited", func(p period) figures.Figure { return p.Unedited }}),
		newTrend("Forecast accuracy, %", weeks, chart.Counts, 1, series{"Accuracy", func(p period) figures.Figure { return p.ForecastAccuracy }}),
	}
}

func newTrend(title string, weeks []figures.Period, scale chart.Scale, decimals int, lines ...series) trend {
	pens := []chart.Pen{chart.Bold(chart.Red), chart.Solid(chart.Navy), chart.Dashed(chart.Black), chart.Dotted(chart.Ochre)}
	t := trend{Title: title, Table: present.Table{Head: []string{"Week from"}}}
	c := chart.Chart{Scale: scale, Labels: chart.Spaced(len(weeks), 4, func(i int) string { return weeks[i].From.Format("2 Jan") })}
	known := false
	for i, line := range slices.Backward(lines) {
		values := present.Series(weeks, line.figure)
		known = known || slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
		c.Lines, t.Table.Head = append(c.Lines, chart.Line{Name: line.name, Pen: pens[i], Values: values}), slices.Insert(t.Table.Head, 1, line.name)
	}
	if !known {
		t.Lacks = lines[0].figure(weeks[len(weeks)-1]).Lacks.Cure
		return t
	}
	for _, week := range weeks {
		row := []any{week.From.Format("2 Jan")}
		for _, line := range lines {
			row = append(row, present.Figure(line.figure(week), decimals))
		}
		t.Table.Add(row...)
	}
	t.Chart = draw("", title+", week by week. The figures follow.", c)
	return t
}
