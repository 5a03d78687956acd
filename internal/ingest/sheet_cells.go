package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

var errBlank = errors.New("is blank")

// cell returns a row's text for a field.
func (s *sheet) cell(row table.Row, field string) string { return joinedText(row, s.columns[field]) }

// fieldError says what is wrong with a field of a row, as in `end "soon" is not a date or time`.
func (s *sheet) fieldError(row table.Row, field string, err error) error {
	return cellError(row, field, s.columns[field], err)
}

// cellError is fieldError for any columns.
func cellError(row table.Row, field string, columns []int, err error) error {
	if errors.Is(err, errBlank) {
		return fmt.Errorf("%s %w", field, err)
	}
	return fmt.Errorf("%s %s %w", field, words.Quote(joinedText(row, columns)), err)
}

// readCount reads a whole number, which is 1 where the cell is blank.
func (s *sheet) readCount(row table.Row, field string, least, most float64) (int, error) {
	if s.cell(row, field) == "" {
		return 1, nil
	}
	n, err := s.readNumber(row, field, table.WholeNumber, least, most)
	return int(n), err
}

// readRequiredCount reads a whole number from 0 to most. The cell may not be blank.
func (s *sheet) readRequiredCount(row table.Row, field string, most float64) (int, error) {
	if s.cell(row, field) == "" {
		return 0, s.fieldError(row, field, errBlank)
	}
	return s.readCount(row, field, 0, most)
}

// numberParser reads one kind of number, as table.Whole and table.Hours do.
type numberParser func(text string) (float64, error)

// readNumber reads a number from least to most. It is 0 where the cell is blank.
func (s *sheet) readNumber(row table.Row, field string, parse numberParser, least, most float64) (float64, error) {
	text := s.cell(row, field)
	if text == "" {
		return 0, nil
	}
	n, err := parse(text)
	if err != nil {
		return 0, s.fieldError(row, field, err)
	}
	if n < least || n > most {
		return 0, s.fieldError(row, field, fmt.Errorf("is not from %g to %g", least, most))
	}
	return n, nil
}

// maxVehicles is the most cars or drivers that one row may count.
const maxVehicles = 10_000

// joinedText returns the cells of columns as one text.
func joinedText(row table.Row, columns []int) string { return joinCells(row.Cell, columns) }

// joinCells is joinedText with a choice of how a cell is read, such as row.Text or row.Stored.
func joinCells(cellAt func(column int) string, columns []int) string {
	if len(columns) == 1 {
		return cellAt(columns[0])
	}
	var cells []string
	for _, column := range columns {
		if cell := cellAt(column); cell != "" {
			cells = append(cells, cell)
		}
	}
	return strings.Join(cells, " ")
}

// nameText is joinedText for cells that name something. A spreadsheet may have turned the name 12 into 12.0.
func nameText(row table.Row, columns []int) string {
	if len(columns) == 0 {
		return ""
	}
	text := joinCells(row.Stored, columns)
	whole, decimals, hasPoint := strings.Cut(text, ".")
	if hasPoint && len(decimals) <= 2 && strings.Trim(decimals, "0") == "" && strings.Trim(whole, digits) == "" {
		return whole
	}
	return text
}

// mergedCells returns a reader of a row's cells that gives a merged cell's text in each of its columns.
func mergedCells(row table.Row) func(column int) string {
	return func(column int) string { return row.Cell(row.Origin(column)) }
}

// hasOwnText reports whether a row has text in any of columns that is not merged with the row above.
func hasOwnText(row table.Row, columns []int) bool {
	return slices.ContainsFunc(columns, func(column int) bool {
		return row.Cell(column) != "" && !row.FromAbove(column)
	})
}

// onlyText returns the text of a row that has one cell, or "".
func onlyText(row table.Row) string {
	if cells := row.Cells(); countFilled(cells) == 1 {
		return strings.Join(cells, "")
	}
	return ""
}

// followsGap reports whether a blank line stands above rows[i].
func followsGap(rows []table.Row, i int) bool { return i > 0 && rows[i].Line > rows[i-1].Line+1 }

func countFilled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// nonBlank returns a copy of cells without the blank ones.
func nonBlank(cells []string) []string { return without(cells, "") }
