package forecasts

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
)

const (
	// overdueFor is how long past its expected end a job that has not been signed off still holds its car.
	overdueFor = 3 * time.Hour
	// overdueMore is how much longer such a job is taken to last.
	overdueMore = time.Hour
)

// Assignments returns the jobs that have a driver or a vehicle and are not over at a time. Jobs must be in order
// of start.
func Assignments(c *config.Config, jobs []fleet.Job, at time.Time) []advice.Assignment {
	types := c.Types()
	jobs = fleet.Between(jobs, at.Add(-fleet.LongestJob), at.Add(c.Advice.Horizon+24*time.Hour))
	signsOff := endsAreRecorded(jobs, at)
	var assigned []advice.Assignment
	for i := range jobs {
		job := &jobs[i]
		hasCar := job.Status == fleet.Active && (job.Driver != "" || job.Vehicle != "")
		isOver := job.HasRecordedEnd() && !job.End.After(at)
		if !hasCar || isOver || job.Start.After(at) && job.BookedAt.After(at) {
			continue
		}
		until := latestEnd(job, types)
		if signsOff && !until.After(at) && at.Sub(until) < overdueFor {
			until = at.Add(overdueMore)
		}
		if until.After(at) {
			assigned = append(assigned, advice.Assignment{
				ID: job.ID, Driver: job.Driver, Vehicle: job.Vehicle, Class: job.Class, From: job.Start.In(at.Location()), Until: until,
			})
		}
	}
	return assigned
}

// latestEnd is a job's own end, or else one that few jobs of its type outlast.
func latestEnd(job *fleet.Job, types fleet.Types) time.Time {
	if job.End.After(job.Start) {
		return job.End
	}
	jobType, _ := types.Find(job.Type)
	return job.Start.Add(max(job.PlannedLength(), jobType.Mean+2*jobType.SD))
}

// endsAreRecorded reports whether jobs are signed off as they end, so that one with no end is still out.
func endsAreRecorded(jobs []fleet.Job, at time.Time) bool {
	served, ended := 0, 0
	for _, job := range fleet.Between(jobs, at.Add(-8*time.Hour), at.Add(-2*time.Hour)) {
		if job.Status != fleet.Active {
			continue
		}
		served++
		if job.HasRecordedEnd() && !job.End.After(at) {
			ended++
		}
	}
	return 2*ended > served
}

// NamesUnchecked reports whether some advice releases cars by name, although the bookings cannot show that they are
// free. Either no job of the last week or the next names a hired car, or a job of those hours may be theirs.
func NamesUnchecked(lines []fleet.Advice, s advice.Situation, jobs []fleet.Job) bool {
	shifts := advice.WithOwnNames(s.Shifts)
	assigned := advice.WithLookalikes(s.Jobs, shifts)
	namesCars := false
	for _, a := range lines {
		if a.Action != fleet.StandDown {
			continue
		}
		for _, car := range advice.NamedOn(a, shifts) {
			if !slices.Contains(a.Cars.List(), car.Name()) {
				continue
			}
			namesCars = true
			mayBeItsOwn := func(job advice.Assignment) bool {
				return job.Until.After(a.From) && job.From.Before(a.Until) && cannotBeToldApart(job, car, shifts)
			}
			if slices.ContainsFunc(assigned, mayBeItsOwn) {
				return true
			}
		}
	}
	return namesCars && !anyJobNamesAHiredCar(jobs, shifts, s.Now)
}

// cannotBeToldApart reports whether a job that names no car of the roster may be one car's. That is so if there are
// no unnamed cars to have it, or if one has only a driver and the other only a vehicle.
func cannotBeToldApart(job advice.Assignment, car fleet.Shift, shifts []fleet.Shift) bool {
	if slices.ContainsFunc(shifts, job.IsFor) {
		return false
	}
	isUnnamed := func(s fleet.Shift) bool { return s.Name() == "" && s.Overlaps(job.From, job.Until) }
	haveDrivers, haveVehicles := job.Driver != "" && car.Driver != "", job.Vehicle != "" && car.Vehicle != ""
	return !haveDrivers && !haveVehicles || !slices.ContainsFunc(shifts, isUnnamed)
}

func anyJobNamesAHiredCar(jobs []fleet.Job, shifts []fleet.Shift, at time.Time) bool {
	named := map[advice.Assignment]bool{}
	for _, job := range fleet.Between(jobs, fleet.AddDays(at, -7), fleet.AddDays(at, 7)) {
		named[advice.Assignment{Driver: job.Driver, Vehicle: job.Vehicle}] = true
	}
	hired := slices.DeleteFunc(slices.Clone(shifts), func(s fleet.Shift) bool { return s.Fleet != fleet.Disposal })
	return slices.ContainsFunc(advice.WithLookalikes(slices.Collect(maps.Keys(named)), hired), func(job advice.Assignment) bool {
		return slices.ContainsFunc(hired, job.IsFor)
	})
}
