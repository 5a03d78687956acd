package forecast_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	. "github.com/limobot/limobot/internal/testkit"
)

// A backtest has every end and every event, and must forecast as the bot did without them.
func TestABacktestKnowsNoEndOrEventEarly(t *testing.T) {
	c := Config(t, "forecast: {events: [{start: 2026-03-20 15:00, end: 2026-03-20 23:00, add: 30, category: show, entered: 2026-03-20 13:30}]}")
	opts, err := settings.ConfiguredForecastOptions(c, 12*time.Hour)
	Must(t, err)
	day := Time(t, "Asia/Singapore", "2026-03-20")
	jobs := demo.Jobs(day.AddDate(0, 0, -40), day.AddDate(0, 0, 3), c.Types(), 1)
	origins := []time.Time{day.Add(time.Hour), day.Add(13 * time.Hour), day.Add(14 * time.Hour), day.Add(20 * time.Hour)}
	var adjusted []bool
	Must(t, forecast.Walk(jobs, origins, opts, false, func(r forecast.Result, _ []forecast.Result) error {
		then := slices.DeleteFunc(slices.Clone(jobs), func(job fleet.Job) bool { return job.BookedAt.After(r.At) })
		for i := range then {
			if then[i].End.After(r.At) {
				then[i].End = time.Time{}
			}
		}
		Equal(t, "hours from "+r.At.Format("15:04"), r.Hours, forecast.Live(then, r.At, opts.AsOf(r.At)).Hours)
		adjusted = append(adjusted, r.Hours[2].Forecast > r.Unadjusted[2])
		return nil
	}))
	Equal(t, "the event counts", adjusted, []bool{false, false, true, true})
}

// Jobs that end early make an hour's demand less than was booked. At a small site that is common.
func TestEarlyEndsDoNotInflateTheNeed(t *testing.T) {
	Slow(t)
	c := Config(t, "")
	opts, err := settings.ConfiguredForecastOptions(c, 12*time.Hour)
	Must(t, err)
	at := Time(t, "Asia/Singapore", "2026-03-20 12:30")
	for seed := range uint64(12) {
		var jobs []fleet.Job
		for i, job := range demo.Jobs(at.AddDate(0, 0, -21-int(seed)*3), at.AddDate(0, 0, 2), c.Types(), seed) {
			if i%7 == 0 && job.Start.Hour() >= 7 {
				job.BookedAt = job.Start.Add(-3 * time.Hour)
				jobs = append(jobs, job)
			}
		}
		for _, h := range forecast.Live(jobs, at, opts).Hours {
			if float64(h.Need) > h.Forecast+8 {
				t.Errorf("seed %d: %+v", seed, h)
			}
		}
	}
}
