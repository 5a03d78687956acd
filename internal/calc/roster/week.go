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

// week is a Problem with its times as minutes from the start.
type week struct {
	Problem
	end     int
	hours   []time.Time
	drivers []driver
}

// slot is a shift that a driver might work.
type slot struct {
	day, start, end int
	first, last     int // the hours that it covers whole are [first, last)
	unpreferred     bool
}

func (s slot) minutes() int { return s.end - s.start }

// choice is a slot, worked in one skill.
type choice struct {
	slot
	skill int
}

// driver has the rules that one shift can break already applied to its slots.
type driver struct {
	Driver
	skills   []int
	slots    [Days][]slot
	must     [Days]bool
	lastEnd  int // of the shifts before the week
	daysInto int // days in a row that were worked up to the week
	minDays  int
}

func minutes(d time.Duration) int { return int(d / time.Minute) }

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
	zero := w.minute(w.hours[0])
	s := slot{day: day, start: w.minute(start), end: w.minute(end)}
	s.first, s.last = max(0, s.start-zero+59)/60, min(max(0, s.end-zero)/60, len(w.hours))
	return s
}

func (w *week) newDriver(given Driver) driver {
	d := driver{Driver: given, lastEnd: -1 << 30, minDays: given.MinDays}
	for i, skill := range w.Skills {
		if i == 0 || slices.Contains(d.Skills, skill) {
			d.skills = append(d.skills, i)
		}
	}
	for _, s := range d.Before {
		d.lastEnd = max(d.lastEnd, w.minute(s.End))
	}
	for slices.ContainsFunc(d.Before, func(s Shift) bool { return fleet.DayNumber(s.Start) == fleet.DayNumber(w.From)-d.daysInto-1 }) {
		d.daysInto++
	}
	for day := range Days {
		if d.Leave[day] {
			d.minDays--
		}
		starts, lengths := w.Starts, w.Lengths
		if r := d.Rotation; r != nil && !r.Days[day] {
			continue
		} else if r != nil {
			starts, lengths = []time.Duration{r.Start}, []time.Duration{r.Length}
		}
		for _, clock := range starts {
			for _, length := range lengths {
				w.offer(&d, day, clock, length)
			}
		}
	}
	return d
}

// offer adds a slot, if the driver may work it.
func (w *week) offer(d *driver, day int, clock, length time.Duration) {
	start := w.at(day, clock)
	s := w.newSlot(day, start, start.Add(length))
	if d.Leave[day] || d.Leave[day+1] && s.end > w.minute(w.at(day+1, 0)) {
		return
	}
	d.must[day] = d.Rotation != nil
	within := func(clock time.Duration) bool { return clock >= d.Hours[0] && clock+length <= d.Hours[1] }
	s.unpreferred = d.DaysOff[day] || d.Hours[1] > 0 && !within(clock) && !within(clock+24*time.Hour)
	if length <= d.DayHours && s.start >= d.lastEnd+minutes(d.Rest) && !slices.Contains(d.slots[day], s) {
		d.slots[day] = append(d.slots[day], s)
	}
}

// cover counts the drivers on duty.
type cover struct {
	*week
	onDuty [][]int // by skill and hour
	useful []int   // by hour: those that there is work for
}

// newCover starts with last week's shifts that run into this one, which count as General.
func (w *week) newCover() *cover {
	c := &cover{week: w, useful: make([]int, len(w.hours))}
	for range w.Skills {
		c.onDuty = append(c.onDuty, make([]int, len(w.hours)))
	}
	for _, d := range w.drivers {
		for _, s := range d.Before {
			c.add(choice{slot: w.newSlot(-1, s.Start, s.End)}, +1)
		}
	}
	return c
}

// add puts one more driver, or one fewer, on a choice, and returns what that adds to the cost, but for
// overtime.
func (c *cover) add(ch choice, drivers int) float64 {
	onDuty, demand, working := c.onDuty[ch.skill], c.Demand[ch.skill], 0
	for h := ch.first; h < ch.last; h++ {
		before := c.useful[h]
		c.useful[h] += min(onDuty[h]+drivers, demand[h]) - min(onDuty[h], demand[h])
		onDuty[h], working = onDuty[h]+drivers, working+min(c.useful[h], c.Cars)-min(before, c.Cars)
	}
	return float64(drivers)*c.ownCost(ch.slot) + c.Weights.Surplus*float64(drivers*(ch.last-ch.first)-working) - c.Weights.Shortage*float64(working)
}

func (w *week) ownCost(s slot) float64 {
	cost := w.Weights.Paid * float64(s.minutes()) / 60
	if s.unpreferred {
		cost += w.Weights.Preference
	}
	return cost
}
