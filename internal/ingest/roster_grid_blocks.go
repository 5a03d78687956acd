package ingest

import (
	"slices"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
)

// findBlocks parts the rows at each heading. It also returns the lines of the headings and of the rows that
// belong to them.
func (s *rosterSheet) findBlocks(rows []table.Row) (blocks []*gridBlock, headingLines map[int]bool, err error) {
	headingLines = map[int]bool{}
	var current *gridBlock
	var titles [][]string // the rows since the last heading or driver
	for i := 0; i < len(rows); i++ {
		cells := rows[i].Cells()
		isHeading, err := s.headsDays(rows, i, blocks)
		if err != nil {
			return nil, nil, err
		}
		if !isHeading {
			titles = append(titles, cells)
			if current != nil {
				current.rows = append(current.rows, rows[i])
				if s.countDuties(nonBlank(cells)) > 0 {
					titles = nil
				}
			}
			continue
		}

		slices.Reverse(titles)
		next := &gridBlock{heading: rows[i], titles: append([][]string{cornerOf(cells)}, titles...)}
		titles = nil
		headingLines[rows[i].Line] = true
		if i > 0 && isWeekdayRow(rows[i-1].Cells()) {
			above := rows[i-1]
			next.weekdays = above.Cells()
			headingLines[above.Line] = true
			if current != nil {
				current.rows = slices.DeleteFunc(current.rows, func(r table.Row) bool { return r.Line == above.Line })
			}
		}
		for i+1 < len(rows) && next.takeHeadingRow(rows[i+1].Cells()) {
			i++
			headingLines[rows[i].Line] = true
		}
		blocks = append(blocks, next)
		current = next
	}

	if len(blocks) == 0 {
		return nil, nil, s.missingColumnError("start", "start")
	}
	return blocks, headingLines, nil
}

// headsDays reports whether rows[i] is a heading of days. A driver's row can look like one where a
// spreadsheet has made dates of shifts such as 8-20, and so can a row of totals.
func (s *rosterSheet) headsDays(rows []table.Row, i int, earlier []*gridBlock) (bool, error) {
	cells := rows[i].Cells()
	score := gridScore(cells)
	switch {
	case score == 0:
		return false, nil
	case score == weekdayHeading: // weekdays head the days only where no dates are under them
		hasDatesBelow := i+1 < len(rows) && headsGrid(rows[i+1].Cells()) && !isWeekdayRow(rows[i+1].Cells())
		return !hasDatesBelow, nil
	case len(earlier) == 0:
		return score >= twoDayHeading || rows[i].Line >= s.HeaderLine, nil
	}

	corner := cornerOf(cells)
	isDriverRow := s.countDuties(nonBlank(cells)) > 0 && !isDayRun(cells, 3)
	if isDriverRow || slices.ContainsFunc(corner, isTotalLabel) {
		return false, nil
	}
	namesMonth := func(cell string) bool { return len(cell) > 3 && s.monthsIn(cell) != nil } // May could be a driver
	isLabelled := earlier[0].hasSameCorner(cells) || slices.ContainsFunc(corner, namesMonth)
	isApart := followsGap(rows, i) || onlyText(rows[i-1]) != ""
	if isLabelled || score == fullHeading && isApart {
		return true, nil
	}
	if isDayRun(cells, 3) {
		return false, fault.Causef("%s: these dates may head more days, "+
			"or be shifts such as 8-20 of which a spreadsheet has made dates", s.placeOf(rows[i]).in(s.Name)).
			Curef("put a blank line above a heading, and type shifts like 08:00-20:00")
	}
	return false, nil
}

// takeHeadingRow takes a row that belongs to the heading above it, and reports whether it is one.
func (b *gridBlock) takeHeadingRow(cells []string) bool {
	switch {
	case b.weekdays == nil && isWeekdayRow(cells):
		b.weekdays = cells
		return true
	case b.subheading == nil && (isSubheading(cells) || b.namesColumnsOfDays(cells)):
		b.subheading = cells
		return true
	}
	// The days' numbers under their dates add nothing.
	return numberedDays(cells) != nil && isDayRun(b.heading.Cells(), 3) && b.hasSameCorner(cells)
}

// namesColumnsOfDays reports whether the block's days have several columns each, and cells mostly name those, as AM
// and PM do.
func (b *gridBlock) namesColumnsOfDays(cells []string) bool {
	roles := 0
	for _, cell := range cells {
		if roleOf(cell) != otherRole && !isRest(cell) {
			roles++
		}
	}
	isFullerThanHeading := countFilled(cells) > countFilled(b.heading.Cells())+1
	headingRepeats := len(slices.Compact(b.heading.Cells())) < b.heading.Width()-1
	isMostlyRoles := roles >= 2 && 2*roles >= countFilled(cells)
	return (isFullerThanHeading || headingRepeats) && isMostlyRoles && b.hasSameCorner(cells)
}

// cornerOf returns a heading's corner: the cells that stand before its first day.
func cornerOf(cells []string) []string {
	firstDay := slices.IndexFunc(cells, isDateHeading)
	if columns := slices.Concat(numberedDays(cells), namedDays(cells)); len(columns) > 0 && !isDayRun(cells, 2) {
		firstDay = columns[0]
	}
	return cells[:max(firstDay, 0)]
}

var cornerWords = anyOf(`drivers? chauffeurs? names? staff employees? team fleet week wk dates? days? month no id`)

// hasSameCorner reports whether a row has nothing before the block's days but the names of columns.
func (b *gridBlock) hasSameCorner(cells []string) bool {
	corner := cornerOf(b.heading.Cells())
	for column, cell := range cells[:min(len(cells), len(corner))] {
		if cell != "" && cell != corner[column] && !cornerWords.MatchString(headingWords(cell)) {
			return false
		}
	}
	return true
}
