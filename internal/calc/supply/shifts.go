package supply

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// timeTolerance is the most by which two people's times for one shift differ without anyone minding.
const timeTolerance = 30 * time.Minute

func length(s fleet.Shift) time.Duration { return s.End.Sub(s.Start) }

func countCars(rows []fleet.Shift) int {
	cars := 0
	for _, row := range rows {
		cars += row.Count
	}
	return cars
}

func withCars(s fleet.Shift, cars int) fleet.Shift {
	s.Count = cars
	return s
}

func carHours(s fleet.Shift) float64 { return float64(s.Count) * length(s).Hours() }

// overlap is the time for which two shifts are both on duty.
func overlap(a, b fleet.Shift) time.Duration {
	seconds := min(a.End.Unix(), b.End.Unix()) - max(a.Start.Unix(), b.Start.Unix())
	return time.Duration(max(0, seconds)) * time.Second
}

// distance adds up how far apart two shifts' starts and ends are.
func distance(a, b fleet.Shift) time.Duration {
	return a.Start.Sub(b.Start).Abs() + a.End.Sub(b.End).Abs()
}

func near(a, b time.Time) bool { return a.Sub(b).Abs() <= timeTolerance }

func nearTimes(a, b fleet.Shift) bool { return near(a.Start, b.Start) && near(a.End, b.End) }

// resembles reports whether a roster row could be a known shift with its times or its cars corrected.
func resembles(row, known fleet.Shift) bool {
	shared, longer := overlap(row, known), max(length(row), length(known))
	switch {
	case shared == 0:
		return false
	case nearTimes(row, known):
		return true
	case row.Count == known.Count:
		return 2*shared >= longer || near(row.Start, known.Start) || near(row.End, known.End)
	}
	return 2*row.Count >= known.Count && mostlyShared(row, known)
}

// mostlyShared reports whether two shifts have two thirds of their hours in common.
func mostlyShared(a, b fleet.Shift) bool { return 3*overlap(a, b) >= 2*max(length(a), length(b)) }

// mostlyWithin reports whether at least half of a row's hours are those of a shift.
func mostlyWithin(row, s fleet.Shift) bool { return 2*overlap(row, s) >= length(row) }

// describeTimes words a shift's times, as in "Mon 23 Mar 14:00–22:00".
func describeTimes(s fleet.Shift) string {
	if fleet.TimeOfDay(s.Start) == 0 && s.End.Equal(fleet.DaysOn(s.Start, 1)) {
		return "all of " + s.Start.Format("Mon 2 Jan")
	}
	return s.Start.Format("Mon 2 Jan 15:04") + "–" + s.End.Format("15:04")
}

// hoursOutside returns the parts of s that are before other or after it.
func hoursOutside(s, other fleet.Shift) []fleet.Shift {
	before, after := s, s
	before.End, after.Start = other.Start, other.End
	return slices.DeleteFunc([]fleet.Shift{before, after}, func(part fleet.Shift) bool { return length(part) <= 0 })
}
