package timeparse

import (
	"errors"
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Years outside this range are typing mistakes, or a program's way to say "no date".
const (
	firstYear = 1990
	lastYear  = 2099
)

// Reader turns stamps into moments.
type Reader struct {
	Zone      *time.Location
	Order     DateOrder
	Epoch1904 bool      // the workbook counts days from 1904
	Near      time.Time // dates with no year take the one nearest to this; zero refuses them
}

// Moments returns the moment that s names, in the reader's zone. The two results differ only for a
// time with no offset in the hour that daylight saving repeats.
func (r Reader) Moments(s Stamp) (first, second time.Time, err error) {
	date, err := r.dateOf(s)
	if err != nil {
		return first, second, err
	}
	wall := date.Add(s.clock) // what a clock on the wall shows, held as if it were UTC
	first, second = fleet.Moments(wall, r.Zone)
	if s.maybeOffset && offsetOf(first) == time.Hour {
		return first, second, fault.Causef("ends in a mark that may be the next day or this zone's offset").
			Curef("write the date itself, or +01:00")
	}
	if s.nextDay {
		wall = wall.AddDate(0, 0, 1)
		first, second = fleet.Moments(wall, r.Zone)
	}
	if !s.HasZone() {
		return first, second, nil
	}

	for _, local := range []time.Time{first, second} {
		if s.namesZoneOf(local) {
			return local, local, nil
		}
	}
	offset, err := s.foreignOffset()
	if err != nil {
		return first, second, err
	}
	moment := wall.Add(-offset).In(r.Zone)
	return moment, moment, nil
}

func offsetOf(t time.Time) time.Duration {
	_, seconds := t.Zone()
	return time.Duration(seconds) * time.Second
}

// namesZoneOf reports whether the stamp's offset, or else its zone's name, is that of t.
func (s Stamp) namesZoneOf(t time.Time) bool {
	if s.hasOffset {
		return s.offset == offsetOf(t)
	}
	name, _ := t.Zone()
	return s.zone == name
}

// foreignOffset returns the offset from UTC of a stamp that is not in the reader's zone.
func (s Stamp) foreignOffset() (time.Duration, error) {
	if s.maybeRange {
		return 0, fault.Causef("holds two times").Curef("export the start and the end in separate columns")
	}
	if s.hasOffset {
		return s.offset, nil
	}
	if hours, known := zoneHours[s.zone]; known {
		return time.Duration(hours) * time.Hour, nil
	}
	return 0, fault.Causef("ends in %s, which is not the site's zone", s.zone).
		Curef("export local times, or an offset such as +08:00")
}

// dateOf returns the stamp's date as midnight UTC.
func (r Reader) dateOf(s Stamp) (time.Time, error) {
	year, month, day, err := r.dateParts(s)
	if err != nil {
		return time.Time{}, err
	}

	switch {
	case s.noYear && r.Near.IsZero():
		return time.Time{}, errors.New("has no year")
	case s.noYear:
		year = r.NearestYear(month, day)
	case s.shortYear && year >= firstYear%100:
		year += 1900
	case s.shortYear:
		year += 2000
	}
	if year < firstYear || year > lastYear {
		return time.Time{}, fault.Causef("is in the year %d", year).
			Curef("years run from %d to %d", firstYear, lastYear)
	}

	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	exists := int(date.Month()) == month && date.Day() == day
	switch {
	case !exists && s.layout == numeric:
		return time.Time{}, fmt.Errorf("is no day of the calendar when read as %s", r.Order)
	case !exists:
		return time.Time{}, errors.New("is no day of the calendar")
	case s.weekday > 0 && s.weekday-1 != int(date.Weekday()):
		written := date.Format("2 January 2006")
		return time.Time{}, fmt.Errorf("names the wrong weekday: %s is a %s", written, date.Weekday())
	}
	return date, nil
}

// dateParts says which of a stamp's numbers is which. The year is as it was written, so it may be short or 0.
func (r Reader) dateParts(s Stamp) (year, month, day int, err error) {
	first, second, third := s.parts[0], s.parts[1], s.parts[2]
	switch {
	case s.layout == noDate:
		return 0, 0, 0, errors.New("has no date")
	case s.layout == serial:
		date := r.epoch().AddDate(0, 0, first)
		return date.Year(), int(date.Month()), date.Day(), nil
	case s.layout == yearFirst, r.Order == YMD && s.shortYear && !s.noYear:
		return first, second, third, nil
	case s.layout == numeric && (r.Order == MDY || r.Order == YMD && s.noYear):
		return third, first, second, nil
	case s.layout == numeric && r.Order == YMD:
		return 0, 0, 0, errors.New("does not have the year first, as date_order says")
	}
	return third, second, first, nil
}

// epoch returns the day that a spreadsheet numbers 0.
func (r Reader) epoch() time.Time {
	if r.Epoch1904 {
		return time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
}

// NearestYear returns the year in which a day lies nearest to Near.
func (r Reader) NearestYear(month, day int) int {
	gap := time.Date(r.Near.Year(), time.Month(month), day, 0, 0, 0, 0, time.UTC).Sub(r.Near)
	const halfYear = 183 * 24 * time.Hour
	switch {
	case gap > halfYear:
		return r.Near.Year() - 1
	case gap < -halfYear:
		return r.Near.Year() + 1
	}
	return r.Near.Year()
}

// Moment reads one date, with or without a time, as an admin types it on the command line.
// It accepts only spellings that leave no doubt about the order.
func Moment(text string, zone *time.Location) (time.Time, error) {
	s, err := Parse(text)
	if err != nil || s.layout != yearFirst && s.layout != monthInWords {
		return time.Time{}, fault.Causef("is not a date").Curef("write it like 2013-08-20 or 2013-08-20T10:00")
	}
	t, _, err := Reader{Zone: zone}.Moments(s)
	return t, err
}
