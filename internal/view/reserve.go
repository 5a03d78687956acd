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

// ReserveStudy reports on the windows of some days, and draws the distributions of the one at focus.
func ReserveStudy(site reserve.Site, windows []reserve.Window, focus int) Study {
	middle := len(site.Betas) / 2
	reserves := chart.Of(windows, func(w reserve.Window) int { return w.Reserve[middle] })
	most := slices.Index(reserves, slices.Max(reserves))
	s := Study{
		When:     windows[0].Start.Format("2 Jan") + " to " + windows[len(windows)-1].Start.Format("2 Jan 2006"),
		Headline: fmt.Sprintf("Hold up to %s in reserve", words.Count(int(reserves[most]), "driver")),
		Lead: []string{
			fmt.Sprintf("That is for %s at β = %g. β is the share of such windows that the reserve covers.",
				windowName(windows[most]), site.Betas[middle]),
			reserveCounts(site, windows[most], middle),
		},
		Cautions: reserveCautions(site, windows),
	}
	if focus < 0 {
		focus = most
	}
	var betas []string
	for _, beta := range site.Betas {
		betas = append(betas, fmt.Sprintf("β %g", beta))
	}
	usual := &Table{Head: append([]string{"Window"}, betas...), Notes: []string{"The mean reserve, and in brackets the largest."}}
	for i := range site.Windows {
		row := []any{windows[i].Start.Format("15:04") + "–" + windows[i].End.Format("15:04")}
		for b := range betas {
			sum, most := 0, 0
			for day := range slices.Chunk(windows, len(site.Windows)) {
				sum, most = sum+day[i].Reserve[b], max(most, day[i].Reserve[b])
			}
			row = append(row, fmt.Sprintf("%.1f (%d)", float64(sum*len(site.Windows))/float64(len(windows)), most))
		}
		usual.Add(row...)
	}
	all := &Table{Head: append([]string{"Window", "Scheduled"}, betas...), Notes: []string{
		"* The day has no roster, so the usual requirement stands in. † Its week has no order yet. " +
			"! See its warning among the distributions.",
	}}
	for _, w := range windows {
		row := []any{windowName(w) + map[bool]string{true: " !"}[len(w.Warnings) > 0], Decimal(w.Scheduled, 0) + map[bool]string{false: "*"}[w.Rostered]}
		if w.Unordered {
			row[1] = fmt.Sprint(row[1], "†")
		}
		for _, drivers := range w.Reserve {
			row = append(row, drivers)
		}
		all.Add(row...)
	}
	s.Sections = []Section{{Title: "Reserve drivers", Table: usual, Brief: true, Chart: &chart.Chart{
		Labels: chart.Spaced(len(windows), 5, func(i int) string { return windows[i].Start.Format("2 Jan") }),
		Bars: []chart.Bar{
			{Name: "Scheduled", Fill: chart.Blue, Values: chart.Of(windows, func(w reserve.Window) float64 { return w.Scheduled })},
			{Name: "Reserve at " + betas[middle], Fill: chart.Amber, Values: reserves},
		},
	}}}
	part := slices.MaxFunc(windows[focus].Parts, func(a, b reserve.Part) int { return a.Reserve[middle] - b.Reserve[middle] })
	s.Sections = append(s.Sections,
		Section{Title: "Behind " + windowName(windows[focus]), Text: fmt.Sprintf("Jobs (%s) are drawn from %d like days, and divided by what a driver does.", part.Segment, part.LikeDays), Chart: histogram("Jobs", part.Demand)},
		Section{Chart: histogram("Jobs per driver", part.Throughput)},
		Section{Chart: histogram("Drivers required", part.Required)},
		Section{Title: "Each window", Table: all},
		Section{Title: "Each window's distributions", Table: distributions(windows), Folded: true},
	)
	return s
}

// reserveCounts says what a window's reserve is counted from.
func reserveCounts(site reserve.Site, w reserve.Window, beta int) string {
	required := 0.0
	for _, part := range w.Parts {
		required += part.AtBeta[beta]
	}
	counts := "It counts drivers by the jobs that each gets through"
	if site.Types != nil {
		counts = "It counts cars out at once, own and hired, at the window's busiest"
	}
	return fmt.Sprintf("%s: a busy one takes %.0f, and %.0f drivers are scheduled on average.", counts, math.Ceil(required), w.Scheduled)
}

func reserveCautions(site reserve.Site, windows []reserve.Window) (cautions []string) {
	count := func(is func(reserve.Window) bool) int {
		return len(slices.DeleteFunc(slices.Clone(windows), func(w reserve.Window) bool { return !is(w) }))
	}
	if i := slices.IndexFunc(windows, func(w reserve.Window) bool { return len(w.Warnings) > 0 }); i >= 0 {
		cautions = append(cautions, fmt.Sprintf("Samples are few for %d of %d windows. For %s, %s.",
			count(func(w reserve.Window) bool { return len(w.Warnings) > 0 }), len(windows), windowName(windows[i]), windows[i].Warnings[0]))
	}
	if n := count(func(w reserve.Window) bool { return !w.Rostered }); n > 0 {
		cautions = append(cautions, fmt.Sprintf("There is no roster for %s, so the drivers that a usual day requires are taken as scheduled.", words.Count(n, "window")))
	}
	if i := slices.IndexFunc(windows, func(w reserve.Window) bool { return w.Unordered }); i >= 0 {
		cautions = append(cautions, fmt.Sprintf("There is no order of disposal cars yet for %s, the first on %s. "+
			"Their reserve includes the cars that the weekly plan will order.",
			words.Count(count(func(w reserve.Window) bool { return w.Unordered }), "window"), windows[i].Start.Format("Mon 2 Jan")))
	}
	if n := count(func(w reserve.Window) bool {
		return slices.ContainsFunc(w.Parts, func(p reserve.Part) bool { return p.Observed == 0 })
	}); n > 0 && site.Types == nil {
		cautions = append(cautions, fmt.Sprintf("For %s the bookings name too few drivers, so each is assumed to do %g jobs an hour (reserve.throughput).", words.Count(n, "window"), site.Throughput))
	}
	return cautions
}

func histogram(of string, d reserve.Distribution) *chart.Chart {
	step := (d.High - d.Low) / float64(len(d.Shares))
	return &chart.Chart{
		XTitle: of, YTitle: "% of draws", Bars: []chart.Bar{{Name: of, Fill: chart.Blue, Values: d.Shares}},
		Labels: chart.Spaced(len(d.Shares), 6, func(i int) string { return short(d.Low + (float64(i)+0.5)*step) }),
	}
}

func short(x float64) string { return Decimal(x, map[bool]int{true: 1}[x < 10]) }

// distributions draws each as a row of bars in text, between its 1st and 99.5th percentiles.
func distributions(windows []reserve.Window) *Table {
	t := &Table{Head: []string{"Window", "Jobs", "Jobs per driver", "Drivers required"}}
	bars := func(d reserve.Distribution) string {
		if len(d.Shares) == 1 {
			return short(d.Median)
		}
		var text strings.Builder
		for _, share := range d.Shares {
			text.WriteRune([]rune("▁▂▃▄▅▆▇█")[int(math.Round(7*share/slices.Max(d.Shares)))])
		}
		return fmt.Sprintf("%s %s–%s", &text, short(d.Low), short(d.High))
	}
	for _, w := range windows {
		for _, p := range w.Parts {
			t.Add(windowName(w)+map[bool]string{true: ", " + p.Segment}[len(w.Parts) > 1], bars(p.Demand), bars(p.Throughput), bars(p.Required))
		}
		if len(w.Warnings) > 0 {
			t.Notes = append(t.Notes, windowName(w)+": "+strings.Join(w.Warnings, "; ")+".")
		}
	}
	return t
}

// ReserveScores sets each β's backtest beside the flat reserve that covers as many windows.
func ReserveScores(scores []reserve.Score) Table {
	t := Table{Head: []string{"β", "Windows", "Covered", "Mean reserve", "Flat reserve that covers as many"}}
	for _, s := range scores {
		t.Add(s.Beta, s.Windows, Decimal(s.Covered, 1)+"%", Decimal(s.Mean, 1), s.Flat)
	}
	return t
}
