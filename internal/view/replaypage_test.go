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
	Equal(t, "a good one", cheap.Attention, view.GoodNews("limobot would have met the target. "+
		"Hired cars would have cost 25%% less than under the hotel's rule, which met it too."))
	Equal(t, "its cost, with fees", cheap.Cards[2].Value, "SGD 7,500")
	Equal(t, "the rule's cost", cheap.Cards[2].Before.Text, "hotel's rule: SGD 10,000")

	dear := page(point(replay.Limobot, 11, 220, 0)).Overview
	Equal(t, "a bad one", dear.Attention, view.BadNews("limobot would have missed the target. "+
		"Hired cars would have cost 10%% more than under the hotel's rule, which met it."))
}

func TestLuckPlaysAPartWhereATargetAllowsUnderThreeMisses(t *testing.T) {
	for jobs, want := range map[int]bool{11: true, 12: false} {
		misses, isMatterOfLuck := view.AllowedMisses(replay.Point{Outcome: replay.Outcome{Jobs: jobs}}, 75)
		Equal(t, "misses", misses, float64(jobs)/4)
		Equal(t, "a matter of luck", isMatterOfLuck, want)
	}
}
