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
	// longestOverdue is how long past its expected end a job that has not been signed off still holds its car.
	longestOverdue = 3 * time.Hour
	// overdueExtension is how much longer such a job is taken to last.
	overdueExtension = time.Hour
)

// Assignments returns the jobs that have a driver or a vehicle and are not over at a time. Jobs must be in order
// of start.
func Assignments(c *config.Config, jobs []fleet.Job, at time.Time) []advice.Assignment {
	types := c.Types()
	jobs = fleet.Between(jobs, at.Add(-fleet.LongestJob), at.Add(c.Advice.Horizon+24*time.Hour))
	recordsEnds := endsAreRecorded(jobs, at)

	var assigned []advice.Assignment
	for i := range jobs {
		job := &jobs[i]
		hasCar := job.Status == fleet.Active && (job.Driver != "" || job.Vehicle != "")
		isOver := job.HasRecordedEnd() && !job.End.After(at)
		isNotBookedYet := job.Start.After(at) && job.BookedAt.After(at)
		if !hasCar || isOver || isNotBookedYet {
			continue
		}

		until := latestEnd(job, types)
		isOverdue := recordsEnds && !until.After(at) && at.Sub(until) < longestOverdue
		if isOverdue {
			until = at.Add(overdueExtension)
		}
		if until.After(at) {
			assigned = append(assigned, advice.Assignment{
				ID:      job.ID,
				Driver:  job.Driver,
				Vehicle: job.Vehicle,
				Class:   job.Class,
				From:    job.Start.In(at.Location()),
				Until:   until,
			})
		}
	}
	return assigned
}

// latestEnd returns a job's own end. For a job without one, it returns a time that few jobs of its type outlast.
func latestEnd(job *fleet.Job, types fleet.Types) time.Time {
	if job.End.After(job.Start) {
		return job.End
	}
	jobType, _ := types.Find(job.Type)
	return job.Start.Add(max(job.PlannedLength(), jobType.Mean+2*jobType.SD))
}

// endsAreRecorded reports whether the site signs jobs off as they end, so that a job with no end is still out.
// It goes by the jobs that began some hours ago, most of which should be over.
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

// NamesUnchecked reports whether some advice releases cars by name, although the bookings cannot show that those cars
// are free. Either no job of the last week or the next names a hired car, or a job of those hours may be theirs.
func NamesUnchecked(lines []fleet.Advice, s advice.Situation, jobs []fleet.Job) bool {
	shifts := advice.WithOwnNames(s.Shifts)
	assigned := advice.WithLookalikes(s.Jobs, shifts)
	namesCars := false
	for _, line := range lines {
		if line.Action != fleet.StandDown {
			continue
		}
		for _, car := range advice.NamedOn(line, shifts) {
			if !slices.Contains(line.Cars.List(), car.Name()) {
				continue
			}
			namesCars = true
			mayBeOnThisCar := func(job advice.Assignment) bool {
				overlaps := job.Until.After(line.From) && job.From.Before(line.Until)
				return overlaps && mayBelongTo(job, car, shifts)
			}
			if slices.ContainsFunc(assigned, mayBeOnThisCar) {
				return true
			}
		}
	}
	return namesCars && !anyJobNamesAHiredCar(jobs, shifts, s.Now)
}

// mayBelongTo reports whether a job whose names match no car of the roster could still be a given car's. It could if
// the names cannot be compared, as when the job gives only a driver and the car only a vehicle. It also could if there
// is no unnamed car on duty that might have the job.
func mayBelongTo(job advice.Assignment, car fleet.Shift, shifts []fleet.Shift) bool {
	if slices.ContainsFunc(shifts, job.IsFor) {
		return false
	}
	bothNameDrivers := job.Driver != "" && car.Driver != ""
	bothNameVehicles := job.Vehicle != "" && car.Vehicle != ""
	if !bothNameDrivers && !bothNameVehicles {
		return true
	}
	isUnnamed := func(s fleet.Shift) bool { return s.Name() == "" && s.Overlaps(job.From, job.Until) }
	return !slices.ContainsFunc(shifts, isUnnamed)
}

func anyJobNamesAHiredCar(jobs []fleet.Job, shifts []fleet.Shift, at time.Time) bool {
	named := map[advice.Assignment]bool{}
	for _, job := range fleet.Between(jobs, fleet.AddDays(at, -7), fleet.AddDays(at, 7)) {
		named[advice.Assignment{Driver: job.Driver, Vehicle: job.Vehicle}] = true
	}
	hired := slices.DeleteFunc(slices.Clone(shifts), func(s fleet.Shift) bool { return s.Fleet != fleet.Disposal })
	assigned := advice.WithLookalikes(slices.Collect(maps.Keys(named)), hired)
	isOnHiredCar := func(job advice.Assignment) bool { return slices.ContainsFunc(hired, job.IsFor) }
	return slices.ContainsFunc(assigned, isOnHiredCar)
}
