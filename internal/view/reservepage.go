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
	reserves := reservesAt(windows, 0)
	peak := windows[slices.Index(reserves, slices.Max(reserves))]
	largest := words.Count(peak.Reserve[0], "driver")
	median := slices.Sorted(slices.Values(reserves))[len(reserves)/2]
	needing, _ := windowsWhere(windows, func(w reserve.Window) bool { return w.Reserve[0] > 0 })

	cards := []Card{
		{Label: "Largest reserve", Value: largest, Target: Say("beside %s scheduled", Whole(peak.Scheduled))},
		{
			Label: "Usual reserve", Value: words.Count(int(median), "driver"),
			Target: Say("half the periods need no more"),
		},
		{Label: "Periods that need one", Value: fmt.Sprintf("%d of %d", needing, len(windows))},
	}
	lead := fmt.Sprintf("The reserve is the drivers to keep on call beyond those who are scheduled, own and "+
		"hired. Each day has %s, and the reserve should be enough in %g%% of them.",
		words.Count(len(site.Windows), "period"), site.Betas[0])
	drivers := reserveChart(windows, 0, "Reserve")
	drivers.Positions = chart.Names(windows, windowName)

	p := StudyPage{
		Summary: Card{Value: "Up to " + largest, Target: Say("usually %s", Whole(median))},
		Overview: Overview{
			Attention: Say("Hold up to %s in reserve. The most are needed on %s.", largest, windowName(peak)),
			Cards:     cards,
		},
		Lead:   []string{lead},
		Charts: []StudyChart{{Title: "Drivers in each period", Chart: drivers}},
		Tables: []Table{reserveByDay(site, windows)},
	}
	if lacksOrder(peak) {
		p.Summary.Target.Text += ", with hired cars still to order"
	}
	if needing == 0 {
		p.Summary = Card{Value: "None needed"}
		p.Overview.Attention = GoodNews("The scheduled drivers are enough, so these days need no reserve.")
	}
	p.addReserveCautions(site, windows)
	return p
}

func (p *StudyPage) addReserveCautions(site reserve.Site, windows []reserve.Window) {
	addIfAny := func(matches func(reserve.Window) bool, format, forAdmin string) {
		if count, first := windowsWhere(windows, matches); count > 0 {
			which := fmt.Sprintf("%s, the first on %s", words.Count(count, "period"), first.Start.Format("Mon 2 Jan"))
			p.addCaution(fmt.Sprintf(format, which), forAdmin)
		}
	}
	addIfAny(lacksOrder,
		"No hired cars are ordered yet for %s. Their reserve will fall once the week's plan is approved.", "")
	addIfAny(lacksRoster,
		"There is no roster for %s, so the drivers that a usual day needs are taken as scheduled.", "")
	addIfAny(hasFewSamples, "There are few past days to go by for %s, so their reserve is less sure.", "")
	throughput := fmt.Sprint(site.Throughput)
	addIfAny(assumesThroughput(site),
		"The bookings name too few drivers for %s, so each is taken to do "+throughput+" jobs an hour.",
		"That figure is reserve.throughput.")
}

func reserveByDay(site reserve.Site, windows []reserve.Window) Table {
	t := Table{Title: "Reserve drivers for each day", Head: []string{"Day"}}
	for _, window := range site.Windows {
		t.Head = append(t.Head, timeOfDay(window[0])+"–"+timeOfDay(window[1]))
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
