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

var errBlank = errors.New("is blank")

// observe adds a row's cells in columns to the survey, and reports whether any has a time of day.
func (s *sheet) observe(row table.Row, columns []int) (hasClock bool) {
	for _, column := range columns {
		text := row.Cell(column)
		if stamp, err := timeparse.Parse(text); err == nil {
			s.survey.Add(stamp, row.Line, text)
			s.numbers[column].Add(stamp)
			hasClock = hasClock || stamp.HasClock() || !stamp.HasDate()
		}
	}
	return hasClock
}

// surveyDates observes the fields in every row, and settles the order.
func (s *sheet) surveyDates(fields ...string) error {
	err := s.Each(func(row table.Row) error {
		for _, field := range fields {
			s.observe(row, s.columns[field])
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.settleOrder()
}

// checkHalves refuses an export whose AM and PM stand in a column that the start leaves out.
func (s *sheet) checkHalves() error {
	next := slices.Max(s.columns["start"]) + 1
	if next >= len(s.Header) || !slices.Contains(s.unused(), next) {
		return nil
	}
	enough := errors.New("enough")
	err := s.Each(func(row table.Row) error {
		if half := fleet.Fold(row.Cell(next)); half != "" && half != "am" && half != "pm" {
			return enough
		} else if stamp, err := s.stamp(row, s.columns["start"]); half == "pm" && err == nil && stamp.Morning() {
			return fault.Causef("%s:%d: the start reads as morning, but the column %s says PM", s.Name, row.Line, words.Quote(s.Header[next])).
				Curef("add that column to %s.columns.start", s.section)
		}
		return nil
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

// settleOrder fixes the order of day and month once every row has been observed.
func (s *sheet) settleOrder() (err error) {
	if s.has("start") {
		if err := s.checkHalves(); err != nil {
			return err
		}
	}
	if s.dates.Order, err = s.survey.Order(timeparse.Order(s.source.DateOrder), s.section+".date_order"); err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

// OrderToSet returns the order that this export's dates show, where the config sets none and
// another day's export might not show it. Otherwise it returns "".
func (s *sheet) OrderToSet() timeparse.Order {
	if s.source.DateOrder == "" && s.survey.NeedsSetting() {
		return s.dates.Order
	}
	return ""
}

// stamp reads a date and time from one column or several.
func (s *sheet) stamp(row table.Row, columns []int) (timeparse.Stamp, error) {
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
			return timeparse.Parse(join(row, columns))
		}
		if stamp, err = s.numbers[column].Resolve(stamp); err != nil {
			if whole, wholeErr := timeparse.Parse(join(row, columns)); wholeErr == nil && whole.HasDate() {
				return whole, nil
			}
			return stamp, err
		}
		if filled++; filled == 1 {
			joined = stamp
		} else {
			joined = joined.Join(stamp)
		}
	}
	switch {
	case filled == 0:
		return joined, errBlank
	case filled < len(columns) && joined.HasDate() && !joined.HasClock():
		return joined, errNoClock
	case filled < len(columns) && !joined.HasDate() && columns[0] == s.columns["start"][0]:
		return joined, errors.New("has no date (where a sheet gives it only once a day, fill it down)")
	}
	return joined, nil
}

var errNoClock = errors.New("has no time of day")

// cellError words what is wrong with a field of a row.
func cellError(row table.Row, field string, columns []int, err error) error {
	if errors.Is(err, errBlank) {
		return fmt.Errorf("%s %w", field, err)
	}
	return fmt.Errorf("%s %s %w", field, words.Quote(join(row, columns)), err)
}

// moment reads the date and time in a row's columns.
func (s *sheet) moment(row table.Row, columns []int) (moment time.Time, hasClock bool, err error) {
	stamp, err := s.stamp(row, columns)
	if err == nil {
		moment, _, err = s.dates.Moments(stamp)
	}
	return moment, stamp.HasClock(), err
}

// start reads when a row begins, and notes what the sheet's warnings need of it.
func (s *sheet) start(row table.Row, columns []int) (start time.Time, hasClock bool, err error) {
	stamp, err := s.stamp(row, columns)
	var second time.Time
	if err == nil {
		start, second, err = s.dates.Moments(stamp)
	}
	if err != nil {
		return start, false, noStart{cellError(row, "start", columns, err)}
	}
	if s.zoneless = s.zoneless || !stamp.HasZone(); !second.Equal(start) {
		s.repeated.add(s.placeOf(row), words.Quote(join(row, columns)))
	}
	s.spellings.Add(stamp, start, row.Line, func() string { return row.Cell(columns[0]) })
	return start, stamp.HasClock(), nil
}

// checkSpellings refuses an export whose dates a spreadsheet has half converted. Call it after the last row.
func (s *sheet) checkSpellings() error {
	if err := s.spellings.Check(); err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}

// end reads when a row that began at start is over. An end that has no date of its own, and that
// is earlier in the day than the start, is past midnight.
func (s *sheet) end(row table.Row, columns []int, start time.Time) (time.Time, error) {
	stamp, err := s.stamp(row, columns)
	if err != nil {
		return time.Time{}, err
	}
	borrowed := !stamp.HasDate() || len(columns) > 1 && columns[0] == s.columns["start"][0]
	if !stamp.HasDate() {
		stamp = stamp.On(start)
	}
	if borrowed && stamp.NextDay() { // the mark counts from the row's date, which the start may be past already
		if begun, err := s.stamp(row, s.columns["start"]); err == nil && begun.NextDay() {
			stamp = stamp.On(fleet.AddDays(start, -1))
		}
	}
	end, second, err := s.dates.Moments(stamp)
	if err != nil {
		return time.Time{}, err
	}
	if !end.After(start) {
		end = second
	}
	if borrowed && end.Before(start) {
		end = fleet.AddDays(end, 1)
	}
	return end, nil
}
