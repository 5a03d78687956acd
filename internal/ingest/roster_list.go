package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// longestDriverShift bounds a named driver's row, so that a mistyped end date does not put one
// driver on duty for weeks. A row of counted cars may be as long as a contract.
const longestDriverShift = 48 * time.Hour

// readList reads a table in which each row is one shift, or one day of one driver.
func (s *rosterSheet) readList() error {
	rows, err := s.Rows()
	if err != nil {
		return err
	}
	if err := s.bindList(rows); err != nil {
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
		if text := onlyText(row); text != "" && s.takeHeading(text, followsGap(rows, i)) {
			continue
		}
		driver := s.cell(row, "driver")
		isTotal := isTotalLabel(driver) || driver == "" && table.IsTotal(row.Cell(0))
		if isTotal || s.continuesRowAbove(row) {
			s.tally.Skipped++
			continue
		}
		if err := s.readListRow(row); err != nil {
			s.reject(row, err)
			continue
		}
		s.countKept()
	}
	s.warnOfRowsAbove()
	return nil
}

// bindList finds a list's columns, and refuses a list that cannot be read with them.
func (s *rosterSheet) bindList(rows []table.Row) error {
	if s.Calendar {
		s.source.Columns = nil // a calendar's columns are fixed, so the mapping is for some other export
	}
	s.dropMissingColumns()
	if err := s.bind(s.fieldsToBind(fleet.ShiftFields), "start"); err != nil {
		return err
	}
	if !s.has("end") && !s.has("shift") {
		return s.missingColumnError("end", "end")
	}
	if s.Calendar {
		s.bindCalendar(rows)
	} else {
		s.guessColumns(s.unusedColumns(), rows)
	}
	if err := s.checkNotTransposed(rows); err != nil {
		return err
	}
	return s.checkFormulas()
}

// checkNotTransposed refuses a grid that has its days down the side and a column for each driver.
func (s *rosterSheet) checkNotTransposed(rows []table.Row) error {
	if s.has("driver") || s.has("end") || s.has("count") {
		return nil
	}
	for _, column := range s.otherColumns {
		if s.columnHasShifts(rows, column) {
			return fault.Causef("%s: the column %s has shifts too", s.Name, words.Quote(s.nameOf(column))).
				Curef("if each driver has a column, turn the grid so that each has a row")
		}
	}
	return nil
}

// continuesRowAbove reports whether all that makes a row a shift is merged with the row above, and nothing else in
// it says that the shift is not worked.
func (s *rosterSheet) continuesRowAbove(row table.Row) bool {
	for _, field := range []string{"driver", "start", "end", "shift", "count", "fleet"} {
		if hasOwnText(row, s.columns[field]) {
			return false
		}
	}
	entry, _ := s.readEntry(row) // a bad fleet or count is that of the row above, and is reported there
	return row.FromAbove(s.columns["start"][0]) && entry.verdict == working
}

// readListRow takes one row. An error rejects it.
func (s *rosterSheet) readListRow(row table.Row) error {
	// The start's error goes first, since it shows that the row may be only a footer.
	entry, entryErr := s.readEntry(row)
	start, hasClock, err := s.startOrDay(row, &entry)
	if err != nil {
		return err
	}

	wasWorking := entry.verdict == working
	// Bad times matter only if the row turns out to be worked.
	shifts, breaks, timesErr := s.readTimes(row, &entry, start, hasClock)
	// A code such as AL in the shift column is the driver's entry for the day, and no leave laid over a shift.
	isDayEntry := wasWorking && entry.verdict.isSurelyOff()
	s.readNotes(row, &entry)
	if err := s.standingError(entryErr, entry, len(shifts) > 0); err != nil {
		return err
	}

	switch {
	case entry.vacant:
		s.noteNotWorked(row, entry)
	case entry.verdict != working:
		if !isDayEntry {
			s.noteNotWorked(row, entry)
		}
		s.addAbsence(row, entry, s.absenceSpan(row, shifts, start, hasClock), isDayEntry && !hasClock)
		if entry.verdict != onBreak {
			s.addNotWorked(row, shifts)
		}
	case s.isStruck(row, s.columns["start"][0]):
		s.roster.doubts.struck.add(s.placeOf(row), words.Quote(s.cell(row, "start")))
		s.addNotWorked(row, shifts)
	case timesErr != nil && entry.Count > 0: // with no cars, its times need not make sense
		return timesErr
	case s.isHidden(row):
		s.noteHidden(row, entry)
	default:
		s.addDuties(row, shifts, breaks)
	}
	return nil
}

// startOrDay reads a row's start. A day off may have a word, or nothing, where its times would be. It then
// starts with its date.
func (s *rosterSheet) startOrDay(row table.Row, entry *rowEntry) (start time.Time, hasClock bool, err error) {
	columns := s.columns["start"]
	start, hasClock, startErr := s.readStart(row, columns)
	if startErr == nil {
		return start, hasClock, nil
	}
	day, _, err := s.readMoment(row, columns[:1])
	if err != nil {
		return time.Time{}, false, startErr
	}

	for _, column := range slices.Concat(columns[1:], s.columns["end"]) {
		entry.judge(row.Cell(column), s.lexicon.findAbsence)
	}
	s.readShiftLabel(row, entry)
	if !s.hasTimes(row) {
		s.takeStandIn(row, entry, s.cell(row, "note"), false)
	}
	if entry.verdict.isSurelyOff() || entry.verdict == unknown && errors.Is(startErr, errNoClock) {
		return fleet.DayOf(day), false, nil
	}
	return time.Time{}, false, startErr
}

var shiftCode = regexp.MustCompile(`^[A-Z]{1,3}$`)

// readShiftLabel judges the shift column of a row that has its times elsewhere, and returns any breaks in it.
func (s *rosterSheet) readShiftLabel(row table.Row, entry *rowEntry) shiftBreaks {
	text := s.cell(row, "shift")
	if cell, err := s.lexicon.readDuty(text); err == nil {
		entry.escalate(cell.verdict, cell.reason)
		return cell.breaks
	}
	namesShift := shiftCode.MatchString(text) || workHeadings.MatchString(plainWords(text)) ||
		rangeInText.MatchString(text)
	if namesShift {
		entry.judge(text, s.lexicon.findAbsence)
	} else {
		entry.judge(text, s.lexicon.noteVerdict)
	}
	return shiftBreaks{}
}

// readNotes judges a row's notes. Cars that are only counted stay unless a note says that they will not come.
func (s *rosterSheet) readNotes(row table.Row, entry *rowEntry) {
	for _, column := range s.columns["note"] {
		note := row.Cell(column)
		if isCountedCars(entry.Shift) {
			entry.judge(note, s.lexicon.otherVerdict)
			continue
		}
		judged := note
		var cell dutyCell
		if rest, err := cell.takeBreaks(note); err == nil && !cell.breaks.isZero() {
			judged = rest // readTimes has taken the break
		}
		entry.escalate(s.lexicon.noteVerdict(judged), note)
	}
}

// readTimes returns a row's shifts and their breaks. Its shift column may raise the entry's verdict. If only the
// break is bad, the shifts are returned beside the error, for a row that is not worked.
func (s *rosterSheet) readTimes(
	row table.Row, entry *rowEntry, start time.Time, hasClock bool,
) (shifts []fleet.Shift, breaks shiftBreaks, err error) {
	text := s.cell(row, "shift")
	switch {
	case s.has("end") && (s.cell(row, "end") != "" || text == "" || hasClock):
		breaks = s.readShiftLabel(row, entry)
		shift, err := s.shiftToEnd(row, entry.Shift, start, hasClock)
		if err != nil {
			return nil, breaks, s.fieldError(row, "end", err)
		}
		shifts = []fleet.Shift{shift}
	case text != "":
		cell, err := s.lexicon.readDuty(text)
		if err != nil {
			return nil, breaks, s.dutyError(text, start, err)
		}
		entry.escalate(cell.verdict, cell.reason)
		s.notePostTags(cell)
		breaks = cell.breaks
		if shifts, err = shiftsOnDay(entry.Shift, start, cell); err != nil {
			return nil, breaks, s.dutyError(text, start, err)
		}
	}

	if breaks.isZero() {
		var note dutyCell
		_, _ = note.takeBreaks(s.cell(row, "note")) // a break that cannot be read makes the note unknown
		breaks = note.breaks
	}
	if err := breaks.addColumns(row, s.columns["break"]); err != nil {
		return shifts, breaks, s.fieldError(row, "break", err)
	}
	return shifts, breaks, nil
}

// shiftToEnd returns shift with the start that is given and the row's end. Its errors are about that end.
func (s *rosterSheet) shiftToEnd(
	row table.Row, shift fleet.Shift, start time.Time, hasClock bool,
) (fleet.Shift, error) {
	end, err := s.readEnd(row, s.columns["end"], start)
	if err != nil {
		return fleet.Shift{}, err
	}
	if end.Before(start) && fleet.DayNumber(end) == fleet.DayNumber(start) {
		end = fleet.AddDays(end, 1) // a night shift with the start's date on both times
	}
	shift.Start, shift.End = start, end
	if !s.endNamesLaterDay(row, start) {
		if err := checkTwelveHourClock(shift); err != nil {
			return fleet.Shift{}, err
		}
	}

	isOneDriver := shift.Driver != "" && shift.Count == 1 && shift.Fleet != fleet.Base
	switch {
	case !end.After(start):
		return fleet.Shift{}, errNotAfterStart
	case isOneDriver && !hasClock && fleet.TimeOfDay(end) == 0:
		return fleet.Shift{}, errNoClock
	case isOneDriver && lengthOf(shift) > longestDriverShift:
		return fleet.Shift{}, fmt.Errorf("is over %s after the start", words.Span(longestDriverShift))
	}
	return shift, nil
}

// endNamesLaterDay reports whether a row's end says, by a date or a mark, that it is on a later day than start.
func (s *rosterSheet) endNamesLaterDay(row table.Row, start time.Time) bool {
	stamp, err := s.readStamp(row, s.columns["end"])
	if err != nil {
		return false
	}
	if stamp.IsNextDay() {
		return true
	}
	end, _, err := s.dates.Moments(stamp)
	return err == nil && fleet.DayNumber(end) > fleet.DayNumber(start)
}

// absenceSpan returns the time for which a row is not worked. Leave may run for weeks, and leave that is given in
// days includes its last.
func (s *rosterSheet) absenceSpan(row table.Row, shifts []fleet.Shift, start time.Time, hasClock bool) span {
	if len(shifts) > 0 && (hasClock || fleet.TimeOfDay(shifts[0].Start) > 0) {
		return span{shifts[0].Start, shifts[len(shifts)-1].End}
	}
	end, endHasClock, err := s.readMoment(row, s.columns["end"])
	if err != nil && s.has("end") {
		end, _, err = s.readMoment(row, s.columns["end"][:1]) // its date alone
	}
	switch {
	case err != nil || !end.After(start):
		end = nextMidnight(start)
	case !endHasClock:
		end = nextMidnight(end)
	}
	return span{start, end}
}
