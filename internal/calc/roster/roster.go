// Package roster gives named drivers a week's shifts. Start at Solve.
//
// Every hard rule concerns one driver, and demand is only a cost, so a week always has an answer unless some driver's
// own rules contradict each other. Simulated annealing (anneal.go) finds a first roster. An integer program
// (program.go) then improves on it, and bounds how good any roster can be.
//
// A slot is a shift that a driver might work, a choice is a slot worked in one skill, and a line is one driver's week.
package roster

import (
	"math"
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

// Solver solves an integer program as far as it can.
type Solver func(*mip.Model) (mip.Solution, error)

// Solve makes the roster. The annealing ends early once hurry reports true.
func Solve(p Problem, seed uint64, hurry func() bool, solver Solver) (Result, error) {
	w := newWeek(p)
	if err := w.checkDrivers(); err != nil {
		return Result{}, err
	}
	annealed := w.anneal(seed, hurry)
	program := w.newProgram(annealed)
	solution, err := solver(&program.Model)
	if err != nil {
		return Result{}, err
	}

	r := w.result(annealed)
	if solution.Values != nil {
		// A solver that is stopped part way may hand back values that meet only some constraints.
		lines := program.read(solution)
		if solved := w.result(lines); solved.Cost < r.Cost && w.allKeepRules(lines) {
			r = solved
		}
	}
	r.Bound = min(r.Cost, max(solution.Bound, w.simpleBound()))
	if r.Cost > 0 {
		r.Gap = math.Round(1e4*(r.Cost-r.Bound)/r.Cost) / 100
	}
	return r, nil
}
