package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The functions here find a grid's blocks, and date their columns.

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
	hasTwoColumns := filled(b.heading.Cells())+1 < filled(cells) ||
		len(slices.Compact(b.heading.Cells())) < b.heading.Width()-1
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
		if _, ok := timeparse.Weekday(cell); ok || isInitial(cell) {
			names++
		} else if cell != "" {
			others++
		}
	}
	initials := strings.Join(
		slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return len(cell) != 1 }),
		"",
	)
	inOrder := len(initials) < 2 || strings.Contains(strings.Repeat("MTWTFSS", 10), initials)
	return names >= 2 && others < names && inOrder && (len(initials) < 2 || names >= 4)
}

// headsDays reports whether a row is a heading of days. A driver's row can look like one where a
// spreadsheet has made dates of shifts such as 8-20, and so can a row of totals.
func (s *rosterSheet) headsDays(rows []table.Row, i int, earlier []*block) (bool, error) {
	cells := rows[i].Cells()
	score := gridScore(cells)
	if score == weekdayHeading { // weekdays head the days only where no dates are beside them
		return i+1 == len(rows) || !headsGrid(rows[i+1].Cells()) || isWeekdayRow(rows[i+1].Cells()), nil
	}
	if score == 0 || len(earlier) == 0 {
		return score >= twoDayHeading || score > 0 && rows[i].Line >= s.HeaderLine, nil
	}
	corner := cornerOf(cells)
	isLabelled := sameCorner(cells, earlier[0]) ||
		slices.ContainsFunc(corner, func(cell string) bool { return s.monthsIn(cell) != nil && len(cell) > 3 })
	isApart := rows[i].Line > rows[i-1].Line+1 || onlyText(rows[i-1]) != ""
	switch {
	case s.dutiesIn(withText(slices.Clone(cells))) > 0 && !isDayRun(cells, 3), slices.ContainsFunc(corner, isTotal):
		return false, nil
	case isLabelled, score == fullHeading && isApart:
		return true, nil
	case isDayRun(cells, 3):
		return false, fault.Causef("%s: these dates may head more days, or be shifts such as 8-20 of which a spreadsheet has made dates", s.placeOf(rows[i]).in(s.Name)).
			Curef("put a blank line above a heading, and type shifts like 08:00-20:00")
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
			s.takeYearFrom(append(slices.Concat(b.titles...), s.Sheet))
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
