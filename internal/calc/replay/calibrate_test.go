package replay_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/limobot/limobot/internal/calc/replay"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestCalibration(t *testing.T) {
	today := Time(t, "UTC", "2026-06-01")
	for name, c := range map[string]struct {
		days, daysAgo int
		missed        [5]float64 // a day, where one is allowed
		want          string
	}{
		"too few days":              {41, 1, [5]float64{16, 4, 1, 0.25, 0.06}, "3.0 false"},
		"days too long ago":         {50, 60, [5]float64{16, 4, 1, 0.25, 0.06}, "3.0 false"},
		"days still to come":        {50, -20, [5]float64{16, 4, 1, 0.25, 0.06}, "3.0 false"},
		"a usual site":              {50, 1, [5]float64{12, 3, 0.75, 0.19, 0.05}, "1.0 false"},
		"a site with more surprise": {50, 1, [5]float64{48, 12, 3, 0.75, 0.19}, "4.0 false"},
		"cars to spare":             {50, 1, [5]float64{}, "0.1 false"},
		"misses that no price ends": {50, 1, [5]float64{9, 8, 7, 7, 7}, "0.4 true"},
	} {
		var trials []replay.Trial
		for d := range c.days {
			trials = append(trials, replay.Trial{Day: today.AddDate(0, 0, -c.daysAgo-d), Jobs: 100, Allowed: 1, Missed: c.missed})
		}
		got := replay.Calibrate(trials, today)
		Equal(t, name, fmt.Sprintf("%.1f %v", math.Round(got.Multiple*10)/10, got.OutOfReach), c.want)
	}
}
