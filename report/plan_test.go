package report_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

func TestThePlansEmailOpensWithItsFiguresAndLeadsToItsPage(t *testing.T) {
	c := Config(t, "disposal: {hourly_rate: 50, currency: SGD}")
	from := Time(t, "Asia/Singapore", "2026-04-06 05:00")
	week := plan.Week{
		From: from, Before: []fleet.Hour{{Start: from, Need: 9, Supply: 5, Balance: -4}}, LastWeek: []float64{15},
		Orders: []plan.Order{{Start: from, End: from.Add(4 * time.Hour), Vehicles: 3}},
		Days:   []plan.Outcome{{Start: from, Hours: 12, Obstacle: "the vendor has too few (disposal.max_shifts and max_vehicles)"}},
	}
	email, err := report.RenderPlan(c, 1, week)
	Must(t, err)
	for _, text := range []string{email.Text, email.HTML} {
		Contains(t, text, "1 car-hour uncovered, at worst 1 car on Mon 6 Apr 05:00", "▼ SGD 150 below the week before",
			"✗ should be none", "the vendor has too few.", "Plan page")
	}
	c.Serve.URL = "https://limobot.example.com"
	email, err = report.RenderPlan(c, 1, week)
	Must(t, err)
	Contains(t, email.HTML, `href="https://limobot.example.com/plan?week=2026-04-06"`)
	Contains(t, email.Text, "at https://limobot.example.com/plan?week=2026-04-06")
}
