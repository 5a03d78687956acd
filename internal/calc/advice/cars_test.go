package advice_test

import (
	"slices"
	"testing"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestWhichNamesStandForOneCar(t *testing.T) {
	car := func(driver, vehicle string, from, to float64, count int) fleet.Shift {
		s := driven(driver, hired(from, to, count))
		s.Vehicle = vehicle
		return s
	}
	for name, c := range map[string]struct {
		shifts []fleet.Shift
		want   []string
	}{
		"a handover of 2 hours": {
			[]fleet.Shift{car("Ann", "V", 6, 14, 1), car("Bob", "V", 12, 20, 1)}, lines{"Ann V", "Bob V"},
		},
		"a longer overlap": {
			[]fleet.Shift{car("Ann", "V", 6, 14, 1), car("Bob", "V", 11.75, 20, 1)}, lines{"Ann ", "Bob "},
		},
		"different vehicles": {
			[]fleet.Shift{car("Ann", "V", 6, 14, 1), car("Bob", "W", 6, 14, 1)}, lines{"Ann V", "Bob W"},
		},
		"a row of several": {
			[]fleet.Shift{car("Acme", "V", 6, 14, 2), car("Bob", "V", 16, 20, 1)}, lines{" ", "Bob "},
		},
	} {
		var names []string
		for _, s := range advice.WithOwnNames(c.shifts) {
			names = append(names, s.Driver+" "+s.Vehicle)
		}
		Equal(t, name, names, c.want)
	}
}

func TestWhoseJobItIs(t *testing.T) {
	ann, anne, plate := driven("Ann Tan", hired(6, 14, 1)), driven("Anne Tan", hired(6, 14, 1)), hired(6, 14, 1)
	plate.Vehicle = "LD101 Camry"
	shifts := []fleet.Shift{ann, anne, plate, driven("Tan", hired(6, 14, 3))}
	for name, c := range map[string]struct {
		job  advice.Assignment
		want []bool
	}{
		"an exact name is only that car's": {advice.Assignment{Driver: "Ann Tan"}, []bool{true, false, false, false}},
		"in either field":                  {advice.Assignment{Vehicle: "Ann Tan"}, []bool{true, false, false, false}},
		"a similar name may be several's":  {advice.Assignment{Driver: "A. Tan"}, []bool{true, true, false, false}},
		"a similar vehicle":                {advice.Assignment{Vehicle: "LD101"}, []bool{false, false, true, false}},
		"a stranger":                       {advice.Assignment{Driver: "Bob"}, []bool{false, false, false, false}},
	} {
		job := advice.WithLookalikes([]advice.Assignment{c.job}, shifts)[0]
		var isFor []bool
		for _, s := range shifts {
			isFor = append(isFor, job.IsFor(s))
		}
		Equal(t, name, isFor, c.want)
	}

	own, until := advice.JobsOf(ann,
		[]advice.Assignment{job("1", "Ann Tan", 9, 13), job("2", "Ann Tan", 10, 11), job("3", "Ann Tan", 14, 15)})
	Equal(t, "her jobs during the shift", len(own), 2)
	Equal(t, "the last ends", until, at(13))
}

func TestTheCarsThatAChangeWouldName(t *testing.T) {
	row := func(driver string) fleet.Shift { return driven(driver, hired(6, 14, 1)) }
	left, base := row("Left"), row("Base")
	left.Released, base.Fleet = true, fleet.Base
	onDuty := []fleet.Shift{
		left, base, ofClass("van", row("Van")), driven("Early", hired(5, 14, 1)), driven("Late", hired(6, 15, 1)),
		row(""), row("Cy"), row("Bob"), row("Ann"),
	}
	jobs := []advice.Assignment{job("1", "Cy", 9, 13), job("2", "Bob", 9, 12)}
	release := func(cars int) fleet.Advice {
		return fleet.Advice{Action: fleet.StandDown, Vehicles: cars, ShiftStart: at(6), From: at(11), Until: at(14)}
	}
	extend := fleet.Advice{Action: fleet.Activate, Vehicles: 1, ShiftStart: at(6), From: at(14), Until: at(16)}
	cyAgain := func(from float64) []fleet.Shift {
		return append(slices.Clone(onDuty), driven("Cy", hired(from, from+4, 1)))
	}
	for name, c := range map[string]struct {
		change fleet.Advice
		shifts []fleet.Shift
		want   []string
	}{
		"a free car with a name goes first": {release(1), onDuty, lines{"Ann"}},
		"then one with none":                {release(2), onDuty, lines{"Ann"}},
		"then the soonest free":             {release(9), onDuty, lines{"Ann", "Bob", "Cy"}},
		"the busiest stays on":              {extend, onDuty, lines{"Cy"}},
		"unless it has a shift soon after":  {extend, cyAgain(21.75), lines{"Bob"}},
		"8 hours later is not soon":         {extend, cyAgain(22), lines{"Cy"}},
		"there is no such shift":            {release(1), onDuty[:5], nil},
	} {
		Equal(t, name, advice.ChooseCars(c.change, c.shifts, jobs).List(), c.want)
	}
	Equal(t, "all the named cars", advice.NamedOn(release(1), onDuty), onDuty[6:])
}

func TestWhichMovesAreSuggested(t *testing.T) {
	car := func(driver string) fleet.Shift { return driven(driver, hired(6, 15, 1)) }
	taker := func(kind fleet.Kind, driver string, from, to float64) fleet.Shift {
		return fleet.Shift{Fleet: kind, Driver: driver, Start: at(from), End: at(to), Count: 1}
	}
	lastJob := func(driver string) advice.Assignment { return job("J"+driver, driver, 14, 15) }
	type shifts = []fleet.Shift
	type jobs = []advice.Assignment
	for name, c := range map[string]struct {
		need   int
		shifts shifts
		jobs   jobs
		want   []string
	}{
		"to the cheapest fleet": {
			5, shifts{car("A"), taker(fleet.Base, "Bea", 0, 24), taker(fleet.InHouse, "Ida", 0, 24),
				taker(fleet.InHouse, "Ivy", 1, 24)},
			jobs{lastJob("A")}, lines{"A: JA to Ida"},
		},
		"that is on duty throughout": {
			5, shifts{car("A"), taker(fleet.InHouse, "Ida", 0, 14.5), taker(fleet.InHouse, "Ivy", 14.5, 24),
				taker(fleet.Base, "Bea", 14, 15)},
			jobs{lastJob("A")}, lines{"A: JA to Bea"},
		},
		"and may have jobs before and after": {
			5, shifts{car("A"), taker(fleet.InHouse, "Ida", 0, 24)},
			jobs{lastJob("A"), job("2", "Ida", 13, 14), job("3", "Ida", 15, 16)}, lines{"A: JA to Ida"},
		},
		"one car takes one job at a time": {
			5, shifts{car("A"), car("B"), taker(fleet.InHouse, "Ida", 0, 24)}, jobs{lastJob("A"), lastJob("B")},
			lines{"A: JA to Ida", "B: JB to "},
		},
		"the car with the fewest jobs": {
			11, shifts{car("A"), car("B"), car("C")},
			jobs{lastJob("A"), job("2", "A", 12, 13), lastJob("B"), lastJob("C")},
			lines{"B: JB to "},
		},
		"a job that is over by then stays": {
			5, shifts{car("A")}, jobs{job("1", "A", 9, 10.5), lastJob("A")}, lines{"A: JA to "},
		},
		"at most four": {
			5, shifts{car("A"), car("B"), car("C"), car("D"), car("E")},
			jobs{lastJob("A"), lastJob("B"), lastJob("C"), lastJob("D"), lastJob("E")},
			lines{"A: JA to ", "B: JB to ", "C: JC to ", "D: JD to "},
		},
		"none if the released cars were all that is spare": {
			10, shifts{car("A"), car("B"), hired(6, 15, 1)}, jobs{lastJob("A")}, nil,
		},
		"one if there is one more": {
			9, shifts{car("A"), car("B"), hired(6, 15, 2)}, jobs{lastJob("A")}, lines{"A: JA to "},
		},
	} {
		s := situation(10, flat(c.need, 5), c.shifts...)
		s.Jobs = c.jobs
		var moves []string
		for _, m := range advice.Advise(s, usualRules).Moves {
			for _, j := range m.Jobs {
				moves = append(moves, m.Car+": "+j.ID+" to "+j.To)
			}
		}
		Equal(t, name, moves, c.want)

		s.KeepAll = true
		Equal(t, name+", when stand-downs are withheld", advice.Advise(s, usualRules).Moves, nil)
	}
}
