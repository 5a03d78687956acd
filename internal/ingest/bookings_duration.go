package ingest

import (
	"errors"
	"regexp"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

var (
	durationName = regexp.MustCompile(
		`(?i)duration|^(booked |hire |charter |min |no\.? of )?(hours|hrs)( booked| hired)?$`)
	unitNames = map[string]*regexp.Regexp{
		"hours":   regexp.MustCompile(`(?i)hour|hrs|\(h\)`),
		"minutes": regexp.MustCompile(`(?i)minute|mins|min\)?$`),
		"seconds": regexp.MustCompile(`(?i)second|secs?\)?$|\(s\)`),
	}
	durationUnits = map[string]time.Duration{"hours": time.Hour, "minutes": time.Minute, "seconds": time.Second}
)

// unitInName returns the unit that a column's name gives, or "".
func unitInName(name string) string {
	for _, unit := range []string{"seconds", "minutes", "hours"} {
		if unitNames[unit].MatchString(name) {
			return unit
		}
	}
	return ""
}

var errNoUnit = fault.Causef("has no unit").Curef("set bookings.duration_unit to hours or minutes")

// endByDuration returns the end that a row's booked length gives, or the zero time.
func (b *Bookings) endByDuration(row table.Row, start time.Time) time.Time {
	length, err := b.readDuration(row)
	if errors.Is(err, errNoUnit) && !b.isMapped("duration") && b.has("end") {
		return time.Time{} // nobody chose this column, and the export has ends, so it needs no warning
	}
	if err != nil {
		reason := b.fieldError(row, "duration", err).Error()
		b.doubts.badDuration.add(b.placeOf(row), reason)
		if isNumber(joinedText(row, b.at.duration)) {
			b.doubts.badUnit.add(b.placeOf(row), reason)
		}
		return time.Time{}
	}
	if length == 0 {
		return time.Time{}
	}
	return start.Add(length)
}

func isNumber(text string) bool {
	_, err := table.Number(text)
	return err == nil
}

// readDuration reads a booked length. It is 0 where the cell is blank or says 0.
func (b *Bookings) readDuration(row table.Row) (time.Duration, error) {
	const shortest = 5 * time.Minute
	text := joinedText(row, b.at.duration)
	if text == "" {
		return 0, nil
	}
	length, err := parseDuration(text, b.durationUnit)
	switch {
	case err != nil:
		return 0, err
	case length > fleet.LongestJob:
		return 0, fault.Causef("is over %s", words.Span(fleet.LongestJob)).Curef("check bookings.duration_unit")
	case length > 0 && length < shortest:
		return 0, fault.Causef("is under %s", words.Span(shortest)).Curef("check bookings.duration_unit")
	}
	return length, nil
}

// parseDuration reads a length such as "90 min", or a bare number of the given unit.
func parseDuration(text string, unit time.Duration) (time.Duration, error) {
	n, ok := parseDecimal(text)
	isBareNumber := ok && n > 0 && n < 1e7
	switch {
	case !isBareNumber:
		return timeparse.Duration(text)
	case unit == 0:
		return 0, errNoUnit
	case unit == time.Hour:
		return bareHours(text, n), nil
	}
	return time.Duration(n * float64(unit)).Round(time.Second), nil
}

// warnOfDurationColumn points to a column that looks like a booked length, where nothing gives one.
func (b *Bookings) warnOfDurationColumn() {
	name := b.firstNameMatching(durationName, b.unusedColumns())
	if name != "" && b.isOpen("duration") && !b.has("end") {
		b.warn("each job has its type's usual length; "+
			"set bookings.columns.duration to %s if that is its booked length, or to [] if not", words.Quote(name))
	}
}
