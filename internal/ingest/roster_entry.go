package ingest

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// rowEntry is what a row says besides its times, in any layout.
type rowEntry struct {
	fleet.Shift // with no start or end, and with no fleet if that is not known
	verdict     verdict
	reason      string // the words that gave the verdict
	vacant      bool   // it is a post of the hotel's own with no driver
}

// escalate takes a verdict and its reason, if that verdict is higher than the entry's.
func (e *rowEntry) escalate(v verdict, reason string) {
	if v > e.verdict {
		e.verdict, e.reason = v, reason
	}
}

// judge escalates the entry by what one of the lexicon's methods makes of text.
func (e *rowEntry) judge(text string, verdictOf func(string) verdict) {
	e.escalate(verdictOf(text), text)
}

// isCountedCars reports whether a shift is for a number of cars, and not for one named driver.
func isCountedCars(shift fleet.Shift) bool { return shift.Driver == "" || shift.Count > 1 }

// readEntry reads a row's driver, fleet, count and status, and the words of leave in its other columns. Beside an
// error it returns what it has read so far, since the caller may yet find that the row is no shift.
func (s *rosterSheet) readEntry(row table.Row) (rowEntry, error) {
	entry := rowEntry{Shift: fleet.Shift{
		Driver:  nameText(row, s.columns["driver"]),
		Class:   nameText(row, s.columns["class"]),
		Vehicle: nameText(row, s.columns["vehicle"]),
		Fleet:   s.fleet,
		Count:   1,
	}}
	if isVacancy(entry.Vehicle) {
		entry.Vehicle = ""
	}
	s.readClass(row, &entry)
	fleetSaysOff, fleetErr := s.readFleet(row, &entry)
	s.readStandIns(row, &entry)

	if s.Calendar {
		s.readTitle(row, &entry)
	} else {
		s.readLeaveInName(&entry)
	}
	s.readStatusColumns(row, &entry)
	s.readLeaveDates(row, &entry)

	if s.lacksDriver(row, entry) {
		entry.Driver = ""
		entry.vacant = entry.Fleet == fleet.InHouse // a hired car comes with some driver
	}
	if entry.Driver != "" {
		entry.Driver = s.roster.firstSpelling(entry.Driver)
	}

	if fleetSaysOff {
		entry.Fleet = "" // the row does not say whose cars will not come
	}
	countErr := s.readCars(row, &entry)
	return entry, cmp.Or(fleetErr, countErr)
}

// readCars reads a row's count.
func (s *rosterSheet) readCars(row table.Row, entry *rowEntry) error {
	cars, err := s.readCount(row, "count", 0, maxVehicles)
	switch {
	case err == nil:
		if cars <= 1 || !s.isTeamCount(row, *entry) {
			entry.Count = cars
		}
	case s.takeStandIn(row, entry, s.cell(row, "count"), false):
		if entry.Driver == "" {
			entry.Count = 0
		}
	case entry.verdict == working && !entry.vacant: // the count of a row that is not worked does not matter
		return err
	}
	return nil
}

// unknownFleetError is a word for a fleet that the config lacks.
type unknownFleetError struct {
	error
	word string
}

func (e unknownFleetError) Unwrap() error { return e.error }

func newUnknownFleetError(word string) error {
	err := fault.Causef("fleet %s is not in_house, base or disposal", words.Quote(word)).
		Curef("list it under roster.fleets")
	return unknownFleetError{err, word}
}

// standingError returns readEntry's error if it still matters, now that all of the row has been judged. A row that is
// not worked needs no fleet, unless it gives the times of counted cars, which it cancels in that fleet's order. An
// unknown fleet that matters is listed, for ProposeRoster.
func (s *rosterSheet) standingError(entryErr error, entry rowEntry, hasShifts bool) error {
	var unknownFleet unknownFleetError
	if !errors.As(entryErr, &unknownFleet) {
		return entryErr
	}
	if entry.verdict.isSurelyOff() && (!hasShifts || !isCountedCars(entry.Shift)) {
		return nil
	}
	s.roster.doubts.unknownFleets.add(unknownFleet.word)
	return entryErr
}

// lacksDriver reports whether a row that should name a driver has a blank, a label or a word such as Vacant.
func (s *rosterSheet) lacksDriver(row table.Row, entry rowEntry) bool {
	switch {
	case isVacancy(entry.Driver):
		return true
	case s.cell(row, "count") != "":
		return false // counted cars need no names
	case entry.Driver == "":
		// Text such as a dash is blank to row.Cell, but shows that a name was expected.
		return s.hasNames || joinCells(row.Text, s.columns["driver"]) != ""
	}
	return entry.Fleet == fleet.InHouse && isRowLabel(entry.Driver)
}

// findTeamCounts notes the rows whose count is merged with the one below.
func (s *rosterSheet) findTeamCounts(rows []table.Row) {
	s.countSpansDown = map[int]bool{}
	for i := 1; i < len(rows) && s.has("count"); i++ {
		s.countSpansDown[rows[i-1].Line] = rows[i].FromAbove(s.columns["count"][0])
	}
}

// isTeamCount reports whether a row's count is merged over the rows of several named drivers. It is then the number
// of them all, and each row is one car.
func (s *rosterSheet) isTeamCount(row table.Row, entry rowEntry) bool {
	return entry.Driver != "" && (s.countSpansDown[row.Line] || row.FromAbove(s.columns["count"][0]))
}

// readLeaveInName takes words of leave out of the driver's name.
func (s *rosterSheet) readLeaveInName(entry *rowEntry) {
	if s.usesInitials && surnameAndInitials.MatchString(entry.Driver) {
		return
	}
	name, reason, v := s.lexicon.splitLeave(entry.Driver)
	entry.Driver = name
	entry.escalate(v, reason)
}

// readStatusColumns judges the heading above a row, and each of its columns that may say that it is not worked.
func (s *rosterSheet) readStatusColumns(row table.Row, entry *rowEntry) {
	if s.leaveHeading != "" {
		entry.escalate(onLeave, s.leaveHeading)
	}
	entry.judge(joinCells(mergedCells(row), s.columns["status"]), s.lexicon.statusVerdict)
	for _, flag := range s.flags {
		if cell := row.Cell(flag.column); s.isRaised(flag, cell) {
			entry.escalate(flag.verdict, s.Header[flag.column]+": "+cell)
		}
	}
	for _, column := range s.descriptions {
		entry.judge(row.Cell(column), s.lexicon.descriptionVerdict)
	}
	for _, column := range slices.Concat(s.positions, s.columns["driver"]) {
		cell := row.Cell(column)
		if _, isConfigured := s.lexicon.configured(cell); !isConfigured && isNotDriving(plainWords(cell)) {
			entry.escalate(unknown, cell)
		}
	}
	for _, column := range slices.Concat(s.otherColumns, s.columns["vehicle"]) {
		entry.judge(row.Cell(column), s.lexicon.otherVerdict)
	}
}

// isRaised reports whether a cell of a yes-or-no column says that the shift is not worked. A number there is
// a total or a balance, unless it is a list's 1 for yes, or a shift's hours of leave.
func (s *rosterSheet) isRaised(flag flagColumn, cell string) bool {
	if flag.onNo {
		return isNo(cell) || slices.Contains(strings.Fields(plainWords(cell)), "not")
	}
	if n, err := table.Number(cell); err == nil {
		isHoursOfLeave := n > 0 && strings.Contains(headingWords(s.Header[flag.column]), "hours")
		return !s.isGrid && (n == 1 || isHoursOfLeave)
	}
	return cell != "" && !isNo(cell)
}

// isStruck reports whether a row's driver, or its cell in a column, is struck out.
func (s *rosterSheet) isStruck(row table.Row, column int) bool {
	return row.Struck(column) || s.has("driver") && row.Struck(s.columns["driver"][0])
}

// isHidden reports whether a row is hidden, at a site where such rows are no supply.
func (s *rosterSheet) isHidden(row table.Row) bool {
	return row.Hidden() && s.roster.config.Roster.HiddenRows != "count"
}

func (s *rosterSheet) noteHidden(row table.Row, entry rowEntry) {
	s.roster.doubts.hidden.add(s.placeOf(row), words.Quote(cmp.Or(entry.Driver, string(entry.Fleet))))
}

// noteNotWorked lists the words for which a row was left out.
func (s *rosterSheet) noteNotWorked(row table.Row, entry rowEntry) {
	doubts := &s.roster.doubts
	switch {
	case entry.vacant:
		doubts.notWorked.add(s.placeOf(row), "no driver")
	case entry.verdict == unknown:
		if doubts.unknownStatuses.count == 0 {
			doubts.firstUnknownStatus = s.placeOf(row)
		}
		doubts.unknownStatuses.add(entry.reason)
	case entry.verdict != onBreak:
		doubts.notWorked.add(s.placeOf(row), words.Quote(entry.reason))
	}
}
