package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/view"
)

// HourSupply is the cars that make up one hour's supply.
type HourSupply struct {
	Start time.Time    `json:"start"`
	Cars  []fleet.Cars `json:"cars"`
}

// SetSupply says where each hour's cars are known from, where the sources disagree, and which of some jobs have
// been left with a car that was released.
func (s *Status) SetSupply(account supply.Account, jobs []advice.Assignment) {
	s.Supply = []HourSupply{} // these two are lists in JSON even when they are empty
	s.Conflicts = append([]supply.Conflict{}, account.Conflicts...)
	s.ReleasedWithJobs = ReleasedWithJobs(account, jobs, s.At)
	for _, h := range s.Hours {
		s.Supply = append(s.Supply, HourSupply{Start: h.Start, Cars: account.Trace(h)})
	}
}

// ReleasedWithJobs tells of each of some jobs that is not over when its car stands down.
func ReleasedWithJobs(account supply.Account, jobs []advice.Assignment, now time.Time) []string {
	if len(account.Releases) == 0 {
		return nil
	}
	clock := func(t time.Time) string { return view.ClockNear(t, now) }
	onDuty := account.Shifts()
	cars := slices.Clone(onDuty)
	for _, release := range account.Releases {
		cars = append(cars, release.Named...)
	}
	jobs = advice.WithLookalikes(jobs, cars)

	var notes []string
	for _, release := range account.Releases {
		for _, job := range jobs {
			car := slices.IndexFunc(release.Named, job.IsFor)
			overlapsRelease := job.Until.After(release.From) && job.From.Before(release.Shift.End)
			if car < 0 || !overlapsRelease {
				continue
			}
			noCarFrom := slices.MaxFunc([]time.Time{job.From, release.From}, time.Time.Compare)
			onDutyThen := fleet.Touching(onDuty, noCarFrom, noCarFrom.Add(time.Second))
			hasAnotherShift := slices.ContainsFunc(onDutyThen, job.IsFor)
			if hasAnotherShift || noCarFrom.Before(now) {
				continue
			}

			note := fmt.Sprintf("%s stands down from %s, but has %s",
				release.Named[car].Name(), clock(release.From), describeJob(job, clock))
			if job.From.After(now) {
				notes = append(notes, note+". Give it to another car.")
			} else {
				notes = append(notes, note+", which may not be over by then. Ask the vendor to let it finish.")
			}
		}
	}
	return notes
}

func describeJob(job advice.Assignment, clock func(time.Time) string) string {
	if job.ID == "" {
		return "a job at " + clock(job.From)
	}
	return fmt.Sprintf("job %s at %s", job.ID, clock(job.From))
}

// PoolNotes says, for each part of the fleet that must cover its own jobs, where it has least to spare.
func (s *Status) PoolNotes() []string {
	if !s.SupplyKnown {
		return nil
	}
	var notes []string
	for _, pool := range s.Pools {
		h := slices.MinFunc(pool.Hours, func(a, b fleet.Hour) int { return a.Balance - b.Balance })
		booked, _ := h.BesideNeed()
		const format = "For %s jobs the tightest hour is %s, which has %s for a need of %d (%d booked)."
		start := s.clock(h.Start.In(s.At.Location()))
		cars := words.Count(h.Supply, "car")
		notes = append(notes, fmt.Sprintf(format, words.And(pool.Jobs), start, cars, h.Need, booked))
	}
	return notes
}

// isShortAt reports whether the whole fleet or any pool is under its need in an hour.
func (s *Status) isShortAt(hour int) bool {
	isShort := func(pool fleet.PoolHours) bool { return pool.Hours[hour].Balance < 0 }
	return s.Hours[hour].Balance < 0 || slices.ContainsFunc(s.Pools, isShort)
}

// BalanceAt writes an hour's balance. Where a class of car is shorter than the whole fleet, it names that class.
func (s *Status) BalanceAt(hour int) string {
	balance := s.Hours[hour].Balance
	text := view.Balance(balance)
	for _, pool := range s.Pools {
		if poolBalance := pool.Hours[hour].Balance; poolBalance < min(balance, 0) {
			balance = poolBalance
			text = view.CarsOf(-poolBalance, pool.Filler()) + " short"
		}
	}
	return text
}
