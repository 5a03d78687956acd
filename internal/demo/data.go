// Package demo is a made-up hotel to practise on: generated bookings and rosters, a booking site
// with a login, and an inbox. Everything listens on loopback.
package demo

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// jobsPerDay makes about 9,000 a month.
const jobsPerDay = 296

var (
	byHour    = [24]float64{7, 4, 2.5, 2, 2.5, 4, 6, 8, 9, 10, 10, 11, 13, 14, 15, 16, 18, 21, 23, 23, 22, 20, 16, 11}
	byWeekday = [7]float64{1.1, 0.85, 0.85, 0.9, 0.95, 1.15, 1.2}
	jobMix    = []struct {
		name  string
		share float64
	}{
		{"Single Trip", 0.36}, {"Airport Arrival", 0.2}, {"Airport Departure", 0.2}, {"Round Trip", 0.14},
		{"Ferry Arrival", 0.04}, {"Ferry Departure", 0.04}, {"Malaysia Transfer", 0.02},
	}
)

// Jobs makes the reference hotel's jobs for the days from from to to. A day's jobs depend only on
// its date and the seed.
func Jobs(from, to time.Time, types fleet.Types, seed uint64) []fleet.Job {
	weight := 0.0
	for _, w := range byHour {
		weight += w
	}
	var jobs []fleet.Job
	for day := fleet.DayOf(from); day.Before(to); day = fleet.AtClock(day, 24*time.Hour) {
		random := rand.New(rand.NewPCG(seed, uint64(fleet.DayNumber(day))))
		busy := jobsPerDay / weight * byWeekday[day.Weekday()] * math.Exp(0.1*random.NormFloat64())
		concert := random.IntN(15) == 0
		number := 0
		for hour, rate := range byHour {
			if concert && hour >= 18 && hour <= 22 {
				rate *= 1.4
			}
			for range int(distuv.Poisson{Lambda: rate * busy, Src: random}.Rand()) {
				number++
				job := newJob(random, fleet.AtClock(day, time.Duration(hour*60+5*random.IntN(12))*time.Minute), types)
				job.ID = fmt.Sprintf("J%s-%03d", day.Format("060102"), number)
				job.Class = classOf(job.ID)
				jobs = append(jobs, job)
			}
		}
	}
	slices.SortStableFunc(jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
	return jobs
}

// classOf puts one party in ten in a van.
func classOf(id string) string {
	if crc32.ChecksumIEEE([]byte(id))%10 == 0 {
		return "Van"
	}
	return "Saloon"
}

func newJob(random *rand.Rand, start time.Time, types fleet.Types) fleet.Job {
	job := fleet.Job{Start: start, Type: jobMix[0].name, Department: []string{"Concierge", "Casino"}[random.IntN(2)]}
	draw := random.Float64()
	for _, kind := range jobMix {
		if draw -= kind.share; draw < 0 {
			job.Type = kind.name
			break
		}
	}
	jobType, _ := types.Find(job.Type)
	job.End = start.Add(max(jobType.Mean+time.Duration(random.NormFloat64()*float64(jobType.SD)), 10*time.Minute).Round(time.Minute))
	// A quarter of guests ask on the spot, and the rest book about a day ahead.
	leadHours := 24 * math.Exp(1.1*random.NormFloat64())
	if job.Channel = []string{"phone", "online"}[random.IntN(2)]; random.IntN(4) == 0 {
		leadHours, job.Channel = random.Float64()/3, "desk"
	}
	job.BookedAt = start.Add(-time.Duration(leadHours*60) * time.Minute)
	if random.IntN(25) == 0 {
		job.Status, job.End = fleet.Cancelled, time.Time{}
	}
	return job
}

// Roster makes shifts for the days from from to to, in the reference hotel's pattern and sized to
// the demand of jobs. Like a cautious planner, it orders disposal cars for a busy day. It also
// returns the number of in-house cars.
func Roster(jobs []fleet.Job, types fleet.Types, from, to time.Time) (shifts []fleet.Shift, cars int) {
	const weeks = 8
	first := fleet.DayOf(from)
	busiest, total := [24]int{}, 0
	for _, h := range demand.NewGrid(demand.Inflate(jobs, types, demand.AtStart), fleet.AddDays(first, -7*weeks), weeks*7*24).Hours() {
		busiest[h.Start.Hour()], total = max(busiest[h.Start.Hour()], h.Ongoing), total+h.Ongoing
	}
	scaled := func(reference int) int { return max(1, int(math.Round(float64(reference*total)/(29*weeks*7*24)))) }
	cars = scaled(34)

	for day := first; day.Before(to); day = fleet.AtClock(day, 24*time.Hour) {
		var own, hired [24]int
		add := func(driver string, kind fleet.Kind, start, hours, count int, onDuty *[24]int) {
			clock := time.Duration(start) * time.Hour
			shifts = append(shifts, fleet.Shift{
				Driver: driver, Fleet: kind, Count: count,
				Start: fleet.AtClock(day, clock), End: fleet.AtClock(day, clock+time.Duration(hours)*time.Hour),
			})
			for h := start; h < start+hours; h++ {
				onDuty[h%24] += count
			}
		}
		driver := 0
		for _, team := range [][2]int{{8, 10}, {11, 6}, {13, 8}, {21, 12}} {
			for range scaled(team[1]) {
				driver++ // four days on, then the other half of the drivers
				add(fmt.Sprintf("%c%02d", 'A'+fleet.DayNumber(day)/4%2, driver), fleet.InHouse, team[0], 12, 1, &own)
			}
		}
		add("", fleet.Base, 0, 24, scaled(10), &hired)
		for _, shift := range [][2]int{{6, 8}, {14, 4}, {18, 5}, {23, 7}} {
			short := 0
			for h := shift[0]; h < shift[0]+shift[1]; h++ {
				short = max(short, busiest[h%24]*9/10-min(own[h%24], cars)-hired[h%24])
			}
			if short > 0 {
				add("", fleet.Disposal, shift[0], shift[1], short, &hired)
			}
		}
	}
	return shifts, cars
}
