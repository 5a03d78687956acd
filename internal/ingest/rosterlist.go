package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// longestDriverShift bounds a named driver's row, so that a mistyped end date does not put one
// driver on duty for weeks. A row of counted cars may be as long as a contract.
const longestDriverShift = 48 * time.Hour

// usable leaves out of some fields the class, where it is not wanted, and a vehicle that is not mapped and might
// not be readable. That only names cars, and must not keep a roster from being read.
func (s *rosterSheet) usable(fields []string) []string {
	fields = s.wanted(fields, s.roster.classes)
	if s.isMapped("vehicle") || len(table.Columns(s.Header, "vehicle")) == 1 && !s.LacksValues {
		return fields
	}
	return slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return field == "vehicle" })
}

// readList reads a table in which each row is one shift, or one day of one driver.
func (s *rosterSheet) readList() error {
	rows, err := s.Rows()
	if err != nil {
		return err
	}
	if s.Calendar {
		s.source.Columns = nil // they are those of some other export
	}
	s.dropMissing()
	if err := s.bind(s.usable(fleet.ShiftFields), "start"); err != nil {
		return err
	}
	if !s.has("end") && !s.has("shift") {
		return s.missing("end", "end")
	}
	if s.Calendar {
		s.bindCalendar(rows)
	} else {
		s.guessColumns(s.unused(), rows)
	}
	if err := s.checkNotTurned(rows); err != nil {
		return err
	}
	if err := s.checkValues(); err != nil {
		return err
	}
	if err := s.surveyDates("start", "end"); err != nil {
		return err
	}
	s.findTeamCounts(rows)
	for _, title := range s.Above() {
		if text := onlyText(title); text != "" {
			s.takeFleetFrom(text)
		}
	}
	for i, row := range rows {
		afterGap := i > 0 && row.Line > rows[i-1].Line+1
		if text := onlyText(row); text != "" && s.takeHeading(text, afterGap) {
			continue
		}
		if isTotal(s.cell(row, "driver")) || table.IsTotal(row.Cell(0)) && s.cell(row, "driver") == "" ||
			s.isSecondLine(row) {
			s.tally.Skipped++
		} else if err := s.listed(row); err != nil {
			s.reject(row, err)
		} else {
			s.keep()
		}
	}
	s.warnOfRowsAbove()
	return nil
}

// checkNotTurned refuses a grid that has its days down the side and a column for each driver.
func (s *rosterSheet) checkNotTurned(rows []table.Row) error {
	for _, column := range s.asides {
		hasShift := func(row table.Row) bool { return s.isTimes(row.Cell(column)) }
		if !s.has("driver") && !s.has("end") && !s.has("count") && slices.ContainsFunc(rows, hasShift) {
			return fault.Causef("%s: the column %s has shifts too", s.Name, words.Quote(s.nameOf(column))).
				Curef("if each driver has a column, turn the grid so that each has a row")
		}
	}
	return nil
}

// findTeamCounts notes the rows whose count is merged with the one below.
func (s *rosterSheet) findTeamCounts(rows []table.Row) {
	s.spansDown = map[int]bool{}
	for i := 1; i < len(rows) && s.has("count"); i++ {
		s.spansDown[rows[i-1].Line] = rows[i].FromAbove(s.columns["count"][0])
	}
}

// isSecondLine reports whether all that makes a row a shift is merged with the row above.
func (s *rosterSheet) isSecondLine(row table.Row) bool {
	isOwn := func(column int) bool { return row.Cell(column) != "" && !row.FromAbove(column) }
	of := s.columns
	if slices.ContainsFunc(
		slices.Concat(of["driver"], of["start"], of["end"], of["shift"], of["count"], of["fleet"]),
		isOwn,
	) {
		return false
	}
	w, _ := s.entryOf(row)
	return row.FromAbove(of["start"][0]) && w.verdict == working
}

// listed takes one row.
func (s *rosterSheet) listed(row table.Row) error {
	w, entryErr := s.entryOf(row)
	start, hasClock, err := s.startOrDay(row, &w)
	if err != nil {
		return err
	}
	if entryErr != nil {
		return entryErr
	}
	byStatus := w.verdict
	shifts, p, err := s.timesOf(row, &w, start, hasClock)
	// A code such as AL in the shift column is the driver's entry for the day, and no leave laid over a shift.
	isOwnEntry := byStatus == working && w.verdict > unknown
	s.readNotes(row, &w)

	switch {
	case w.vacant:
		s.noteNotWorked(row, w)
	case w.verdict != working:
		if !isOwnEntry {
			s.noteNotWorked(row, w)
		}
		s.noteAbsence(row, w, s.spanOf(row, shifts, start, hasClock), isOwnEntry && !hasClock)
		if w.verdict != onBreak {
			s.addNotWorked(row, shifts)
		}
	case s.isStruck(row, s.columns["start"][0]):
		s.roster.struck.add(s.placeOf(row), words.Quote(join(row, s.columns["start"])))
		s.addNotWorked(row, shifts)
	case err != nil && w.Count > 0: // with no cars, its times need not make sense
		return err
	case !s.isLeftOut(row, w):
		s.addParts(row, shifts, p)
	}
	return nil
}

// isStruck reports whether a row's driver, or its cell in a column, is struck out.
func (s *rosterSheet) isStruck(row table.Row, column int) bool {
	return row.Struck(column) || s.has("driver") && row.Struck(s.columns["driver"][0])
}

// startOrDay reads a row's start. A day off may have a word, or nothing, where its times would be. It then
// starts with its date.
func (s *rosterSheet) startOrDay(row table.Row, w *entry) (start time.Time, hasClock bool, err error) {
	start, hasClock, err = s.start(row, s.columns["start"])
	if err == nil {
		return start, hasClock, nil
	}
	day, _, dayErr := s.moment(row, s.columns["start"][:1])
	if dayErr != nil {
		return start, false, err
	}
	for _, column := range slices.Concat(s.columns["start"][1:], s.columns["end"]) {
		w.escalate(s.words.away(row.Cell(column)), row.Cell(column))
	}
	s.readShiftLabel(row, w)
	if w.verdict > unknown || w.verdict == unknown && errors.Is(err, errNoClock) {
		return fleet.DayOf(day), false, nil
	}
	return start, false, err
}

var isShiftCode = regexp.MustCompile(`^[A-Z]{1,3}$`)

// readShiftLabel judges the shift column of a row that has its times elsewhere.
func (s *rosterSheet) readShiftLabel(row table.Row, w *entry) (p breakTimes) {
	text := s.cell(row, "shift")
	if cell, err := s.words.duty(text); err == nil {
		w.escalate(cell.verdict, cell.words)
		return cell.breaks
	}
	if isShiftCode.MatchString(text) || workHeadings.MatchString(plainWords(text)) || rangeInText.MatchString(text) {
		w.escalate(s.words.away(text), text)
	} else {
		w.escalate(s.words.note(text), text)
	}
	return p
}

// readNotes judges a row's notes. Cars that are only counted stay unless a note says that they will not come.
func (s *rosterSheet) readNotes(row table.Row, w *entry) {
	for _, column := range s.columns["note"] {
		note := row.Cell(column)
		if w.Driver == "" || w.Count > 1 {
			w.escalate(s.words.aside(note), note)
			continue
		}
		var cell dutyCell
		if rest, err := cell.takeBreaks(note); err == nil && !cell.breaks.isZero() {
			w.escalate(s.words.note(rest), note) // timesOf has taken the break
		} else {
			w.escalate(s.words.note(note), note)
		}
	}
}

// timesOf returns a row's shifts and their breaks. Its shift column may add to what is known of w.
func (s *rosterSheet) timesOf(
	row table.Row,
	w *entry,
	start time.Time,
	hasClock bool,
) (shifts []fleet.Shift, p breakTimes, err error) {
	text := s.cell(row, "shift")
	if s.has("end") && (s.cell(row, "end") != "" || text == "" || hasClock) {
		p = s.readShiftLabel(row, w)
		shifts, err = s.startToEnd(row, w.Shift, start, hasClock)
	} else if text != "" {
		var cell dutyCell
		if cell, err = s.words.duty(text); err == nil {
			w.escalate(cell.verdict, cell.words)
			p = cell.breaks
			s.noteTags(cell)
			shifts, err = onDay(w.Shift, start, cell)
		}
		if err != nil {
			err = s.dutyFault(text, start, err)
		}
	}
	if err != nil {
		return nil, p, err
	}
	var inNotes dutyCell
	_, _ = inNotes.takeBreaks(s.cell(row, "note")) // one that cannot be read makes the note unknown
	if p.isZero() {
		p = inNotes.breaks
	}
	if err := p.addColumns(row, s.columns["break"]); err != nil {
		return shifts, p, cellError(row, "break", s.columns["break"], err)
	}
	return shifts, p, nil
}

func (s *rosterSheet) dutyFault(text string, day time.Time, err error) error {
	if errors.Is(err, errNoDuty) {
		s.roster.strangeCodes.add(text)
	}
	return fmt.Errorf("%s on %s %w", words.Quote(text), day.Format("2 Jan"), err)
}

func (s *rosterSheet) startToEnd(
	row table.Row,
	shift fleet.Shift,
	start time.Time,
	hasClock bool,
) ([]fleet.Shift, error) {
	var err error
	shift.Start = start
	shift.End, err = s.end(row, s.columns["end"], start)
	named := shift.Driver != "" && shift.Count == 1 && shift.Fleet != fleet.Base
	if err == nil && shift.End.Before(start) && fleet.DayNumber(shift.End) == fleet.DayNumber(start) {
		shift.End = fleet.AddDays(shift.End, 1) // a night shift with the start's date on both times
	}
	if stamp, _ := s.stamp(row, s.columns["end"]); err == nil && !s.datedApart(stamp, start) {
		err = twelveHour(shift)
	}
	switch {
	case err != nil:
	case !shift.End.After(start):
		err = errors.New("is not after the start")
	case named && !hasClock && fleet.TimeOfDay(shift.End) == 0:
		err = errNoClock
	case named && shift.End.Sub(start) > longestDriverShift:
		err = fmt.Errorf("is over %s after the start", words.Span(longestDriverShift))
	default:
		return []fleet.Shift{shift}, nil
	}
	return nil, cellError(row, "end", s.columns["end"], err)
}

// datedApart reports whether an end names a later day than the start's.
func (s *rosterSheet) datedApart(end timeparse.Stamp, start time.Time) bool {
	named, _, err := s.dates.Moments(end)
	return end.NextDay() || err == nil && fleet.DayNumber(named) > fleet.DayNumber(start)
}

// spanOf returns the time for which a row is not worked. Leave may run for weeks, and one that is given in
// days includes its last.
func (s *rosterSheet) spanOf(row table.Row, shifts []fleet.Shift, start time.Time, hasClock bool) span {
	if len(shifts) > 0 && (hasClock || fleet.TimeOfDay(shifts[0].Start) > 0) {
		return span{shifts[0].Start, shifts[len(shifts)-1].End}
	}
	end, endHasClock, err := s.moment(row, s.columns["end"])
	if err != nil && s.has("end") {
		end, _, err = s.moment(row, s.columns["end"][:1])
	}
	switch {
	case err != nil || !end.After(start):
		end = fleet.AtClock(start, 24*time.Hour)
	case !endHasClock:
		end = fleet.AtClock(end, 24*time.Hour)
	}
	return span{start, end}
}
