package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/roster"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// RosterPage is RosterStudy for a manager.
func RosterPage(problem roster.Problem, r roster.Result, gap float64, warnings []error) StudyPage {
	demand := sumOfRosterHours(r.Hours).Demand
	covered := "100%"
	if r.Shortage > 0 { // rounding up to 100 would hide a small shortage
		covered = Whole(math.Floor(100*float64(demand-r.Shortage)/float64(demand))) + "%"
	}
	lead := fmt.Sprintf("This roster for %s keeps the rules on hours, rest and leave. It is a proposal: "+
		"nothing changes until you enter it in the roster application.", words.Count(len(problem.Drivers), "driver"))
	p := StudyPage{
		Summary: Card{Value: covered + " covered", Target: Say("%s short", words.Count(r.Shortage, "hour"))},
		Overview: Overview{Attention: rosterShortage(r), Cards: []Card{
			{Label: "Demand covered", Value: covered, Target: Say("of %s", words.Count(demand, "driver-hour"))},
			{
				Label: "Shifts", Value: words.Number(len(r.Shifts)),
				Target: Say("%d against a driver's wishes", r.Unpreferred),
			},
			{Label: "Paid hours", Value: Whole(r.Paid), Target: Say("%s of them overtime", Whole(r.Overtime))},
			{Label: "Surplus hours", Value: words.Number(r.Surplus), Target: Say("with no job or no car")},
		}},
		Lead:   []string{lead},
		Charts: skillChartsForPage(problem, r),
		Tables: []Table{rosterTableForPage(problem, r), skillTotals(problem, r).titled("Hours by skill")},
	}

	if ranOutOfTime(r, gap) {
		const format = "Time ran out, so this is the best roster that was found. Another may be up to %s%% better."
		p.addCaution(fmt.Sprintf(format, Decimal(r.Gap, 1)),
			"For a longer search, raise staffing.time_limit, or run `limobot roster --time-limit 10m`.")
	}
	for _, warning := range warnings {
		cause, _ := fault.Explain(warning)
		p.addCaution(words.Sentence(cause), words.Sentence(warning.Error()))
	}
	return p
}

func skillChartsForPage(problem roster.Problem, r roster.Result) (charts []StudyChart) {
	for skill, hours := range hoursBySkill(problem, r) {
		c := StudyChart{Title: "Drivers each hour, for " + skill + " jobs", Chart: skillChart(hours)}
		c.Lines[0].Pen = chart.Solid(chart.Red)
		for i, label := range c.Labels {
			c.Labels[i], _, _ = strings.Cut(label, " ") // the weekday alone fits on a phone
		}
		charts = append(charts, c)
	}
	return charts
}

func rosterTableForPage(problem roster.Problem, r roster.Result) Table {
	grid := shiftsByDriver(problem, r)
	for _, row := range grid.Rows {
		for day := 1; day < len(row); day++ {
			row[day] = strings.Replace(row[day], "– ", "–", 1) // only an email needs to break the line there
		}
	}
	return grid.titled("The roster")
}

// rosterShortage does not call a shortage bad news, since hired cars are there to cover the peaks.
func rosterShortage(r roster.Result) Remark {
	if r.Shortage == 0 {
		return GoodNews("Your own drivers can cover all the demand of this week.")
	}
	var days []string
	byDay := map[string]int{}
	for _, h := range r.Hours {
		day := h.Start.Format("Monday 2 January")
		days = append(days, day)
		byDay[day] += h.Shortage
	}
	worst := slices.MaxFunc(days, func(a, b string) int { return byDay[a] - byDay[b] })
	return Say("Your own drivers leave %s for hired cars to cover. %s has the most, with %s.",
		words.Count(r.Shortage, "hour"), worst, words.Number(byDay[worst]))
}
