package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// ForecastChart draws booked, forecast and need as a PNG.
func ForecastChart(hours []fleet.Hour) ([]byte, error) { return drawChart(&Status{Hours: hours}) }

// DescribeModel says which model spoke, and why if it was a fallback.
func DescribeModel(model, fallback string) string {
	if fallback != "" {
		return fmt.Sprintf("Forecast: %s, because %s.", model, fallback)
	}
	return fmt.Sprintf("Forecast: %s.", model)
}

// DescribeEvent names an event, its hours and its adjustment.
func DescribeEvent(e fleet.Event) string {
	var effects []string
	if e.Ratio != 0 {
		effects = append(effects, fmt.Sprintf("× %g", e.Ratio))
	}
	if e.Add != 0 {
		effects = append(effects, fmt.Sprintf("%+g cars", e.Add))
	}
	effect := cmp.Or(strings.Join(effects, ", "), "no adjustment")
	if e.Tentative {
		effect = "tentative, so not counted"
	}
	return fmt.Sprintf("%s, %s to %s (%s)", words.Clip(cmp.Or(e.Name, "Adjustment"), 80), e.Start.Format(dayAndTime), e.End.Format(dayAndTime), effect)
}
