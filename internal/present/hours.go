package present

import (
	"github.com/limobot/limobot/internal/chart"
	"github.com/limobot/limobot/internal/fleet"
)

// hourLabels names about six hours, or over more than two days, the days.
func hourLabels(hours []fleet.Hour) []string {
	if len(hours) <= 48 {
		return chart.Spaced(len(hours), 6, func(i int) string { return hours[i].Start.Format("15:04") })
	}
	labels := make([]string, len(hours))
	for i, h := range hours {
		if h.Start.Hour() == 12 && i/24%((len(hours)/24+6)/7) == 0 {
			labels[i] = h.Start.Format("Mon 2")
		}
	}
	return labels
}

// NeedChart draws booked, forecast and need.
func NeedChart(hours []fleet.Hour) chart.Chart {
	return chart.Chart{Labels: hourLabels(hours), Lines: []chart.Line{
		{Name: "Booked", Pen: chart.Solid(chart.Black), Values: chart.Of(hours, func(h fleet.Hour) int { return h.Booked })},
		{Name: "Forecast", Pen: chart.Dashed(chart.Black), Values: chart.Of(hours, func(h fleet.Hour) float64 { return h.Forecast })},
		{Name: "Need", Pen: chart.Bold(chart.Red), Values: chart.Of(hours, func(h fleet.Hour) int { return h.Need })},
	}}
}

// BalanceChart draws NeedChart over supply, with the cars that advice would release set apart.
func BalanceChart(hours []fleet.Hour, advice []fleet.Advice) chart.Chart {
	released := func(h fleet.Hour) (n int) {
		for _, a := range advice {
			if a.Action == fleet.StandDown && a.Touches(h) {
				n += a.Vehicles
			}
		}
		return min(n, h.Disposal)
	}
	c := NeedChart(hours)
	c.Bars = append(fleetBars(
		chart.Of(hours, func(h fleet.Hour) int { return h.InHouse }),
		chart.Of(hours, func(h fleet.Hour) int { return h.Base }),
		chart.Of(hours, func(h fleet.Hour) int { return h.Disposal - released(h) }),
	), chart.Bar{Name: "Disposal to release", Fill: chart.PaleAmber, Values: chart.Of(hours, released)})
	return c
}

func fleetBars(inHouse, base, disposal []float64) []chart.Bar {
	return []chart.Bar{
		{Name: FleetNames[fleet.InHouse], Fill: chart.Blue, Values: inHouse},
		{Name: FleetNames[fleet.Base], Fill: chart.PaleBlue, Values: base},
		{Name: FleetNames[fleet.Disposal], Fill: chart.Amber, Values: disposal},
	}
}
