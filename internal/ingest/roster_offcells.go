package ingest

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
)

// This file reads a word for a day off or for leave that stands in place of a field's value, as OFF may in a column
// that otherwise gives the fleet.

// standInVerdict judges a cell that should hold something else. Only plain words and whole codes count, since a
// vendor may be called Holiday Cars. It returns working unless the shift is surely not worked.
func (l lexicon) standInVerdict(text string) verdict {
	v, isConfigured := l.configured(text)
	switch {
	case isConfigured:
	case isCodeIn(leaveCodes, text):
		v = onLeave
	case isCodeIn(restCodes, text):
		v = resting
	default:
		v = l.otherVerdict(text)
	}
	if !v.isSurelyOff() {
		return working
	}
	return v
}

// takeStandIn reports whether a field's text says that the row is not worked, and if so escalates the entry. isListed
// means that the config has the text as a value of that field, which it then is on a row that has times.
func (s *rosterSheet) takeStandIn(row table.Row, entry *rowEntry, text string, isListed bool) bool {
	if text == "" || isListed && s.hasTimes(row) {
		return false
	}
	v := s.lexicon.standInVerdict(text)
	if v == working && !isListed && !s.hasTimes(row) {
		v = s.lexicon.descriptionVerdict(text) // such as Public Holiday
	}
	if !v.isSurelyOff() {
		return false
	}
	entry.escalate(v, text)
	return true
}

// hasTimes reports whether a row tries to give a shift, and not only a day. A grid's times are in its days' cells.
func (s *rosterSheet) hasTimes(row table.Row) bool {
	if s.isGrid {
		return true
	}
	shift, end := s.cell(row, "shift"), s.columns["end"]
	if len(end) == 0 {
		return shift != ""
	}
	if hasDigit(row.Cell(end[len(end)-1])) || s.givesShift(shift) {
		return true
	}
	start, err := s.readStamp(row, s.columns["start"])
	return err == nil && start.HasClock()
}

// readFleet reads a row's fleet. It reports whether the cell says instead that the row is not worked.
func (s *rosterSheet) readFleet(row table.Row, entry *rowEntry) (saysOff bool, err error) {
	word := nameText(row, s.columns["fleet"])
	if word == "" {
		return false, nil
	}
	kind, isListed := s.roster.fleets[fleet.Fold(word)]
	saysOff = s.takeStandIn(row, entry, word, isListed)
	if saysOff {
		return true, nil
	}
	entry.Fleet = kind
	if !isListed {
		return false, newUnknownFleetError(word)
	}
	return false, nil
}

// readClass notes a class that the config lacks, unless it says that the row is not worked.
func (s *rosterSheet) readClass(row table.Row, entry *rowEntry) {
	_, isListed := s.roster.classes.Find(entry.Class)
	if s.takeStandIn(row, entry, entry.Class, isListed) {
		entry.Class = ""
	} else if !isListed {
		s.roster.doubts.unknownClasses.add(entry.Class)
	}
}

var (
	// kindsOfBreak would mean leave in another column.
	kindsOfBreak = anyOf(`unpaid rest cancel\pL*`)
	// offInPlaceOfName leaves out the codes and the words that are also names, such as Al and Holiday.
	offInPlaceOfName = []string{
		"off", "day off", "off day", "off duty", "rest day", "leave", "on leave", "sick", "absent", "vacation",
		"annual leave", "sick leave",
	}
)

// readStandIns judges the cells that should hold a list's driver, a time, a break or a car.
func (s *rosterSheet) readStandIns(row table.Row, entry *rowEntry) {
	if !s.isGrid && slices.Contains(offInPlaceOfName, plainWords(entry.Driver)) {
		if s.takeStandIn(row, entry, entry.Driver, false) {
			entry.Driver = ""
		}
	}
	for _, column := range slices.Concat(s.columns["start"], s.columns["end"]) {
		if cell := row.Cell(column); !hasDigit(cell) {
			s.takeStandIn(row, entry, cell, false)
		}
	}
	for _, column := range s.columns["break"] {
		cell := row.Cell(column)
		// Beside times, one letter is more likely a tick than a code.
		mayBeAboutBreak := len(cell) == 1 || kindsOfBreak.MatchString(plainWords(cell))
		if !hasDigit(cell) {
			s.takeStandIn(row, entry, cell, mayBeAboutBreak)
		}
	}
	if !hasDigit(entry.Vehicle) {
		s.takeStandIn(row, entry, entry.Vehicle, len(entry.Vehicle) == 1) // a car may be called by a letter
	}
}
