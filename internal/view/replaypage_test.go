package view_test

import (
	"testing"

	"github.com/limobot/limobot/internal/calc/replay"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/view"
)

func TestAReplayIsSetAgainstTheTargetAndTheHotelsRule(t *testing.T) {
	c := Config(t, "disposal: {hourly_rate: 50, currency: SGD}")
	point := func(policy string, missed, hours, fees float64) replay.Point {
		o := replay.Outcome{Jobs: 1000, Missed: missed, Availability: 100 - missed/10, DisposalHours: hours, Extras: fees}
		return replay.Point{Setting: replay.Setting{Policy: policy}, Outcome: o}
	}
	page := func(ours replay.Point) view.StudyPage {
		return view.ReplayPage(c, []replay.Point{point(replay.HotelWithActivate, 5, 200, 0), ours}, 99, nil, 0)
	}
	cheap := page(point(replay.Limobot, 10, 140, 10)).Overview
	OldEqual(t, "a good one", cheap.Attention,
		"{limobot would have met the target. Hired cars would have cost 25% less "+
			"than under the hotel's rule, which met it too. good}")
	OldEqual(t, "its cost, with fees", []any{cheap.Cards[2].Value, cheap.Cards[2].Before.Text},
		"[SGD 7,500 hotel's rule: SGD 10,000]")
	OldEqual(t, "a bad one", page(point(replay.Limobot, 11, 220, 0)).Overview.Attention,
		"{limobot would have missed the target. Hired cars would have cost 10% more "+
			"than under the hotel's rule, which met it. bad}")
}
