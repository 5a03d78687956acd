package dashboard

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/chart"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/present"
)

// shades is how many steps the heat map has. The style sheet has a class for each.
const shades = 6

type demandView struct {
	dates
	Days        int
	Weeks       int64
	WeekChoices []int64
	Weekdays    []time.Weekday
	Weekday     string // blank for all
	Heat        [24][]heatCell
	Chart       *picture
	Bands       present.Table
	MeasureNote string
}

type heatCell struct {
	Text  string
	Shade int
}

func readDemand(ctx context.Context, v *visit) (any, error) {
	date, err := v.day(ctx, 1)
	if err != nil {
		return nil, err
	}
	d := demandView{dates: date, Weeks: 8, WeekChoices: []int64{1, 4, 8, 13}, MeasureNote: measureNote(v)}
	if slices.Contains(d.WeekChoices, v.id("weeks")) {
		d.Weeks = v.id("weeks")
	}
	book, err := v.book(ctx, fleet.AddDays(date.Date, 1-7*int(d.Weeks)), date)
	if err != nil {
		return nil, err
	}
	pattern := book.Pattern()
	d.Days = pattern.Days
	busiest := 0.0
	for i := range 7 {
		d.Weekdays = append(d.Weekdays, (v.Config.Plan.FirstWeekday()+time.Weekday(i))%7)
		for hour := range 24 {
			if mean := pattern.Mean(time.Weekday(i), hour); mean.Lacks == nil {
				busiest = max(busiest, mean.Value)
			}
		}
	}
	chosen := d.Weekdays
	for _, day := range d.Weekdays {
		for hour := range 24 {
			cell := heatCell{Text: "no data"}
			if mean := pattern.Mean(day, hour); mean.Lacks == nil {
				cell = heatCell{present.Decimal(mean.Value, map[bool]int{true: 1}[busiest < 10]), int(shades * mean.Value / (busiest + 1e-9))}
			}
			d.Heat[hour] = append(d.Heat[hour], cell)
		}
		if day.String() == v.text("weekday") {
			d.Weekday, chosen = day.String(), []time.Weekday{day}
		}
	}

	shares := []float64{5, 25, 50, 75, 95}
	values := make([][]float64, len(shares))
	d.Bands = present.Table{Head: []string{"Hour", "5th", "25th", "Median", "75th", "95th"}}
	for hour := range 24 {
		row := []any{fmt.Sprintf("%02d:00", hour)}
		for i, share := range shares {
			figure := pattern.Percentile(share, hour, chosen...)
			values[i], row = append(values[i], figure.OrNaN()), append(row, present.Figure(figure, 0))
		}
		d.Bands.Add(row...)
	}
	d.Chart = draw("", "Percentiles of each hour's jobs. The table below has the same figures.", chart.Chart{
		Labels: chart.Spaced(24, 6, func(i int) string { return d.Bands.Rows[i][0] }),
		Bands: []chart.Band{
			{Name: "5th to 95th percentile", Fill: chart.PaleBlue, Low: values[0], High: values[4]},
			{Name: "25th to 75th", Fill: chart.Blue, Low: values[1], High: values[3]},
		},
		Lines: []chart.Line{{Name: "Median", Pen: chart.Bold(chart.Black), Values: values[2]}},
	})
	return d, nil
}
