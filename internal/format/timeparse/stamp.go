package timeparse

import (
	"time"
)

const (
	oneDay  = 24 * time.Hour
	halfDay = 12 * time.Hour
	noon    = 12 * time.Hour // as a time of day
)

// layout says what is known of the order of a date's parts.
type layout uint8

const (
	noDate       layout = iota
	yearFirst           // year, month, day
	monthInWords        // day, month, year, with the month in words
	numeric             // three numbers in an order that the column decides
	serial              // days since a spreadsheet's epoch
)

// Stamp is a cell taken apart. It may hold a date, a time of day, or both.
type Stamp struct {
	layout    layout
	parts     [3]int // the date's numbers, in the order that layout gives
	shortYear bool   // the year has two digits
	noYear    bool
	weekday   int // 1 + time.Weekday, or 0 where none is named

	clock    time.Duration
	hasClock bool
	// bareNumber is a small number, such as 930 or 0.25, that only its column's NumberStyle can turn into a time.
	bareNumber string

	zone      string
	offset    time.Duration
	hasOffset bool
	// maybeRange marks 10:00-11:00, whose "offset" is more likely an end time.
	maybeRange bool
	// nextDay is set by a mark such as "+1". After a date and time, that may be an offset instead.
	nextDay, maybeOffset bool
}

// HasDate reports whether the stamp names a day.
func (s Stamp) HasDate() bool { return s.layout != noDate }

// HasClock reports whether the stamp names a time of day.
func (s Stamp) HasClock() bool { return s.hasClock }

// HasZone reports whether the stamp gives an offset or a zone.
func (s Stamp) HasZone() bool { return s.hasOffset || s.zone != "" }

// IsDay reports whether the stamp names a day and no time in it but midnight.
func (s Stamp) IsDay() bool { return s.HasDate() && s.clock == 0 }

// IsMorning reports whether the stamp's time is before noon.
func (s Stamp) IsMorning() bool { return s.hasClock && s.clock < noon }

// IsNextDay reports whether the stamp's time is marked as being on the day after its date.
func (s Stamp) IsNextDay() bool { return s.nextDay }

// Clock returns the time of day, as time since midnight.
func (s Stamp) Clock() time.Duration { return s.clock }

// WithoutWeekday returns s as if it named no weekday.
func (s Stamp) WithoutWeekday() Stamp {
	s.weekday = 0
	return s
}

// On returns s, a time of day, with the date of day.
func (s Stamp) On(day time.Time) Stamp {
	s.layout = yearFirst
	s.parts = [3]int{day.Year(), int(day.Month()), day.Day()}
	return s
}

// Join adds the next column's stamp to s. The date comes from the first that has one and the time
// from the last, since programs pad a date with 00:00 and a time with some year zero.
func (s Stamp) Join(next Stamp) Stamp {
	if !s.HasDate() {
		s, next = next, s
	}
	if !next.hasClock {
		return s
	}
	s.clock, s.hasClock = next.clock, true
	s.nextDay = next.nextDay
	if next.HasZone() {
		s.zone = next.zone
		s.offset, s.hasOffset = next.offset, next.hasOffset
		s.maybeRange = next.maybeRange
	}
	return s
}
