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
	Order     Order
	Epoch1904 bool      // the workbook counts days from 1904
	Near      time.Time // dates with no year take the one nearest to this; zero refuses them
}

// Moments returns the moment that s names, in the reader's zone. The two results differ only for a
// time with no offset in the hour that daylight saving repeats.
func (r Reader) Moments(s Stamp) (first, second time.Time, err error) {
	day, err := r.day(s)
	if err != nil {
		return first, second, err
	}
	wall := day.Add(s.clock)
	first, second = fleet.Moments(wall, r.Zone)
	if _, offset := first.Zone(); s.maybeOffset && offset == 3600 {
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
	for _, t := range []time.Time{first, second} {
		name, offset := t.Zone()
		if s.hasOffset && s.offset == time.Duration(offset)*time.Second || !s.hasOffset && s.zone == name {
			return t, t, nil
		}
	}
	hours, known := zoneHours[s.zone]
	switch {
	case s.maybeRange:
		return first, second, fault.Causef("holds two times").
			Curef("export the start and the end in separate columns")
	case s.hasOffset:
		first = wall.Add(-s.offset).In(r.Zone)
	case known:
		first = wall.Add(-time.Duration(hours) * time.Hour).In(r.Zone)
	default:
		return first, second, fault.Causef("ends in %s, which is not the site's zone", s.zone).
			Curef("export local times, or an offset such as +08:00")
	}
	return first, first, nil
}

// On returns s, a time of day, with the date of day.
func (s Stamp) On(day time.Time) Stamp {
	s.layout, s.parts = yearFirst, [3]int{day.Year(), int(day.Month()), day.Day()}
	return s
}

// day returns the stamp's date as midnight UTC.
func (r Reader) day(s Stamp) (time.Time, error) {
	y, m, d := s.parts[0], s.parts[1], s.parts[2]
	switch {
	case s.layout == noDate:
		return time.Time{}, errors.New("has no date")
	case s.layout == serial:
		epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if r.Epoch1904 {
			epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
		}
		t := epoch.AddDate(0, 0, s.parts[0])
		y, m, d = t.Year(), int(t.Month()), t.Day()
	case s.layout == yearFirst, r.Order == YMD && s.shortYear && !s.noYear:
	case s.layout == numeric && (r.Order == MDY || r.Order == YMD && s.noYear):
		m, d, y = y, m, d
	case s.layout == numeric && r.Order == YMD:
		return time.Time{}, errors.New("does not have the year first, as date_order says")
	default:
		d, y = y, d
	}

	switch {
	case s.noYear && r.Near.IsZero():
		return time.Time{}, errors.New("has no year")
	case s.noYear:
		y = r.NearestYear(m, d)
	case s.shortYear && y >= firstYear%100:
		y += 1900
	case s.shortYear:
		y += 2000
	}
	if y < firstYear || y > lastYear {
		return time.Time{}, fault.Causef("is in the year %d", y).
			Curef("years run from %d to %d", firstYear, lastYear)
	}
	day := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	switch {
	case int(day.Month()) != m || day.Day() != d:
		if s.layout == numeric {
			return time.Time{}, fmt.Errorf("is no day of the calendar when read as %s", r.Order)
		}
		return time.Time{}, errors.New("is no day of the calendar")
	case s.weekday > 0 && s.weekday-1 != int(day.Weekday()):
		return time.Time{}, fmt.Errorf(
			"names the wrong weekday: %s is a %s",
			day.Format("2 January 2006"),
			day.Weekday(),
		)
	}
	return day, nil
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
	if err != nil || s.layout != yearFirst && s.layout != named {
		return time.Time{}, fault.Causef("is not a date").Curef("write it like 2013-08-20 or 2013-08-20T10:00")
	}
	t, _, err := Reader{Zone: zone}.Moments(s)
	return t, err
}
