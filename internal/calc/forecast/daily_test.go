package forecast_test

import (
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	. "github.com/limobot/limobot/internal/testkit"
)

// bookedWeeksAhead has, in every hour, two jobs booked 40 days ahead, one 60 hours ahead and one as it starts.
// Its export reaches so many days past at.
func bookedWeeksAhead(at time.Time, history, reach int) (jobs []fleet.Job) {
	for hour := at.AddDate(0, 0, -history); hour.Before(at.AddDate(0, 0, reach)); hour = hour.Add(time.Hour) {
		for _, lead := range []time.Duration{40 * 24, 40 * 24, 60, 0} {
			start := hour.Add(10 * time.Minute)
			booked := start.Add(-lead * time.Hour)
			jobs = append(jobs, fleet.Job{Start: start, PlannedEnd: start.Add(time.Minute), BookedAt: booked})
		}
	}
	return jobs
}

func fiveWeeks() forecast.Options {
	opts := options(95)
	opts.Hours, opts.ByDay = 36*24, true
	return opts
}

func TestFiveWeeksAheadCountEachBookingOnce(t *testing.T) {
	Slow(t)
	at := Time(t, "Asia/Kolkata", "2026-03-31 10:00")
	for _, reach := range []int{40, 10} {
		r := forecast.Live(bookedWeeksAhead(at, 60, reach), at, fiveWeeks())
		wrong := slices.DeleteFunc(r.Hours, func(h fleet.Hour) bool { return math.Abs(h.Forecast-4) < 0.1 && h.Need == 4 })
		Equal(t, "reliable", r.Reliable, true)
		Equal(t, "the first wrong hours", wrong[:min(3, len(wrong))], nil)
	}
}

func TestDaysReachAsFarAsHistoryAllows(t *testing.T) {
	Slow(t)
	at, opts := Time(t, "Europe/Berlin", "2026-10-20 10:00"), fiveWeeks()
	daily := func(history int) []forecast.Day {
		jobs := bookedWeeksAhead(at, history, 40)
		return forecast.Daily(jobs, forecast.Live(jobs, at, opts), opts)
	}
	Equal(t, "days from 10 and from 25 of history", []int{len(daily(10)), len(daily(25))}, []int{0, 13})

	gala := Time(t, "Europe/Berlin", "2026-11-20 18:00")
	opts.Events = []fleet.Event{{Start: gala, End: gala.Add(2 * time.Hour), Ratio: 2, Add: 5}}
	days := daily(49)
	type figures struct {
		date                string
		booked              int
		low, forecast, high float64
	}
	rounded := func(d forecast.Day) figures {
		return figures{d.Start.Format("2 Jan"), d.Booked, math.Round(d.Low), math.Round(d.Forecast), math.Round(d.High)}
	}
	Equal(t, "days from seven weeks", len(days), 35)
	Equal(t, "the first", rounded(days[0]), figures{"21 Oct", 72, 88, 96, 104})
	Equal(t, "the one with 25 hours", rounded(days[4]), figures{"25 Oct", 50, 88, 100, 112})
	Equal(t, "the gala's", rounded(days[30]), figures{"20 Nov", 48, 101, 114, 127})
}

// BenchmarkWeeksAhead scores the jobs of each day by its week ahead, beside the last known day of that weekday.
// It gives each one's mean error, and the days in the likely range, as percentages.
func BenchmarkWeeksAhead(b *testing.B) {
	for _, firm := range []struct {
		name, from, until string
		every             int
	}{
		{"yourcabs", "2013-04-01", "2013-09-01", 3},
		{"skyline", "2014-08-16", "2014-10-01", 2},
		{"american", "2014-08-16", "2014-10-01", 2},
	} {
		b.Run(firm.name, func(b *testing.B) {
			c, jobs := sharedJobs(b, firm.name)
			opts, err := settings.ConfiguredForecastOptions(c, 36*24*time.Hour)
			Must(b, err)
			from, until := Time(b, c.Zone().String(), firm.from+" 10:00"), Time(b, c.Zone().String(), firm.until)
			jobsOn := func(day time.Time) float64 { return float64(len(fleet.Between(jobs, day, day.AddDate(0, 0, 1)))) }
			var weeks [5]struct{ days, jobs, ours, naive, inRange float64 }
			for at := from; at.Before(until); at = at.AddDate(0, 0, firm.every) {
				for i, day := range forecast.Daily(jobs, forecast.Result{At: at}, opts) {
					if i >= 35 || !day.Start.Before(until) {
						break
					}
					w, actual := &weeks[i/7], jobsOn(day.Start)
					w.days++
					w.jobs += actual
					w.ours += math.Abs(day.Forecast - actual)
					w.naive += math.Abs(jobsOn(day.Start.AddDate(0, 0, -7*((i+1)/7+1))) - actual)
					if actual >= day.Low && actual <= day.High {
						w.inRange++
					}
				}
			}
			for i, w := range weeks {
				week := "week" + strconv.Itoa(i+1)
				b.ReportMetric(100*w.ours/w.jobs, week+"-error")
				b.ReportMetric(100*w.naive/w.jobs, week+"-naive")
				b.ReportMetric(100*w.inRange/w.days, week+"-in-range")
			}
		})
	}
}

func sharedJobs(b *testing.B, firm string) (*config.Config, []fleet.Job) {
	c, err := config.Load(Shared(b, firm+".yaml"))
	Must(b, err)
	export, err := table.Load(c.Bookings.File)
	Must(b, err)
	bookings, err := ingest.OpenBookings(export, c)
	Must(b, err)
	var jobs []fleet.Job
	Must(b, bookings.Jobs(func(_ string, job fleet.Job) error { jobs = append(jobs, job); return nil }, func(string) {}))
	return c, sorted(jobs)
}
