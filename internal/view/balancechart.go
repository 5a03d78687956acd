package view

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/chart"
)

const (
	// hourOfMonth is how a chart of several days names one of its hours.
	hourOfMonth = "Mon 2 15:04"
	// noon is the hour under which such a chart names the day.
	noon = 12
)

// hourLabels names about six of the hours. Over more than two days, it names about seven of the days instead.
func hourLabels(hours []fleet.Hour) []string {
	if len(hours) <= 2*24 {
		return chart.SpacedLabels(len(hours), 6, func(i int) string { return hours[i].Start.Format("15:04") })
	}
	daysPerLabel := (len(hours)/24 + 6) / 7
	labels := make([]string, len(hours))
	for i, h := range hours {
		if day := i / 24; h.Start.Hour() == noon && day%daysPerLabel == 0 {
			labels[i] = h.Start.Format("Mon 2")
		}
	}
	return labels
}

// NeedChart draws booked, forecast and need.
func NeedChart(hours []fleet.Hour) chart.Chart {
	booked, forecast := make([]float64, len(hours)), make([]float64, len(hours))
	for i, h := range hours {
		cars, expected := h.BesideNeed()
		booked[i], forecast[i] = float64(cars), expected
	}
	need := chart.Values(hours, func(h fleet.Hour) int { return h.Need })
	return chart.Chart{
		Labels:    hourLabels(hours),
		Positions: chart.Names(hours, func(h fleet.Hour) string { return h.Start.Format(hourOfMonth) }),
		Lines: []chart.Line{
			{Name: "Booked", Pen: chart.Solid(chart.Black), Values: booked},
			{Name: "Forecast", Pen: chart.Dashed(chart.Black), Values: forecast},
			{Name: "Need", Pen: chart.Bold(chart.Red), Values: need},
		},
	}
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
		chart.Values(hours, func(h fleet.Hour) int { return h.InHouse }),
		chart.Values(hours, func(h fleet.Hour) int { return h.Base }),
		chart.Values(hours, func(h fleet.Hour) int { return h.Disposal - released(h) }),
	)
	c.Bars = append(c.Bars,
		chart.Bar{Name: "Call in", Fill: chart.Green, Values: chart.Values(hours, calledIn)},
		chart.Bar{Name: "Release", Fill: chart.PaleAmber, Values: chart.Values(hours, saved)},
	)
	return c
}

func fleetBars(inHouse, base, disposal []float64) []chart.Bar {
	return []chart.Bar{
		{Name: fleetNames[fleet.InHouse], Fill: chart.Blue, Values: inHouse},
		{Name: fleetNames[fleet.Base], Fill: chart.PaleBlue, Values: base},
		{Name: fleetNames[fleet.Disposal], Fill: chart.Amber, Values: disposal},
	}
}
