package dashboard

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"slices"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

var driverPage = page{Path: "/driver", Title: "Driver", Under: "/drivers", template: "driver.html", read: readDriver}

type driverView struct {
	heading
	Overview view.Overview
	Charts   []*pageChart
	ByType   *pageTable
}

func readDriver(ctx context.Context, v *visit) (any, error) {
	month, err := v.chosenMonth(ctx)
	if err != nil {
		return nil, err
	}
	weeks := weeksUpTo(month.now.to)
	book, err := v.loadBook(ctx, weeks[0].from, month.now.to)
	if err != nil {
		return nil, err
	}

	name := v.field("name")
	weekly := make([]kpi.Driver, len(weeks))
	for i, week := range weeks {
		weekly[i], _ = book.Drivers(week.from, week.to, "").Find(name) // one who is not found has no jobs
	}
	if !slices.ContainsFunc(weekly, func(d kpi.Driver) bool { return d.Jobs > 0 }) {
		return nil, withStatus(http.StatusNotFound, fault.Causef("no driver called %s had a job in the %d weeks to %s",
			words.Quote(name), trendWeeks, month.Date.Format("2 Jan 2006")).Curef("choose one on the Drivers page"))
	}
	all := book.Drivers(month.now.from, month.now.to, "")
	now, _ := all.Find(name)
	before, _ := book.Drivers(month.before.from, month.before.to, "").Find(name)

	d := driverView{heading: month.heading, Charts: v.driverCharts(weeks, weekly, all.Pace)}
	d.Title = shortName(now) + " in " + month.Title
	d.Overview.Attention = driverVerdict(now, before, month)
	if now.Jobs > 0 {
		d.Overview.Cards = driverCards(v.scorecard(book, month.now, month.before), now, before, all)
		d.ByType = v.driverByType(book, month.now, now, all.Types)
	}
	return d, nil
}

func driverVerdict(now, before kpi.Driver, month chosenMonth) view.Remark {
	name := shortName(now)
	switch {
	case now.Jobs == 0:
		return view.Say("%s had no job in these days.", name)
	case now.Verdict == kpi.TooFew:
		return view.Say("%s has %s with an end time, which is too few to judge.", name, words.Count(now.Timed, "job"))
	case now.Verdict == kpi.Usual:
		return view.GoodNews("%s takes about the usual time, and needs no word.", name)
	}
	text := fmt.Sprintf("%s needs a word: jobs take %s than usual", name, lengthInWords(now.Pace.Value))
	if before.Jobs > 0 && before.Verdict == now.Verdict {
		text += ", and stood out in " + month.before.from.Format("January") + " too"
	}
	return view.BadNews("%s.", text)
}

func driverCards(s view.Scorecard, now, before kpi.Driver, all kpi.Drivers) []view.Card {
	length := view.Card{Label: "Job length, against the usual", Value: lengthOf(now)}
	if now.Verdict != kpi.TooFew {
		low, high := kpi.UsualPace(all.Pace)
		usual := "usual is " + signedPercent(low-100) + " to " + signedPercent(high-100)
		length.Target = view.Against(now.Verdict == kpi.Usual, usual)
	}
	if before.Pace.Known() {
		length.Before = view.Say("%s in %s", lengthOf(before), s.Before.Name)
	}

	jobs := view.Card{
		Label: "Jobs", Value: words.Number(now.Jobs),
		Target: view.Say("a typical driver: %.0f to %.0f", all.Jobs.Lower, all.Jobs.Upper),
	}
	if s.Before.HasJobs {
		jobs.Before = view.Trend(float64(now.Jobs-before.Jobs), view.Whole, view.Neither, s.Before.Name)
	}

	// A slow driver is busy for longer, so this is neither good nor bad.
	use := view.Card{Label: "Share of shifts on a job", Value: view.Percent(now.Use, 0)}
	if before.Use.Known() {
		use.Before = view.Say("%s in %s", view.Percent(before.Use, 0), s.Before.Name)
	}
	return []view.Card{length, jobs, use}
}

func (v *visit) driverCharts(weeks []dateRange, weekly []kpi.Driver, fleetPace kpi.Spread) (charts []*pageChart) {
	if slices.ContainsFunc(weekly, func(d kpi.Driver) bool { return d.Pace.Known() }) {
		low, high := kpi.UsualPace(fleetPace)
		if fleetPace.Median == 0 {
			low, high = math.NaN(), math.NaN()
		}
		inEveryWeek := func(pace float64) []float64 { return slices.Repeat([]float64{pace - 100}, len(weeks)) }
		length := emptyChartOfWeeks(weeks)
		length.Bands = []chart.Band{
			{Name: "Usual", Fill: chart.PaleBlue, Low: inEveryWeek(low), High: inEveryWeek(high)},
		}
		length.Lines = []chart.Line{{
			Name: "This driver", Pen: chart.Bold(chart.Navy),
			Values: chart.Values(weekly, func(d kpi.Driver) float64 { return d.Pace.OrNaN() - 100 }),
		}}
		charts = append(charts, v.addChart("Job length by week, in % over the usual", length))
	}
	jobs := emptyChartOfWeeks(weeks)
	counts := chart.Values(weekly, func(d kpi.Driver) int { return d.Jobs })
	jobs.Bars = []chart.Bar{{Name: "Jobs", Fill: chart.Blue, Values: counts}}
	return append(charts, v.addChart("Jobs by week", jobs))
}

// driverByType splits a driver's month by the type of job. It returns nil if none of their jobs has an end time.
func (v *visit) driverByType(book *kpi.Book, month dateRange, driver kpi.Driver, types []kpi.TypeSpread) *pageTable {
	// The types that come most often are enough, where an export's type is free text.
	const mostTypes = 12
	types = slices.SortedStableFunc(slices.Values(types), func(a, b kpi.TypeSpread) int { return b.Timed - a.Timed })

	t := v.addTable(view.Table{
		Title: "By type of job", Head: []string{"Type", "Jobs", "Minutes", "Usual minutes", "Job length"},
	})
	unlisted := driver.Timed
	for _, jobType := range types[:min(len(types), mostTypes)] {
		if unlisted == 0 { // each type takes another pass over the month's jobs, and the rest would add no row
			break
		}
		if d, _ := book.Drivers(month.from, month.to, jobType.Name).Find(driver.Name); d.Timed > 0 {
			t.Add(jobType.Name, d.Jobs, view.Figure(d.Minutes, 0), view.Whole(jobType.Median), lengthOf(d))
			unlisted -= d.Timed
		}
	}
	if len(t.Rows) == 0 {
		return nil
	}
	return t
}
