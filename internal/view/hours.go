package view

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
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

func hourNames(hours []fleet.Hour) []string {
	return chart.Each(hours, func(h fleet.Hour) string { return h.Start.Format("Mon 2 15:04") })
}

// NeedChart draws booked, forecast and need.
func NeedChart(hours []fleet.Hour) chart.Chart {
	booked, forecast := make([]float64, len(hours)), make([]float64, len(hours))
	for i, h := range hours {
		cars, expected := h.BesideNeed()
		booked[i], forecast[i] = float64(cars), expected
	}
	return chart.Chart{Labels: hourLabels(hours), Positions: hourNames(hours), Lines: []chart.Line{
		{Name: "Booked", Pen: chart.Solid(chart.Black), Values: booked},
		{Name: "Forecast", Pen: chart.Dashed(chart.Black), Values: forecast},
		{Name: "Need", Pen: chart.Bold(chart.Red), Values: chart.Of(hours, func(h fleet.Hour) int { return h.Need })},
	}}
}

// BalanceChart draws NeedChart over supply, with the cars that advice would release or call in set apart.
// It shows each hour as it would be at half past.
func BalanceChart(hours []fleet.Hour, advice []fleet.Advice) chart.Chart {
	changed := func(h fleet.Hour, action fleet.Action) (cars int) {
		middle := h.Start.Add(30 * time.Minute)
		for _, a := range advice {
			if a.Action == action && !a.From.After(middle) && a.Until.After(middle) {
				cars += a.Vehicles
			}
		}
		return cars
	}
	released := func(h fleet.Hour) int { return min(changed(h, fleet.StandDown), h.Disposal) }
	calledIn := func(h fleet.Hour) int { return changed(h, fleet.Activate) }
	saved := func(h fleet.Hour) int { return max(0, released(h)-calledIn(h)) }
	c := NeedChart(hours)
	c.Bars = fleetBars(
		chart.Of(hours, func(h fleet.Hour) int { return h.InHouse }),
		chart.Of(hours, func(h fleet.Hour) int { return h.Base }),
		chart.Of(hours, func(h fleet.Hour) int { return h.Disposal - released(h) }),
	)
	c.Bars = append(c.Bars,
		chart.Bar{Name: "Call in", Fill: chart.Green, Values: chart.Of(hours, calledIn)},
		chart.Bar{Name: "Release", Fill: chart.PaleAmber, Values: chart.Of(hours, saved)},
	)
	return c
}

func fleetBars(inHouse, base, disposal []float64) []chart.Bar {
	return []chart.Bar{
		{Name: FleetNames[fleet.InHouse], Fill: chart.Blue, Values: inHouse},
		{Name: FleetNames[fleet.Base], Fill: chart.PaleBlue, Values: base},
		{Name: FleetNames[fleet.Disposal], Fill: chart.Amber, Values: disposal},
	}
}
