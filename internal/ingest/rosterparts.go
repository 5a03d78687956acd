package ingest

import (
	"errors"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The functions here decide what each sheet of a roster is for.

var (
	awayTitles = anyOf(`holidays? off mc al training courses? cancell?ed cancellations`)
	// balances are sheets of figures about leave, and not of its dates.
	balances = anyOf(`balances? entitlements? allowances? accruals? quota`)
	// notDuty are sheets that look like a roster, and do not say who drives.
	notDuty = anyOf(`open-shifts? available availability requests? requested preferences? wishes swaps? summary totals
		stand-by on-call`)
	bookingSheets = anyOf(`bookings? jobs trips reservations? transfers`)
	rosterWords   = anyOf(`roster rota schedule shifts and-leave`)
)

// isLeaveSheet reports whether a part's name, or the title at its top, says that it lists leave.
func isLeaveSheet(p part) bool {
	saysLeave := func(title string) bool {
		plain := headingWords(title)
		isRoster := rosterWords.MatchString(plain) && !cancelWords.MatchString(plain)
		return (sureLeave.MatchString(plain) || awayTitles.MatchString(plain)) && !isRoster
	}
	title := ""
	sample(p.table.Continuing(&table.Table{}), 1, func(row table.Row) { title = onlyText(row) })
	return saysLeave(p.Name) || len(wordsOf(title)) <= 5 && saysLeave(title)
}

// use is what is taken from a part of a roster.
type use int

const (
	forNothing use = iota
	forShifts
	forLeave        // every row is leave
	forWordsOfLeave // only the rows that say so are
)

// useOf decides on one of several parts, and says why if it is of no use.
func (r *Roster) useOf(p part, all []part) (u use, reason string) {
	name := headingWords(p.Name)
	isNamed := r.source.Sheet != "" && p.Chosen
	hasShifts := func(other part) bool { return r.holdsShifts(other.table) && !isLeaveSheet(other) }
	reason = whyNotChosen(p, all, "roster", r.source, hasShifts)
	switch {
	case p.table == nil:
		return forNothing, reason
	case isNamed:
		return forShifts, ""
	case balances.MatchString(name):
		return forNothing, "its name says that it has no shifts"
	case isLeaveSheet(p) && !r.isHolidayRoster(p):
		return forLeave, ""
	case bookingSheets.MatchString(name) && !headsGrid(p.table.Header),
		notDuty.MatchString(name),
		isNotDriving(name):
		return forNothing, "its name says that it has no drivers' shifts"
	case !r.holdsShifts(p.table) && (reason == "" || !p.Chosen):
		return forWordsOfLeave, ""
	case reason != "":
		return forNothing, reason
	}
	return forShifts, ""
}

// isHolidayRoster reports whether a sheet such as "Christmas Holidays" has those days' shifts, and not leave.
func (r *Roster) isHolidayRoster(p part) bool {
	return strings.Contains(headingWords(p.Name), "holiday") && headsGrid(p.table.Header) && r.hasShiftInCell(p.table)
}

// hasShiftInCell reports whether any cell near the top of a grid gives a shift.
func (r *Roster) hasShiftInCell(t *table.Table) (found bool) {
	isTimes := r.newSheet(t).isTimes
	sample(t, 50, func(row table.Row) { found = found || slices.ContainsFunc(row.Cells(), isTimes) })
	return found
}

// readParts reads the shifts of each part that has some, and then the leave in the others.
func (r *Roster) readParts(parts []part) error {
	if len(parts) == 1 {
		return r.read(parts[0].table)
	}
	var leave, others []part
	var lastList *table.Table
	var undated error // of a sheet such as each weekday's skills or cars
	for _, p := range parts {
		u, reason := r.useOf(p, parts)
		t := p.table
		if u == forWordsOfLeave && p.Chosen {
			if more := continuation(t, lastList, r.source); more != nil {
				u, t = forShifts, more
			}
		}
		switch u {
		case forNothing:
			r.tally.leaveOut(p, reason)
		case forLeave:
			leave = append(leave, p)
		case forWordsOfLeave:
			others = append(others, p)
		case forShifts:
			err := r.read(t)
			if errors.Is(err, errNoWeek) && !r.hasShiftInCell(t) {
				r.sheets, undated = r.sheets[:len(r.sheets)-1], err
				r.tally.leaveOut(p, "it has days of the week, but no dates and no shifts")
				continue
			}
			if err != nil {
				return err
			}
			if !r.sheets[len(r.sheets)-1].isGrid {
				lastList = t
			}
			r.sheets[0].note("%s was read as shifts", p)
		}
	}
	if len(r.sheets) == 0 && undated != nil {
		return undated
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

// readLikeliest reads the part with the best header where none seems to hold shifts, so as to say what it lacks.
func (r *Roster) readLikeliest(candidates, all []part) error {
	var tables []*table.Table
	for _, p := range candidates {
		tables = append(tables, p.table)
	}
	if len(tables) > 0 {
		return r.read(table.Best(tables))
	}
	var names []string
	for _, p := range all {
		names = append(names, p.Name)
	}
	return fault.Causef("%s: by their names, none of %s has the shifts", r.name, words.QuoteAll(names, 8)).
		Curef("name the one that does with roster.sheet")
}

func (r *Roster) holdsShifts(t *table.Table) bool {
	if t.Found && headsGrid(t.Header) {
		return !holdsOnlyFigures(t)
	}
	found := startsOf(t, r.source)
	s := newSheet(t, "roster", r.source, time.UTC)
	hasEnd := s.bind([]string{"end"}) == nil && s.has("end") || s.bind([]string{"shift"}) == nil && s.has("shift")
	return t.Found && found.hasColumns && hasEnd && (found.dated > 0 || found.rows == 0)
}

var figure = regexp.MustCompile(`^\d+([.,]\d+)?$`)

// holdsOnlyFigures reports whether a grid's days have numbers and nothing else, as a sum of hours does.
func holdsOnlyFigures(t *table.Table) bool {
	firstDay := len(cornerOf(t.Header))
	figures, others := 0, 0
	sample(t, 50, func(row table.Row) {
		for _, cell := range withText(row.Cells()[min(firstDay, row.Width()):]) {
			if figure.MatchString(cell) {
				figures++
			} else {
				others++
			}
		}
	})
	return figures > 0 && others == 0
}

// dropMissing lets one of several sheets do without mapped columns that are not its times.
func (s *rosterSheet) dropMissing() {
	if !s.severalParts {
		return
	}
	isMissing := func(name string) bool { return len(table.Columns(s.Header, name)) == 0 }
	s.source.Columns = maps.Clone(s.source.Columns)
	for _, field := range slices.Sorted(maps.Keys(s.source.Columns)) {
		names := s.source.Columns[field]
		if i := slices.IndexFunc(names, isMissing); i >= 0 && field != "start" && field != "end" {
			s.lacks[field] = s.missing(field, names[i])
			delete(s.source.Columns, field)
		}
	}
}

// checkMapped fails if a mapped column is on no sheet at all.
func (r *Roster) checkMapped() error {
	for _, field := range slices.Sorted(maps.Keys(r.sheets[0].lacks)) {
		if !slices.ContainsFunc(r.sheets, func(s *rosterSheet) bool { return s.lacks[field] == nil }) {
			return r.sheets[0].lacks[field]
		}
	}
	return nil
}

// nameOfPart returns a sheet's name, or that of a file without its folder and extension.
func nameOfPart(t *table.Table) string {
	base := path.Base(t.Sheet)
	return strings.TrimSuffix(base, path.Ext(base))
}
