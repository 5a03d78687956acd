package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// HourSupply is the cars that make up one hour's supply.
type HourSupply struct {
	Start time.Time    `json:"start"`
	Cars  []fleet.Cars `json:"cars"`
}

// SetSupply says where each hour's cars are known from, where the sources disagree, and which of some jobs have
// been left with a car that was released.
func (s *Status) SetSupply(account supply.Account, jobs []advice.Assignment) {
	s.Supply, s.Conflicts, s.Orphans = []HourSupply{}, append([]supply.Conflict{}, account.Conflicts...), nil
	for _, h := range s.Hours {
		s.Supply = append(s.Supply, HourSupply{Start: h.Start, Cars: account.Trace(h)})
	}
	onDuty := account.Shifts()
	for _, release := range account.Releases {
		for _, job := range jobs {
			gone := slices.IndexFunc(release.Named, job.IsFor)
			isAfter := !job.From.Before(release.From) && job.From.Before(release.Shift.End)
			if gone < 0 || !isAfter || slices.ContainsFunc(fleet.Touching(onDuty, job.From, job.From.Add(time.Second)), job.IsFor) {
				continue
			}
			s.Orphans = append(s.Orphans, fmt.Sprintf("%s stands down from %s, but has %s. Give it to another car.",
				release.Named[gone].Name(), s.clock(release.From), s.describeJob(job)))
		}
	}
}

func (s *Status) describeJob(job advice.Assignment) string {
	if job.ID == "" {
		return "a job at " + s.clock(job.From)
	}
	return fmt.Sprintf("job %s at %s", job.ID, s.clock(job.From))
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
		notes = append(notes, fmt.Sprintf("For %s jobs the tightest hour is %s, which has %s for a need of %d (%d booked).",
			words.And(pool.Jobs), s.clock(h.Start.In(s.At.Location())), words.Count(h.Supply, "car"), h.Need, booked))
	}
	return notes
}

// isShortAt reports whether the whole fleet or any pool is under its need in an hour.
func (s *Status) isShortAt(hour int) bool {
	return s.Hours[hour].Balance < 0 || slices.ContainsFunc(s.Pools, func(p fleet.PoolHours) bool { return p.Hours[hour].Balance < 0 })
}
