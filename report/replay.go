package report

import (
	"fmt"
	"math"

	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// ReplayVerdict says in words how our advice did against a target, and against the hotel's rule. With
// swept, each policy is taken at its cheapest setting that meets the target.
func ReplayVerdict(points []replay.Point, target float64, swept bool) string {
	ours, wasPlayed := bestSetting(points, replay.Limobot, target)
	if !wasPlayed {
		ours, _ = bestSetting(points, points[0].Policy, target)
	}
	outcome := "meets"
	if !ours.Meets(target) {
		outcome = "falls short of"
	}
	paidHours := words.Number(int(math.Round(ours.DisposalHours)))
	verdict := fmt.Sprintf(
		"%s served %.3f%% of jobs, which %s the target of %g%%, for %s paid hours and %.1f calls a day.",
		PolicyNames[ours.Policy], ours.Availability, outcome, target, paidHours, ours.CallsADay)

	if allowed, isMatterOfLuck := view.AllowedMisses(ours, target); isMatterOfLuck {
		verdict += fmt.Sprintf(" The target allows only %.1f misses in these days, so luck plays a part.", allowed)
	}
	if hotel, found := bestSetting(points, replay.HotelWithActivate, target); found && wasPlayed {
		verdict += " " + againstHotel(ours, hotel, target, swept)
	}
	return verdict
}

// bestSetting returns a policy's cheapest point that meets the target or, if none does, the one that comes nearest.
func bestSetting(points []replay.Point, policy string, target float64) (best replay.Point, wasPlayed bool) {
	if cheapest, met := replay.Cheapest(points, policy, target); met {
		return cheapest, true
	}
	frontier := replay.Frontier(points, policy)
	if len(frontier) == 0 {
		return replay.Point{}, false
	}
	return frontier[len(frontier)-1], true
}

func againstHotel(ours, hotel replay.Point, target float64, swept bool) string {
	const name = "the hotel's rule with activation"
	if swept && !hotel.Meets(target) {
		return fmt.Sprintf("At its best, %s served %.3f%%, and so never met the target.", name, hotel.Availability)
	}

	comparison := "the same as"
	if share := view.PercentDearer(ours, hotel); share < 0 {
		comparison = fmt.Sprintf("%.0f%% less than", -share)
	} else if share > 0 {
		comparison = fmt.Sprintf("%.0f%% more than", share)
	}
	if swept {
		return fmt.Sprintf("It cost %s %s, at that rule's cheapest setting that meets the target.", comparison, name)
	}
	return fmt.Sprintf("It cost %s %s, which served %.3f%%. "+
		"That rule was not tuned, so use --sweep for a fair comparison.", comparison, name, hotel.Availability)
}
