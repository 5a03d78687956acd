package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// The functions here find what a roster's unmapped columns are for. Each guess can only lower supply,
// or move it to another fleet.

var (
	driverNames = anyOf(`drivers? chauffeurs? employees? staff names? person personnel worker member user resource who
		assigned-to assignee fahrer conductor nom nombre 姓名 司机 司機 氏名`)
	notDriverNames = anyOf(`shift vendor supplier company site location fleet role position job group manager supervisor
		phone mobile tel email type status count notes? department schedule team-name vehicle car of licen[cs]e by`)
	numberNames = anyOf(`id no nr number code`)
	givenNames  = anyOf(`first given forename`)
	familyNames = anyOf(`last family surname`)

	fleetNames = anyOf(`fleet vendor supplier provider operator employer`)
	// hiredWords say that cars are not the hotel's own, and leave open whether they are base or disposal.
	hiredWords = anyOf(
		`contractors? contracted subcontractors? vendors? suppliers? hired outsourced external agency third-party`,
	)

	statusNames    = anyOf(`status attendance availability`)
	notStatusNames = anyOf(`pay payment payroll marital visa licen[cs]e vehicle car sync`)
	noteNames      = regexp.MustCompile(`^(?:shift |driver )?(?:notes?|remarks?|comments?)$`)
	breakNames     = regexp.MustCompile(
		`^(?:(?:un)?paid |total )?(?:(?:meal|lunch|rest) )?(?:breaks?|lunch|meal|dinner)(?: |$)`,
	)
	breakEdges = anyOf(`start from begins? end to until finish in out`)

	// A yes in a column of the first kind, or a no in one of the second, says that a shift is not worked.
	leaveFlags = regexp.MustCompile(
		`^(?:is |on )?(?:(?:annual |sick |medical )?leave|sick|absent|absence|vacation|time off|pto|off|day off|no show|unavailable)(?: type| reason| code| hours)?$`,
	)
	cancelFlags = regexp.MustCompile(
		`^(?:is )?(?:open|open shift|vacant|unassigned|(?:cancell?ed|deleted|declined|replaced|swapped)(?: at| on| by| with)?|draft)$`,
	)
	workingFlags = regexp.MustCompile(
		`^(?:is )?(?:working|works|on duty|present|available|active|published|confirmed|filled|shared|approved|accepted)$`,
	)

	// personalNames head the columns whose capitals are no codes for leave.
	personalNames       = anyOf(`initials? nationality country state languages?`)
	descriptionNames    = anyOf(`type activity title reason category label description flag event task assignment`)
	notDescriptionNames = anyOf(`day pay rate job vehicle car`)
	jobNames            = anyOf(`role position job-title designation department dept`)
)

// headingWords returns a column's name in lower case, split also where it is written like PickupTime.
func headingWords(name string) string {
	return plainWords(camelCase.ReplaceAllString(strings.ReplaceAll(name, "#", " no "), "$1 $2"))
}

var camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// flag is a column that says yes or no.
type flag struct {
	column  int
	verdict verdict
	onNo    bool // the verdict is given by a no, and not by a yes
}

// guessColumns binds what is clearly a field, and sorts the remaining columns of those given.
func (s *rosterSheet) guessColumns(columns []int, rows []table.Row) {
	free := func() []int {
		used := s.used()
		return slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return slices.Contains(used, column) })
	}
	guess := func(field string, found []int) {
		if len(found) == 0 || s.has(field) || s.isMapped(field) {
			return
		}
		s.columns[field] = found
		for _, column := range found {
			s.guessed[field] = append(s.guessed[field], s.nameOf(column))
		}
	}
	guess("fleet", s.fleetColumn(free(), rows))
	guess("driver", s.driverColumns(free()))
	if s.isGrid {
		guess("driver", mostVaried(free(), rows))
	}
	guess("status", first(s.namedLike(free(), statusNames, notStatusNames)))
	guess("note", s.namedLike(free(), noteNames, nil))
	if !s.isGrid {
		guess("break", s.breakColumns(free()))
	}
	s.dropUnfitting(rows)
	s.hasNames = slices.ContainsFunc(rows, func(row table.Row) bool { return s.cell(row, "driver") != "" })
	s.usesInitials = s.showsInitials(rows)

	var others []int
	for _, column := range free() {
		switch name := headingWords(s.Header[column]); {
		case personalNames.MatchString(name):
			others = append(others, column)
		case leaveDateNames.MatchString(name):
			s.leaveDates = append(s.leaveDates, column)
		case leaveFlags.MatchString(name):
			s.flags = append(s.flags, flag{column, onLeave, false})
		case cancelFlags.MatchString(name):
			s.flags = append(s.flags, flag{column, cancelled, false})
		case workingFlags.MatchString(name):
			s.flags = append(s.flags, flag{column, cancelled, true})
		case jobNames.MatchString(name) && hasDrivers(rows, column):
			s.jobs, s.descriptions = append(s.jobs, column), append(s.descriptions, column)
		case descriptionNames.MatchString(name) && !notDescriptionNames.MatchString(name):
			s.descriptions = append(s.descriptions, column)
		case !driverNames.MatchString(name) || notDriverNames.MatchString(name):
			s.asides = append(s.asides, column)
		}
	}
	s.tellOfGuesses(free(), rows)
	s.noteUnused(slices.Concat(s.asides, others))
}

// hasDrivers reports whether a column of jobs has some that may be driving. If it has none, it only says where
// the drivers belong, as Front Office may.
func hasDrivers(rows []table.Row, column int) bool {
	return slices.ContainsFunc(rows, func(row table.Row) bool {
		return row.Cell(column) != "" && !isNotDriving(plainWords(row.Cell(column)))
	})
}

// dropUnfitting gives up a column that only has a field's name: a break with no length or time in it, and notes
// that say something unknown of every driver, and so describe them.
func (s *rosterSheet) dropUnfitting(rows []table.Row) {
	isBreak := func(row table.Row) bool {
		var p breakTimes
		_ = p.addColumns(row, s.columns["break"]) // one cell that can be read is enough
		return !p.isZero()
	}
	isUnderstood := func(row table.Row) bool { return s.words.note(s.cell(row, "note")) != unknown }
	for field, fits := range map[string]bool{
		"break": slices.ContainsFunc(rows, isBreak),
		"note":  len(rows) < 2 || slices.ContainsFunc(rows, isUnderstood),
	} {
		if !fits && !s.isMapped(field) {
			delete(s.columns, field)
			delete(s.guessed, field)
		}
	}
}

func first(columns []int) []int { return columns[:min(1, len(columns))] }

func (s *sheet) namedLike(columns []int, like, unlike *regexp.Regexp) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(column int) bool {
		name := headingWords(s.Header[column])
		return !like.MatchString(name) || unlike != nil && unlike.MatchString(name)
	})
}

// driverColumns prefers a name to a number, and joins a first name to a last.
func (s *sheet) driverColumns(columns []int) []int {
	given, family := s.namedLike(columns, givenNames, notDriverNames), s.namedLike(columns, familyNames, notDriverNames)
	people := s.namedLike(columns, driverNames, notDriverNames)
	if len(given) > 0 && len(family) > 0 &&
		(slices.Contains(people, given[0]) || fleet.Fold(s.Header[given[0]]) == "first") {
		return []int{given[0], family[0]}
	}
	if names := s.namedLike(people, driverNames, numberNames); len(names) > 0 {
		return names[:1]
	}
	return first(people)
}

// mostVaried returns the column with the most different texts, or with no text the most different numbers.
func mostVaried(columns []int, rows []table.Row) (found []int) {
	most := 0
	for _, column := range columns {
		seen, score := map[string]bool{}, 0
		for _, row := range rows {
			if cell := row.Cell(column); cell != "" && !seen[cell] {
				if seen[cell], score = true, score+1; strings.Trim(cell, digits+".,:+ ") != "" {
					score += len(rows)
				}
			}
		}
		if score > most {
			found, most = []int{column}, score
		}
	}
	return found
}

// fleetColumn returns a column in which every cell names a fleet, and some name one that is not the default.
func (s *rosterSheet) fleetColumn(columns []int, rows []table.Row) []int {
	for _, column := range columns {
		others, strangers := 0, 0
		for _, row := range rows {
			cell := row.Cell(column)
			if kind, known := s.roster.fleets[fleet.Fold(cell)]; known && kind != s.fleet {
				others++
			} else if !known && cell != "" && filled(row.Cells()) > 1 && !row.IsNote() {
				strangers++
			}
		}
		if others > 0 && strangers == 0 {
			return []int{column}
		}
	}
	return nil
}

// breakColumns returns the columns of each break: its start and end, its times or its length.
func (s *sheet) breakColumns(columns []int) []int {
	named := s.namedLike(columns, breakNames, anyOf("allowance cost pay rate type taken"))
	if edges := s.namedLike(named, breakEdges, nil); len(edges) >= 2 {
		return edges
	}
	return named
}

// tellOfGuesses warns where the fleet or the driver rests on a guess, or may be in a column that is not used.
func (s *rosterSheet) tellOfGuesses(unused []int, rows []table.Row) {
	for _, field := range fleet.ShiftFields {
		names := s.guessed[field]
		switch {
		case names == nil:
		case field == "fleet" || field == "driver" && !s.isGrid:
			s.warn(
				"%s is not mapped, and was taken for the %s; set roster.columns.%[2]s to it, or to [] if it is not",
				words.QuoteAll(names, 3),
				field,
			)
		default:
			s.note("the %s is read from %s", field, words.QuoteAll(names, 3))
		}
	}
	for _, column := range unused {
		namesFleet := func(row table.Row) bool {
			kind, known := s.roster.fleets[fleet.Fold(row.Cell(column))]
			return (known && kind != s.fleet || hiredWords.MatchString(plainWords(row.Cell(column)))) &&
				filled(row.Cells()) > 1
		}
		isFilled := func(row table.Row) bool { return row.Cell(column) != "" }
		isNamed := fleetNames.MatchString(headingWords(s.Header[column])) && s.fleet == fleet.InHouse &&
			slices.ContainsFunc(rows, isFilled)
		if !s.has("fleet") && !s.isMapped("fleet") && (isNamed || slices.ContainsFunc(rows, namesFleet)) {
			s.warn(
				"every row counts as %s, but %s looks like the fleet; set roster.columns.fleet to it and list its words under roster.fleets, "+
					"or set that to [] if it is not",
				s.fleet,
				words.Quote(s.nameOf(column)),
			)
		}
	}
}
