package demo

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
)

// jobsPerDay makes about 9,000 a month.
const jobsPerDay = 296

// The departments that book cars.
const (
	concierge = "Concierge"
	casino    = "Casino"
)

// About one day in concertEvery has a concert, which makes its evening busier.
const (
	concertEvery     = 15
	concertFirstHour = 18
	concertLastHour  = 22
	concertUplift    = 1.4
)

var (
	// hourWeights say how busy each hour of the day is, in relation to the others.
	hourWeights = [24]float64{7, 4, 2.5, 2, 2.5, 4, 6, 8, 9, 10, 10, 11, 13, 14, 15, 16, 18, 21, 23, 23, 22, 20, 16, 11}
	// weekdayFactors begin with Sunday.
	weekdayFactors = [7]float64{1.1, 0.85, 0.85, 0.9, 0.95, 1.15, 1.2}

	jobMix = []struct {
		name  string
		share float64
	}{
		{"Single Trip", 0.36}, {"Airport Arrival", 0.2}, {"Airport Departure", 0.2}, {"Round Trip", 0.14},
		{"Ferry Arrival", 0.04}, {"Ferry Departure", 0.04}, {"Malaysia Transfer", 0.02},
	}
)

// Jobs makes the reference hotel's jobs for the days from from up to to, in order of start. A day's jobs depend only
// on its date and the seed.
func Jobs(from, to time.Time, types fleet.Types, seed uint64) []fleet.Job {
	var jobs []fleet.Job
	for day := fleet.DayOf(from); day.Before(to); day = fleet.DaysOn(day, 1) {
		jobs = append(jobs, jobsOfDay(day, types, seed)...)
	}
	sortByStart(jobs)
	return jobs
}

func sortByStart(jobs []fleet.Job) {
	slices.SortStableFunc(jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
}

func jobsOfDay(day time.Time, types fleet.Types, seed uint64) []fleet.Job {
	totalWeight := 0.0
	for _, weight := range hourWeights {
		totalWeight += weight
	}
	random := rand.New(rand.NewPCG(seed, uint64(fleet.DayNumber(day))))
	dayNoise := math.Exp(0.1 * random.NormFloat64())
	jobsPerWeight := jobsPerDay / totalWeight * weekdayFactors[day.Weekday()] * dayNoise
	hasConcert := oneIn(random, concertEvery)

	var jobs []fleet.Job
	for hour, weight := range hourWeights {
		if hasConcert && hour >= concertFirstHour && hour <= concertLastHour {
			weight *= concertUplift
		}
		count := distuv.Poisson{Lambda: weight * jobsPerWeight, Src: random}.Rand()
		for range int(count) {
			minute := 5 * random.IntN(12)
			job := newJob(random, fleet.AtClock(day, time.Duration(hour*60+minute)*time.Minute), types)
			job.ID = fmt.Sprintf("J%s-%03d", day.Format("060102"), len(jobs)+1)
			job.Class = classOf(job.ID)
			jobs = append(jobs, job)
		}
	}
	return jobs
}

// oneIn is true about once in n calls.
func oneIn(random *rand.Rand, n int) bool { return random.IntN(n) == 0 }

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// classOf puts one party in ten in a van.
func classOf(id string) string {
	if crc32.ChecksumIEEE([]byte(id))%10 == 0 {
		return "Van"
	}
	return "Saloon"
}

func newJob(random *rand.Rand, start time.Time, types fleet.Types) fleet.Job {
	const shortestJob = 10 * time.Minute
	job := fleet.Job{Start: start, Department: pick(random, concierge, casino)}
	job.Type = drawJobType(random)
	jobType, _ := types.Find(job.Type)
	length := jobType.Mean + time.Duration(random.NormFloat64()*float64(jobType.SD))
	job.End = start.Add(max(length, shortestJob).Round(time.Minute))

	// Most guests book about a day ahead. A quarter ask at the desk, up to twenty minutes before they leave.
	leadHours := 24 * math.Exp(1.1*random.NormFloat64())
	job.Channel = pick(random, "phone", "online")
	if oneIn(random, 4) {
		leadHours = random.Float64() / 3
		job.Channel = "desk"
	}
	job.BookedAt = start.Add(-time.Duration(leadHours*60) * time.Minute)

	if oneIn(random, 25) {
		job.Status = fleet.Cancelled
		job.End = time.Time{}
	}
	return job
}

func drawJobType(random *rand.Rand) string {
	draw := random.Float64()
	for _, jobType := range jobMix {
		draw -= jobType.share
		if draw < 0 {
			return jobType.name
		}
	}
	return jobMix[0].name // the shares may add up to a hair under 1
}
