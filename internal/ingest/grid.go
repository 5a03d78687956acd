package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
)

// block is a heading of days and the rows under it. Weeks or teams may be stacked, a block for each.
type block struct {
	heading table.Row
	// weekdays and subheading are rows beside the heading, or nil.
	weekdays, subheading []string
	titles               [][]string // the rows above it that are no drivers, nearest first
	rows                 []table.Row
	days                 []gridDay
}

// readGrid reads a row for each driver and a column or more for each day. Each filled day counts as one row read.
func (s *rosterSheet) readGrid() error {
	rows, err := s.All()
	if err != nil {
		return err
	}
	blocks, isHeading, err := s.findBlocks(rows)
	if err != nil {
		return err
	}
	if err := s.dateBlocks(blocks); err != nil {
		return err
	}
	legend := s.readLegend(rows, isHeading)
	var drivers []table.Row
	for _, b := range blocks {
		s.tally.Skipped += len(b.rows)
		b.rows = slices.DeleteFunc(b.rows, func(row table.Row) bool { return legend[row.Line] })
		s.tally.Skipped -= len(b.rows)
		drivers = append(drivers, b.rows...)
	}
	if err := s.bindGrid(blocks[0], drivers); err != nil {
		return err
	}
	for _, title := range slices.Backward(blocks[0].titles) {
		if cells := withText(slices.Clone(title)); len(cells) == 1 {
			s.takeFleetFrom(cells[0])
		}
	}
	for _, b := range blocks {
		if err := s.readBlock(b); err != nil {
			return err
		}
	}
	return nil
}

// findBlocks parts the rows at each heading. It also returns the lines of the headings and of the rows that
// belong to them.
func (s *rosterSheet) findBlocks(rows []table.Row) (blocks []*block, isHeading map[int]bool, err error) {
	isHeading = map[int]bool{}
	var titles [][]string
	for i := 0; i < len(rows); i++ {
		cells := rows[i].Cells()
		heads, err := s.headsDays(rows, i, blocks)
		if err != nil {
			return nil, nil, err
		}
		if !heads {
			if titles = append(titles, cells); len(blocks) > 0 {
				last := blocks[len(blocks)-1]
				if last.rows = append(last.rows, rows[i]); s.dutiesIn(withText(slices.Clone(cells))) > 0 {
					titles = nil
				}
			}
			continue
		}
		b := &block{heading: rows[i]}
		if i > 0 && isWeekdayRow(rows[i-1].Cells()) {
			b.weekdays, isHeading[rows[i-1].Line] = rows[i-1].Cells(), true
			if len(blocks) > 0 {
				last := blocks[len(blocks)-1]
				last.rows = slices.DeleteFunc(last.rows, func(row table.Row) bool { return row.Line == rows[i-1].Line })
			}
		}
		isHeading[rows[i].Line] = true
		for i+1 < len(rows) && b.takeBeside(rows[i+1].Cells()) {
			i++
			isHeading[rows[i].Line] = true
		}
		slices.Reverse(titles)
		b.titles, titles = append([][]string{cornerOf(cells)}, titles...), nil
		blocks = append(blocks, b)
	}
	if len(blocks) == 0 {
		return nil, nil, s.missing("start", "start")
	}
	return blocks, isHeading, nil
}

// cornerOf returns the cells of a heading that stand before its first day.
func cornerOf(cells []string) []string {
	first := slices.IndexFunc(cells, func(cell string) bool { _, _, ok := dateHeading(cell); return ok })
	if columns := slices.Concat(numberedDays(cells), namedDays(cells)); len(columns) > 0 && !isDayRun(cells, 2) {
		first = columns[0]
	}
	return cells[:max(first, 0)]
}

// takeBeside takes a row that belongs to the heading above it, and reports whether it is one.
func (b *block) takeBeside(cells []string) bool {
	roles := 0
	for _, cell := range cells {
		if roleOf(cell) != asideRole && !isRest(cell) {
			roles++
		}
	}
	hasTwoColumns := filled(b.heading.Cells())+1 < filled(cells) || len(slices.Compact(b.heading.Cells())) < b.heading.Width()-1
	switch {
	case b.weekdays == nil && isWeekdayRow(cells):
		b.weekdays = cells
	case b.subheading == nil && (isSubheading(cells) || hasTwoColumns && 2*roles >= filled(cells) && roles >= 2 && sameCorner(cells, b)):
		b.subheading = cells
	default:
		return numberedDays(cells) != nil && isDayRun(b.heading.Cells(), 3) && sameCorner(cells, b)
	}
	return true
}

// sameCorner reports whether a row has nothing before the days but the names of columns.
func sameCorner(cells []string, b *block) bool {
	corner := cornerOf(b.heading.Cells())
	for column, cell := range cells[:min(len(cells), len(corner))] {
		if cell != "" && cell != corner[column] && !cornerWords.MatchString(headingWords(cell)) {
			return false
		}
	}
	return true
}

var cornerWords = anyOf(`drivers? chauffeurs? names? staff employees? team fleet week wk dates? days? month no id`)

func isWeekdayRow(cells []string) bool {
	names, others := 0, 0
	for _, cell := range cells {
		if _, ok := when.Weekday(cell); ok || isInitial(cell) {
			names++
		} else if cell != "" {
			others++
		}
	}
	initials := strings.Join(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return len(cell) != 1 }), "")
	inOrder := len(initials) < 2 || strings.Contains(strings.Repeat("MTWTFSS", 10), initials)
	return names >= 2 && others < names && inOrder && (len(initials) < 2 || names >= 4)
}

// headsDays reports whether a row is a heading of days. A driver's row can look like one where a
// spreadsheet has made dates of shifts such as 8-20, and so can a row of totals.
func (s *rosterSheet) headsDays(rows []table.Row, i int, earlier []*block) (bool, error) {
	cells := rows[i].Cells()
	score := gridScore(cells)
	if score == strongGrid-1 { // weekdays head the days only where no dates are beside them
		return i+1 == len(rows) || gridScore(rows[i+1].Cells()) < 2 || isWeekdayRow(rows[i+1].Cells()), nil
	}
	if score == 0 || len(earlier) == 0 {
		return score >= 2 || score > 0 && rows[i].Line >= s.HeaderLine, nil
	}
	corner := cornerOf(cells)
	isLabelled := sameCorner(cells, earlier[0]) || slices.ContainsFunc(corner, func(cell string) bool { return s.monthsIn(cell) != nil && len(cell) > 3 })
	isApart := rows[i].Line > rows[i-1].Line+1 || onlyText(rows[i-1]) != ""
	switch {
	case s.dutiesIn(withText(slices.Clone(cells))) > 0 && !isDayRun(cells, 3), slices.ContainsFunc(corner, isTotal):
		return false, nil
	case isLabelled, score == strongGrid && isApart:
		return true, nil
	case isDayRun(cells, 3):
		return false, fmt.Errorf("%s: these dates may head more days, or be shifts such as 8-20 of which a spreadsheet has made dates; "+
			"put a blank line above a heading, and type shifts like 08:00-20:00", s.placeOf(rows[i]).in(s.Name))
	}
	return false, nil
}

func (s *rosterSheet) dateBlocks(blocks []*block) error {
	for _, b := range blocks {
		for _, cell := range b.heading.Cells() {
			if stamp, _, ok := dateHeading(cell); ok {
				s.survey.Add(stamp, b.heading.Line, cell)
			}
		}
	}
	if err := s.settleOrder(); err != nil {
		return err
	}
	var before []gridDay
	for _, b := range blocks {
		var err error
		switch cells := b.heading.Cells(); {
		case !isDayRun(cells, 2) && numberedDays(cells) != nil:
			b.days, err = s.numberedDates(cells, b.weekdays, b.titles, before)
		case !isDayRun(cells, 2) && namedDays(cells) != nil:
			b.days, err = s.weekDates(cells, b.titles)
		default:
			b.days, err = s.datedDays(cells)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.placeOf(b.heading).in(s.Name), err)
		}
		widen(b.days, b.heading, b.subheading)
		before = b.days
	}
	return nil
}

// otherColumns returns those, of so many, that belong to no day.
func (b *block) otherColumns(width int) (columns []int) {
	isOfDay := map[int]bool{}
	for _, day := range b.days {
		for _, column := range day.columns {
			isOfDay[column] = true
		}
	}
	for column := range width {
		if !isOfDay[column] {
			columns = append(columns, column)
		}
	}
	return columns
}

// bindGrid finds the fields among the columns that are no days. Their names may be in any of the heading's rows.
func (s *rosterSheet) bindGrid(b *block, rows []table.Row) error {
	header := b.heading.Cells()
	for _, beside := range [][]string{b.weekdays, b.subheading} {
		for _, column := range b.otherColumns(len(beside)) {
			for len(header) <= column {
				header = append(header, "")
			}
			if beside[column] != "" && (header[column] == "" || !driverNames.MatchString(headingWords(header[column]))) {
				header[column] = beside[column]
			}
		}
	}
	grid := *s.Table
	grid.Header = header
	s.Table = &grid
	if err := s.bind([]string{"driver", "fleet", "count", "status", "note"}); err != nil {
		return err
	}
	firstDay := b.days[0].columns[0]
	if s.has("count") && !s.isMapped("count") && s.columns["count"][0] > firstDay {
		delete(s.columns, "count") // after the days, it counts shifts
	}
	others := slices.DeleteFunc(b.otherColumns(len(header)), func(column int) bool {
		return slices.ContainsFunc(rows, func(row table.Row) bool { return column > firstDay && s.isTimes(row.Cell(column)) })
	})
	s.guessColumns(others, rows)
	s.findTeamCounts(rows)
	for _, row := range rows {
		if slices.ContainsFunc(s.used(), row.LacksValue) && !row.IsNote() {
			return fmt.Errorf("%s: a formula has no stored value; open the workbook in a spreadsheet program and save it", s.placeOf(row).in(s.Name))
		}
	}
	return nil
}

// isTimes reports whether a cell gives a shift.
func (s *rosterSheet) isTimes(cell string) bool {
	duty, err := s.words.duty(cell)
	return cell != "" && err == nil && len(duty.times) > 0
}

// checkHeading warns of days that a slip in the heading would lose or misplace.
func (s *rosterSheet) checkHeading(b *block) {
	width := 0
	for _, row := range b.rows {
		width = max(width, row.Width())
	}
	for _, column := range b.otherColumns(width) {
		hasShift := func(row table.Row) bool { return s.isTimes(row.Cell(column)) }
		if !slices.Contains(s.used(), column) && column >= b.days[0].columns[0]-1 && column > 0 && slices.ContainsFunc(b.rows, hasShift) {
			s.warn("the heading %s in column %d of %s is no date, so the shifts under it were left out; correct it",
				words.Quote(b.heading.Cell(column)), column+1, s.placeOf(b.heading))
		}
	}
	const week = 7
	for i := 1; i < len(b.days); i++ {
		step := fleet.DayNumber(b.days[i].date) - fleet.DayNumber(b.days[i-1].date)
		isTwice := len(b.days[i].columns) > len(b.days[0].columns) && b.heading.Cell(b.days[i].columns[1]) != ""
		if (step < 0 || step > week || isTwice) && isDayRun(b.heading.Cells(), 2) {
			s.warn("the heading %s on %s is out of turn; check its date", words.Quote(b.heading.Cell(b.days[i].columns[0])), s.placeOf(b.heading))
			return
		}
	}
}

func (s *rosterSheet) readBlock(b *block) error {
	s.checkHeading(b)
	sheetAway := s.away
	for _, cell := range cornerOf(b.heading.Cells()) {
		s.takeFleetFrom(cell)
	}
	var above who // the last driver
	var leave []table.Row
	drivers, filledDays := 0, map[int]int{}
	for _, row := range b.rows {
		name := s.cell(row, "driver")
		if text := onlyText(row); text != "" && (name != "" || row.Cell(0) != "") && s.takeHeading(text) {
			above = who{}
			continue
		}
		if s.away != sheetAway && len(s.newLeaveTable().dateColumns(row)) > 0 {
			leave = append(leave, row)
			continue
		}
		if s.isSum(row, b) {
			s.tally.Skipped++
			continue
		}
		w, err := s.whoOf(row)
		isNameless := joinCells(row.Text, s.columns["driver"]) == "" && s.hasNames && !s.isCounted(row, w)
		switch {
		case breakWords.MatchString(plainWords(name)), isNameless && above.Driver != "":
			s.secondLine(row, b, above, name != "")
		case err == nil && w.vacant:
			s.noteNotWorked(row, w)
			above = who{}
		default:
			for _, day := range s.gridRow(row, b, w, err) {
				filledDays[fleet.DayNumber(day)]++
			}
			above, drivers = w, drivers+1
		}
	}
	for _, day := range b.days {
		if 2*filledDays[fleet.DayNumber(day.date)] > drivers && sheetAway == "" {
			s.roster.Days = append(s.roster.Days, day.date)
		}
	}
	err := s.readLeaveRows(leave)
	s.away = sheetAway
	return err
}

// isCounted reports whether a row that names no driver stands for cars all the same.
func (s *rosterSheet) isCounted(row table.Row, w who) bool {
	isOwn := func(column int) bool { return row.Cell(column) != "" && !row.FromAbove(column) }
	return slices.ContainsFunc(s.columns["count"], isOwn) || w.Fleet != fleet.InHouse && slices.ContainsFunc(s.columns["fleet"], isOwn)
}

// isSum reports whether a row holds totals or a footer.
func (s *rosterSheet) isSum(row table.Row, b *block) bool {
	numbers, shifts := 0, 0
	for _, day := range b.days {
		text := day.text(row, s.words)
		if _, err := table.Hours(text); err == nil || row.LacksValue(day.columns[0]) {
			numbers++
		} else if _, err := s.words.duty(text); err == nil && text != "" {
			shifts++
		}
	}
	name := s.cell(row, "driver")
	_, isCode := s.words.codes[fleet.Fold(name)]
	isLabel := name == "" || isCode || s.words.status(name) != unknown || isVacancy(name)
	return isTotal(name) || name == "" && isTotal(row.Cell(0)) || shifts == 0 && (row.IsNote() || numbers > 0 && isLabel)
}

// secondLine reads a row under a driver's that has no name. It can only take hours away, with leave or a break.
func (s *rosterSheet) secondLine(row table.Row, b *block, w who, isBreaks bool) {
	s.tally.Skipped++
	for _, day := range b.days {
		text := day.text(row, s.words)
		if text == "" || row.FromAbove(day.columns[0]) {
			continue
		}
		cell, err := s.words.duty(text)
		if isBreaks {
			err = cell.pause.add(text)
		}
		switch {
		case isBreaks && err != nil:
			s.reject(row, s.dutyFault(text, day.date, err))
		case !cell.pause.isZero() && (isBreaks || len(cell.times) == 0):
			s.addBreak(w, day.date, cell.pause)
		case len(cell.times) > 0:
			s.roster.absent.note(s.placeOf(row), "no driver")
		case cell.verdict == onLeave, cell.verdict == cancelled, cell.verdict == unknown && !isClock(text):
			w.verdict, w.words = max(cell.verdict, unknown), text
			if cell.verdict == unknown {
				s.noteNotWorked(row, w)
			} else {
				w.verdict = onLeave
			}
			s.noteAbsence(row, w, wholeDay(day.date), true)
		}
	}
}

// addBreak gives a break to the last shift of a driver that begins on a day.
func (s *rosterSheet) addBreak(w who, day time.Time, p pause) {
	for i, d := range slices.Backward(s.roster.duties) {
		if d.Driver != w.Driver {
			return
		}
		if fleet.DayNumber(d.Start) == fleet.DayNumber(day) {
			s.roster.duties[i].pause = pause{slices.Concat(d.pause.times, p.times), d.pause.length + p.length}
			return
		}
	}
}

func wholeDay(day time.Time) span { return span{day, fleet.AtClock(day, 24*time.Hour)} }

// gridRow takes a driver's row, and returns the days on which it says something.
func (s *rosterSheet) gridRow(row table.Row, b *block, w who, whoErr error) (days []time.Time) {
	s.readRowNotes(row, b, &w)
	isHidden := w.verdict == working && slices.ContainsFunc(b.days, func(day gridDay) bool { return s.isTimes(day.text(row, s.words)) }) &&
		s.isLeftOut(row, w)
	isListed := false
	for _, day := range b.days {
		text := day.text(row, s.words)
		isRepeat := row.FromAbove(day.columns[0]) && (!s.has("driver") || row.FromAbove(s.columns["driver"][0]))
		if text == "" || isRepeat {
			continue
		}
		days = append(days, day.date)
		cell, err := s.words.duty(text)
		var shifts []fleet.Shift
		if err == nil {
			shifts, err = onDay(w.Shift, day.date, cell)
		}
		today := w
		today.say(cell.verdict, cell.words)
		switch isSecond := s.has("driver") && row.FromAbove(s.columns["driver"][0]); {
		case whoErr != nil:
			s.reject(row, whoErr)
			continue
		case isSecond && errors.Is(err, errNoDuty) && cell.verdict == working:
			s.addBreak(w, day.date, cell.pause) // or it names a post
			continue
		case err != nil && w.verdict == working && w.Count > 0 && !isHidden:
			s.reject(row, s.dutyFault(text, day.date, err))
			continue
		case today.verdict != working:
			if today.verdict == unknown && len(shifts) > 0 || w.verdict != working && !isListed && len(shifts) > 0 {
				s.noteNotWorked(row, today)
				isListed = true
			}
			s.noteAbsence(row, today, wholeDay(day.date), slices.Contains(s.roster.sheets, s))
			s.withhold(row, shifts)
		case row.Struck(day.columns[0]) || s.has("driver") && row.Struck(s.columns["driver"][0]):
			s.roster.struck.note(s.placeOf(row), words.Quote(text))
			s.withhold(row, shifts)
		case !isHidden:
			s.addParts(row, shifts, cell.pause)
		}
		s.keep()
	}
	return days
}

// readRowNotes judges the notes beside a driver's days. Words of leave there take out the whole row, unless
// some day shows the leave that they are about.
func (s *rosterSheet) readRowNotes(row table.Row, b *block, w *who) {
	showsLeave := slices.ContainsFunc(b.days, func(day gridDay) bool {
		cell, _ := s.words.duty(day.text(row, s.words))
		return cell.verdict == onLeave
	})
	for _, column := range s.columns["note"] {
		if note := row.Cell(column); !showsLeave && s.words.away(note) == onLeave {
			w.say(onLeave, note)
		}
	}
}
