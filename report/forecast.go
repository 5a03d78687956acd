package report

import (
	"fmt"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/present"
)

// ForecastChart draws booked, forecast and need as a PNG.
func ForecastChart(hours []fleet.Hour) ([]byte, error) { return present.NeedChart(hours).PNG() }

// DescribeModel says which model spoke, and why if it was a fallback.
func DescribeModel(model, fallback string) string {
	if fallback != "" {
		return fmt.Sprintf("Forecast: %s, because %s.", model, fallback)
	}
	return fmt.Sprintf("Forecast: %s.", model)
}

// DescribeEvent names an event, its hours and its adjustment.
func DescribeEvent(e fleet.Event) string { return present.Event(e) }
