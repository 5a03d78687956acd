package analysis

import (
	"math"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/report"
)

// Comparison is how the policies of a replay fared against each other.
type Comparison struct {
	Policies []PricedPoint `json:"policies"`
	Verdict  string        `json:"verdict"`
	// Target, Cheapest and Suggestion come with a sweep. Cheapest has each policy that meets the target.
	Target     float64       `json:"target,omitempty"`
	Cheapest   []PricedPoint `json:"cheapest,omitempty"`
	Suggestion string        `json:"suggestion,omitempty"`
	// Gaps are the days with no data, which the figures leave out.
	Gaps demand.Gaps `json:"gaps,omitempty"`
}

// PricedPoint is the outcome of one setting of a policy, and what its hired cars cost.
type PricedPoint struct {
	replay.Point
	Cost *float64 `json:"cost"` // nil without disposal.hourly_rate
}

// ComparePolicies keeps the best settings of each policy. After a sweep it also picks the cheapest of each that gives
// a car to target percent of jobs.
func ComparePolicies(points []replay.Point, hourlyRate, target float64, isSweep bool) Comparison {
	result := Comparison{Verdict: report.ReplayVerdict(points, target, isSweep)}
	for _, policy := range replay.Policies {
		for _, point := range replay.Frontier(points, policy) {
			result.Policies = append(result.Policies, priced(point, hourlyRate))
		}
	}
	if !isSweep {
		return result
	}

	result.Target = target
	for _, policy := range replay.Policies {
		point, meetsTarget := replay.Cheapest(points, policy, target)
		if !meetsTarget {
			continue
		}
		result.Cheapest = append(result.Cheapest, priced(point, hourlyRate))
		if policy == replay.Limobot {
			result.Suggestion = point.YAML()
		}
	}
	return result
}

func priced(point replay.Point, hourlyRate float64) PricedPoint {
	if hourlyRate == 0 {
		return PricedPoint{Point: point}
	}
	return PricedPoint{Point: point, Cost: new(math.Round(point.Bill() * hourlyRate))}
}
