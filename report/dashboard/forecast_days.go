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

func (d comingDay) start() time.Time { return d.Start }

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

// comingDays puts each day's hours, shortages and events with its forecast. Cover is nil where there is no roster.
func comingDays(long weekplan.LongForecast, cover *weekplan.OwnCover, events []fleet.Event) []comingDay {
	hours := long.Hours
	var short []plan.Shortage
	if cover != nil {
		hours, short = cover.Hours, cover.Short
	}

	days := make([]comingDay, len(long.Days))
	for i, day := range long.Days {
		d := comingDay{Day: day}
		end := d.end()
		isInDay := func(t time.Time) bool { return !t.Before(d.Start) && t.Before(end) }
		for _, h := range hours {
			if isInDay(h.Start) {
				d.hours = append(d.hours, h)
			}
		}
		for _, h := range short {
			if isInDay(h.Start) {
				d.short = append(d.short, h)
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

// forecastOverview is the top of the Forecast page. PastJobs has the jobs of each past day, the latest first.
func forecastOverview(days []comingDay, pastJobs []int, hasRoster bool) view.Overview {
	busiest := slices.MaxFunc(days, func(a, b comingDay) int { return cmp.Compare(a.Forecast, b.Forecast) })
	o := view.Overview{Cards: append(jobsCards(days, pastJobs), view.Card{
		Label: "Busiest day", Value: busiest.name(), Target: view.Say("about %s jobs", view.Whole(busiest.Forecast)),
		Link: fmt.Sprintf("/forecast?days=%d&day=%s#hours", len(days), busiest.Start.Format(time.DateOnly)),
	})}
	if !hasRoster {
		o.Attention = view.Say("The busiest day needs %s. No roster is known to set against that.",
			words.Count(busiest.mostNeeded(), "car"))
		return o
	}

	var shortDays, toHire int
	var short []plan.Shortage
	for _, d := range days {
		toHire += d.hoursToHire()
		short = append(short, d.short...)
		if len(d.short) > 0 {
			shortDays++
		}
	}
	o.Cards = append(o.Cards, view.Card{
		Label: "Days with cars to hire", Value: fmt.Sprintf("%d of %d", shortDays, len(days)),
		Target: view.Say("%s in all", words.Count(toHire, "car-hour")),
	})
	o.Attention = view.GoodNews("The own and base cars cover every day.")
	if len(short) > 0 {
		worst := view.WorstShortage(short)
		o.Attention = view.Say("The own and base cars fall furthest short on %s, by %s.",
			worst.Start.Format(view.DayAndTime), view.CarsLacking(worst))
	}
	return o
}

// jobsCards shows the jobs that are expected, and those of them that are booked.
func jobsCards(days []comingDay, pastJobs []int) []view.Card {
	var jobs float64
	var booked int
	for _, d := range days {
		jobs += d.Forecast
		booked += d.Booked
	}

	expected := view.Card{Label: "Jobs expected", Value: view.Whole(jobs)}
	if len(pastJobs) >= len(days) {
		before := 0
		for _, count := range pastJobs[:len(days)] {
			before += count
		}
		lastDays := "the last " + words.Count(len(days), "day")
		expected.Before = view.PercentTrend(jobs, float64(before), view.Neither, lastDays)
	}
	return []view.Card{expected, {
		Label: "Booked so far", Value: words.Number(booked),
		Target: view.Say("%s%% of those expected", view.Whole(100*float64(booked)/max(jobs, 1))),
	}}
}

func (v *visit) jobsAhead(days []comingDay) *pageChart {
	c := emptyChartOfDays(days, 5, comingDay.start)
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
	p := v.addChartWithTable("Jobs a day", c, t)
	p.Note = "Most days fall in the likely range. A holiday or an event that nobody has entered may not."
	return p
}

func (v *visit) carsAhead(days []comingDay, cover *weekplan.OwnCover) *pageChart {
	if cover == nil {
		return nil
	}
	toHire := chart.Values(days, comingDay.hoursToHire)
	c := emptyChartOfDays(days, 5, comingDay.start)
	c.Bars = []chart.Bar{{Name: "Car-hours short", Fill: chart.Amber, Values: toHire}}

	t := view.Table{Head: []string{"Day", "Car-hours short", "Most cars needed", "Short at worst"}}
	for _, d := range days {
		worst := ""
		if len(d.short) > 0 {
			worst = view.CarsLacking(view.WorstShortage(d.short))
		}
		t.Add(d.name(), words.Number(d.hoursToHire()), d.mostNeeded(), worst)
	}
	p := v.addChartWithTable("Car-hours to hire", c, t)
	p.Note = "This is the need beyond the own and base cars, whether or not it has been ordered yet."
	if !cover.Unrostered.IsZero() {
		p.Note += fmt.Sprintf(" Where the roster has no shifts, first on %s, those of a like day stand in.",
			cover.Unrostered.Format("Mon 2 Jan"))
	}
	return p
}
