package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
)

// dateHeading reads a cell that names a day and no time in it. "8-20" and "8/20" would both pass
// for dates, but the first is a shift.
func dateHeading(cell string) (when.Stamp, bool) {
	stamp, err := when.Parse(cell)
	if err != nil || !stamp.IsDay() {
		return stamp, false
	}
	_, _, notShift := when.Range(cell)
	return stamp, notShift != nil
}

// gridScore rates a row as the header of a grid, in which most cells are dates and they differ.
// Such a row outranks any match of column names.
func gridScore(cells []string) int {
	days, others := map[string]bool{}, 0
	for _, cell := range cells {
		if _, ok := dateHeading(cell); ok {
			days[cell] = true
		} else if _, err := when.Parse(cell); err == nil {
			return 0 // times or counts: a row of data
		} else if cell != "" {
			others++
		}
	}
	if len(days) < 2 || others > len(days)+1 {
		return 0
	}
	// Two dates may be a title's "from" and "to".
	if len(days) == 2 {
		return 1
	}
	return 2 * len(fleet.ShiftFields)
}

// dayNumbersHint explains why a grid headed 1, 2, 3 was not taken for one.
func dayNumbersHint(header []string) error {
	for i := range len(header) - 2 {
		if n, err := strconv.Atoi(header[i]); err == nil && header[i+1] == strconv.Itoa(n+1) && header[i+2] == strconv.Itoa(n+2) {
			return errors.New("if this is a grid, its headings do not say the month; head each column with a date, such as 2026-03-31 or 31 Mar")
		}
	}
	return nil
}

// readGrid reads a row for each driver and a column for each day. A later row of dates starts a
// new block, as where weeks are stacked. Each filled cell counts as one row read.
func (r *Roster) readGrid() error {
	if err := r.bind([]string{"driver", "fleet", "count", "status"}); err != nil {
		return err
	}
	if !r.has("driver") {
		r.columns["driver"] = r.nameColumn()
	}
	headings := map[int][]string{r.HeaderLine: r.Header}
	err := r.Each(func(row table.Row) error {
		if cells := row.Cells(); gridScore(cells) > 0 {
			headings[row.Line] = cells
		}
		return nil
	})
	if err != nil {
		return err
	}
	for line, cells := range headings {
		for _, cell := range cells {
			if stamp, ok := dateHeading(cell); ok {
				r.survey.Add(stamp, line, cell)
			}
		}
	}
	if err := r.settleOrder(); err != nil {
		return err
	}
	days, err := r.daysOf(r.HeaderLine, r.Header)
	if err != nil {
		return err
	}
	return r.Each(func(row table.Row) (err error) {
		if cells := row.Cells(); slices.ContainsFunc(cells, isIn) && slices.ContainsFunc(cells, isOut) {
			return fmt.Errorf("%s:%d: each date has two columns, which cannot be read; put both times in one cell, as 08:00-20:00, or export one row a shift", r.Name, row.Line)
		}
		if cells, ok := headings[row.Line]; ok {
			days, err = r.daysOf(row.Line, cells)
		} else {
			r.gridRow(row, days)
		}
		return err
	})
}

func isIn(cell string) bool {
	return slices.Contains([]string{"in", "start", "from"}, fleet.Fold(cell))
}
func isOut(cell string) bool { return slices.Contains([]string{"out", "end", "to"}, fleet.Fold(cell)) }

// nameColumn picks the column of drivers where none is mapped: one headed like a name, or else
// the first that is not a day or another field.
func (r *Roster) nameColumn() []int {
	for _, name := range []string{"name", "driver name", "chauffeur", "staff", "employee"} {
		if found := table.Columns(r.Header, name); len(found) > 0 {
			return found[:1]
		}
	}
	for column, cell := range r.Header {
		if _, isDay := dateHeading(cell); !isDay && !slices.Contains(slices.Concat(r.columns["fleet"], r.columns["count"]), column) {
			return []int{column}
		}
	}
	return nil
}

// daysOf returns the day of each column, and the zero time for other columns.
func (r *Roster) daysOf(line int, cells []string) ([]time.Time, error) {
	days := make([]time.Time, len(cells))
	for column, cell := range cells {
		if stamp, ok := dateHeading(cell); ok {
			var err error
			if days[column], _, err = r.dates.Moments(stamp); err != nil {
				return nil, fmt.Errorf("%s:%d: the heading %s %w; correct it", r.Name, line, words.Quote(cell), err)
			}
		}
	}
	return days, nil
}

func (r *Roster) gridRow(row table.Row, days []time.Time) {
	s, whoErr := r.who(row)
	if whoErr == nil && s.Fleet == "" {
		return
	}
	for column, day := range days {
		cell := row.Cell(column)
		if day.IsZero() || cell == "" {
			continue
		}
		shifts, err := r.onDay(s, day, cell)
		if _, isWeekday := when.Weekday(cell); err != nil && (isWeekday && s.Driver == "" || row.IsNote()) {
			r.tally.Skipped++ // day names under the dates, or totals
			return
		}
		if whoErr != nil {
			err = whoErr
		} else if err != nil && s.Count == 0 {
			continue
		}
		r.take(row, shifts, err)
	}
}
