package report

import (
	"cmp"
	"fmt"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/view"
)

// ForecastChart draws booked, forecast and need as a PNG.
func ForecastChart(hours []fleet.Hour) ([]byte, error) { return view.NeedChart(hours).PNG() }

// DescribeModel says which model made the forecast, and why if it was a fallback.
func DescribeModel(model, fallback string) string {
	model = cmp.Or(modelNames[model], model)
	if fallback != "" {
		return fmt.Sprintf("Forecast: %s, because %s.", model, fallback)
	}
	return fmt.Sprintf("Forecast: %s.", model)
}

var modelNames = map[string]string{
	forecast.Ensemble:    "from the bookings and the last weeks' pattern",
	forecast.Pickup:      "the bookings, and what is usually booked late",
	forecast.Hotel:       "the hotel's own blend of past weeks",
	forecast.TBATS:       "from the daily and weekly pattern",
	forecast.Seasonal:    "the average of the last four weeks",
	forecast.Regression:  "from the trend and the time of day",
	forecast.HoltWinters: "from the recent level and the time of day",
}

// DescribeEvent names an event, its hours and its adjustment.
func DescribeEvent(e fleet.Event) string { return view.DescribeEvent(e) }
