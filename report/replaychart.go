package report

import (
	"gonum.org/v1/plot/plotter"

	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/format/chart"
)

// PolicyNames gives each replayed policy its name for people.
var PolicyNames = map[string]string{
	replay.PlanAlone: "Plan alone", replay.Hotel: "Hotel's rule", replay.HotelWithActivate: "Hotel's rule + activation",
	replay.Limobot: "limobot", replay.PerfectForesight: "Perfect foresight",
}

// ReplayChart draws each policy's best trade of availability against paid hours, as a PNG.
func ReplayChart(points []replay.Point) ([]byte, error) {
	var curves []chart.Curve
	for _, policy := range replay.Policies {
		curve := chart.Curve{Name: PolicyNames[policy]}
		for _, point := range replay.Frontier(points, policy) {
			curve.Points = append(curve.Points, plotter.XY{X: point.DisposalHours, Y: point.Availability})
		}
		curves = append(curves, curve)
	}
	return chart.Tradeoff("Paid disposal hours", "Jobs served, %", curves)
}
