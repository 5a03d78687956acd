package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// hiredShift is the cars of one class that have the same hours.
type hiredShift struct {
	fleet.Shift
	cars       []hiredCar // the soonest free first
	extendable int        // how many can be kept on
}

// hiredCar is one car of a hiredShift.
type hiredCar struct {
	name string // blank where the roster gives none
	jobs []Assignment
	// freeFrom is the end of its last job in the shift, or zero.
	freeFrom time.Time
	// hasNextShift means that it has another shift soon after, and so cannot be kept on for this one.
	hasNextShift bool
}

// soonAfter is as far as an extension is likely to reach.
const soonAfter = 8 * time.Hour

// canStay counts the cars that can be kept on.
func (h hiredShift) canStay() int {
	return len(slices.DeleteFunc(slices.Clone(h.cars), func(car hiredCar) bool { return car.hasNextShift }))
}

// freeBy counts the cars that have no job from a time on.
func (h hiredShift) freeBy(t time.Time) int {
	if i := slices.IndexFunc(h.cars, func(car hiredCar) bool { return car.freeFrom.After(t) }); i >= 0 {
		return i
	}
	return len(h.cars)
}

// hiredShifts returns a class's unfinished disposal shifts.
func (s Situation) hiredShifts(class string) []hiredShift {
	var shifts []hiredShift
	for _, row := range s.Shifts {
		hasCarsToChange := row.Count != 0 && !row.Released && row.End.After(s.Now)
		if row.Fleet != fleet.Disposal || row.Class != class || !hasCarsToChange {
			continue
		}
		row.Start, row.End = row.Start.In(s.Now.Location()), row.End.In(s.Now.Location())
		i := slices.IndexFunc(shifts, func(h hiredShift) bool { return sameTimes(h.Shift, row) })
		if i < 0 {
			i = len(shifts)
			shifts = append(shifts, hiredShift{Shift: row})
		}
		shifts[i].cars = append(shifts[i].cars, slices.Repeat([]hiredCar{s.carOf(row)}, row.Count)...)
	}
	for i := range shifts {
		h := &shifts[i]
		slices.SortStableFunc(h.cars, soonestFree)
		h.Count = len(h.cars)
		h.extendable = h.canStay()
	}
	return shifts
}

func sameTimes(a, b fleet.Shift) bool { return a.Start.Equal(b.Start) && a.End.Equal(b.End) }

// carOf returns a row's car, with its jobs if it has a name.
func (s Situation) carOf(row fleet.Shift) hiredCar {
	car := hiredCar{name: row.Name()}
	if car.name == "" {
		return car
	}
	car.jobs, car.freeFrom = JobsOf(row, s.Jobs)
	car.hasNextShift = slices.ContainsFunc(s.Shifts, func(next fleet.Shift) bool {
		isSameCar := next.IsCalled(row.Driver) || next.IsCalled(row.Vehicle)
		return isSameCar && next.Overlaps(row.End, row.End.Add(soonAfter))
	})
	return car
}

// soonestFree orders cars. Of those that are equally free, the ones with a name come first.
func soonestFree(a, b hiredCar) int {
	switch {
	case !a.freeFrom.Equal(b.freeFrom):
		return a.freeFrom.Compare(b.freeFrom)
	case a.name != "" && b.name == "":
		return -1
	case a.name == "" && b.name != "":
		return 1
	}
	return 0
}

// drawsOn reports whether a line releases or extends cars of a shift.
func drawsOn(a fleet.Advice, s fleet.Shift) bool {
	end := a.Until
	if a.Extends() {
		end = a.From
	}
	isItsShift := a.Class == s.Class && a.ShiftStart.Equal(s.Start) && end.Equal(s.End)
	return isItsShift && s.Fleet == fleet.Disposal && !s.Released
}

// drawOn takes the cars of some lines, which are in order of time, off the shift, and writes their names on
// those lines. The earliest release gets the cars that are free soonest, and an extension those that are busy longest.
func (h *hiredShift) drawOn(lines []fleet.Advice) {
	for i := range lines {
		a := &lines[i]
		if !drawsOn(*a, h.Shift) {
			continue
		}
		var drawn []hiredCar
		for range min(a.Vehicles, len(h.cars)) {
			next := 0
			if a.Extends() {
				next = h.lastToStay()
			}
			drawn = append(drawn, h.cars[next])
			h.cars = slices.Delete(h.cars, next, next+1)
		}
		a.Cars = fleet.NewNames(namesOf(drawn))
	}
}

// lastToStay returns the position of the car that is busy longest, of those that can be kept on.
func (h hiredShift) lastToStay() int {
	for i, car := range slices.Backward(h.cars) {
		if !car.hasNextShift {
			return i
		}
	}
	return 0
}

// nameCars writes on each line, of some that are in order of time, the cars that it means.
func (s Situation) nameCars(lines []fleet.Advice) {
	for _, class := range s.classNames() {
		for _, h := range s.hiredShifts(class) {
			h.drawOn(lines)
		}
	}
}

func (s Situation) classNames() []string {
	if len(s.Classes) == 0 {
		return []string{""}
	}
	return s.Classes.Names()
}

// shiftOf returns the shift whose cars a change releases or extends. It has none if there is no such shift.
func shiftOf(a fleet.Advice, shifts []fleet.Shift, jobs []Assignment) hiredShift {
	s := Situation{Now: a.ShiftStart, Shifts: WithOwnNames(shifts)}
	s.Jobs = WithLookalikes(jobs, s.Shifts)
	for _, h := range s.hiredShifts(a.Class) {
		if drawsOn(a, h.Shift) {
			return h
		}
	}
	return hiredShift{}
}

// ChooseCars returns the cars that advice would name for a change, from some shifts with their jobs.
func ChooseCars(a fleet.Advice, shifts []fleet.Shift, jobs []Assignment) fleet.Names {
	lines := []fleet.Advice{a}
	h := shiftOf(a, shifts, jobs)
	h.drawOn(lines)
	return lines[0].Cars
}

// NamedOn returns the named cars, each as a shift of one, of the shift that a change draws on.
func NamedOn(a fleet.Advice, shifts []fleet.Shift) []fleet.Shift {
	return slices.DeleteFunc(WithOwnNames(shifts), func(s fleet.Shift) bool { return s.Name() == "" || !drawsOn(a, s) })
}

func namesOf(cars []hiredCar) []string {
	var names []string
	for _, car := range cars {
		if car.name != "" {
			names = append(names, car.name)
		}
	}
	return names
}
