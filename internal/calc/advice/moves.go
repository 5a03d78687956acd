package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// mostMoves keeps the list short enough to act on.
const mostMoves = 4

// Move is a hired car that could be released from a time, if its later jobs went to other cars.
type Move struct {
	Car   string     `json:"car"`
	Class string     `json:"class,omitempty"`
	From  time.Time  `json:"from"`
	Until time.Time  `json:"until"`
	Jobs  []MovedJob `json:"jobs"`
}

// MovedJob is a job that stands in the way of a release.
type MovedJob struct {
	ID    string    `json:"id,omitempty"`
	Start time.Time `json:"start"`
	// To is a named car that is free for it. It is blank where only cars with no name are.
	To string `json:"to,omitempty"`
}

// moves asks what more could be released, beside some lines, if no job that is still to start were assigned.
func (s Situation) moves(rules Rules, lines []fleet.Advice) []Move {
	if s.KeepAll || !s.anyHiredCarHasLaterJobs() {
		return nil
	}
	rest := s
	rest.Shifts, rest.AddNone = s.withReleasesMade(lines), true
	unassigned := rest
	unassigned.Jobs = slices.DeleteFunc(slices.Clone(s.Jobs), func(job Assignment) bool { return job.From.After(s.Now) })
	further, _ := unassigned.adviseEachClass(rules)

	var moves []Move
	for _, a := range further {
		for range a.Vehicles {
			if move, found := rest.easiestMove(a); found && len(moves) < mostMoves {
				moves = append(moves, move)
			}
		}
	}
	return moves
}

func (s Situation) anyHiredCarHasLaterJobs() bool {
	return slices.ContainsFunc(s.Shifts, func(row fleet.Shift) bool {
		return row.Fleet == fleet.Disposal && slices.ContainsFunc(s.Jobs, func(job Assignment) bool {
			return job.From.After(s.Now) && row.Overlaps(job.From, job.Until) && job.IsFor(row)
		})
	})
}

// withReleasesMade returns the shifts with the stand-downs among some lines followed. Cars that the lines
// extend are marked as released, so that nothing else is asked of them.
func (s Situation) withReleasesMade(lines []fleet.Advice) []fleet.Shift {
	shifts := slices.Clone(s.Shifts)
	for _, a := range lines {
		names := a.Cars.List()
		unnamed := a.Vehicles - len(names)
		for i := range s.Shifts {
			row := &shifts[i]
			if row.Fleet != fleet.Disposal || row.Released || !(hiredShift{Shift: *row}).has(a) {
				continue
			}
			gone := *row
			gone.End, gone.Released, gone.Count = a.From, true, 0
			if row.Name() == "" {
				gone.Count = min(unnamed, row.Count)
				unnamed -= gone.Count
			} else if slices.Contains(names, row.Name()) {
				gone.Count = 1
			}
			row.Count -= gone.Count
			shifts = append(shifts, gone)
		}
	}
	return shifts
}

// easiestMove finds the car of a release's shift that has the fewest jobs in its way, all of which others can
// take. It changes the situation to match, so that the next move does not count on the same cars.
func (s *Situation) easiestMove(release fleet.Advice) (best Move, found bool) {
	var after Situation
	for i, row := range s.Shifts {
		if row.Fleet != fleet.Disposal || row.Released || !(hiredShift{Shift: row}).has(release) {
			continue
		}
		tried := *s
		move, possible := tried.free(i, release.From)
		if possible && (!found || len(move.Jobs) < len(best.Jobs)) {
			best, after, found = move, tried, true
		}
	}
	if found {
		*s = after
	}
	return best, found
}

// free releases the car of one of the shifts from a time, and gives its jobs from then on to others.
func (s *Situation) free(shift int, from time.Time) (move Move, possible bool) {
	row := s.Shifts[shift]
	car := s.carOf(row)
	move = Move{Car: car.name, Class: row.Class, From: from, Until: row.End.In(from.Location())}
	s.Shifts, s.Jobs = slices.Clone(s.Shifts), slices.Clone(s.Jobs)
	s.Shifts[shift].End, s.Shifts[shift].Released = from, true
	for i, job := range s.Jobs {
		if !job.Until.After(from) || !slices.Contains(car.jobs, job) {
			continue
		}
		taker, found := s.takerOf(job)
		if !found || !job.From.After(s.Now) {
			return move, false
		}
		s.Jobs[i].Driver, s.Jobs[i].Vehicle = taker.Driver, taker.Vehicle
		move.Jobs = append(move.Jobs, MovedJob{ID: job.ID, Start: job.From, To: taker.Name()})
	}
	return move, len(move.Jobs) > 0
}

// takerOf returns a car that is on duty throughout a job and may do it: a named one with no other job then,
// of the cheapest fleet, or else any with no name. The need has shown that there are enough of those.
func (s Situation) takerOf(job Assignment) (taker fleet.Shift, found bool) {
	rank := func(row fleet.Shift) int {
		if row.Name() == "" {
			return len(fleet.Kinds)
		}
		return slices.Index(fleet.Kinds, row.Fleet)
	}
	for _, row := range s.Shifts {
		onDuty := row.Count > 0 && !row.Start.After(job.From) && !row.End.Before(job.Until)
		if !onDuty || !s.Classes.CanDo(row.Class, job.Class) || found && rank(row) >= rank(taker) {
			continue
		}
		isInTheWay := func(other Assignment) bool {
			return other.From.Before(job.Until) && job.From.Before(other.Until) && other.IsFor(row)
		}
		if !slices.ContainsFunc(s.Jobs, isInTheWay) {
			taker, found = row, true
		}
	}
	return taker, found
}
