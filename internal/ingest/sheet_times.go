package ingest

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Times are read in two passes. The first observes every date, and settles the order of day and month. Only then
// can the second read any one of them.

var (
	errNoClock       = errors.New("has no time of day")
	errNotAfterStart = errors.New("is not after the start")
)

// noStartError is the error of a row that has no readable start, and so may not be data at all.
type noStartError struct{ error }

func (e noStartError) Unwrap() error { return e.error }

func lacksStart(err error) bool { return errors.As(err, new(noStartError)) }

// surveyDates is the whole first pass, for a reader that has nothing else to learn in it.
func (s *sheet) surveyDates(fields ...string) error {
	err := s.Each(func(row table.Row) error {
		for _, field := range fields {
			s.observeDates(row, s.columns[field])
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.settleDateOrder()
}

// observeDates adds a row's cells in columns to the survey, and reports whether any has a time of day.
func (s *sheet) observeDates(row table.Row, columns []int) (hasClock bool) {
	for _, column := range columns {
		text := row.Cell(column)
		if stamp, err := timeparse.Parse(text); err == nil {
			s.survey.Add(stamp, row.Line, text)
			s.numberStyles[column].Add(stamp)
			hasClock = hasClock || stamp.HasClock() || !stamp.HasDate()
		}
	}
	return hasClock
}

// settleDateOrder fixes the order of day and month once every row has been observed.
func (s *sheet) settleDateOrder() (err error) {
	if s.has("start") {
		if err := s.checkAMPMColumn(); err != nil {
			return err
		}
	}
	s.dates.Order, err = s.survey.Order(timeparse.DateOrder(s.source.DateOrder), s.section+".date_order")
	if err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

// checkAMPMColumn refuses an export whose AM and PM stand in a column that the start leaves out.
func (s *sheet) checkAMPMColumn() error {
	next := slices.Max(s.columns["start"]) + 1
	if !slices.Contains(s.unusedColumns(), next) {
		return nil
	}
	err := s.Each(func(row table.Row) error {
		switch fleet.Fold(row.Cell(next)) {
		case "", "am":
			return nil
		case "pm":
			if stamp, err := s.readStamp(row, s.columns["start"]); err == nil && stamp.IsMorning() {
				return fault.Causef("%s:%d: the start reads as morning, but the column %s says PM",
					s.Name, row.Line, words.Quote(s.Header[next])).
					Curef("add that column to %s.columns.start", s.section)
			}
			return nil
		}
		return errEnough // the column is something else
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// OrderToSet returns the order that this export's dates show, where the config sets none and
// another day's export might not show it. Otherwise it returns "".
func (s *sheet) OrderToSet() timeparse.DateOrder {
	if s.source.DateOrder == "" && s.survey.NeedsSetting() {
		return s.dates.Order
	}
	return ""
}

// readStamp reads a date and time from one column or several.
func (s *sheet) readStamp(row table.Row, columns []int) (timeparse.Stamp, error) {
	var joined timeparse.Stamp
	filled := 0
	for _, column := range columns {
		text := row.Cell(column)
		if text == "" {
			continue
		}
		stamp, err := timeparse.Parse(text)
		if err != nil || len(columns) > 2 {
			// The parts may mean nothing alone, as with a column for the month or for AM and PM.
			return timeparse.Parse(joinedText(row, columns))
		}
		stamp, err = s.numberStyles[column].Resolve(stamp)
		if err != nil {
			// A number that is no time of day may be a part of the date.
			if whole, wholeErr := timeparse.Parse(joinedText(row, columns)); wholeErr == nil && whole.HasDate() {
				return whole, nil
			}
			return stamp, err
		}

		if filled == 0 {
			joined = stamp
		} else {
			joined = joined.Join(stamp)
		}
		filled++
	}

	hasBlank := filled < len(columns)
	switch {
	case filled == 0:
		return joined, errBlank
	case hasBlank && joined.HasDate() && !joined.HasClock():
		return joined, errNoClock
	case hasBlank && !joined.HasDate() && s.usesStartsDate(columns):
		return joined, errors.New("has no date (where a sheet gives it only once a day, fill it down)")
	}
	return joined, nil
}

// usesStartsDate reports whether columns begin with the start's first column.
func (s *sheet) usesStartsDate(columns []int) bool { return columns[0] == s.columns["start"][0] }

// readMoment reads the date and time in a row's columns.
func (s *sheet) readMoment(row table.Row, columns []int) (moment time.Time, hasClock bool, err error) {
	stamp, err := s.readStamp(row, columns)
	if err != nil {
		return time.Time{}, stamp.HasClock(), err
	}
	moment, _, err = s.dates.Moments(stamp)
	return moment, stamp.HasClock(), err
}

// readStart is readMoment for when a row begins. It also records what warnOfReading and checkConversion need.
// Its error is a noStartError.
func (s *sheet) readStart(row table.Row, columns []int) (start time.Time, hasClock bool, err error) {
	stamp, err := s.readStamp(row, columns)
	if err != nil {
		return time.Time{}, false, noStartError{cellError(row, "start", columns, err)}
	}
	start, second, err := s.dates.Moments(stamp)
	if err != nil {
		return start, false, noStartError{cellError(row, "start", columns, err)}
	}

	if !stamp.HasZone() {
		s.hasZonelessStart = true
	}
	if !second.Equal(start) {
		s.repeatedHour.add(s.placeOf(row), words.Quote(joinedText(row, columns)))
	}
	s.conversion.Add(stamp, start, row.Line, func() string { return row.Cell(columns[0]) })
	return start, stamp.HasClock(), nil
}

// readEnd reads when a row that began at start is over. An end that has no date of its own, and that
// is earlier in the day than the start, is past midnight.
func (s *sheet) readEnd(row table.Row, columns []int, start time.Time) (time.Time, error) {
	stamp, err := s.readStamp(row, columns)
	if err != nil {
		return time.Time{}, err
	}
	borrowsDate := !stamp.HasDate() || len(columns) > 1 && s.usesStartsDate(columns)
	if !stamp.HasDate() {
		stamp = stamp.On(start)
	}
	if borrowsDate && stamp.IsNextDay() {
		// A mark such as "+1" counts from the row's date, and the start may have such a mark too.
		if startStamp, err := s.readStamp(row, s.columns["start"]); err == nil && startStamp.IsNextDay() {
			stamp = stamp.On(fleet.AddDays(start, -1))
		}
	}

	end, second, err := s.dates.Moments(stamp)
	if err != nil {
		return time.Time{}, err
	}
	if !end.After(start) {
		end = second // they differ in the hour that daylight saving repeats
	}
	if borrowsDate && end.Before(start) {
		end = fleet.AddDays(end, 1)
	}
	return end, nil
}

// checkConversion refuses an export whose dates a spreadsheet has half converted. Call it after the last row.
func (s *sheet) checkConversion() error {
	if err := s.conversion.Check(); err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

// nextMidnight returns the end of the day that holds t.
func nextMidnight(t time.Time) time.Time { return fleet.DaysOn(t, 1) }
