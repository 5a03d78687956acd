package dashboard

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/view"
)

// comingDay is one day of the Forecast page.
type comingDay struct {
	forecast.Day
	hours []fleet.Hour
	// short is what the own and base fleets leave uncovered.
	short  []plan.Shortage
	events []string
}

func (d comingDay) end() time.Time { return fleet.DaysOn(d.Start, 1) }

func (d comingDay) name() string { return d.Start.Format("Mon 2 Jan") }

func (d comingDay) mostNeeded() int {
	return slices.MaxFunc(d.hours, func(a, b fleet.Hour) int { return a.Need - b.Need }).Need
}

func (d comingDay) hoursToHire() (carHours int) {
	for _, h := range d.short {
		carHours -= h.Balance
	}
	return carHours
}

func comingDays(long weekplan.LongForecast, cover *weekplan.OwnCover, events []fleet.Event) []comingDay {
	days := make([]comingDay, len(long.Days))
	for i, day := range long.Days {
		d := comingDay{Day: day}
		hours, end := long.Hours, d.end()
		holds := func(t time.Time) bool { return !t.Before(d.Start) && t.Before(end) }
		if cover != nil {
			hours = cover.Hours
			d.short = slices.DeleteFunc(slices.Clone(cover.Short), func(h plan.Shortage) bool { return !holds(h.Start) })
		}
		for _, h := range hours {
			if holds(h.Start) {
				d.hours = append(d.hours, h)
			}
		}
		for _, e := range events {
			if !e.Tentative && e.End.After(d.Start) && e.Start.Before(end) {
				d.events = append(d.events, words.Clip(cmp.Or(e.Name, "Adjustment"), 30))
			}
		}
		days[i] = d
	}
	return days
}

// forecastOverview takes the jobs of the past days, the latest first.
func forecastOverview(days []comingDay, past []int, hasRoster bool) view.Overview {
	var jobs float64
	var booked, shortDays, toHire int
	var short []plan.Shortage
	for _, d := range days {
		jobs += d.Forecast
		booked += d.Booked
		toHire += d.hoursToHire()
		short = append(short, d.short...)
		if len(d.short) > 0 {
			shortDays++
		}
	}
	expected := view.Card{Label: "Jobs expected", Value: view.Whole(jobs)}
	if len(past) >= len(days) {
		before := 0
		for _, count := range past[:len(days)] {
			before += count
		}
		expected.Before = view.PercentTrend(jobs, float64(before), view.Neither,
			"the last "+words.Count(len(days), "day"))
	}
	busiest := slices.MaxFunc(days, func(a, b comingDay) int { return cmp.Compare(a.Forecast, b.Forecast) })
	o := view.Overview{Cards: []view.Card{
		expected,
		{
			Label: "Booked so far", Value: words.Number(booked),
			Target: view.Say("%s%% of those expected", view.Whole(100*float64(booked)/max(jobs, 1))),
		},
		{
			Label: "Busiest day", Value: busiest.name(), Target: view.Say("about %s jobs", view.Whole(busiest.Forecast)),
			Link: fmt.Sprintf("/forecast?days=%d&day=%s#hours", len(days), busiest.Start.Format(time.DateOnly)),
		},
	}}
	if !hasRoster {
		o.Attention = view.Say("The busiest day needs %s. No roster is known to set against that.",
			words.Count(busiest.mostNeeded(), "car"))
		return o
	}
	o.Cards = append(o.Cards, view.Card{
		Label: "Days with cars to hire", Value: fmt.Sprintf("%d of %d", shortDays, len(days)),
		Target: view.Say("%s in all", words.Count(toHire, "car-hour")),
	})
	o.Attention = view.Remark{Text: "The own and base cars cover every day.", Tone: view.Good}
	if len(short) > 0 {
		worst := view.WorstShortage(short)
		o.Attention = view.Say("The own and base cars fall furthest short on %s, by %s.",
			worst.Start.Format(view.DayAndTime), view.Lacking(worst))
	}
	return o
}

func chartOfDays(days []comingDay) chart.Chart {
	return chart.Chart{
		Labels:    chart.SpacedLabels(len(days), 5, func(i int) string { return days[i].Start.Format("2 Jan") }),
		Positions: chart.Names(days, comingDay.name),
	}
}

func (v *visit) jobsAhead(days []comingDay) *picture {
	c := chartOfDays(days)
	c.Bands = []chart.Band{{
		Name: "Likely range", Fill: chart.PaleBlue,
		Low:  chart.Values(days, func(d comingDay) float64 { return d.Low }),
		High: chart.Values(days, func(d comingDay) float64 { return d.High }),
	}}
	expected := chart.Values(days, func(d comingDay) float64 { return d.Forecast })
	c.Lines = []chart.Line{{Name: "Expected", Pen: chart.Bold(chart.Navy), Values: expected}}
	// A day with an event has a column up to its forecast.
	marked := make([]float64, len(days))
	t := view.Table{Head: []string{"Day", "Expected", "From", "To", "Booked", "Events"}}
	for i, d := range days {
		if len(d.events) > 0 {
			marked[i] = d.Forecast - float64(d.Booked)
		}
		t.Add(d.name(), view.Whole(d.Forecast), view.Whole(d.Low), view.Whole(d.High), words.Number(d.Booked),
			strings.Join(d.events, ", "))
	}
	c.Bars = []chart.Bar{
		{Name: "Booked", Fill: chart.Blue, Values: chart.Values(days, func(d comingDay) int { return d.Booked })},
		{Name: "Event", Fill: chart.Amber, Values: marked},
	}
	p := v.chartWith("Jobs a day", c, t)
	p.Note = "Most days fall in the likely range. A holiday or an event that nobody has entered may not."
	return p
}

func (v *visit) carsAhead(days []comingDay, cover *weekplan.OwnCover) *picture {
	if cover == nil {
		return nil
	}
	c := chartOfDays(days)
	c.Bars = []chart.Bar{{Name: "Car-hours short", Fill: chart.Amber, Values: chart.Values(days, comingDay.hoursToHire)}}
	t := view.Table{Head: []string{"Day", "Car-hours short", "Most cars needed", "Short at worst"}}
	for _, d := range days {
		worst := ""
		if len(d.short) > 0 {
			worst = view.Lacking(view.WorstShortage(d.short))
		}
		t.Add(d.name(), words.Number(d.hoursToHire()), d.mostNeeded(), worst)
	}
	p := v.chartWith("Car-hours to hire", c, t)
	p.Note = "This is the need beyond the own and base cars, whether or not it has been ordered yet."
	if !cover.Unrostered.IsZero() {
		p.Note += fmt.Sprintf(" Where the roster has no shifts, first on %s, those of a like day stand in.",
			cover.Unrostered.Format("Mon 2 Jan"))
	}
	return p
}
