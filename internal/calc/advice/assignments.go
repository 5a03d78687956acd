package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// Assignment is a job that has been given to a driver or a vehicle.
type Assignment struct {
	ID              string
	Driver, Vehicle string
	Class           string // as exported
	// From is its start, and Until the time by which its car can be counted on to be back.
	From, Until time.Time

	// lookalikes are the roster's cars that it may be for, where it names none of them exactly.
	lookalikes fleet.Names
}

// IsFor reports whether the job is, or may be, that of the car on a shift. Either name will do in either field,
// since a roster may have a vehicle where the bookings have a driver.
func (job Assignment) IsFor(car fleet.Shift) bool {
	return car.IsCalled(job.Driver) || car.IsCalled(job.Vehicle) || slices.Contains(job.lookalikes.List(), car.Name())
}

// WithLookalikes allows for names that are spelt differently in the bookings and the roster. A job that names no car
// of the shifts exactly is taken to be for every car with a similar name.
func WithLookalikes(jobs []Assignment, shifts []fleet.Shift) []Assignment {
	jobs = slices.Clone(jobs)
	known := map[[2]string]fleet.Names{}
	for i, job := range jobs {
		names := [2]string{job.Driver, job.Vehicle}
		if _, found := known[names]; !found {
			known[names] = lookalikesOf(job, shifts)
		}
		jobs[i].lookalikes = known[names]
	}
	return jobs
}

func lookalikesOf(job Assignment, shifts []fleet.Shift) fleet.Names {
	job.lookalikes = ""
	if slices.ContainsFunc(shifts, job.IsFor) {
		return ""
	}
	isLikeTheJobs := func(name string) bool {
		return fleet.SimilarName(name, job.Driver) || fleet.SimilarName(name, job.Vehicle)
	}
	var names []string
	for _, car := range shifts {
		if car.Name() != "" && (isLikeTheJobs(car.Driver) || isLikeTheJobs(car.Vehicle)) {
			names = append(names, car.Name())
		}
	}
	return fleet.NewNames(names)
}

// JobsOf returns those of some jobs that the car on a shift has during it, and when the last of them ends.
func JobsOf(car fleet.Shift, jobs []Assignment) (own []Assignment, until time.Time) {
	for _, job := range jobs {
		if !car.Overlaps(job.From, job.Until) || !job.IsFor(car) {
			continue
		}
		own = append(own, job)
		if job.Until.After(until) {
			until = job.Until
		}
	}
	return own, until
}

// WithOwnNames returns shifts with no driver on two at once, and with only the names that stand for one car. A name on
// a row of several cars is a team's, and a vehicle that several rows have at once is a make of car.
func WithOwnNames(shifts []fleet.Shift) []fleet.Shift {
	shifts = balance.Distinct(shifts)
	makes := map[string]bool{}
	for i, a := range shifts {
		if a.Vehicle == "" {
			continue
		}
		const longestHandover = 2 // hours for which the last driver of a car and the next may both be on duty
		sharesVehicle := func(b fleet.Shift) bool {
			return b.Vehicle == a.Vehicle && b.HoursIn(a.Start, a.End) > longestHandover
		}
		if a.Count > 1 || slices.ContainsFunc(shifts[:i], sharesVehicle) {
			makes[a.Vehicle] = true
		}
	}
	for i := range shifts {
		if makes[shifts[i].Vehicle] {
			shifts[i].Vehicle = ""
		}
		if shifts[i].Count > 1 {
			shifts[i].Driver = ""
		}
	}
	return shifts
}
