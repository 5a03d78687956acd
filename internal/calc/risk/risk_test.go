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
		Equal(t, fmt.Sprintf("with %d cars, %.4f is near %.4f", cars, expected, simulated), math.Abs(expected/simulated-1) < 0.25, true)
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
		Equal(t, fmt.Sprint(name, ": ", out), out >= c.low && out <= c.high, true)
	}
}

func TestNeed(t *testing.T) {
	need := func(hours risk.Hours, price float64) int { return hours[2].Lacking([4]int{}, price) }
	usual := assess(t, "", history(false), group(20, 60, nil), group(10, 130, nil))
	Equal(t, "it rises with the price of a miss", need(usual, 20) < need(usual, 200) && need(usual, 200) < need(usual, 20000), true)
	Equal(t, "and is never under the booked cars", need(usual, 0), 19)
	exact := assess(t, "job_types: {Single Trip: {mean: 70m, sd: 0}}", history(false), group(20, 60, nil), group(10, 130, nil))
	Equal(t, "with exact lengths, it is the first group, until 14:10", need(exact, 200), 20)

	late := history(false)
	for i := range late {
		late[i].BookedAt = late[i].Start
	}
	Equal(t, "late bookings need cars though none is booked", need(assess(t, "", late), 200) >= 8, true)
	event := "forecast: {events: [{start: 2026-03-31 14:00, end: 2026-03-31 15:00, add: 12}]}"
	Equal(t, "and so does an adjustment", need(assess(t, event, history(false)), 200) >= 12, true)
}
