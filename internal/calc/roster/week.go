package roster

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Hours returns the hours whose demand a roster answers for. They run from the week's earliest start
// to the next week's, since the hours before that can only be covered from the night before.
func Hours(from time.Time, starts []time.Duration) (hours []time.Time) {
	first := fleet.HourOf(fleet.AtClock(from, slices.Min(starts)))
	for t := first; t.Before(fleet.AddDays(first, Days)); t = t.Add(time.Hour) {
		hours = append(hours, t)
	}
	return hours
}

// week is a Problem with its times as minutes from its first midnight.
type week struct {
	Problem
	end     int
	hours   []time.Time
	drivers []driver
}

// slot is a shift that a driver might work.
type slot struct {
	day, start, end    int
	firstHour, endHour int // it covers the whole of the week's hours [firstHour, endHour)
	unpreferred        bool
}

func (s slot) minutes() int { return s.end - s.start }

func (s slot) overlaps(from, to int) bool { return s.start < to && s.end > from }

// choice is a slot, worked in one skill. The zero choice is a day off.
type choice struct {
	slot
	skill int
}

func (c choice) works() bool { return c.end > c.start }

// driver is a Driver made ready for one week. Its slots leave out any shift that would break a rule by itself.
type driver struct {
	Driver
	skills           []int // as indexes into Problem.Skills
	slots            [Days][]slot
	mustWork         [Days]bool
	lastEnd          int // of the shifts before the week
	daysInARowBefore int // days in a row that were worked up to the week
	minDays          int // less the days of leave
}

func minutes(d time.Duration) int { return int(d / time.Minute) }

// overtime returns the hours of overtime in a week of so many minutes.
func (d *driver) overtime(worked int) float64 {
	return float64(max(0, worked-minutes(d.WeekHours))) / 60
}

func newWeek(p Problem) *week {
	w := &week{Problem: p, hours: Hours(p.From, p.Starts)}
	w.end = w.minute(w.at(Days, 0))
	for _, d := range p.Drivers {
		w.drivers = append(w.drivers, w.newDriver(d))
	}
	return w
}

func (w *week) at(day int, clock time.Duration) time.Time {
	return fleet.AtClock(w.From, time.Duration(day)*24*time.Hour+clock)
}

func (w *week) minute(t time.Time) int { return minutes(t.Sub(w.From)) }

func (w *week) time(minute int) time.Time { return w.From.Add(time.Duration(minute) * time.Minute) }

func (w *week) newSlot(day int, start, end time.Time) slot {
	origin := w.minute(w.hours[0])
	s := slot{day: day, start: w.minute(start), end: w.minute(end)}
	s.firstHour = max(0, s.start-origin+59) / 60 // rounded up
	s.endHour = min(max(0, s.end-origin)/60, len(w.hours))
	return s
}

func (w *week) newDriver(given Driver) driver {
	const longAgo = -1 << 30
	d := driver{Driver: given, lastEnd: longAgo, minDays: given.MinDays}
	for i, skill := range w.Skills {
		if isGeneral := i == 0; isGeneral || slices.Contains(d.Skills, skill) {
			d.skills = append(d.skills, i)
		}
	}

	workedOn := map[int]bool{}
	for _, s := range d.Before {
		d.lastEnd = max(d.lastEnd, w.minute(s.End))
		workedOn[fleet.DayNumber(s.Start)] = true
	}
	for day := fleet.DayNumber(w.From) - 1; workedOn[day]; day-- {
		d.daysInARowBefore++
	}

	for day := range Days {
		if d.Leave[day] {
			d.minDays--
		}
		switch {
		case d.Rotation == nil:
			for _, clock := range w.Starts {
				for _, length := range w.Lengths {
					w.addSlot(&d, day, clock, length)
				}
			}
		case d.Rotation.Days[day]:
			w.addSlot(&d, day, d.Rotation.Start, d.Rotation.Length)
		}
	}
	return d
}

// addSlot gives a driver a slot, if the driver may work it.
func (w *week) addSlot(d *driver, day int, clock, length time.Duration) {
	start := w.at(day, clock)
	s := w.newSlot(day, start, start.Add(length))
	runsIntoLeave := d.Leave[day+1] && s.end > w.minute(w.at(day+1, 0))
	if d.Leave[day] || runsIntoLeave {
		return
	}
	// Only leave excuses a driver from a rotation. If another rule forbids the shift, that is a contradiction.
	d.mustWork[day] = d.Rotation != nil

	s.unpreferred = d.DaysOff[day] || !d.likesHours(clock, length)
	isRested := s.start >= d.lastEnd+minutes(d.Rest)
	if length <= d.DayHours && isRested && !slices.Contains(d.slots[day], s) {
		d.slots[day] = append(d.slots[day], s)
	}
}

// likesHours reports whether a shift lies within the driver's preferred hours, if the driver has any.
func (d *driver) likesHours(clock, length time.Duration) bool {
	from, to := d.Hours[0], d.Hours[1]
	fits := func(start time.Duration) bool { return start >= from && start+length <= to }
	return to <= 0 || fits(clock) || fits(clock+24*time.Hour)
}
