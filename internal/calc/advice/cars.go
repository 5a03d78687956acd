package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// hiredShift is the cars of one class that have the same hours.
type hiredShift struct {
	fleet.Shift
	cars    []hiredCar // the soonest free first
	stayers int        // that can be kept on
}

type hiredCar struct {
	name string // blank where the roster gives none
	jobs []Assignment
	// freeFrom is the end of its last job in the shift, or zero.
	freeFrom time.Time
	// worksOn means that it has another shift soon after, and so cannot be kept on for this one.
	worksOn bool
}

// soonAfter is as far as an extension is likely to reach.
const soonAfter = 8 * time.Hour

// canStay counts the cars that can be kept on.
func (h hiredShift) canStay() int {
	return len(slices.DeleteFunc(slices.Clone(h.cars), func(car hiredCar) bool { return car.worksOn }))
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
		if row.Fleet != fleet.Disposal || row.Class != class || row.Released || row.Count == 0 || !row.End.After(s.Now) {
			continue
		}
		row.Start, row.End = row.Start.In(s.Now.Location()), row.End.In(s.Now.Location())
		i := slices.IndexFunc(shifts, func(h hiredShift) bool { return h.Start.Equal(row.Start) && h.End.Equal(row.End) })
		if i < 0 {
			i, shifts = len(shifts), append(shifts, hiredShift{Shift: row})
		}
		shifts[i].cars = append(shifts[i].cars, slices.Repeat([]hiredCar{s.carOf(row)}, row.Count)...)
	}
	for i := range shifts {
		h := &shifts[i]
		slices.SortStableFunc(h.cars, soonestFree)
		h.Count, h.stayers = len(h.cars), h.canStay()
	}
	return shifts
}

func (s Situation) carOf(row fleet.Shift) hiredCar {
	car := hiredCar{name: row.Name()}
	if car.name == "" {
		return car
	}
	car.jobs, car.freeFrom = JobsOf(row, s.Jobs)
	car.worksOn = slices.ContainsFunc(s.Shifts, func(next fleet.Shift) bool {
		return next.Overlaps(row.End, row.End.Add(soonAfter)) && (next.IsCalled(row.Driver) || next.IsCalled(row.Vehicle))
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
	return s.Fleet == fleet.Disposal && !s.Released && a.Class == s.Class && a.ShiftStart.Equal(s.Start) && end.Equal(s.End)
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

func (h hiredShift) lastToStay() int {
	for i, car := range slices.Backward(h.cars) {
		if !car.worksOn {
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

// Choose returns the cars that advice would name for a change, from some shifts with their jobs.
func Choose(a fleet.Advice, shifts []fleet.Shift, jobs []Assignment) fleet.Names {
	lines, h := []fleet.Advice{a}, shiftOf(a, shifts, jobs)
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
