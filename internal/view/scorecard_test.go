package view_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/view"
)

func TestAPeriodIsCalledGoodOnlyWhenItIsKnownToBe(t *testing.T) {
	type period = kpi.Period
	c := Config(t, "disposal: {currency: $}\nbudget: {2026: 36500}")
	is := func(value float64) kpi.Figure { return kpi.Figure{Value: value} }
	lacking := kpi.Figure{Lacks: &kpi.Lack{Label: "no data"}}
	for name, test := range map[string]struct {
		change func(now, before *period)
		want   []string
	}{
		"all met": {
			func(_, _ *period) {},
			[]string{"{March met 3 of 3 targets, so nothing needs attention. good}", "{▼ 10% below Feb good}"},
		},
		"a miss that rounds to the target": {
			func(now, _ *period) { now.Availability, now.Unserved = is(99.9696), is(3) },
			[]string{"{March missed 1 of 3 targets: 3 jobs found no car. bad}", "99.9696%"},
		},
		"only advice ignored": {
			func(now, _ *period) { now.Followed = is(40) },
			[]string{"met 2 of 3 targets, but only 40% of the advice was followed. mixed}"},
		},
		"over budget": {
			func(now, _ *period) { now.Costs.Total = is(3300) },
			[]string{"costs were $300 over budget. bad}", "{▲ 10% above Feb bad}"},
		},
		"no status or rate": {
			func(now, _ *period) { now.Availability, now.Costs.Total = lacking, lacking },
			[]string{"met 1 of 1 target, but its service and cost cannot be judged. neutral}"},
		},
		"hired shifts missing": {
			func(now, _ *period) { now.UnpaidJobs = 100 },
			[]string{"its cost cannot be judged", "too incomplete to compare"},
		},
		"a single day": {
			func(now, _ *period) { now.Days, now.CostDays, now.Costs.Total = 1, 1, is(9000) },
			[]string{"met 2 of 2", "average budget"},
		},
		"a shorter month": {
			func(_, before *period) { before.Days, before.CostDays = 27, 27 },
			[]string{"▼ 19% below Feb, per day"},
		},
		"a few days before": {
			func(_, before *period) { before.CostDays = 2 },
			[]string{"{Feb has only 2 days neutral}"},
		},
		"recording just begun": {
			func(now, before *period) { before.SavingsFrom = now.From.AddDate(0, 0, -1) },
			[]string{"{recorded since 28 Feb neutral}"},
		},
	} {
		now := period{
			From: time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC), HasJobs: true, Days: 30, CostDays: 30,
			Total: kpi.Work{Jobs: is(1000)}, Availability: is(100), Followed: is(90),
			Costs: kpi.Costs{Total: is(2700)}, Budget: kpi.Costs{Total: is(3000)},
		}
		before := now
		before.Costs.Total = is(3000)
		test.change(&now, &before)
		card := view.Scorecard{Config: c, Now: view.Column{Period: now}, Before: view.Column{Name: "Feb", Period: before}}
		t.Run(name, func(t *testing.T) { Contains(t, card.Overview("March"), test.want...) })
	}
}
