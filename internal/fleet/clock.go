package fleet

import "time"

// HourOf returns the start of the clock hour that holds t, in t's zone. Time.Truncate would be
// wrong in zones such as India's, whose hours begin at half past in UTC.
func HourOf(t time.Time) time.Time {
	return t.Add(-TimeOfDay(t) % time.Hour)
}

// DayOf returns the first moment of the day that holds t, in t's zone.
func DayOf(t time.Time) time.Time { return AtClock(t, 0) }

// TimeOfDay is what the wall clock shows at t, as time since midnight.
func TimeOfDay(t time.Time) time.Duration {
	h, m, s := t.Clock()
	return time.Duration(h*3600+m*60+s)*time.Second + time.Duration(t.Nanosecond())
}

// AtClock returns the moment when the wall clock shows clock on day's date, in day's zone.
// A clock of 24 hours or more runs into the following days.
func AtClock(day time.Time, clock time.Duration) time.Time {
	y, m, d := day.Date()
	first, _ := Moments(time.Date(y, m, d, 0, 0, 0, 0, time.UTC).Add(clock), day.Location())
	return first
}

// AddDays returns the same wall clock time some days later.
func AddDays(t time.Time, days int) time.Time {
	return AtClock(t, TimeOfDay(t)+time.Duration(days)*24*time.Hour)
}

// DayNumber counts days from 1970 to t's date in t's zone.
func DayNumber(t time.Time) int {
	const secondsPerDay = 24 * 60 * 60
	_, offset := t.Zone()
	return int((t.Unix() + int64(offset)) / secondsPerDay)
}

// Moments returns when the clocks of zone show wall, a reading written as if in UTC. The two
// results differ only in the hour that daylight saving repeats. A reading that it skips is taken
// by a clock that nobody has put forward yet, so 02:30 becomes 03:30. time.Date leaves both
// choices unspecified.
func Moments(wall time.Time, zone *time.Location) (first, second time.Time) {
	offsetAt := func(t time.Time) time.Duration {
		_, seconds := t.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(wall.Add(-24*time.Hour)), offsetAt(wall.Add(24*time.Hour))
	first, second = wall.Add(-before).In(zone), wall.Add(-after).In(zone)
	switch {
	case before == after || offsetAt(second) != after:
		return first, first
	case offsetAt(first) != before:
		return second, second
	}
	return first, second
}

// MonthOf returns the first moment of the month that holds t.
func MonthOf(t time.Time) time.Time { return DaysOn(t, 1-t.Day()) }

// DaysOn returns the first moment of the day that is so many days after t's, or before it.
func DaysOn(t time.Time, days int) time.Time { return AtClock(t, time.Duration(days)*24*time.Hour) }
