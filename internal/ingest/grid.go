package ingest

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// block is a heading of days and the rows under it. Weeks or teams may be stacked, a block for each.
type block struct {
	heading table.Row
	// weekdays and subheading are rows beside the heading, or nil.
	weekdays, subheading []string
	titles               [][]string // the rows above it that are no drivers, nearest first
	rows                 []table.Row
	days                 []gridDay
	away                 string // the title that marks it as leave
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
	for i, b := range blocks {
		if err := s.checkHeading(b); err != nil {
			return err
		}
		s.takeTitles(b, i > 0)
		if err := s.readBlock(b); err != nil {
			return err
		}
	}
	notes := slices.DeleteFunc(rows, func(row table.Row) bool { return onlyText(row) == "" && !legend[row.Line] })
	s.readFootnotes(notes, blocks[0].heading.Line)
	return nil
}

// takeTitles lets the lines above a block set its fleet, or mark it as leave or as a revision of an earlier block.
func (s *rosterSheet) takeTitles(b *block, isLater bool) {
	for _, title := range slices.Backward(b.titles) {
		cells := withText(slices.Clone(title))
		if len(cells) != 1 {
			continue
		}
		s.takeFleetFrom(cells[0])
		if isLater && revisedTitles.MatchString(plainWords(cells[0])) {
			s.roster.versions++
			s.version, s.hasRevision = s.roster.versions, true
		}
		if isLater && s.isLeaveLabel(cells[0]) {
			b.away = cells[0]
		}
	}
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
			if beside[column] != "" &&
				(header[column] == "" || !driverNames.MatchString(headingWords(header[column]))) {
				header[column] = beside[column]
			}
		}
	}
	grid := *s.Table
	grid.Header = header
	s.Table = &grid
	s.dropMissing()
	fields := []string{"driver", "fleet", "count", "status", "note", "class", "vehicle"}
	if err := s.bind(s.usable(fields)); err != nil {
		return err
	}
	firstDay := b.days[0].columns[0]
	if s.has("count") && !s.isMapped("count") && s.columns["count"][0] > firstDay {
		delete(s.columns, "count") // after the days, it counts shifts
	}
	others := slices.DeleteFunc(b.otherColumns(len(header)), func(column int) bool {
		return slices.ContainsFunc(
			rows,
			func(row table.Row) bool { return column > firstDay && s.isTimes(row.Cell(column)) },
		)
	})
	s.guessColumns(others, rows)
	s.findTeamCounts(rows)
	for _, row := range rows {
		if slices.ContainsFunc(s.used(), row.LacksValue) && !row.IsNote() {
			return fault.Causef("%s: a formula has no stored value", s.placeOf(row).in(s.Name)).
				Curef("open the workbook in a spreadsheet program and save it")
		}
	}
	return nil
}

// isTimes reports whether a cell gives a shift.
func (s *rosterSheet) isTimes(cell string) bool {
	duty, err := s.words.duty(cell)
	return cell != "" && err == nil && len(duty.times) > 0
}

// checkHeading warns of days that a slip in the heading would lose or misplace, and refuses grids that stand side by side.
func (s *rosterSheet) checkHeading(b *block) error {
	width := 0
	for _, row := range b.rows {
		width = max(width, row.Width())
	}
	for _, column := range b.otherColumns(width) {
		isAmongDays := column > b.days[0].columns[0] && column < b.days[len(b.days)-1].columns[0]
		if isAmongDays && driverNames.MatchString(headingWords(b.heading.Cell(column))) {
			return fault.Causef("%s: two grids stand side by side", s.placeOf(b.heading).in(s.Name)).
				Curef("put one under the other")
		}
		hasShift := func(row table.Row) bool { return s.isTimes(row.Cell(column)) }
		if !slices.Contains(s.used(), column) && column >= b.days[0].columns[0]-1 && column > 0 &&
			slices.ContainsFunc(b.rows, hasShift) {
			s.warn("the heading %s in column %d of %s is no date, so the shifts under it were left out; correct it",
				words.Quote(b.heading.Cell(column)), column+1, s.placeOf(b.heading))
		}
	}
	const week = 7
	for i := 1; i < len(b.days); i++ {
		step := fleet.DayNumber(b.days[i].date) - fleet.DayNumber(b.days[i-1].date)
		isTwice := len(b.days[i].columns) > len(b.days[0].columns) && b.heading.Cell(b.days[i].columns[1]) != ""
		if (step < 0 || step > week || isTwice) && isDayRun(b.heading.Cells(), 2) {
			s.warn(
				"the heading %s on %s is out of turn; check its date",
				words.Quote(b.heading.Cell(b.days[i].columns[0])),
				s.placeOf(b.heading),
			)
			break
		}
	}
	return nil
}
