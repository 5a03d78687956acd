package ingest

import (
	"errors"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// This file decides what each sheet of a roster is for.

// These match the names of sheets.
var (
	awayTitles = anyOf(`holidays? off mc al training courses? cancell?ed cancellations`)
	// leaveBalanceWords mark figures about leave, and not its dates.
	leaveBalanceWords = anyOf(`balances? entitlements? allowances? accruals? quota`)
	// notDutySheets look like a roster, and do not say who drives.
	notDutySheets = anyOf(`open-shifts? available availability requests? requested preferences? wishes swaps? summary
		totals stand-by on-call`)
	bookingSheets = anyOf(`bookings? jobs trips reservations? transfers`)
	rosterWords   = anyOf(`roster rota schedule shifts and-leave`)
)

// partUse is what is taken from a part of a roster.
type partUse int

const (
	forNothing partUse = iota
	forShifts
	forLeave        // every row is leave
	forWordsOfLeave // only the rows that say so are
)

// readParts reads the shifts of each part that has some, and then the leave in the others.
func (r *Roster) readParts(parts []part) error {
	if len(parts) == 1 {
		return r.readSheet(parts[0].table)
	}

	var leave, others []part
	var lastList *table.Table
	var noWeekErr error // of a sheet such as each weekday's skills or cars
	for _, p := range parts {
		use, reason := r.useOf(p, parts)
		t := p.table
		if use == forWordsOfLeave && p.Chosen {
			if more := asContinuation(t, lastList, r.source); more != nil {
				use, t = forShifts, more
			}
		}
		switch use {
		case forNothing:
			r.tally.leaveOut(p, reason)
		case forLeave:
			leave = append(leave, p)
		case forWordsOfLeave:
			others = append(others, p)
		case forShifts:
			err := r.readSheet(t)
			last := len(r.sheets) - 1
			if errors.Is(err, errNoWeek) && !r.hasShiftInCell(t) {
				noWeekErr = err
				r.sheets = r.sheets[:last]
				r.tally.leaveOut(p, "it has days of the week, but no dates and no shifts")
				continue
			}
			if err != nil {
				return err
			}
			if !r.sheets[last].isGrid {
				lastList = t
			}
			r.sheets[last].note("%s was read as shifts", p)
		}
	}

	if len(r.sheets) == 0 && noWeekErr != nil {
		return noWeekErr
	}
	if len(r.sheets) == 0 {
		return r.readLikeliest(others, parts)
	}
	for _, p := range slices.Concat(leave, others) {
		if err := r.readLeave(p, isLeaveSheet(p)); err != nil {
			return err
		}
	}
	return r.checkMapped()
}

// useOf decides on one of several parts, and says why if it is of no use.
func (r *Roster) useOf(p part, all []part) (use partUse, reason string) {
	hasShifts := func(other part) bool { return r.holdsShifts(other.table) && !isLeaveSheet(other) }
	reason = whyLeftOut(p, all, "roster", r.source, hasShifts)
	name := headingWords(p.Name)
	switch {
	case p.table == nil:
		return forNothing, reason
	case r.source.Sheet != "" && p.Chosen: // the config names it
		return forShifts, ""
	case leaveBalanceWords.MatchString(name):
		return forNothing, "its name says that it has no shifts"
	case isLeaveSheet(p) && !r.isHolidayRoster(p):
		return forLeave, ""
	case bookingSheets.MatchString(name) && !headsGrid(p.table.Header),
		notDutySheets.MatchString(name),
		isNotDriving(name):
		return forNothing, "its name says that it has no drivers' shifts"
	case !r.holdsShifts(p.table) && (reason == "" || !p.Chosen):
		return forWordsOfLeave, ""
	case reason != "":
		return forNothing, reason
	}
	return forShifts, ""
}

// isLeaveSheet reports whether a part's name, or a short title at its top, says that it lists leave.
func isLeaveSheet(p part) bool {
	const mostTitleWords = 5
	title := ""
	sampleRows(withoutHeader(p.table), 1, func(row table.Row) { title = onlyText(row) })
	return isLeaveTitle(p.Name) || len(wordsOf(title)) <= mostTitleWords && isLeaveTitle(title)
}

func isLeaveTitle(title string) bool {
	plain := headingWords(title)
	isRoster := rosterWords.MatchString(plain) && !cancelWords.MatchString(plain)
	return (sureLeave.MatchString(plain) || awayTitles.MatchString(plain)) && !isRoster
}

// isHolidayRoster reports whether a sheet such as "Christmas Holidays" has those days' shifts, and not leave.
func (r *Roster) isHolidayRoster(p part) bool {
	return strings.Contains(headingWords(p.Name), "holiday") && headsGrid(p.table.Header) && r.hasShiftInCell(p.table)
}

// hasShiftInCell reports whether any cell near the top of a grid gives a shift.
func (r *Roster) hasShiftInCell(t *table.Table) (found bool) {
	s := r.newSheet(t)
	sampleRows(t, sampleSize, func(row table.Row) { found = found || slices.ContainsFunc(row.Cells(), s.givesShift) })
	return found
}

// holdsShifts reports whether a table looks like a roster in any layout.
func (r *Roster) holdsShifts(t *table.Table) bool {
	if !t.Found {
		return false
	}
	if headsGrid(t.Header) {
		return !holdsOnlyNumbers(t)
	}
	s := newSheet(t, "roster", r.source, time.UTC)
	canBind := func(field string) bool { return s.bind([]string{field}) == nil && s.has(field) }
	starts := sampleStarts(t, r.source)
	hasEnd := canBind("end") || canBind("shift")
	return starts.hasColumns && hasEnd && (starts.dated > 0 || starts.rows == 0)
}

// holdsOnlyNumbers reports whether a grid's days have numbers and nothing else, as a sum of hours does.
func holdsOnlyNumbers(t *table.Table) bool {
	firstDay := len(cornerOf(t.Header))
	numbers, others := 0, 0
	sampleRows(t, sampleSize, func(row table.Row) {
		for _, cell := range nonBlank(row.Cells()[min(firstDay, row.Width()):]) {
			if plainNumber.MatchString(cell) {
				numbers++
			} else {
				others++
			}
		}
	})
	return numbers > 0 && others == 0
}

// readLikeliest reads the part with the best header where none seems to hold shifts, so as to say what it lacks.
func (r *Roster) readLikeliest(candidates, all []part) error {
	var tables []*table.Table
	for _, p := range candidates {
		tables = append(tables, p.table)
	}
	if len(tables) > 0 {
		return r.readSheet(table.Best(tables))
	}
	var names []string
	for _, p := range all {
		names = append(names, p.Name)
	}
	return fault.Causef("%s: by their names, none of %s has the shifts", r.name, words.QuoteAll(names, 8)).
		Curef("name the one that does with roster.sheet")
}

// dropMissingColumns lets one of several sheets do without mapped columns that are not its times.
func (s *rosterSheet) dropMissingColumns() {
	if !s.severalParts {
		return
	}
	isMissing := func(name string) bool { return len(table.Columns(s.Header, name)) == 0 }
	s.source.Columns = maps.Clone(s.source.Columns)
	for _, field := range slices.Sorted(maps.Keys(s.source.Columns)) {
		names := s.source.Columns[field]
		if i := slices.IndexFunc(names, isMissing); i >= 0 && field != "start" && field != "end" {
			s.missingColumns[field] = s.missingColumnError(field, names[i])
			delete(s.source.Columns, field)
		}
	}
}

// checkMapped fails if a mapped column is on no sheet at all.
func (r *Roster) checkMapped() error {
	missing := r.sheets[0].missingColumns
	for _, field := range slices.Sorted(maps.Keys(missing)) {
		hasColumns := func(s *rosterSheet) bool { return s.missingColumns[field] == nil }
		if !slices.ContainsFunc(r.sheets, hasColumns) {
			return missing[field]
		}
	}
	return nil
}

// nameOfPart returns a sheet's name, or that of a file without its folder and extension.
func nameOfPart(t *table.Table) string {
	base := path.Base(t.Sheet)
	return strings.TrimSuffix(base, path.Ext(base))
}
