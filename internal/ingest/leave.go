package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
)

// Absence is a time for which a roster says, or may say, that a driver does not work.
type Absence struct {
	Driver   string
	From, To time.Time
	Reason   string // in the roster's words

	verdict verdict
	// ownDay marks a driver's entry for a day. It says nothing against the night shift that runs into that day.
	ownDay bool
	listed bool // it is among the shifts, and not on a sheet of leave
	sheet  *rosterSheet
	place  place
}

func (s *rosterSheet) noteAbsence(row table.Row, w who, during span, ownDay bool) {
	if w.Driver != "" {
		s.roster.absences = append(s.roster.absences, Absence{
			Driver: w.Driver, From: during.from, To: during.to, Reason: w.words,
			verdict: w.verdict, ownDay: ownDay, listed: slices.Contains(s.roster.sheets, s), sheet: s, place: s.placeOf(row),
		})
	}
}

func (d duty) isCancelledBy(a Absence) bool {
	isWholeDays := fleet.TimeOfDay(a.From) == 0 && fleet.TimeOfDay(a.To) == 0
	switch {
	case a.verdict == onBreak || a.verdict == cancelled:
		return false
	case a.verdict == resting && a.sheet == d.sheet && d.sheet.isGrid:
		return false // the driver has a row in two teams, or for each half of the day
	case a.ownDay, a.verdict == resting && isWholeDays:
		return !d.Start.Before(a.From) && d.Start.Before(a.To)
	}
	return d.Overlaps(a.From, a.To)
}

// isLeaveSheet reports whether a part's name or title says that it lists leave.
func isLeaveSheet(p part) bool {
	isLeave := func(title string) bool {
		plain := headingWords(title)
		return len(wordsOf(plain)) <= 4 && !workHeadings.MatchString(strings.NewReplacer("drivers", "", "driver", "", "days", "").Replace(plain)) &&
			!strings.Contains(plain, "roster") && (sureLeave.MatchString(plain) || awayTitles.MatchString(plain))
	}
	return isLeave(p.Name)
}

var (
	awayTitles = anyOf(`holidays? off mc al`)
	// paperwork names the columns whose dates are not those of the leave itself.
	paperwork = anyOf(`request\pL* appl\pL+ approv\pL+ submit\pL* creat\pL+ updat\pL+ modif\pL+ entered joined hired birth dob expir\pL+
		manager supervisor cover\pL* relief replac\pL+ by`)
)

// readLeave takes the leave from a part that holds no shifts, or is not the one to read them from.
func (r *Roster) readLeave(p part) error {
	s := r.newSheet(p.table)
	rows, err := p.table.All()
	if err != nil && p.Chosen {
		return err
	}
	isLeave := isLeaveSheet(p)
	// Another sheet of shifts is not read at all, since it may be an earlier version.
	if !isLeave && !p.Chosen && r.holdsShifts(p.table) {
		rows = nil
	}
	before := len(r.absences)
	switch {
	case isLeave && gridScore(p.table.Header) == strongGrid:
		s.isGrid, s.away = true, p.Name
		err = s.readGrid()
	case len(rows) > 0:
		if isLeave {
			s.away = p.Name
		}
		err = s.readLeaveRows(rows)
	}
	switch {
	case err != nil:
		return err
	case len(r.absences) > before:
		s.remark("%s was read as leave", p)
	case isLeave:
		r.tally.leaveOut(p, "it gives no dates of leave")
	case !p.Chosen:
		r.tally.leaveOut(p, "roster.sheet names another")
	default:
		r.tally.leaveOutUnfit(p, "roster")
	}
	return nil
}

// leaveTable is a table of leave, whose columns may be called anything.
type leaveTable struct {
	*rosterSheet
	header  []string
	drivers map[string]string // the roster's, by personKey
	strange remark
}

func (s *rosterSheet) newLeaveTable() *leaveTable {
	t := &leaveTable{rosterSheet: s, drivers: map[string]string{}}
	for _, d := range s.roster.duties {
		t.drivers[personKey(d.Driver)] = d.Driver
	}
	for _, a := range s.roster.absences {
		t.drivers[personKey(a.Driver)] = a.Driver
	}
	delete(t.drivers, "")
	return t
}

// readLeaveRows reads rows that each name a driver and some dates.
func (s *rosterSheet) readLeaveRows(rows []table.Row) error {
	t := s.newLeaveTable()
	var taken []table.Row
	var headers [][]string
	for _, row := range rows {
		cells := row.Cells()
		if text := onlyText(row); text != "" && t.header == nil && sureLeave.MatchString(plainWords(text)) {
			s.away = text
		}
		if t.isHeader(cells) {
			t.header = cells
			if slices.ContainsFunc(cells, func(name string) bool {
				return leaveFlags.MatchString(headingWords(name)) || leaveDates.MatchString(headingWords(name))
			}) && s.away == "" {
				s.away = "leave"
			}
		} else if t.reasonIn(row) != "" {
			taken, headers = append(taken, row), append(headers, t.header)
			s.observe(row, t.dateColumns(row))
		}
	}
	// A few dates seldom show their order, but those of the shifts may.
	if order := s.roster.OrderToSet(); order != "" && s.source.DateOrder == "" {
		s.source.DateOrder = string(order)
	}
	var err error
	if s.dates.Order, err = s.survey.Order(when.Order(s.source.DateOrder), "roster.date_order"); err != nil {
		return fmt.Errorf("%s, in %s: %w", s.Name, words.Quote(s.Sheet), err)
	}
	for i, row := range taken {
		t.header = headers[i]
		if err := t.take(row); err != nil {
			return err
		}
	}
	s.warnOf(t.strange, "row", "of leave for a name that has no shift; spell it as the roster does, if it is a driver's")
	return nil
}

var (
	leaveDates = anyOf(`(?:leave|absence|vacation)-(?:from|start|date)`)
	dateNames  = anyOf(`from start first date dates to end until last`)
)

func (t *leaveTable) isHeader(cells []string) bool {
	namesDates := slices.ContainsFunc(cells, func(cell string) bool { return dateNames.MatchString(headingWords(cell)) })
	return namesDates && filled(cells) > 1 && !strings.ContainsAny(strings.Join(cells, ""), digits)
}

func (t *leaveTable) isPaperwork(column int) bool {
	return column < len(t.header) && paperwork.MatchString(headingWords(t.header[column]))
}

// reasonIn returns the words that make a row one of leave, or "". Leave that was refused or withdrawn is none.
func (t *leaveTable) reasonIn(row table.Row) string {
	reason := t.away
	for _, cell := range row.Cells() {
		switch v := t.words.aside(cell); {
		case v == cancelled && t.drivers[personKey(cell)] == "":
			return ""
		case v >= resting && t.drivers[personKey(cell)] == "":
			reason = cell
		}
	}
	return reason
}

// dateColumns returns the columns in which a row has a date or a time.
func (t *leaveTable) dateColumns(row table.Row) (columns []int) {
	for column := range min(row.Width(), table.MaxColumns) {
		text := row.Cell(column)
		stamp, err := when.Parse(text)
		_, notNumber := table.Number(text)
		isNamed := column < len(t.header) && dateNames.MatchString(headingWords(t.header[column]))
		if err == nil && stamp.HasDate() && (notNumber != nil || isNamed) && !t.isPaperwork(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// driverIn returns the roster's driver whom a row names, in one cell or in two that are side by side.
func (t *leaveTable) driverIn(row table.Row) (name string, known bool) {
	for column := range row.Width() {
		for _, text := range []string{row.Cell(column) + " " + row.Cell(column+1), row.Cell(column)} {
			if driver := t.drivers[personKey(text)]; driver != "" && !t.isPaperwork(column) {
				return driver, true
			}
		}
	}
	for column, heading := range t.header {
		if driverNames.MatchString(headingWords(heading)) && row.Cell(column) != "" {
			return row.Cell(column), false
		}
	}
	return "", false
}

func (t *leaveTable) take(row table.Row) error {
	driver, known := t.driverIn(row)
	during, err := t.spanIn(row)
	switch {
	case driver == "" || !known && err != nil:
		return nil
	case err != nil:
		return fmt.Errorf("%s: the leave of %s %w; give its first and last day, each in a cell of its own",
			t.placeOf(row).in(t.Name), words.Quote(driver), err)
	case during.from.IsZero():
		return nil
	}
	w := who{Shift: fleet.Shift{Driver: driver, Fleet: fleet.InHouse, Count: 1}, verdict: onLeave, words: t.reasonIn(row)}
	t.noteAbsence(row, w, during, false)
	overlapsShifts := slices.ContainsFunc(t.roster.duties, func(d duty) bool { return d.Overlaps(during.from, during.to) })
	if !known && overlapsShifts {
		t.strange.note(t.placeOf(row), words.Quote(driver))
	}
	return nil
}

// spanIn returns the time from a row's first date to its last, or zero if it gives none.
func (t *leaveTable) spanIn(row table.Row) (during span, err error) {
	columns := t.dateColumns(row)
	for column, heading := range t.header {
		text := row.Cell(column)
		isDate := leaveEdges.MatchString(headingWords(heading)) && !t.isPaperwork(column)
		if isDate && text != "" && !slices.Contains(columns, column) && (!isClock(text) || len(columns) == 0) {
			return during, fmt.Errorf("has %s for a date", words.Quote(text))
		}
	}
	for _, column := range columns {
		moment, hasClock, err := t.moment(row, []int{column})
		if err != nil {
			return during, fmt.Errorf("has %s, which %w", words.Quote(row.Cell(column)), err)
		}
		end := moment
		if !hasClock || len(columns) == 1 || fleet.TimeOfDay(moment) == 0 {
			end = fleet.AtClock(moment, 24*time.Hour)
		}
		if during.from.IsZero() {
			during.from = moment
		}
		during = span{earliest(during.from, moment), latest(during.to, end)}
	}
	return during, nil
}

var leaveEdges = regexp.MustCompile(`^(?:leave |absence )?(?:from|to|until|start|end|dates?|(?:first|last) day)(?: date)?$`)
