package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// This file finds what a roster's unmapped columns are for. Each guess can only lower supply, or move it to another
// fleet.

// These match columns' names, as headingWords writes them.
var (
	driverNames = anyOf(`drivers? chauffeurs? employees? staff names? person personnel worker member user resource who
		assigned-to assignee fahrer conductor nom nombre 姓名 司机 司機 氏名`)
	notDriverNames = anyOf(`shift vendor supplier company site location fleet role position job group manager supervisor
		phone mobile tel email type status count notes? department schedule team-name vehicle car of licen[cs]e by`)
	numberNames = anyOf(`id no nr number code`)
	givenNames  = anyOf(`first given forename`)
	familyNames = anyOf(`last family surname`)

	fleetNames     = anyOf(`fleet vendor supplier provider operator employer`)
	statusNames    = anyOf(`status attendance availability`)
	notStatusNames = anyOf(`pay payment payroll marital visa licen[cs]e vehicle car sync`)
	noteNames      = regexp.MustCompile(`^(?:shift |driver )?(?:notes?|remarks?|comments?)$`)

	breakNames = regexp.MustCompile(
		`^(?:(?:un)?paid |total )?(?:(?:meal|lunch|rest) )?(?:breaks?|lunch|meal|dinner)(?: |$)`)
	notBreakNames = anyOf(`allowance cost pay rate type taken`)
	breakEdges    = anyOf(`start from begins? end to until finish in out`)

	// A yes under leaveFlags or cancelFlags, or a no under workingFlags, says that a shift is not worked.
	leaveFlags = regexp.MustCompile(`^(?:is |on )?(?:(?:annual |sick |medical )?leave|sick|absent|absence|vacation|` +
		`time off|pto|off|day off|no show|unavailable)(?: type| reason| code| hours)?$`)
	cancelFlags = regexp.MustCompile(`^(?:is )?(?:open|open shift|vacant|unassigned|` +
		`(?:cancell?ed|deleted|declined|replaced|swapped)(?: at| on| by| with)?|draft)$`)
	workingFlags = regexp.MustCompile(`^(?:is )?(?:working|works|on duty|present|available|active|published|` +
		`confirmed|filled|shared|approved|accepted)$`)

	// personalNames head the columns whose capitals are no codes for leave.
	personalNames       = anyOf(`initials? nationality country state languages?`)
	descriptionNames    = anyOf(`type activity title reason category label description flag event task assignment`)
	notDescriptionNames = anyOf(`day pay rate job vehicle car`)
	positionNames       = anyOf(`role position job-title designation department dept`)
)

// hiredWords say that cars are not the hotel's own, and leave open whether they are base or disposal.
var hiredWords = anyOf(`contractors? contracted subcontractors? vendors? suppliers? hired outsourced external agency
	third-party`)

// flagColumn is a column that says yes or no.
type flagColumn struct {
	column  int
	verdict verdict
	onNo    bool // the verdict is given by a no, and not by a yes
}

// fieldsToBind drops two fields whose columns could only do harm: the class at a site that has none, and a vehicle
// that is not mapped and might not be readable. A vehicle only names cars, and must not keep a roster from being read.
func (s *rosterSheet) fieldsToBind(fields []string) []string {
	fields = s.withoutUnwantedClass(fields, s.roster.classes)
	isVehicleReadable := len(table.Columns(s.Header, "vehicle")) == 1 && !s.LacksValues
	if s.isMapped("vehicle") || isVehicleReadable {
		return fields
	}
	return without(fields, "vehicle")
}

// guessColumns binds those of columns that are clearly a field, and classifies the rest.
func (s *rosterSheet) guessColumns(columns []int, rows []table.Row) {
	s.guessFields(columns, rows)
	s.dropWrongGuesses(rows)
	s.hasNames = slices.ContainsFunc(rows, func(row table.Row) bool { return s.cell(row, "driver") != "" })
	s.usesInitials = s.showsInitials(rows)

	unused := without(columns, s.usedColumns()...)
	personal := s.classifyColumns(unused, rows)
	s.reportGuesses()
	s.warnOfFleetColumns(unused, rows)
	s.noteUnused(slices.Concat(s.otherColumns, personal))
}

func (s *rosterSheet) guessFields(columns []int, rows []table.Row) {
	free := func() []int { return without(columns, s.usedColumns()...) }
	s.guess("fleet", s.fleetColumn(free(), rows))
	s.guess("driver", s.driverColumns(free()))
	if s.isGrid {
		s.guess("driver", mostVaried(free(), rows))
	}
	s.guess("status", firstOnly(s.columnsNamedLike(free(), statusNames, notStatusNames)))
	s.guess("note", s.columnsNamedLike(free(), noteNames, nil))
	if !s.isGrid {
		s.guess("break", s.breakColumns(free()))
	}
}

// guess binds a field to columns, unless the field is already settled.
func (s *rosterSheet) guess(field string, columns []int) {
	if len(columns) == 0 || !s.isOpen(field) {
		return
	}
	s.columns[field] = columns
	for _, column := range columns {
		s.guessed[field] = append(s.guessed[field], s.nameOf(column))
	}
}

// dropWrongGuesses gives up a column that only has a field's name: a break with no length, time or leave in it,
// and notes that say something unknown of every driver, and so describe them.
func (s *rosterSheet) dropWrongGuesses(rows []table.Row) {
	drop := func(field string) {
		if !s.isMapped(field) {
			delete(s.columns, field)
			delete(s.guessed, field)
		}
	}
	hasBreak := func(row table.Row) bool {
		var breaks shiftBreaks
		_ = breaks.addColumns(row, s.columns["break"]) // one cell that can be read is enough
		return !breaks.isZero() || s.lexicon.standInVerdict(s.cell(row, "break")) != working
	}
	isUnderstood := func(row table.Row) bool { return s.lexicon.noteVerdict(s.cell(row, "note")) != unknown }

	if !slices.ContainsFunc(rows, hasBreak) {
		drop("break")
	}
	if len(rows) >= 2 && !slices.ContainsFunc(rows, isUnderstood) {
		drop("note")
	}
}

// classifyColumns decides how each unused column can say that a shift is not worked. It returns those with personal
// details, which cannot.
func (s *rosterSheet) classifyColumns(unused []int, rows []table.Row) (personal []int) {
	for _, column := range unused {
		switch name := headingWords(s.Header[column]); {
		case personalNames.MatchString(name):
			personal = append(personal, column)
		case leaveDateNames.MatchString(name):
			s.leaveDates = append(s.leaveDates, column)
		case leaveFlags.MatchString(name):
			s.flags = append(s.flags, flagColumn{column: column, verdict: onLeave})
		case cancelFlags.MatchString(name):
			s.flags = append(s.flags, flagColumn{column: column, verdict: cancelled})
		case workingFlags.MatchString(name):
			s.flags = append(s.flags, flagColumn{column: column, verdict: cancelled, onNo: true})
		case positionNames.MatchString(name) && hasDrivers(rows, column):
			s.positions = append(s.positions, column)
			s.descriptions = append(s.descriptions, column)
		case descriptionNames.MatchString(name) && !notDescriptionNames.MatchString(name):
			s.descriptions = append(s.descriptions, column)
		case driverNames.MatchString(name) && !notDriverNames.MatchString(name):
			// A second name or number for the driver says nothing of the shift.
		default:
			s.otherColumns = append(s.otherColumns, column)
		}
	}
	return personal
}

// hasDrivers reports whether a column of positions has some that may be driving. If it has none, it only says where
// the drivers belong, as Front Office may.
func hasDrivers(rows []table.Row, column int) bool {
	return slices.ContainsFunc(rows, func(row table.Row) bool {
		return row.Cell(column) != "" && !isNotDriving(plainWords(row.Cell(column)))
	})
}

func firstOnly(columns []int) []int { return columns[:min(1, len(columns))] }

// driverColumns prefers a name to a number, and joins a first name to a last.
func (s *sheet) driverColumns(columns []int) []int {
	people := s.columnsNamedLike(columns, driverNames, notDriverNames)
	given := s.columnsNamedLike(columns, givenNames, notDriverNames)
	family := s.columnsNamedLike(columns, familyNames, notDriverNames)
	if len(given) > 0 && len(family) > 0 {
		// "First name" and "First" are names, and "First day" is not.
		if slices.Contains(people, given[0]) || fleet.Fold(s.Header[given[0]]) == "first" {
			return []int{given[0], family[0]}
		}
	}
	if names := s.columnsNamedLike(people, driverNames, numberNames); len(names) > 0 {
		return names[:1]
	}
	return firstOnly(people)
}

// mostVaried returns the column with the most different texts, or with no text the most different numbers.
func mostVaried(columns []int, rows []table.Row) (found []int) {
	highest := 0
	for _, column := range columns {
		seen := map[string]bool{}
		score := 0
		for _, row := range rows {
			cell := row.Cell(column)
			if cell == "" || seen[cell] {
				continue
			}
			seen[cell] = true
			score++
			if isText := strings.Trim(cell, digits+".,:+ ") != ""; isText {
				score += len(rows) // one text outweighs a whole column of numbers
			}
		}
		if score > highest {
			found, highest = []int{column}, score
		}
	}
	return found
}

// fleetColumn returns a column in which every cell names a fleet or leave, and some fleet is not the default.
func (s *rosterSheet) fleetColumn(columns []int, rows []table.Row) []int {
	for _, column := range columns {
		otherFleets, notFleets := 0, 0
		for _, row := range rows {
			cell := row.Cell(column)
			kind, known := s.roster.fleets[fleet.Fold(cell)]
			switch {
			case known && kind != s.fleet:
				otherFleets++
			case s.lexicon.standInVerdict(cell) != working: // a day off has no fleet
			case !known && cell != "" && countFilled(row.Cells()) > 1 && !row.IsNote():
				notFleets++
			}
		}
		if otherFleets > 0 && notFleets == 0 {
			return []int{column}
		}
	}
	return nil
}

// breakColumns returns the columns of each break: its start and end, its times or its length.
func (s *sheet) breakColumns(columns []int) []int {
	named := s.columnsNamedLike(columns, breakNames, notBreakNames)
	if edges := s.columnsNamedLike(named, breakEdges, nil); len(edges) >= 2 {
		return edges
	}
	return named
}

// reportGuesses warns where the fleet or a list's driver rests on a guess, and notes the other guesses.
func (s *rosterSheet) reportGuesses() {
	for _, field := range fleet.ShiftFields {
		names := s.guessed[field]
		switch {
		case names == nil:
		case field == "fleet", field == "driver" && !s.isGrid:
			s.warn("%s is not mapped, and was taken for the %s; set roster.columns.%s to it, or to [] if it is not",
				words.QuoteAll(names, 3), field, field)
		default:
			s.note("the %s is read from %s", field, words.QuoteAll(names, 3))
		}
	}
}

// warnOfFleetColumns points to unused columns that may be the fleet, where no column is.
func (s *rosterSheet) warnOfFleetColumns(unused []int, rows []table.Row) {
	if !s.isOpen("fleet") {
		return
	}
	for _, column := range unused {
		if s.mayBeFleet(column, rows) {
			s.warn("every row counts as %s, but %s looks like the fleet; "+
				"set roster.columns.fleet to it and list its words under roster.fleets, or set that to [] if it is not",
				s.fleet, words.Quote(s.nameOf(column)))
		}
	}
}

func (s *rosterSheet) mayBeFleet(column int, rows []table.Row) bool {
	isNamedSo := s.fleet == fleet.InHouse && fleetNames.MatchString(headingWords(s.Header[column]))
	return slices.ContainsFunc(rows, func(row table.Row) bool {
		cell := row.Cell(column)
		if isNamedSo && cell != "" {
			return true
		}
		kind, known := s.roster.fleets[fleet.Fold(cell)]
		namesOtherFleet := known && kind != s.fleet || hiredWords.MatchString(plainWords(cell))
		return namesOtherFleet && countFilled(row.Cells()) > 1
	})
}
