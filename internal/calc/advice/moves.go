package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// maxMoves keeps the list short enough to act on.
const maxMoves = 4

// Move is a hired car that could be released from a time, if its later jobs went to other cars. One with no jobs
// is free already, but is not worth a call to the vendor by itself.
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
	rest.Shifts = s.withReleasesMade(lines)
	rest.AddNone = true
	unassigned := rest
	unassigned.Jobs = slices.DeleteFunc(slices.Clone(s.Jobs), s.isStillToStart)
	further, _, _ := unassigned.adviseEachClass(rules)

	var moves []Move
	for _, a := range further {
		for range a.Vehicles {
			if move, found := rest.easiestMove(a); found && len(moves) < maxMoves {
				moves = append(moves, move)
			}
		}
	}
	if !slices.ContainsFunc(moves, func(m Move) bool { return len(m.Jobs) > 0 }) {
		return nil
	}
	return moves
}

func (s Situation) isStillToStart(job Assignment) bool { return job.From.After(s.Now) }

func (s Situation) anyHiredCarHasLaterJobs() bool {
	return slices.ContainsFunc(s.Shifts, func(row fleet.Shift) bool {
		if row.Fleet != fleet.Disposal {
			return false
		}
		jobs, _ := JobsOf(row, s.Jobs)
		return slices.ContainsFunc(jobs, s.isStillToStart)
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
			if !drawsOn(a, *row) {
				continue
			}
			gone := *row
			gone.End, gone.Released = a.From, true
			gone.Count = 0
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
		if !drawsOn(release, row) || row.Name() == "" {
			continue
		}
		move, tried, possible := s.withCarFreed(i, release.From)
		if possible && (!found || len(move.Jobs) < len(best.Jobs)) {
			best, after = move, tried
			found = true
		}
	}
	if found {
		*s = after
	}
	return best, found
}

// withCarFreed releases the car of one of the shifts from a time, and gives its jobs from then on to others.
func (s Situation) withCarFreed(shift int, from time.Time) (move Move, after Situation, possible bool) {
	row := s.Shifts[shift]
	car := s.carOf(row)
	move = Move{Car: car.name, Class: row.Class, From: from, Until: row.End.In(from.Location()), Jobs: []MovedJob{}}
	s.Shifts, s.Jobs = slices.Clone(s.Shifts), slices.Clone(s.Jobs)
	s.Shifts[shift].End, s.Shifts[shift].Released = from, true
	for i, job := range s.Jobs {
		if !job.Until.After(from) || !slices.Contains(car.jobs, job) {
			continue
		}
		takerAt := s.takerOf(job)
		if takerAt < 0 || !s.isStillToStart(job) {
			return move, s, false
		}
		taker := s.Shifts[takerAt]
		s.Shifts[takerAt].Released = true // so that no later move takes the job from it again
		s.Jobs[i] = Assignment{Driver: taker.Driver, Vehicle: taker.Vehicle, From: job.From, Until: job.Until}
		move.Jobs = append(move.Jobs, MovedJob{ID: job.ID, Start: job.From, To: taker.Name()})
	}
	return move, s, true
}

// takerOf returns the position of a shift whose car is on duty throughout a job and may do it, or -1. It prefers a
// named car with no other job then, of the cheapest fleet. The need has shown that there are enough unnamed ones.
func (s Situation) takerOf(job Assignment) int {
	rank := func(row fleet.Shift) int {
		if row.Name() == "" {
			return len(fleet.Kinds)
		}
		return slices.Index(fleet.Kinds, row.Fleet)
	}
	taker := -1
	for i, row := range s.Shifts {
		onDuty := row.Count > 0 && !row.Start.After(job.From) && !row.End.Before(job.Until)
		isPreferred := taker < 0 || rank(row) < rank(s.Shifts[taker])
		if !onDuty || !isPreferred || !s.Classes.CanDo(row.Class, job.Class) {
			continue
		}
		isInTheWay := func(other Assignment) bool {
			return other.From.Before(job.Until) && job.From.Before(other.Until) && other.IsFor(row)
		}
		if !slices.ContainsFunc(s.Jobs, isInTheWay) {
			taker = i
		}
	}
	return taker
}
