package ingest

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// A grid has a row for each driver and a column or more for each day. It is read in these steps:
//
//	roster_grid_heading.go  recognises a row that heads days
//	roster_grid_blocks.go   parts the sheet at each such row
//	roster_grid_dates.go    gives each column its date
//	roster_grid_days.go     groups the columns of one day, such as Start and Finish
//	roster_grid_legend.go   learns the codes that the sheet explains
//	roster_grid_rows.go     reads the drivers' rows

// gridBlock is a heading of days and the rows under it. Weeks or teams may be stacked, a block for each.
type gridBlock struct {
	heading    table.Row
	weekdays   []string   // a row beside the heading that names them, or nil
	subheading []string   // a row under the heading, such as Start and Finish for each day, or nil
	titles     [][]string // the heading's corner, and then the rows above that are no drivers, nearest first
	leaveTitle string     // the title that marks the block as leave, if any does
	days       []gridDay
	rows       []table.Row
}

// gridFields are the fields that a grid may have beside its days.
var gridFields = []string{"driver", "fleet", "count", "status", "note", "class", "vehicle"}

// readGrid reads a row for each driver and a column or more for each day. Each filled day counts as one row read.
func (s *rosterSheet) readGrid() error {
	rows, err := s.All()
	if err != nil {
		return err
	}
	blocks, headingLines, err := s.findBlocks(rows)
	if err != nil {
		return err
	}
	if err := s.dateBlocks(blocks); err != nil {
		return err
	}

	legendLines := s.readLegend(rows, headingLines)
	isLegend := func(row table.Row) bool { return legendLines[row.Line] }
	var driverRows []table.Row
	for _, b := range blocks {
		before := len(b.rows)
		b.rows = slices.DeleteFunc(b.rows, isLegend)
		s.tally.Skipped += before - len(b.rows)
		driverRows = append(driverRows, b.rows...)
	}
	if err := s.bindGrid(blocks[0], driverRows); err != nil {
		return err
	}

	for i, b := range blocks {
		if err := s.checkOtherColumns(b); err != nil {
			return err
		}
		s.warnOfDatesOutOfTurn(b)
		s.takeTitles(b, i == 0)
		if err := s.readBlock(b); err != nil {
			return err
		}
	}

	notes := slices.DeleteFunc(rows, func(row table.Row) bool { return onlyText(row) == "" && !isLegend(row) })
	s.readFootnotes(notes, blocks[0].heading.Line)
	return nil
}

// takeTitles lets the lines above a block set its fleet. They can also mark any block but the first as leave, or as
// a revision of an earlier block.
func (s *rosterSheet) takeTitles(b *gridBlock, isFirst bool) {
	for _, line := range slices.Backward(b.titles) {
		cells := nonBlank(line)
		if len(cells) != 1 {
			continue
		}
		title := cells[0]
		s.takeFleetFrom(title)
		if isFirst {
			continue
		}
		if revisedTitles.MatchString(plainWords(title)) {
			s.roster.versionCount++
			s.version = s.roster.versionCount
			s.hasRevision = true
		}
		if s.isLeaveLabel(title) {
			b.leaveTitle = title
		}
	}
}

// otherColumns returns the columns, up to width, that belong to no day.
func (b *gridBlock) otherColumns(width int) (columns []int) {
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

// header returns the heading's cells. A column that is no day may have its name in any of the heading's rows.
func (b *gridBlock) header() []string {
	header := b.heading.Cells()
	for _, beside := range [][]string{b.weekdays, b.subheading} {
		for _, column := range b.otherColumns(len(beside)) {
			for len(header) <= column {
				header = append(header, "")
			}
			if beside[column] != "" && !driverNames.MatchString(headingWords(header[column])) {
				header[column] = beside[column]
			}
		}
	}
	return header
}

// bindGrid finds the fields among the columns that are no days.
func (s *rosterSheet) bindGrid(b *gridBlock, rows []table.Row) error {
	withHeader := *s.Table
	withHeader.Header = b.header()
	s.Table = &withHeader
	s.dropMissingColumns()
	if err := s.bind(s.fieldsToBind(gridFields)); err != nil {
		return err
	}

	firstDay := b.days[0].firstColumn()
	if s.has("count") && !s.isMapped("count") && s.columns["count"][0] > firstDay {
		delete(s.columns, "count") // after the days, it counts shifts
	}
	isUndatedDay := func(column int) bool { return column > firstDay && s.columnHasShifts(rows, column) }
	s.guessColumns(slices.DeleteFunc(b.otherColumns(len(s.Header)), isUndatedDay), rows)
	s.findTeamCounts(rows)

	used := s.usedColumns()
	for _, row := range rows {
		if slices.ContainsFunc(used, row.LacksValue) && !row.IsNote() {
			return fault.Causef("%s: a formula has no stored value", s.placeOf(row).in(s.Name)).
				Curef("open the workbook in a spreadsheet program and save it")
		}
	}
	return nil
}

// checkOtherColumns refuses grids that stand side by side, and warns of shifts under a heading that is no date.
func (s *rosterSheet) checkOtherColumns(b *gridBlock) error {
	width := 0
	for _, row := range b.rows {
		width = max(width, row.Width())
	}
	firstDay, lastDay := b.days[0].firstColumn(), b.days[len(b.days)-1].firstColumn()
	used := s.usedColumns()

	for _, column := range b.otherColumns(width) {
		heading := b.heading.Cell(column)
		if column > firstDay && column < lastDay && driverNames.MatchString(headingWords(heading)) {
			return fault.Causef("%s: two grids stand side by side", s.placeOf(b.heading).in(s.Name)).
				Curef("put one under the other")
		}
		mayBeDay := column > 0 && column >= firstDay-1 && !slices.Contains(used, column)
		if mayBeDay && s.columnHasShifts(b.rows, column) {
			s.warn("the heading %s in column %d of %s is no date, so the shifts under it were left out; correct it",
				words.Quote(heading), column+1, s.placeOf(b.heading))
		}
	}
	return nil
}

// warnOfDatesOutOfTurn points to the first date that goes back, jumps over a week or is given twice.
func (s *rosterSheet) warnOfDatesOutOfTurn(b *gridBlock) {
	const week = 7
	for i := 1; i < len(b.days); i++ {
		day := b.days[i]
		step := fleet.DayNumber(day.date) - fleet.DayNumber(b.days[i-1].date)
		isTwice := len(day.columns) > len(b.days[0].columns) && b.heading.Cell(day.columns[1]) != ""
		if (step < 0 || step > week || isTwice) && isDayRun(b.heading.Cells(), 2) {
			s.warn("the heading %s on %s is out of turn; check its date",
				words.Quote(b.heading.Cell(day.firstColumn())), s.placeOf(b.heading))
			return
		}
	}
}
