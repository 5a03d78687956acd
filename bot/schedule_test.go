package bot

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/schedule"
	"github.com/limobot/limobot/internal/testkit"
)

func TestCyclesAcrossDowntimeAndStepsOfTheClock(t *testing.T) {
	hourly, err := schedule.Parse("0 * * * *")
	testkit.Must(t, err)
	for name, c := range map[string]struct {
		step time.Duration // of the clock, at 10:05
		want []string
	}{
		"steady":              {0, []string{"10:00", "11:00", "12:00"}},
		"down for 5 hours":    {5 * time.Hour, []string{"10:00", "15:05", "16:00", "17:00"}},
		"back a few min":      {-10 * time.Minute, []string{"10:00", "11:00"}},
		"back by a whole day": {-24 * time.Hour, []string{"10:00", "11:00", "12:00"}},
	} {
		now := testkit.Time(t, "Asia/Kolkata", "2026-03-31 09:58")
		last, cycles := now, []string{}
		for minute := range 125 {
			now = now.Add(time.Minute)
			if minute == 6 {
				now = now.Add(c.step)
			}
			var next time.Time
			if next, last = nextCycle(hourly, now.Location(), last, now); !next.After(now) {
				last, cycles = now, append(cycles, now.Format("15:04"))
			}
		}
		testkit.Equal(t, name, cycles, c.want)
	}
}
