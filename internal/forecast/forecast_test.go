package forecast_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	. "github.com/limobot/limobot/internal/testkit"
)

var types = demo.ReferenceConfig().Types()

func request(at time.Time, percentile float64) forecast.Request {
	return forecast.Request{At: at, Hours: 12, Measure: demand.Ongoing, MinDays: 14, Percentile: func(time.Time) float64 { return percentile }}
}

// clockwork has, in every hour, five jobs booked two days ahead and three booked as they start.
func clockwork(at time.Time, days int) []fleet.Job {
	var jobs []fleet.Job
	for hour := at.AddDate(0, 0, -days); hour.Before(at.AddDate(0, 0, 2)); hour = hour.Add(time.Hour) {
		job := fleet.Job{Start: hour.Add(10 * time.Minute), End: hour.Add(40 * time.Minute)}
		job.BookedAt = job.Start
		jobs = append(jobs, job, job, job)
		job.BookedAt = job.Start.AddDate(0, 0, -2)
		jobs = append(jobs, job, job, job, job, job)
	}
	return jobs
}

func expect(t *testing.T, result forecast.Result, booked int, expected float64, need int) {
	t.Helper()
	Equal(t, "reliable", result.Reliable, true)
	Equal(t, "hours", len(result.Hours), 12)
	for _, h := range result.Hours {
		Equal(t, "booked, forecast and need at "+h.Start.Format("15:04"), []any{h.Booked, h.Forecast, h.Need}, []any{booked, expected, need})
	}
}

func TestForecastIsBookedPlusWhatUsuallyComesLate(t *testing.T) {
	for _, zoneAndTime := range [][2]string{{"Asia/Kolkata", "2026-03-31 10:00"}, {"Europe/Berlin", "2026-10-24 22:00"}} {
		at := Time(t, zoneAndTime[0], zoneAndTime[1])
		expect(t, forecast.Live(clockwork(at, 30), types, request(at, 99)), 5, 8, 8)
	}
}

func TestAnOutageIsNotZeroDemand(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	jobs := slices.DeleteFunc(clockwork(at, 40), func(j fleet.Job) bool { return j.Start.Month() == 3 && j.Start.Day() >= 20 && j.Start.Day() < 27 })
	expect(t, forecast.Live(jobs, types, request(at, 95)), 5, 8, 8)
}

func TestJobsWithNoBookingTime(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	watchedFor := func(days int) (jobs []fleet.Job) {
		for _, job := range clockwork(at, 60) {
			if job.FirstSeen, job.BookedAt = job.BookedAt, (time.Time{}); job.FirstSeen.Before(at.AddDate(0, 0, -days)) {
				job.FirstSeen = at.AddDate(0, 0, -days)
			}
			jobs = append(jobs, job)
		}
		return jobs
	}
	concert := fleet.Job{Start: at, End: at.Add(12 * time.Hour), FirstSeen: at}
	t.Run("are not counted twice on the first day", func(t *testing.T) {
		expect(t, forecast.Live(watchedFor(0), types, request(at, 95)), 5, 8, 8)
	})
	t.Run("teach how much is booked ahead once they have been watched", func(t *testing.T) {
		expect(t, forecast.Live(append(watchedFor(20), concert, concert), types, request(at, 95)), 7, 10, 10)
	})
}

func TestTooLittleHistory(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	for _, jobs := range [][]fleet.Job{nil, clockwork(at, 0), clockwork(at, 5), clockwork(at.AddDate(-1, 0, 0), 60)} {
		result := forecast.Live(jobs, types, request(at, 99.99))
		Equal(t, "reliable", result.Reliable, false)
		for _, h := range result.Hours {
			if !(h.Forecast >= float64(h.Booked)) || h.Need < h.Booked || h.Need > 20 {
				t.Errorf("out of bounds: %+v", h)
			}
		}
	}
}

func TestLaterBookingsChangeNothing(t *testing.T) {
	at := Time(t, "Asia/Singapore", "2026-03-31 16:20")
	jobs := demo.Jobs(at.AddDate(0, 0, -60), at.AddDate(0, 0, 3), types, 7)
	known := slices.DeleteFunc(slices.Clone(jobs), func(j fleet.Job) bool { return j.BookedAt.After(at) })
	if len(jobs)-len(known) < 100 {
		t.Fatal("too few later bookings to tell")
	}
	Equal(t, "forecast", forecast.Live(jobs, types, request(at, 95)), forecast.Live(known, types, request(at, 95)))
}

func TestNeedCoversItsPercentile(t *testing.T) {
	from := Time(t, "Asia/Singapore", "2026-03-01 00:00")
	spans := demand.Inflate(demo.Jobs(from.AddDate(0, 0, -70), from.AddDate(0, 0, 31), types, 3), types, demand.AtStart)
	for _, measure := range []demand.Measure{demand.Ongoing, demand.Peak} {
		actual := demand.NewGrid(spans, from, 31*24)
		for percentile, bounds := range map[float64][2]float64{80: {0.8, 0.91}, 95: {0.94, 0.985}, 99.9: {0.994, 1}} {
			covered, all := 0.0, 0.0
			for origin := 0; origin < 30*24; origin += 13 {
				r := request(actual.Start(origin), percentile)
				r.Measure = measure
				for lead, h := range forecast.Predict(spans, r).Hours {
					if all++; h.Need >= actual.Count(origin+lead, measure, math.MaxInt64) {
						covered++
					}
				}
			}
			if share := covered / all; share < bounds[0] || share > bounds[1] {
				t.Errorf("%s at percentile %g covers %.3f of hours", measure, percentile, share)
			}
		}
	}
}
