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

// policyLabel is a policy of the replay in a manager's words.
type policyLabel struct {
	policy, name, meaning string
	isCharted             bool
}

var policyLabels = []policyLabel{
	{policy: replay.Limobot, name: "limobot", isCharted: true},
	{policy: replay.HotelWithActivate, name: "Hotel's rule", isCharted: true},
	{
		policy: replay.PlanAlone, name: "No changes", isCharted: true,
		meaning: "the week's order stands, and no car is released or called in",
	},
	{policy: replay.Hotel, name: "Rule, releases only", meaning: "the hotel's rule, with no car ever called in"},
	{
		policy: replay.PerfectForesight, name: "Perfect foresight",
		meaning: "every job is known ahead, which nobody can do",
	},
}

// playedPolicy is how a policy did.
type playedPolicy struct {
	policyLabel
	point replay.Point
}

// AllowedMisses returns how many of a replay's jobs a target allows to find no car, and whether those are so few that
// luck decides whether it is met.
func AllowedMisses(p replay.Point, target float64) (misses float64, isMatterOfLuck bool) {
	const enoughToJudge = 3
	misses = float64(p.Jobs) * (1 - target/100)
	return misses, misses < enoughToJudge
}

// PercentDearer returns by how many whole percent one policy's bill is above another's. It is negative if below.
func PercentDearer(p, than replay.Point) float64 {
	return math.Round(100 * (p.Bill() - than.Bill()) / max(than.Bill(), 1))
}

// ReplayPage shows a replay that played each policy once. Undated counts the adjustments to the forecast that may have
// been entered with hindsight.
func ReplayPage(c *config.Config, points []replay.Point, target float64, gaps demand.Gaps, undated int) StudyPage {
	byPolicy := map[string]replay.Point{}
	for _, point := range points {
		byPolicy[point.Policy] = point
	}
	var played []playedPolicy
	for _, label := range policyLabels {
		if point, found := byPolicy[label.policy]; found {
			played = append(played, playedPolicy{label, point})
		}
	}

	ours, rule := byPolicy[replay.Limobot], byPolicy[replay.HotelWithActivate]
	against := Against(ours.Meets(target), percentTarget(target))
	p := StudyPage{
		Summary:  Card{Value: servedInReplay(ours) + " served", Target: against},
		Overview: Overview{Attention: replayVerdict(ours, rule, target), Cards: replayCards(c, ours, rule, against)},
		Lead: []string{
			"A replay lives through past days again, knowing only what was known then, as if all advice had been " +
				"followed. The Month page shows what really happened.",
			"The hotel's rule is the rule of thumb that limobot replaces: expect each hour to be like the same hour " +
				"of a busy recent week, and release only cars that none of the coming hours needs. Here limobot's " +
				"forecast also calls in cars for it. It was not tuned to these days, which might make it cheaper.",
		},
		Charts: policyCharts(played),
		Tables: []Table{policiesTable(c, played)},
	}

	if allowed, isMatterOfLuck := AllowedMisses(ours, target); isMatterOfLuck {
		const format = "In these days the target allows only %.1f jobs with no car, so luck plays a part."
		p.addCaution(fmt.Sprintf(format, allowed), "")
	}
	if len(gaps) > 0 {
		const format = "There are no bookings for %s, so those days are left out of every figure."
		p.addCaution(fmt.Sprintf(format, gaps), "")
	}
	if undated > 0 {
		const format = "It is not known when %s to the forecast came to be entered, which may flatter the figures."
		p.addCaution(fmt.Sprintf(format, words.Count(undated, "adjustment")), "Give each event its `entered` time.")
	}
	p.ForAdmin = append(p.ForAdmin, "To tune both the hotel's rule and limobot, run `limobot replay` with --sweep.")
	return p
}

func policyCharts(played []playedPolicy) []StudyChart {
	charted := slices.DeleteFunc(slices.Clone(played), func(p playedPolicy) bool { return !p.isCharted })
	bars := func(title, unit string, decimals int, value func(playedPolicy) float64) StudyChart {
		return StudyChart{Title: title, Chart: chart.Chart{
			XTitle: "Way of working", Decimals: decimals,
			Labels: chart.Names(charted, func(p playedPolicy) string { return p.name }),
			Bars:   []chart.Bar{{Name: unit, Fill: chart.Blue, Values: chart.Values(charted, value)}},
		}}
	}
	return []StudyChart{
		bars("Hired hours paid for", "Car-hours", 0, func(p playedPolicy) float64 { return p.point.DisposalHours }),
		bars("Jobs with no car", "Jobs", 1, func(p playedPolicy) float64 { return p.point.Missed }),
	}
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
		card("Jobs that found a car", against, servedInReplay),
		card("Jobs with no car", Say("of %s", words.Count(ours.Jobs, "job")), missedInReplay),
		cost,
		card("Calls to the vendor a day", Remark{}, func(p replay.Point) string { return Decimal(p.CallsADay, 1) }),
	}
}

func servedInReplay(p replay.Point) string { return Decimal(p.Availability, 3) + "%" }

// missedInReplay writes the jobs that found no car. Where the replay had to guess the jobs' lengths, that is the mean
// of many tries, and has a decimal.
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
	switch share := PercentDearer(ours, rule); {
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
	return Remark{text, goodIf(ours.Meets(target))}
}

func policiesTable(c *config.Config, played []playedPolicy) Table {
	t := Table{Title: "Each way of working", Head: []string{"Way", "Served", "No car", "Hired hours", "Calls a day"}}
	rate := c.Disposal.HourlyRate
	if rate > 0 {
		t.Head = append(t.Head, "Cost, with fees")
	}
	for _, policy := range played {
		p := policy.point
		row := []any{policy.name, servedInReplay(p), missedInReplay(p), Whole(p.DisposalHours), Decimal(p.CallsADay, 1)}
		if rate > 0 {
			row = append(row, Money(c, p.Bill()*rate, 0))
		}
		t.Add(row...)
		if policy.meaning != "" {
			t.Notes = append(t.Notes, policy.name+": "+policy.meaning+".")
		}
	}
	return t
}
