package view

import (
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/calc/reserve"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
)

// ReservePage is ReserveStudy for a manager, at the site's first β. It calls a window a period.
func ReservePage(site reserve.Site, windows []reserve.Window) StudyPage {
	reserves := chart.Of(windows, func(w reserve.Window) int { return w.Reserve[0] })
	scheduled := chart.Of(windows, func(w reserve.Window) float64 { return w.Scheduled })
	most := windows[slices.Index(reserves, slices.Max(reserves))]
	largest := words.Count(most.Reserve[0], "driver")
	usual := slices.Sorted(slices.Values(reserves))[len(reserves)/2]
	needing, _ := windowsWhere(windows, func(w reserve.Window) bool { return w.Reserve[0] > 0 })
	p := StudyPage{
		Summary: Card{Value: "Up to " + largest, Target: Say("usually %s", Whole(usual))},
		Overview: Overview{
			Attention: Say("Hold up to %s in reserve. The most are needed on %s.", largest, windowName(most)),
			Cards: []Card{
				{Label: "Largest reserve", Value: largest, Target: Say("beside %s scheduled", Whole(most.Scheduled))},
				{Label: "Usual reserve", Value: words.Count(int(usual), "driver"), Target: Say("half the periods need no more")},
				{Label: "Periods that need one", Value: fmt.Sprintf("%d of %d", needing, len(windows))},
			},
		},
		Lead: []string{fmt.Sprintf("The reserve is the drivers to keep on call beyond those who are scheduled, own and "+
			"hired. Each day has %s, and the reserve should be enough in %g%% of them.",
			words.Count(len(site.Windows), "period"), site.Betas[0])},
		Charts: []StudyChart{{Title: "Drivers in each period", Chart: chart.Chart{
			Labels:    chart.Spaced(len(windows), 5, func(i int) string { return windows[i].Start.Format("2 Jan") }),
			Positions: chart.Each(windows, windowName),
			Bars: []chart.Bar{
				{Name: "Scheduled", Fill: chart.Blue, Values: scheduled},
				{Name: "Reserve", Fill: chart.Amber, Values: reserves},
			},
		}}},
		Tables: []Table{reserveByDay(site, windows)},
	}
	if most.Unordered {
		p.Summary.Target.Text += ", with hired cars still to order"
	}
	if needing == 0 {
		p.Summary = Card{Value: "None needed"}
		p.Overview.Attention = Remark{"The scheduled drivers are enough, so these days need no reserve.", Good}
	}
	p.cautionOnReserve(site, windows)
	return p
}

// windowsWhere counts some windows, and returns the first of them.
func windowsWhere(windows []reserve.Window, is func(reserve.Window) bool) (count int, first reserve.Window) {
	for _, w := range slices.Backward(windows) {
		if is(w) {
			count, first = count+1, w
		}
	}
	return count, first
}

func (p *StudyPage) cautionOnReserve(site reserve.Site, windows []reserve.Window) {
	note := func(is func(reserve.Window) bool, format, forAdmin string) {
		if count, first := windowsWhere(windows, is); count > 0 {
			which := fmt.Sprintf("%s, the first on %s", words.Count(count, "period"), first.Start.Format("Mon 2 Jan"))
			p.caution(fmt.Sprintf(format, which), forAdmin)
		}
	}
	note(func(w reserve.Window) bool { return w.Unordered },
		"No hired cars are ordered yet for %s. Their reserve will fall once the week's plan is approved.", "")
	note(func(w reserve.Window) bool { return !w.Rostered },
		"There is no roster for %s, so the drivers that a usual day needs are taken as scheduled.", "")
	note(func(w reserve.Window) bool { return len(w.Warnings) > 0 },
		"There are few past days to go by for %s, so their reserve is less sure.", "")
	isAssumed := func(part reserve.Part) bool { return site.Types == nil && part.Observed == 0 }
	note(func(w reserve.Window) bool { return slices.ContainsFunc(w.Parts, isAssumed) },
		"The bookings name too few drivers for %s, so each is taken to do "+fmt.Sprint(site.Throughput)+" jobs an hour.",
		"That figure is reserve.throughput.")
}

func reserveByDay(site reserve.Site, windows []reserve.Window) Table {
	t := Table{Title: "Reserve drivers for each day", Head: []string{"Day"}}
	for _, times := range site.Windows {
		clock := func(i int) string {
			return fmt.Sprintf("%02d:%02d", int(times[i].Hours())%24, int(times[i].Minutes())%60)
		}
		t.Head = append(t.Head, clock(0)+"–"+clock(1))
	}
	for day := range slices.Chunk(windows, len(site.Windows)) {
		row := []any{day[0].Start.Format("Mon 2 Jan")}
		for _, w := range day {
			row = append(row, w.Reserve[0])
		}
		t.Add(row...)
	}
	return t
}
