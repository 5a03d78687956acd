package sanity

import (
	"errors"
	"math"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
)

// ErrOutOfBounds is part of the error of a forecast that is too high or too low to be true.
var ErrOutOfBounds = errors.New("out of bounds")

// CheckForecast returns an error if an hour is out of bounds. Busiest is the highest demand of any past
// hour, or 0 where history is too short to say.
func CheckForecast(hours []fleet.Hour, busiest int, limits Limits) error {
	bound := limits.MaxNeed
	if bound == 0 && busiest > 0 {
		bound = 3*busiest + 10
	}
	for _, h := range hours {
		isTooLow := math.IsNaN(h.Forecast) || h.Forecast < float64(h.Booked) || h.Need < h.Booked
		isTooHigh := bound > 0 && max(float64(h.Need), h.Forecast) > float64(bound)
		if isTooLow || isTooHigh {
			return fault.Causef(
				"the forecast for %s is %w: %d booked, %.0f expected and %d needed, against a limit of %d",
				h.Start.Format("15:04"), ErrOutOfBounds, h.Booked, h.Forecast, h.Need, bound).
				Curef("look for repeated rows in the bookings, or raise checks.max_need if the demand is real")
		}
	}
	return nil
}
