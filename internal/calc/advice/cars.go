package advice

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// Assignment is a job that has been given to a driver or a vehicle.
type Assignment struct {
	ID              string
	Driver, Vehicle string
	Class           string // as exported
	// From is its start, and Until the time by which its car can be counted on to be back.
	From, Until time.Time
}

// IsFor reports whether the job is that of the car on a shift. Either name will do in either field, since a
// roster may have a vehicle where the bookings have a driver.
func (job Assignment) IsFor(car fleet.Shift) bool {
	if car.Count != 1 {
		return false
	}
	for _, name := range [...]string{car.Driver, car.Vehicle} {
		if fleet.SameName(name, job.Driver) || fleet.SameName(name, job.Vehicle) {
			return true
		}
	}
	return false
}

// hiredShift is the cars of one class that have the same hours.
type hiredShift struct {
	fleet.Shift
	cars []hiredCar // the soonest free first
}

type hiredCar struct {
	name string // blank where the roster gives none
	jobs []Assignment
	// freeFrom is the end of its last job in the shift, or zero.
	freeFrom time.Time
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
		// Of cars that are equally free, those that can be named come first.
		slices.SortStableFunc(h.cars, func(a, b hiredCar) int {
			return cmp.Or(a.freeFrom.Compare(b.freeFrom), min(len(b.name), 1)-min(len(a.name), 1))
		})
		h.Count = len(h.cars)
	}
	return shifts
}

func (s Situation) carOf(row fleet.Shift) hiredCar {
	car := hiredCar{name: row.Name()}
	for _, job := range s.Jobs {
		if row.Overlaps(job.From, job.Until) && job.IsFor(row) {
			car.jobs = append(car.jobs, job)
			car.freeFrom = slices.MaxFunc([]time.Time{car.freeFrom, job.Until}, time.Time.Compare)
		}
	}
	return car
}

// Nameable returns shifts with no driver on two at once, and without the names that are not one car's: a team's,
// and a vehicle that several rows have at once, which is a make of car.
func Nameable(shifts []fleet.Shift) []fleet.Shift {
	shifts = balance.Distinct(shifts)
	makes := map[string]bool{}
	for i, a := range shifts {
		if a.Vehicle == "" {
			continue
		}
		// A car may pass from one driver to the next while both are on duty.
		isTwin := func(b fleet.Shift) bool { return b.Vehicle == a.Vehicle && b.HoursIn(a.Start, a.End) > 2 }
		if a.Count > 1 || slices.ContainsFunc(shifts[:i], isTwin) {
			makes[a.Vehicle] = true
		}
	}
	for i := range shifts {
		if makes[shifts[i].Vehicle] {
			shifts[i].Vehicle = ""
		}
		if shifts[i].Count > 1 {
			shifts[i].Driver = ""
		}
	}
	return shifts
}

// has reports whether a line releases or extends cars of the shift.
func (h hiredShift) has(a fleet.Advice) bool {
	end := a.Until
	if a.Extends() {
		end = a.From
	}
	return a.Class == h.Class && a.ShiftStart.Equal(h.Start) && end.Equal(h.End)
}

// drawOn takes the cars of some lines, which are in order of time, off the shift, and writes their names on
// those lines. The earliest release gets the cars that are free soonest, and an extension those that are busy longest.
func (h *hiredShift) drawOn(lines []fleet.Advice) {
	for i := range lines {
		a := &lines[i]
		if !h.has(*a) {
			continue
		}
		var drawn []hiredCar
		if cars := min(a.Vehicles, len(h.cars)); a.Extends() {
			h.cars, drawn = h.cars[:len(h.cars)-cars], h.cars[len(h.cars)-cars:]
		} else {
			drawn, h.cars = h.cars[:cars], h.cars[cars:]
		}
		a.Cars = fleet.NewNames(namesOf(drawn))
	}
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
	s := Situation{Now: a.ShiftStart, Shifts: Nameable(shifts), Jobs: jobs}
	for _, h := range s.hiredShifts(a.Class) {
		if h.has(a) {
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

// NamesOn returns the named cars of the shift that a change draws on.
func NamesOn(a fleet.Advice, shifts []fleet.Shift) []string {
	return namesOf(shiftOf(a, shifts, nil).cars)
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
