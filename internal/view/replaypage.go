package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/format/chart"
	"github.com/limobot/limobot/internal/format/words"
)

// replayedWay is a policy in a manager's words.
type replayedWay struct {
	policy, name, meaning string
	isCharted             bool
}

var replayedWays = []replayedWay{
	{replay.Limobot, "limobot", "", true},
	{replay.HotelWithActivate, "Hotel's rule", "", true},
	{replay.PlanAlone, "No changes", "the week's order stands, and no car is released or called in", true},
	{replay.Hotel, "Rule, releases only", "the hotel's rule, with no car ever called in", false},
	{replay.PerfectForesight, "Perfect foresight", "every job is known ahead, which nobody can do", false},
}

// ReplayPage shows a replay that played each policy once. Undated counts the adjustments that may be hindsight.
func ReplayPage(c *config.Config, points []replay.Point, target float64, gaps demand.Gaps, undated int) StudyPage {
	by := map[string]replay.Point{}
	for _, point := range points {
		by[point.Policy] = point
	}
	ours, rule := by[replay.Limobot], by[replay.HotelWithActivate]
	served := Decimal(ours.Availability, 3) + "%"
	against := Against(ours.Meets(target), fmt.Sprintf("target %g%%", target))
	p := StudyPage{
		Summary:  Card{Value: served + " served", Target: against},
		Overview: Overview{Attention: replayVerdict(ours, rule, target), Cards: replayCards(c, ours, rule, against)},
		Lead: []string{
			"A replay lives through past days again, knowing only what was known then, as if all advice had been " +
				"followed. The Month page shows what really happened.",
			"The hotel's rule is the rule of thumb that limobot replaces: expect each hour to be like the same hour " +
				"of a busy recent week, and release only cars that none of the coming hours needs. Here limobot's " +
				"forecast also calls in cars for it. It was not tuned to these days, which might make it cheaper.",
		},
	}
	ways := slices.DeleteFunc(slices.Clone(replayedWays), func(w replayedWay) bool { return by[w.policy].Policy == "" })
	charted := slices.DeleteFunc(slices.Clone(ways), func(w replayedWay) bool { return !w.isCharted })
	bars := func(title, unit string, decimals int, value func(replay.Point) float64) StudyChart {
		values := chart.Of(charted, func(w replayedWay) float64 { return value(by[w.policy]) })
		return StudyChart{Title: title, Chart: chart.Chart{
			XTitle: "Way of working", Labels: chart.Each(charted, func(w replayedWay) string { return w.name }),
			Decimals: decimals, Bars: []chart.Bar{{Name: unit, Fill: chart.Blue, Values: values}},
		}}
	}
	p.Charts = []StudyChart{
		bars("Hired hours paid for", "Car-hours", 0, func(p replay.Point) float64 { return p.DisposalHours }),
		bars("Jobs with no car", "Jobs", 1, func(p replay.Point) float64 { return p.Missed }),
	}
	p.Tables = []Table{replayedWaysTable(c, ways, by)}

	if allowed := float64(ours.Jobs) * (1 - target/100); allowed < 3 {
		const luck = "In these days the target allows only %.1f jobs with no car, so luck plays a part."
		p.caution(fmt.Sprintf(luck, allowed), "")
	}
	if len(gaps) > 0 {
		p.caution(fmt.Sprintf("There are no bookings for %s, so those days are left out of every figure.", gaps), "")
	}
	if undated > 0 {
		p.caution(fmt.Sprintf("It is not known when %s to the forecast came to be entered, which may flatter the figures.",
			words.Count(undated, "adjustment")), "Give each event its `entered` time.")
	}
	p.ForAdmin = append(p.ForAdmin, "To tune both the hotel's rule and limobot, run `limobot replay` with --sweep.")
	return p
}

func replayCards(c *config.Config, ours, rule replay.Point, against Remark) []Card {
	card := func(label string, target Remark, figure func(replay.Point) string) Card {
		return Card{Label: label, Value: figure(ours), Target: target, Before: Say("hotel's rule: %s", figure(rule))}
	}
	cost := card("Hired hours, with fees", Remark{}, func(p replay.Point) string { return Whole(p.Bill()) })
	if rate := c.Disposal.HourlyRate; rate > 0 {
		cost = card("Cost of hired cars", Remark{}, func(p replay.Point) string { return Money(c, p.Bill()*rate, 0) })
	}
	return []Card{
		card("Jobs that found a car", against, func(p replay.Point) string { return Decimal(p.Availability, 3) + "%" }),
		card("Jobs with no car", Say("of %s", words.Count(ours.Jobs, "job")), missedInReplay),
		cost,
		card("Calls to the vendor a day", Remark{}, func(p replay.Point) string { return Decimal(p.CallsADay, 1) }),
	}
}

// missedInReplay has a decimal where jobs were served many times over, with guessed lengths.
func missedInReplay(p replay.Point) string {
	if p.Missed == math.Trunc(p.Missed) {
		return Whole(p.Missed)
	}
	return Decimal(p.Missed, 1)
}

func replayVerdict(ours, rule replay.Point, target float64) Remark {
	outcome := "missed"
	if ours.Meets(target) {
		outcome = "met"
	}
	var cost string
	switch share := math.Round(100 * (ours.Bill() - rule.Bill()) / max(rule.Bill(), 1)); {
	case share == 0:
		cost = "the same as under"
	case rule.Bill() == 0:
		cost = "more than under"
	case share < 0:
		cost = Whole(-share) + "% less than under"
	default:
		cost = Whole(share) + "% more than under"
	}
	theirs := "missed it"
	if rule.Meets(target) {
		theirs = "met it"
	}
	if rule.Meets(target) == ours.Meets(target) {
		theirs += " too"
	}
	text := fmt.Sprintf("limobot would have %s the target. Hired cars would have cost %s the hotel's rule, which %s.",
		outcome, cost, theirs)
	return Remark{text, GoodIf(ours.Meets(target))}
}

func replayedWaysTable(c *config.Config, ways []replayedWay, by map[string]replay.Point) Table {
	t := Table{Title: "Each way of working", Head: []string{"Way", "Served", "No car", "Hired hours", "Calls a day"}}
	rate := c.Disposal.HourlyRate
	if rate > 0 {
		t.Head = append(t.Head, "Cost, with fees")
	}
	for _, way := range ways {
		p := by[way.policy]
		row := []any{way.name, Decimal(p.Availability, 3) + "%", missedInReplay(p), Whole(p.DisposalHours)}
		row = append(row, Decimal(p.CallsADay, 1))
		if rate > 0 {
			row = append(row, Money(c, p.Bill()*rate, 0))
		}
		t.Add(row...)
		if way.meaning != "" {
			t.Notes = append(t.Notes, way.name+": "+way.meaning+".")
		}
	}
	return t
}
