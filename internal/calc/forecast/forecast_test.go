package forecast_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/forecast/tbats"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var types = demo.ReferenceConfig().Types()

func options(percentile float64) forecast.Options {
	return forecast.Options{
		Hours: 12, Measure: demand.Ongoing, MinDays: 14, Model: forecast.Ensemble, Types: types, LearnDurations: true,
		Percentile: func(time.Time) float64 { return percentile },
	}
}

func sorted(jobs []fleet.Job) []fleet.Job {
	return slices.SortedStableFunc(slices.Values(jobs), func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
}

// clockwork has, in every hour, five jobs booked two days ahead and three booked as they start.
func clockwork(at time.Time, days int) []fleet.Job {
	var jobs []fleet.Job
	for hour := at.AddDate(0, 0, -days); hour.Before(at.AddDate(0, 0, 2)); hour = hour.Add(time.Hour) {
		job := fleet.Job{Start: hour.Add(10 * time.Minute), End: hour.Add(40 * time.Minute)}
		job.BookedAt, job.PlannedEnd = job.Start, job.End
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
		Equal(t, h.Start.Format("15:04"), h, fleet.Hour{Start: h.Start, Booked: booked, Forecast: expected, Need: need})
	}
}

func TestForecastIsBookedPlusWhatUsuallyComesLate(t *testing.T) {
	for _, zoneAndTime := range [][2]string{{"Asia/Kolkata", "2026-03-31 10:00"}, {"Europe/Berlin", "2026-10-24 22:00"}} {
		at := Time(t, zoneAndTime[0], zoneAndTime[1])
		expect(t, forecast.Live(sorted(clockwork(at, 30)), at, options(99)), 5, 8, 8)
	}
}

func TestAnOutageIsNotZeroDemand(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	jobs := slices.DeleteFunc(clockwork(at, 40), func(j fleet.Job) bool { return j.Start.Month() == 3 && j.Start.Day() >= 20 && j.Start.Day() < 27 })
	expect(t, forecast.Live(sorted(jobs), at, options(95)), 5, 8, 8)
}

func TestJobsWithNoBookingTime(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	watchedFor := func(days int) (jobs []fleet.Job) {
		for _, job := range clockwork(at, 60) {
			job.FirstSeen, job.BookedAt = job.BookedAt, time.Time{}
			if job.FirstSeen.Before(at.AddDate(0, 0, -days)) {
				job.FirstSeen = at.AddDate(0, 0, -days)
			}
			jobs = append(jobs, job)
		}
		return jobs
	}
	concert := fleet.Job{Start: at, End: at.Add(12 * time.Hour), PlannedEnd: at.Add(12 * time.Hour), FirstSeen: at}
	t.Run("are not counted twice on the first day", func(t *testing.T) {
		expect(t, forecast.Live(sorted(watchedFor(0)), at, options(95)), 5, 8, 8)
	})
	t.Run("teach how much is booked ahead once they have been watched", func(t *testing.T) {
		expect(t, forecast.Live(sorted(append(watchedFor(20), concert, concert)), at, options(95)), 7, 10, 10)
	})
}

func TestTooLittleHistory(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	for _, jobs := range [][]fleet.Job{nil, clockwork(at, 0), clockwork(at, 5), clockwork(at.AddDate(-1, 0, 0), 60)} {
		result := forecast.Live(sorted(jobs), at, options(99.99))
		Equal(t, "reliable", result.Reliable, false)
		for _, h := range result.Hours {
			if !(h.Forecast >= float64(h.Booked)) || h.Need < h.Booked || h.Need > 20 {
				t.Errorf("out of bounds: %+v", h)
			}
		}
	}
}

func monthly(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month()+1, 1, 0, 0, 0, 0, t.Location())
}

func TestABacktestSeesWhatALiveRunWouldAndNothingLater(t *testing.T) {
	Slow(t)
	from := Time(t, "Asia/Singapore", "2026-03-31 20:00")
	jobs := demo.Jobs(from.AddDate(0, 0, -60), from.AddDate(0, 0, 5), types, 7)
	fitted := func(jobs []fleet.Job, at time.Time) forecast.Options {
		opts := options(95)
		for _, midnight := range forecast.FitTimes(monthly, at, at) {
			opts.Fits = append(opts.Fits, forecast.Refit(jobs, midnight, opts))
		}
		return opts
	}
	origins := []time.Time{from, from.Add(3 * time.Hour), from.Add(4 * time.Hour), from.Add(15 * time.Hour)}
	Must(t, forecast.Walk(jobs, origins, fitted(jobs, origins[3]), true, func(r forecast.Result, members []forecast.Result) error {
		known := slices.DeleteFunc(slices.Clone(jobs), func(j fleet.Job) bool { return j.BookedAt.After(r.At) })
		if len(jobs)-len(known) < 100 || math.IsNaN(members[slices.Index(forecast.Members, forecast.TBATS)].Hours[0].Forecast) {
			t.Fatal("too few later bookings to tell, or TBATS has no say")
		}
		Equal(t, fmt.Sprint("forecast at ", r.At), r.Hours, forecast.Live(known, r.At, fitted(known, r.At)).Hours)
		return nil
	}))
}

func TestNeedCoversItsPercentile(t *testing.T) {
	Slow(t)
	from := Time(t, "Asia/Singapore", "2026-03-01 00:00")
	jobs := demo.Jobs(from.AddDate(0, 0, -70), from.AddDate(0, 0, 31), types, 3)
	var origins []time.Time
	for hour := range 28 * 24 {
		origins = append(origins, from.Add(time.Duration(hour)*time.Hour))
	}
	for _, measure := range []demand.Measure{demand.Ongoing, demand.Peak} {
		opts := options(95)
		opts.Measure = measure
		past, covered := forecast.NewPast(jobs, from, from.AddDate(0, 0, 30), opts), map[float64]float64{}
		bounds := map[float64][2]float64{50: {0.45, 0.65}, 80: {0.76, 0.89}, 95: {0.93, 0.98}, 99.9: {0.994, 1}}
		Must(t, forecast.Walk(jobs, origins, opts, false, func(r forecast.Result, _ []forecast.Result) error {
			for i, h := range r.Hours {
				for percentile := range bounds {
					if r.NeedAt(i, percentile) >= past.Actual(h.Start) {
						covered[percentile]++
					}
				}
			}
			return nil
		}))
		for percentile, bound := range bounds {
			if share := covered[percentile] / float64(12*len(origins)); share < bound[0] || share > bound[1] {
				t.Errorf("%s at percentile %g covers %.3f of hours", measure, percentile, share)
			}
		}
	}
}

func TestEachFallbackIsStated(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	usual := sorted(clockwork(at, 60))
	tripled := slices.Clone(usual)
	for _, job := range usual {
		if job.Start.After(at.AddDate(0, 0, -5)) {
			tripled = append(tripled, job, job)
		}
	}
	wild := forecast.Fit{At: fleet.DayOf(at), TBATS: &tbats.Model{Lambda: 0, Phi: 0.99, State: []float64{2, 5}}}
	for _, c := range []struct {
		jobs            []fleet.Job
		model           string
		fits            []forecast.Fit
		spoke, fallback string
		forecast        float64
	}{
		{usual, forecast.Seasonal, nil, "seasonal", "", 8},
		{usual, forecast.Regression, nil, "regression", "", 8},
		{usual, forecast.HoltWinters, nil, "holt_winters", "", 8},
		{nil, forecast.Ensemble, nil, "bookings only", "history has no jobs", 0},
		{clockwork(at, 3), forecast.Ensemble, nil, "recent average", "history has only 3 days", 8},
		{usual, forecast.Hotel, nil, "ensemble", "hotel has no fit yet", 8},
		{usual, forecast.TBATS, []forecast.Fit{wild}, "ensemble", "absurd number", 8},
		{usual, forecast.Ensemble, []forecast.Fit{wild}, "ensemble", "", 8},
		{tripled, forecast.Ensemble, nil, "usual demand at the new level", "bookings have shifted to", 24},
	} {
		opts := options(95)
		opts.Model, opts.Fits = c.model, c.fits
		r := forecast.Live(sorted(c.jobs), at, opts)
		Equal(t, "the model that spoke", r.Model, c.spoke)
		Contains(t, r.Fallback, c.fallback)
		if c.fallback == "" {
			Equal(t, "fallback", r.Fallback, "")
		}
		for _, h := range r.Hours {
			if !(math.Abs(h.Forecast-c.forecast) <= c.forecast/10) {
				t.Errorf("%s forecasts %v, not about %v", c.spoke, h.Forecast, c.forecast)
			}
		}
	}
}

// crowd adds so many jobs, booked as they start, to each hour of an event.
func crowd(jobs []fleet.Job, e fleet.Event, extra int) []fleet.Job {
	for hour := e.Start; hour.Before(e.End); hour = hour.Add(time.Hour) {
		start := hour.Add(10 * time.Minute)
		jobs = append(jobs, slices.Repeat([]fleet.Job{{Start: start, BookedAt: start, End: start.Add(30 * time.Minute)}}, extra)...)
	}
	return jobs
}

func TestEventsAreLeftOutOfFitsAndTeachTheNextUplift(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	concert := func(daysAgo, attendance int) fleet.Event {
		start := at.AddDate(0, 0, -daysAgo).Add(8 * time.Hour)
		return fleet.Event{Start: start, End: start.Add(3 * time.Hour), Category: "Concert", Attendance: attendance}
	}
	opts := options(95)
	opts.Model, opts.Events = forecast.Seasonal, []fleet.Event{concert(7, 2000), concert(14, 4000)}
	jobs := sorted(crowd(crowd(clockwork(at, 60), opts.Events[0], 10), opts.Events[1], 20))
	expect(t, forecast.Live(jobs, at, opts), 5, 8, 8)

	tonight, ball := concert(0, 3000), fleet.Event{Category: "ball"}
	Equal(t, "uplifts", forecast.SuggestUplifts(jobs, at, []fleet.Event{tonight, ball}, opts), []forecast.Uplift{{Add: 15, From: 2}, {}})

	tonight.Add, tonight.Ratio = 15, 1.5
	maybe := tonight
	maybe.Tentative = true
	opts.Events = append(opts.Events, tonight, maybe)
	r := forecast.Live(jobs, at, opts)
	Equal(t, "need before the concert", r.Hours[7].Need, 8)
	Equal(t, "need during it", r.Hours[8].Need, 27)
	Equal(t, "the model's own forecast during it", r.Unadjusted[8], 8)
}

func TestRecordedEndsTeachLengthsAndOutliersDoNotMislead(t *testing.T) {
	at := Time(t, "UTC", "2026-03-31 10:00")
	jobs := clockwork(at, 60)
	for i := range jobs {
		switch job := &jobs[i]; {
		case job.Start.After(at):
			job.End = time.Time{} // by its type, each would run into the next hour
		case job.Start.Equal(at.AddDate(0, 0, -7).Add(10 * time.Minute)):
			job.End = job.End.AddDate(0, 0, 1) // never signed off
		}
	}
	opts := options(80)
	opts.Model = forecast.Seasonal
	expect(t, forecast.Live(sorted(jobs), at, opts), 5, 8, 8)
}
