package risk_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	. "github.com/limobot/limobot/internal/testkit"
)

var noon = time.Date(2026, 3, 31, 12, 0, 0, 0, time.UTC)

// history has four jobs in each hour of a month until 10:00, all booked two days ahead.
func history(withEnds bool) (jobs []fleet.Job) {
	random := rand.New(rand.NewPCG(1, 1))
	for start := noon.AddDate(0, 0, -30); start.Before(noon.Add(-2 * time.Hour)); start = start.Add(15 * time.Minute) {
		job := fleet.Job{Start: start, BookedAt: start.AddDate(0, 0, -2)}
		if withEnds {
			job.End = start.Add(time.Duration(40+random.IntN(61)) * time.Minute)
		}
		jobs = append(jobs, job)
	}
	return jobs
}

func assess(t *testing.T, yaml string, past []fleet.Job, today ...[]fleet.Job) risk.Hours {
	opts, err := settings.ConfiguredForecastOptions(Config(t, "site: {timezone: UTC}\n"+yaml), 6*time.Hour)
	Must(t, err)
	jobs := slices.Concat(past, slices.Concat(today...))
	r := forecast.Live(jobs, noon, opts)
	return risk.Learn(jobs, r, opts).Assess(r, risk.Recourse{LastReport: func(time.Time) time.Time { return noon }})
}

// group is so many jobs that start some minutes after noon.
func group(count, minutes int, change func(*fleet.Job)) []fleet.Job {
	job := fleet.Job{Start: noon.Add(time.Duration(minutes) * time.Minute), BookedAt: noon.AddDate(0, 0, -2)}
	if change != nil {
		change(&job)
	}
	return slices.Repeat([]fleet.Job{job}, count)
}

func TestMissesAgreeWithASimulation(t *testing.T) {
	// Twenty jobs start at 13:00 and ten more at 14:10, when each of the first is as likely back as not.
	q := assess(t, "", history(false), group(20, 60, nil), group(10, 130, nil))[2].Quarters[0]
	random, sigma := rand.New(rand.NewPCG(2, 2)), math.Sqrt(math.Log1p(15.0*15/70/70))
	const draws = 50_000
	for _, cars := range []int{20, 22, 24} {
		simulated, expected := 0.0, 0.0
		for range draws {
			out := 10
			for range 20 {
				if math.Exp(sigma*random.NormFloat64()-sigma*sigma/2) > 1 {
					out++
				}
			}
			simulated += float64(max(0, out-cars)) / draws
		}
		for car := cars + 1; car < 40; car++ {
			expected += q.SavedBy(car)
		}
		Near(t, fmt.Sprintf("misses with %d cars", cars), expected, simulated, simulated/4)
	}
}

func TestWhatIsKnownOfAJobsEnd(t *testing.T) {
	ended := func(minutes int) func(*fleet.Job) {
		return func(j *fleet.Job) { j.End = noon.Add(time.Duration(minutes) * time.Minute) }
	}
	planned := func(minutes int) func(*fleet.Job) {
		return func(j *fleet.Job) { ended(minutes)(j); j.PlannedEnd = j.End }
	}
	for name, c := range map[string]struct {
		signedOff bool
		change    func(*fleet.Job)
		low, high int // out at noon, of 20 jobs that began at 10:35
	}{
		"where no ends are written, most are back":   {false, nil, 2, 4},
		"where ends are written, they are still out": {true, nil, 18, 20},
		"a recorded end is believed":                 {true, ended(-5), 0, 0},
		"but is not known before it happens":         {false, ended(200), 2, 4},
		"a planned end is an estimate":               {false, planned(200), 20, 20},
		"even once it has passed":                    {false, planned(-5), 5, 9},
	} {
		out := assess(t, "", history(c.signedOff), group(20, -85, c.change))[0].AtOnce.Booked
		if out < c.low || out > c.high {
			t.Errorf("%s: %d are out, want %d to %d", name, out, c.low, c.high)
		}
	}
}

func TestNeed(t *testing.T) {
	need := func(hours risk.Hours, price float64) int { return hours[2].Lacking([4]int{}, price) }
	usual := assess(t, "", history(false), group(20, 60, nil), group(10, 130, nil))
	Equal(t, "it rises with the price of a miss",
		need(usual, 20) < need(usual, 200) && need(usual, 200) < need(usual, 20000), true)
	Equal(t, "and is never under the booked cars", need(usual, 0), 19)
	exact := assess(t, "job_types: {Single Trip: {mean: 70m, sd: 0}}", history(false), group(20, 60, nil),
		group(10, 130, nil))
	Equal(t, "with exact lengths, it is the first group, until 14:10", need(exact, 200), 20)

	late := history(false)
	for i := range late {
		late[i].BookedAt = late[i].Start
	}
	Equal(t, "late bookings need cars though none is booked", need(assess(t, "", late), 200) >= 8, true)
	event := "forecast: {events: [{start: 2026-03-31 14:00, end: 2026-03-31 15:00, add: 12}]}"
	Equal(t, "and so does an adjustment", need(assess(t, event, history(false)), 200) >= 12, true)
}

// walkUps has five weeks of jobs that were booked as they started, with as many in each hour as perHour gives.
func walkUps(perHour func(day int) int) (jobs []fleet.Job) {
	const days = 35
	for hour := range days*24 + 12 {
		count := perHour(hour / 24)
		for i := range count {
			start := fleet.DaysOn(noon,
				-days).Add(time.Duration(hour)*time.Hour + time.Duration(i)*time.Hour/time.Duration(count))
			jobs = append(jobs, fleet.Job{Start: start, BookedAt: start})
		}
	}
	return jobs
}

func TestTheMarginForLateBookings(t *testing.T) {
	opts, err := settings.ConfiguredForecastOptions(Config(t, "site: {timezone: UTC}"), 6*time.Hour)
	Must(t, err)
	jobs := walkUps(func(int) int { return 12 })
	steady := forecast.Live(jobs, noon, opts)
	model := risk.Learn(jobs, steady, opts)

	// These are the same forecast, from a model that has lately been far out.
	erratic := forecast.Live(walkUps(func(day int) int { return []int{2, 22, 12, 22, 2}[day%5] }), noon, opts)
	erratic.Hours, erratic.Unadjusted = steady.Hours, steady.Unadjusted

	noLaterReport := risk.Recourse{LastReport: func(time.Time) time.Time { return noon }}
	need := func(r forecast.Result, recourse risk.Recourse) int {
		return model.Assess(r, recourse)[4].Lacking([4]int{}, 200)
	}
	isOver := func(what string, more, fewer, by int) {
		t.Helper()
		if more < fewer+by {
			t.Errorf("%s: the need is %d, which is not %d over %d", what, more, by, fewer)
		}
	}

	// 12 jobs an hour of 70 minutes keep 14 cars out. With a volatility of 0.25 their standard deviation is
	// sqrt(14 + 3.5²) = 5.1, and with one of 0.5 it is sqrt(14 + 7²) = 7.9.
	Near(t, "cars out", model.Assess(steady, noLaterReport)[4].AtOnce.Forecast, 14, 1)
	isOver("after no errors, a deviation over the mean", need(steady, noLaterReport), 14, 5)
	isOver("after large errors, by the added deviation", need(erratic, noLaterReport), need(steady, noLaterReport), 3)

	// A later report can call in cars for the bookings that it sees.
	later := risk.Recourse{LastReport: func(moment time.Time) time.Time { return moment.Add(-30 * time.Minute) }}
	isOver("with no later report", need(steady, noLaterReport), need(steady, later), 2)
	capped, leaning := later, later
	capped.MaxCars, leaning.Lean = new(0), 1
	isOver("where it can bring no cars", need(steady, capped), need(steady, later), 2)
	isOver("leaning to more cars", need(steady, leaning), need(steady, later), 2)
}

func TestHowLongAJobHoldsItsCar(t *testing.T) {
	types := fleet.NewTypes([]fleet.JobType{{Name: "Trip", Mean: time.Hour, SD: 15 * time.Minute}}, "Trip")
	ended := func(count int, length time.Duration) []fleet.Job {
		return group(count, -24*60, func(j *fleet.Job) { j.End = j.Start.Add(length) })
	}
	// A lognormal's median is its mean over sqrt(1 + 1/16), and its 95th percentile exp(1.645 × 0.246) = 1.5 times
	// that.
	for name, c := range map[string]struct {
		past          []fleet.Job
		planned, want time.Duration
		quantile      float64
	}{
		"the type's median":         {nil, 0, 58 * time.Minute, 0.5},
		"its 95th percentile":       {nil, 0, 87 * time.Minute, 0.95},
		"a planned length":          {nil, 2 * time.Hour, 116 * time.Minute, 0.5},
		"29 recorded ends":          {ended(29, 40*time.Minute), 0, 58 * time.Minute, 0.5},
		"30 recorded ends":          {ended(30, 40*time.Minute), 0, 40 * time.Minute, 0.95},
		"30 that are not yet known": {ended(30, 25*time.Hour), 0, 58 * time.Minute, 0.5},
	} {
		job := fleet.Job{Start: noon, PlannedEnd: noon.Add(c.planned)}
		Equal(t, name, risk.LearnLengths(c.past, types, noon).Quantile(&job, c.quantile), c.want)
	}
}
