// Package roster gives named drivers a week's shifts.
//
// Every hard rule concerns one driver, and demand is only a cost, so a week always has an answer unless
// some driver's own rules contradict each other. Simulated annealing finds a first roster, and an
// integer program then betters it and bounds how good any can be.
package roster

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/mip"
)

// Days is the length of a roster.
const Days = 7

// General is the skill that every driver has. It comes first in a Problem's Skills.
const General = "general"

// Problem is a week to be rostered.
type Problem struct {
	From    time.Time // a midnight
	Drivers []Driver
	// Starts are times of day, in order. Any of them may go with any of Lengths.
	Starts, Lengths []time.Duration

	Skills []string
	// Demand is the drivers wanted, by skill and then by each of Hours.
	Demand [][]int
	// Cars is the most drivers who can work at once.
	Cars    int
	Weights Weights
}

// Weights are the costs of one hour of each thing, and of one shift against a driver's preference.
type Weights struct{ Shortage, Surplus, Paid, Overtime, Preference float64 }

// Driver is one person, with the rules that bind them.
type Driver struct {
	Name   string
	Skills []string // beyond General
	Rules
	// Leave has the day after the week too, since a night shift runs into it.
	Leave [Days + 1]bool
	// Rotation, unless nil, is the only shift that the driver works, on each of its days without leave.
	Rotation *Rotation
	// The driver would rather not work on DaysOff, nor outside Hours, which may run past 24 hours.
	DaysOff [Days]bool
	Hours   [2]time.Duration
	// Before is the driver's shifts of the days before the week.
	Before []Shift
}

// Rules are a driver's labour rules. A shift counts in the day and week in which it starts.
type Rules struct {
	MinDays, MaxDays int // each day of leave lowers MinDays by one
	MaxDaysInARow    int
	DayHours         time.Duration
	// WeekHours may be exceeded by up to MaxOvertime.
	WeekHours, MaxOvertime time.Duration
	// Rest lies between any two shifts. WeeklyRest is one unbroken stretch within the week.
	Rest, WeeklyRest time.Duration
}

// Rotation is a fixed shift.
type Rotation struct {
	Days          [Days]bool
	Start, Length time.Duration
}

// Shift is one driver's work.
type Shift struct {
	Driver string    `json:"driver"`
	Start  time.Time `json:"start"`
	End    time.Time `json:"end"`
	Skill  string    `json:"skill"`
}

// Hour is how one skill's demand is met in one hour.
type Hour struct {
	Start    time.Time `json:"start"`
	Skill    string    `json:"skill"`
	Demand   int       `json:"demand"`
	OnDuty   int       `json:"on_duty"`
	Shortage int       `json:"shortage"`
	// Surplus is drivers with no work, or with no car.
	Surplus int `json:"surplus"`
}

// Result is a roster, and how good it is. Totals are in hours.
type Result struct {
	From   time.Time `json:"from"`
	Shifts []Shift   `json:"shifts"`
	Hours  []Hour    `json:"hours"`

	Paid        float64 `json:"paid_hours"`
	Overtime    float64 `json:"overtime_hours"`
	Shortage    int     `json:"shortage"`
	Surplus     int     `json:"surplus"`
	Unpreferred int     `json:"shifts_against_preference"`

	// No roster costs less than Bound, and Gap is how far Cost is above it, in percent of Cost.
	Cost  float64 `json:"cost"`
	Bound float64 `json:"bound"`
	Gap   float64 `json:"gap"`
}

// Solver solves an integer program as far as it can.
type Solver func(*mip.Model) (mip.Solution, error)

// Solve makes the roster. The first search ends early once hurry reports true.
func Solve(p Problem, seed uint64, hurry func() bool, solver Solver) (Result, error) {
	w := newWeek(p)
	var contradictions []error
	for _, d := range w.drivers {
		contradictions = append(contradictions, w.contradiction(d.Driver))
	}
	if err := errors.Join(contradictions...); err != nil {
		return Result{}, err
	}
	first := w.search(seed, hurry)
	program := w.newProgram(first)
	solution, err := solver(&program.Model)
	if err != nil {
		return Result{}, err
	}
	r := w.result(first)
	if solution.Values != nil {
		// A solver that is stopped part way may hand back values that meet only some constraints.
		lines := program.read(solution)
		if better := w.result(lines); better.Cost < r.Cost && w.allLawful(lines) {
			r = better
		}
	}
	r.Bound = min(r.Cost, max(solution.Bound, w.plainBound()))
	if r.Cost > 0 {
		r.Gap = math.Round(1e4*(r.Cost-r.Bound)/r.Cost) / 100
	}
	return r, nil
}

func (w *week) allLawful(lines []line) bool {
	for i := range lines {
		if !w.lawful(&w.drivers[i], &lines[i]) {
			return false
		}
	}
	return true
}

func (w *week) result(lines []line) Result {
	r, cover := Result{From: w.From, Shifts: []Shift{}}, w.newCover()
	for i, line := range lines {
		d, minutes := w.drivers[i], 0
		for _, c := range line {
			if !c.works() {
				continue
			}
			cover.add(c, +1)
			r.Shifts = append(r.Shifts, Shift{d.Name, w.time(c.start), w.time(c.end), w.Skills[c.skill]})
			if minutes += c.minutes(); c.unpreferred {
				r.Unpreferred++
			}
		}
		r.Paid, r.Overtime = r.Paid+float64(minutes)/60, r.Overtime+d.overtime(minutes)
	}
	slices.SortStableFunc(r.Shifts, func(a, b Shift) int { return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.Driver, b.Driver)) })
	for h, start := range w.hours {
		cars := w.Cars
		// Where cars run out, the special skills have them first.
		for s := range slices.Backward(w.Skills) {
			working := min(w.Demand[s][h], cover.onDuty[s][h], cars)
			hour := Hour{start, w.Skills[s], w.Demand[s][h], cover.onDuty[s][h], w.Demand[s][h] - working, cover.onDuty[s][h] - working}
			cars, r.Shortage, r.Surplus, r.Hours = cars-working, r.Shortage+hour.Shortage, r.Surplus+hour.Surplus, append(r.Hours, hour)
		}
	}
	k := w.Weights
	r.Cost = k.Shortage*float64(r.Shortage) + k.Surplus*float64(r.Surplus) + k.Paid*r.Paid + k.Overtime*r.Overtime + k.Preference*float64(r.Unpreferred)
	return r
}

// plainBound is for when the solver gives none: each hour of demand is paid for or short, and the
// drivers have only so many hours.
func (w *week) plainBound() float64 {
	var open, workable, possible float64
	carried := w.newCover()
	for h := range w.hours {
		wanted := 0
		for s := range w.Skills {
			wanted += max(0, w.Demand[s][h]-carried.onDuty[s][h])
		}
		open, workable = open+float64(wanted), workable+float64(min(wanted, w.Cars))
	}
	for _, d := range w.drivers {
		possible += min(d.WeekHours+d.MaxOvertime, time.Duration(d.MaxDays)*d.DayHours).Hours()
	}
	worked := min(workable, possible)
	return worked*min(w.Weights.Paid, w.Weights.Shortage) + (open-worked)*w.Weights.Shortage
}
