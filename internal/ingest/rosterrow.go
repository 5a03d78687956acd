package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// entry is what a row says besides its times, in a list or a grid.
type entry struct {
	fleet.Shift
	verdict verdict
	words   string // that gave the verdict
	vacant  bool   // it is a post of the hotel's own with no driver
}

// escalate lets words overrule a lower verdict.
func (w *entry) escalate(v verdict, words string) {
	if v > w.verdict {
		w.verdict, w.words = v, words
	}
}

// entryOf reads a row's driver, fleet, count and status, and the words of leave in its other columns.
func (s *rosterSheet) entryOf(row table.Row) (w entry, err error) {
	w.Shift = fleet.Shift{Driver: label(row, s.columns["driver"]), Fleet: s.fleet, Count: 1}
	w.Class, w.Vehicle = label(row, s.columns["class"]), label(row, s.columns["vehicle"])
	if isVacancy(w.Vehicle) {
		w.Vehicle = ""
	}
	if _, known := s.roster.classes.Find(w.Class); !known {
		s.roster.strangeClasses.add(w.Class)
	}
	if word := label(row, s.columns["fleet"]); word != "" {
		var known bool
		if w.Fleet, known = s.roster.fleets[fleet.Fold(word)]; !known {
			s.roster.strangeFleets.add(word)
			return w, fault.Causef("fleet %s is not in_house, base or disposal", words.Quote(word)).
				Curef("list it under roster.fleets")
		}
	}
	if s.Calendar {
		s.readTitle(row, &w)
	} else {
		s.readNameNote(&w)
	}
	s.readWords(row, &w)
	s.readLeaveDates(row, &w)

	written := joinCells(row.Text, s.columns["driver"])
	isCounted := s.cell(row, "count") != ""
	isNoName := isRowLabel(w.Driver) && !isCounted && w.Fleet == fleet.InHouse
	if isVacancy(w.Driver) || isNoName || w.Driver == "" && !isCounted && (s.hasNames || written != "") {
		// A hired car comes with some driver, but a post of our own has none.
		w.Driver, w.vacant = "", w.Fleet == fleet.InHouse
	}
	if w.Driver != "" {
		w.Driver = s.roster.firstSpelling(w.Driver)
	}
	cars, err := s.count(row, "count", 0, 10_000)
	switch {
	case err != nil && w.verdict == working && !w.vacant:
		return w, err
	case err != nil:
	case cars > 1 && row.FromAbove(s.columns["count"][0]) && w.Driver != "", cars > 1 && s.countsTeam(row, w):
		// The number is of all the drivers whom its cell spans.
	default:
		w.Count = cars
	}
	return w, nil
}

// countsTeam reports whether a row's count is merged over the rows of several named drivers.
func (s *rosterSheet) countsTeam(row table.Row, w entry) bool {
	return w.Driver != "" && s.spansDown[row.Line]
}

// readNameNote takes words of leave out of a name.
func (s *rosterSheet) readNameNote(w *entry) {
	if s.usesInitials && surnameAndInitials.MatchString(w.Driver) {
		return
	}
	name, words, v := s.words.splitLeave(w.Driver)
	w.Driver = name
	w.escalate(v, words)
}

func (s *rosterSheet) readWords(row table.Row, w *entry) {
	if s.away != "" {
		w.escalate(onLeave, s.away)
	}
	status := joinCells(spread(row), s.columns["status"])
	w.escalate(s.words.status(status), status)
	for _, f := range s.flags {
		cell := row.Cell(f.column)
		if s.isRaised(f, cell) {
			w.escalate(f.verdict, s.Header[f.column]+": "+cell)
		}
	}
	for _, column := range s.descriptions {
		w.escalate(s.words.described(row.Cell(column)), row.Cell(column))
	}
	for _, column := range slices.Concat(s.jobs, s.columns["driver"]) {
		if _, declared := s.words.declared(row.Cell(column)); !declared && isNotDriving(plainWords(row.Cell(column))) {
			w.escalate(unknown, row.Cell(column))
		}
	}
	for _, column := range slices.Concat(s.asides, s.columns["vehicle"]) {
		w.escalate(s.words.aside(row.Cell(column)), row.Cell(column))
	}
}

// isRaised reports whether a cell of a yes-or-no column says that the shift is not worked. A number there is
// a total or a balance, unless it is a shift's hours of leave.
func (s *rosterSheet) isRaised(f flag, cell string) bool {
	if f.onNo {
		return isNo(cell) || slices.Contains(strings.Fields(plainWords(cell)), "not")
	}
	if n, err := table.Number(cell); err == nil {
		return !s.isGrid && (n == 1 || n > 0 && strings.Contains(headingWords(s.Header[f.column]), "hours"))
	}
	return cell != "" && !isNo(cell)
}

// spread returns a reader of a row's cells that gives a merged cell's text in each of its columns.
func spread(row table.Row) func(column int) string {
	return func(column int) string { return row.Cell(row.Origin(column)) }
}

// isLeftOut reports whether a row is hidden and so no supply, and notes that.
func (s *rosterSheet) isLeftOut(row table.Row, w entry) bool {
	if !row.Hidden() || s.roster.config.Roster.HiddenRows == "count" {
		return false
	}
	s.roster.hidden.add(s.placeOf(row), words.Quote(cmp.Or(w.Driver, string(w.Fleet))))
	return true
}

// add takes a shift that is worked.
func (s *rosterSheet) add(row table.Row, shift fleet.Shift, p breakTimes) {
	if shift.Count == 0 {
		shift.Driver = "" // the name was a team's or a vendor's
	}
	s.roster.duties = append(s.roster.duties, duty{shift, p, s, s.version, s.placeOf(row)})
}

// addNotWorked takes shifts that are not worked, for what they overrule.
func (s *rosterSheet) addNotWorked(row table.Row, shifts []fleet.Shift) {
	for _, shift := range shifts {
		for _, none := range s.roster.notWorked(shift) {
			s.roster.duties = append(s.roster.duties, duty{Shift: none, sheet: s, place: s.placeOf(row)})
		}
	}
}

// notWorked returns what stands for a shift that is not worked. Counted cars that will not come are a
// shift with none, which overrules the order and the config. One driver's absence leaves nothing, unless
// it may be from a rotation.
func (r *Roster) notWorked(s fleet.Shift) []fleet.Shift {
	oneDriver := s.Count == 1 && (s.Fleet != fleet.Disposal || s.Driver != "")
	s.Count = 0
	switch {
	case !oneDriver:
		s.Driver = ""
	case s.Fleet == fleet.InHouse && len(r.config.Fleet.Rotations) > 0:
		s.Driver = cmp.Or(s.Driver, "a driver")
	default:
		return nil
	}
	return []fleet.Shift{s}
}

// noteNotWorked lists the words for which a row was left out.
func (s *rosterSheet) noteNotWorked(row table.Row, w entry) {
	r := s.roster
	switch {
	case w.vacant:
		r.absent.add(s.placeOf(row), "no driver")
	case w.verdict == unknown:
		if r.strangeWords.add(w.words); r.strangeWords.count == 1 {
			r.firstStrange = s.placeOf(row)
		}
	case w.verdict != onBreak:
		r.absent.add(s.placeOf(row), words.Quote(w.words))
	}
}

// onDay returns the shifts that a cell's times stand for on a day.
func onDay(s fleet.Shift, day time.Time, cell dutyCell) (shifts []fleet.Shift, err error) {
	for _, times := range cell.times {
		s.Start, s.End = fleet.AtClock(day, times.From), fleet.AtClock(day, times.To)
		if err := twelveHour(s); err != nil && !cell.coded {
			return nil, err
		}
		if s.End.After(s.Start) { // it is not all in the hour that daylight saving skips
			shifts = append(shifts, s)
		}
	}
	return shifts, nil
}

const longestUsualShift = 16 * time.Hour

// twelveHour refuses 9:00 to 5:00, which is far more likely eight hours than twenty.
func twelveHour(s fleet.Shift) error {
	if s.Fleet == fleet.Base || s.End.Sub(s.Start) <= longestUsualShift || s.Start.Hour() > 12 || s.End.Hour() == 0 ||
		s.End.Hour() > 11 {
		return nil
	}
	return fmt.Errorf(
		"would make a shift of %s (write times on the 24-hour clock, or give the end its date)",
		words.Span(s.End.Sub(s.Start)),
	)
}

// noteTags lists the codes that were taken for posts.
func (s *rosterSheet) noteTags(cell dutyCell) {
	for _, tag := range cell.tags {
		s.roster.tags.add(tag)
	}
}

// addParts takes the parts of one day's duty. A break whose time is not stated falls in the longest.
func (s *rosterSheet) addParts(row table.Row, shifts []fleet.Shift, p breakTimes) {
	longest := 0
	for i, shift := range shifts {
		if shift.End.Sub(shift.Start) > shifts[longest].End.Sub(shifts[longest].Start) {
			longest = i
		}
	}
	for i, shift := range shifts {
		if i == longest {
			s.add(row, shift, p)
		} else {
			s.add(row, shift, breakTimes{times: p.times})
		}
	}
}
