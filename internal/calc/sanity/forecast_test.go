package sanity_test

import (
	"errors"
	"math"
	"testing"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAForecastMustBeWithinBounds(t *testing.T) {
	for name, c := range map[string]struct {
		forecast               float64
		need, busiest, maxNeed int
		want                   string
	}{
		"just the 5 booked":          {5, 5, 10, 0, ""},
		"a forecast under them":      {4.9, 5, 10, 0, "out of bounds"},
		"a need under them":          {5, 4, 10, 0, "out of bounds"},
		"not a number":               {math.NaN(), 5, 10, 0, "out of bounds"},
		"3 times the busiest and 10": {40, 40, 10, 0, ""},
		"a need over that": {
			40, 41, 10, 0, "the forecast for 14:00 is out of bounds: 5 booked, 40 expected and 41 needed, against a limit of 40",
		},
		"a forecast over that":      {40.1, 40, 10, 0, "out of bounds"},
		"after one job":             {14, 14, 1, 0, "a limit of 13"},
		"with no history":           {900, 900, 0, 0, ""},
		"within the config's limit": {50, 50, 10, 50, ""},
		"over it":                   {5, 5, 10, 1, "a limit of 1;"},
	} {
		t.Run(name, func(t *testing.T) {
			hours := []fleet.Hour{{Start: at(13)}, {Start: at(14), Booked: 5, Forecast: c.forecast, Need: c.need}}
			err := sanity.CheckForecast(hours, c.busiest, sanity.Limits{MaxNeed: c.maxNeed})
			refuses(t, err, c.want)
			Equal(t, "is ErrOutOfBounds", errors.Is(err, sanity.ErrOutOfBounds), c.want != "")
		})
	}
}
