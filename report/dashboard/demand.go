package dashboard

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

var demandPage = page{Path: "/demand", Title: "Demand", template: "demand.html", read: readDemand}

// shades is how many steps the heat map has. The style sheet has a class for each.
const shades = 6

type demandView struct {
	heading
	Overview    view.Overview
	Weeks       int64
	WeekChoices []int64
	Weekdays    []time.Weekday
	Weekday     string // blank for all

	Charts []*pageChart
	// Heat has a row for each hour, and Shades a number for each of its cells.
	Heat    *pageTable
	Shades  [24][]int
	Missing missingData
}

func readDemand(ctx context.Context, v *visit) (any, error) {
	last, err := v.chosenDay(ctx, 1)
	if err != nil {
		return nil, err
	}
	d := demandView{Weeks: 8, WeekChoices: []int64{1, 4, 8, 13}}
	if slices.Contains(d.WeekChoices, v.intField("weeks")) {
		d.Weeks = v.intField("weeks")
	}
	for i := range 7 {
		d.Weekdays = append(d.Weekdays, (v.Config.Plan.FirstWeekday()+time.Weekday(i))%7)
	}

	days := 7 * int(d.Weeks)
	now := dateRange{"these weeks", fleet.DaysOn(last, 1-days), fleet.DaysOn(last, 1)}
	before := dateRange{"the weeks before", fleet.DaysOn(now.from, -days), now.from}
	if d.Weeks == 1 {
		before.name = "the week before"
	}
	if d.heading, err = v.newHeading(ctx, "Demand over "+words.Count(int(d.Weeks), "week"), now, before); err != nil {
		return nil, err
	}
	d.setLinks("Period", v.urlForDay(before.last()), v.urlForPeriod(now.to, fleet.DaysOn(now.to, days)))
	book, err := v.loadBook(ctx, before.from, now.to)
	if err != nil {
		return nil, err
	}

	s := v.scorecard(book, now, before)
	pattern := book.Pattern(now.from, now.to)
	d.Missing = missingOf(kpi.LacksOf(s.Now.AdHoc, s.Now.ForecastAccuracy)...)
	if pattern.Days == 0 {
		d.Overview.Attention = view.Say("No bookings are stored for these weeks.")
		return d, nil
	}
	d.Scope = fmt.Sprintf("From %s with bookings. %s", words.Count(pattern.Days, "day"), d.Scope)
	d.Overview = demandOverview(s, pattern, book.Pattern(before.from, before.to))
	d.Charts = append(v.forecastAgainstActual(book, now), d.usualDay(v, pattern))
	d.addHeatMap(v, pattern)
	return d, nil
}

func demandOverview(s view.Scorecard, pattern, patternBefore kpi.Pattern) view.Overview {
	now, before := s.Now, s.Before
	perDay := func(p view.Column) float64 { return float64(p.Jobs) / float64(max(p.JobDays, 1)) }
	day, hour, most := pattern.Busiest()
	_, _, mostBefore := patternBefore.Busiest()
	accuracyTarget := s.Config.Targets.ForecastAccuracy
	o := view.Overview{Cards: []view.Card{
		{
			Label: "Jobs a day", Value: view.Whole(perDay(now)),
			Before: view.PercentTrend(perDay(now), perDay(before), view.Neither, before.Name),
		},
		{
			Label: "Jobs in the busiest hour", Value: view.Whole(most), Target: view.Say("%ss at %02d:00", day, hour),
			Before: view.PercentTrend(most, mostBefore, view.Neither, before.Name),
		},
		s.ShareCard("Forecast accuracy", now.ForecastAccuracy, before.ForecastAccuracy, accuracyTarget),
	}}
	if now.AdHoc.Known() && now.Jobs > 0 {
		share := func(p view.Column) float64 { return 100 * p.AdHoc.Value / float64(p.Jobs) }
		card := view.Card{Label: "Booked at short notice", Value: view.Whole(share(now)) + "%"}
		if before.AdHoc.Known() && before.Jobs > 0 {
			card.Before = view.Say("%s%% in %s", view.Whole(share(before)), before.Name)
		}
		o.Cards = append(o.Cards, card)
	}

	o.Attention = view.Say("Demand is highest on %ss at %02d:00.", day, hour)
	if now.ForecastAccuracy.Known() {
		o.Attention = view.Say("Demand is highest on %ss at %02d:00, and %s.", day, hour, forecastVerdict(now.Period))
	}
	return o
}

// forecastVerdict says whether the forecast has been biased.
func forecastVerdict(p period) string {
	const noticeable = 5 // percent
	bias := 100 * (p.ForecastMean.Value - p.ActualMean.Value) / p.ActualMean.Value
	switch {
	case math.Abs(bias) < noticeable:
		return "the forecast has been neither high nor low on the whole"
	case bias > 0:
		return "the forecast has been " + view.Whole(bias) + "% too high on the whole"
	}
	return "the forecast has been " + view.Whole(-bias) + "% too low on the whole"
}

// forecastAgainstActual draws the last week of some days hour by hour. If there are more, it draws all day by day too.
func (v *visit) forecastAgainstActual(book *kpi.Book, days dateRange) (charts []*pageChart) {
	week := dateRange{from: fleet.DaysOn(days.to, -7), to: days.to}
	if book.Period(week.from, week.to).ForecastMean.Known() {
		shown := v.addChart("Forecast against actual jobs, by hour", view.ForecastChart(book.Hours(week.from, week.to)))
		shown.Note = "This is " + week.dates() + ". " +
			"Each forecast was made at least six hours ahead, where there was one."
		charts = append(charts, shown)
	}
	if days.from.Before(week.from) && book.Period(days.from, days.to).ForecastMean.Known() {
		daily := dailyForecastChart(dailyPeriods(book, days))
		charts = append(charts, v.addChart("Forecast against actual jobs in an hour, by day", daily))
	}
	return charts
}

func dailyForecastChart(days []period) chart.Chart {
	actual := view.Series(days, func(p period) kpi.Figure { return p.ActualMean })
	forecast := view.Series(days, func(p period) kpi.Figure { return p.ForecastMean })
	c := emptyChartOfDays(days, 5, periodStart)
	c.Decimals = 1
	c.Bars = []chart.Bar{{Name: "Actual", Fill: chart.Blue, Values: actual}}
	c.Lines = []chart.Line{{Name: "Forecast", Pen: chart.Solid(chart.Black), Values: forecast}}
	return c
}

// usualDay draws the spread of each hour's jobs, on the weekday that was asked for or on all.
func (d *demandView) usualDay(v *visit, pattern kpi.Pattern) *pageChart {
	weekdays, title := d.Weekdays, "Jobs through a day"
	for _, day := range d.Weekdays {
		if day.String() == v.field("weekday") {
			d.Weekday = day.String()
			weekdays = []time.Weekday{day}
			title = "Jobs through a " + day.String()
		}
	}

	t := view.Table{
		Head: []string{"Hour", "Very quiet", "Quiet", "Usual", "Busy", "Very busy"},
		Notes: []string{
			"One day in four is beyond “quiet” or “busy”, and one in twenty beyond “very quiet” or “very busy”.",
		},
	}
	byPercentile := map[float64][]float64{}
	for hour := range 24 {
		row := []any{fmt.Sprintf("%02d:00", hour)}
		for _, percentile := range []float64{5, 25, 50, 75, 95} {
			jobs := pattern.Percentile(percentile, hour, weekdays...)
			byPercentile[percentile] = append(byPercentile[percentile], jobs.OrNaN())
			row = append(row, view.Figure(jobs, 0))
		}
		t.Add(row...)
	}

	shown := v.addChartWithTable(title, chart.Chart{
		Labels: chart.SpacedLabels(24, 6, func(hour int) string { return t.Rows[hour][0] }),
		Bands: []chart.Band{
			{Name: "Nine days in ten", Fill: chart.PaleBlue, Low: byPercentile[5], High: byPercentile[95]},
			{Name: "Half of all days", Fill: chart.Blue, Low: byPercentile[25], High: byPercentile[75]},
		},
		Lines: []chart.Line{{Name: "Usual", Pen: chart.Bold(chart.Black), Values: byPercentile[50]}},
	}, t)
	shown.Note = measureNote(v)
	return shown
}

func (d *demandView) addHeatMap(v *visit, pattern kpi.Pattern) {
	_, _, most := pattern.Busiest()
	decimals := 0
	if most < 10 {
		decimals = 1
	}

	d.Heat = v.addTable(view.Table{Title: "Average jobs, by weekday and hour", Head: []string{"Hour"}})
	for _, day := range d.Weekdays {
		d.Heat.Head = append(d.Heat.Head, day.String()[:3])
	}
	for hour := range 24 {
		row := []string{fmt.Sprintf("%02d:00", hour)}
		for _, day := range d.Weekdays {
			text, shade := "no data", 0
			if mean := pattern.Mean(day, hour); mean.Known() {
				text = view.Decimal(mean.Value, decimals)
				shade = int(shades * mean.Value / (most + 1e-9)) // so that the busiest hour is not past the last shade
			}
			row = append(row, text)
			d.Shades[hour] = append(d.Shades[hour], shade)
		}
		d.Heat.Rows = append(d.Heat.Rows, row)
	}
}
