package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/reserve"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
)

func windowName(w reserve.Window) string {
	return w.Start.Format("Mon 2 Jan 15:04") + "–" + w.End.Format("15:04")
}

// ReserveStudy reports on the windows of some days. It draws the distributions of the window whose index is focus, or
// if that is negative, of the window with the largest reserve.
func ReserveStudy(site reserve.Site, windows []reserve.Window, focus int) Study {
	beta := len(site.Betas) / 2 // the index of the middle β, by which the headline goes
	reserves := reservesAt(windows, beta)
	largest := slices.Index(reserves, slices.Max(reserves))
	if focus < 0 {
		focus = largest
	}

	first, last := windows[0], windows[len(windows)-1]
	s := Study{
		When:     first.Start.Format("2 Jan") + " to " + last.Start.Format("2 Jan 2006"),
		Headline: fmt.Sprintf("Hold up to %s in reserve", words.Count(int(reserves[largest]), "driver")),
		Lead: []string{
			fmt.Sprintf("That is for %s at β = %g. β is the share of such windows that the reserve covers.",
				windowName(windows[largest]), site.Betas[beta]),
			whatReserveCounts(site, windows[largest], beta),
		},
		Cautions: reserveCautions(site, windows),
	}
	drivers := reserveChart(windows, beta, "Reserve at "+betaNames(site)[beta])
	s.Sections = slices.Concat(
		[]Section{{Title: "Reserve drivers", Table: meanReserveTable(site, windows), Brief: true, Chart: &drivers}},
		focusSections(windows[focus], beta),
		[]Section{
			{Title: "Each window", Table: windowsTable(site, windows)},
			{Title: "Each window's distributions", Table: distributionsTable(windows), Folded: true},
		},
	)
	return s
}

// reservesAt returns each window's reserve at the β with that index.
func reservesAt(windows []reserve.Window, beta int) []float64 {
	return chart.Values(windows, func(w reserve.Window) int { return w.Reserve[beta] })
}

func betaNames(site reserve.Site) []string {
	return chart.Names(site.Betas, func(beta float64) string { return fmt.Sprintf("β %g", beta) })
}

// reserveChart stacks each window's reserve on its scheduled drivers.
func reserveChart(windows []reserve.Window, beta int, reserveName string) chart.Chart {
	scheduled := chart.Values(windows, func(w reserve.Window) float64 { return w.Scheduled })
	return chart.Chart{
		Labels: chart.SpacedLabels(len(windows), 5, func(i int) string { return windows[i].Start.Format("2 Jan") }),
		Bars: []chart.Bar{
			{Name: "Scheduled", Fill: chart.Blue, Values: scheduled},
			{Name: reserveName, Fill: chart.Amber, Values: reservesAt(windows, beta)},
		},
	}
}

// meanReserveTable has a row for each of a day's windows, summed up over all the days.
func meanReserveTable(site reserve.Site, windows []reserve.Window) *Table {
	t := &Table{
		Head:  append([]string{"Window"}, betaNames(site)...),
		Notes: []string{"The mean reserve, and in brackets the largest."},
	}
	windowsADay := len(site.Windows)
	for i := range windowsADay {
		row := []any{windows[i].Start.Format("15:04") + "–" + windows[i].End.Format("15:04")}
		for beta := range site.Betas {
			var sum, largest int
			for day := range slices.Chunk(windows, windowsADay) {
				sum += day[i].Reserve[beta]
				largest = max(largest, day[i].Reserve[beta])
			}
			mean := float64(sum*windowsADay) / float64(len(windows))
			row = append(row, fmt.Sprintf("%.1f (%d)", mean, largest))
		}
		t.Add(row...)
	}
	return t
}

func windowsTable(site reserve.Site, windows []reserve.Window) *Table {
	const key = "* The day has no roster, so the usual requirement stands in. † Its week has no order yet. " +
		"! See its warning among the distributions."
	t := &Table{Head: append([]string{"Window", "Scheduled"}, betaNames(site)...), Notes: []string{key}}
	for _, w := range windows {
		name := windowName(w)
		if hasFewSamples(w) {
			name += " !"
		}
		scheduled := Whole(w.Scheduled)
		if lacksRoster(w) {
			scheduled += "*"
		}
		if lacksOrder(w) {
			scheduled += "†"
		}

		row := []any{name, scheduled}
		for _, drivers := range w.Reserve {
			row = append(row, drivers)
		}
		t.Add(row...)
	}
	return t
}

// focusSections draws the distributions behind the part of a window that needs the largest reserve.
func focusSections(w reserve.Window, beta int) []Section {
	part := slices.MaxFunc(w.Parts, func(a, b reserve.Part) int { return a.Reserve[beta] - b.Reserve[beta] })
	text := fmt.Sprintf("Jobs (%s) are drawn from %d like days, and divided by what a driver does.",
		part.Segment, part.LikeDays)
	return []Section{
		{Title: "Behind " + windowName(w), Text: text, Chart: histogram("Jobs", part.Demand)},
		{Chart: histogram("Jobs per driver", part.Throughput)},
		{Chart: histogram("Drivers required", part.Required)},
	}
}

// whatReserveCounts says what a window's reserve is counted from.
func whatReserveCounts(site reserve.Site, w reserve.Window, beta int) string {
	required := 0.0
	for _, part := range w.Parts {
		required += part.AtBeta[beta]
	}
	counts := "It counts drivers by the jobs that each gets through"
	if site.Types != nil {
		counts = "It counts cars out at once, own and hired, at the window's busiest"
	}
	return fmt.Sprintf("%s: a busy one takes %.0f, and %.0f drivers are scheduled on average.",
		counts, math.Ceil(required), w.Scheduled)
}

// These four make a window's reserve less sure. The study and the page warn of each, in their own words.

func hasFewSamples(w reserve.Window) bool { return len(w.Warnings) > 0 }

func lacksRoster(w reserve.Window) bool { return !w.Rostered }

func lacksOrder(w reserve.Window) bool { return w.Unordered }

func assumesThroughput(site reserve.Site) func(reserve.Window) bool {
	isUnobserved := func(part reserve.Part) bool { return part.Observed == 0 }
	return func(w reserve.Window) bool { return site.Types == nil && slices.ContainsFunc(w.Parts, isUnobserved) }
}

// windowsWhere counts the windows that match, and returns the first of them.
func windowsWhere(windows []reserve.Window, matches func(reserve.Window) bool) (count int, first reserve.Window) {
	for _, w := range windows {
		if !matches(w) {
			continue
		}
		if count == 0 {
			first = w
		}
		count++
	}
	return count, first
}

func reserveCautions(site reserve.Site, windows []reserve.Window) (cautions []string) {
	add := func(format string, args ...any) { cautions = append(cautions, fmt.Sprintf(format, args...)) }
	if count, first := windowsWhere(windows, hasFewSamples); count > 0 {
		add("Samples are few for %d of %d windows. For %s, %s.",
			count, len(windows), windowName(first), first.Warnings[0])
	}
	if count, _ := windowsWhere(windows, lacksRoster); count > 0 {
		add("There is no roster for %s, so the drivers that a usual day requires are taken as scheduled.",
			words.Count(count, "window"))
	}
	if count, first := windowsWhere(windows, lacksOrder); count > 0 {
		add("There is no order of disposal cars yet for %s, the first on %s. "+
			"Their reserve includes the cars that the weekly plan will order.",
			words.Count(count, "window"), first.Start.Format("Mon 2 Jan"))
	}
	if count, _ := windowsWhere(windows, assumesThroughput(site)); count > 0 {
		add("For %s the bookings name too few drivers, so each is assumed to do %g jobs an hour (reserve.throughput).",
			words.Count(count, "window"), site.Throughput)
	}
	return cautions
}

func histogram(name string, d reserve.Distribution) *chart.Chart {
	step := (d.High - d.Low) / float64(len(d.Shares))
	middleOfStep := func(i int) string { return shortNumber(d.Low + (float64(i)+0.5)*step) }
	return &chart.Chart{
		XTitle: name, YTitle: "% of draws",
		Labels: chart.SpacedLabels(len(d.Shares), 6, middleOfStep),
		Bars:   []chart.Bar{{Name: name, Fill: chart.Blue, Values: d.Shares}},
	}
}

// shortNumber gives a decimal only to a number under 10.
func shortNumber(x float64) string {
	if x < 10 {
		return Decimal(x, 1)
	}
	return Whole(x)
}

func distributionsTable(windows []reserve.Window) *Table {
	t := &Table{Head: []string{"Window", "Jobs", "Jobs per driver", "Drivers required"}}
	for _, w := range windows {
		for _, part := range w.Parts {
			name := windowName(w)
			if len(w.Parts) > 1 {
				name += ", " + part.Segment
			}
			t.Add(name, sparkline(part.Demand), sparkline(part.Throughput), sparkline(part.Required))
		}
		if hasFewSamples(w) {
			t.Notes = append(t.Notes, windowName(w)+": "+strings.Join(w.Warnings, "; ")+".")
		}
	}
	return t
}

// sparkline draws a distribution as a row of bars in text, between its 1st and 99.5th percentiles.
func sparkline(d reserve.Distribution) string {
	if len(d.Shares) == 1 {
		return shortNumber(d.Median)
	}
	bars := []rune("▁▂▃▄▅▆▇█")
	var text strings.Builder
	for _, share := range d.Shares {
		height := math.Round(float64(len(bars)-1) * share / slices.Max(d.Shares))
		text.WriteRune(bars[int(height)])
	}
	return fmt.Sprintf("%s %s–%s", &text, shortNumber(d.Low), shortNumber(d.High))
}

// ReserveScores sets each β's backtest beside the flat reserve that covers as many windows.
func ReserveScores(scores []reserve.Score) Table {
	t := Table{Head: []string{"β", "Windows", "Covered", "Mean reserve", "Flat reserve that covers as many"}}
	for _, s := range scores {
		t.Add(s.Beta, s.Windows, Decimal(s.Covered, 1)+"%", Decimal(s.Mean, 1), s.Flat)
	}
	return t
}
