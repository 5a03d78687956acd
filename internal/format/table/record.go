package table

import (
	"slices"

	"github.com/limobot/limobot/internal/format/xlsx"
)

// record is a row as its format gives it.
type record struct {
	line   int // on which it begins
	cells  []string
	marks  []mark // of each cell, or nil where the format has none
	hidden bool
}

// recordSource calls yield with each record, which is valid only in that call, until yield returns false.
// It can be called again, and then starts from the first record.
type recordSource func(yield func(*record) bool) error

// mark is what is known of a cell besides its text: an xlsx.Style, and the flags below.
type mark uint8

const (
	fromAbove mark = 1 << 6 // merged with the cell above, whose text it has
	fromLeft  mark = 1 << 7 // merged with the cell at its left, and blank
)

func (r *record) markOf(i int) mark {
	if i < 0 || i >= len(r.marks) {
		return 0
	}
	return r.marks[i]
}

// uncalculated stands for a formula with no stored value, wherever such a cell is quoted.
const uncalculated = "(a formula with no stored value)"

// shown returns a cell's text, with a workbook's dates and times written out.
func (r *record) shown(i int, epoch1904 bool) string {
	style := xlsx.Style(r.markOf(i))
	if style&xlsx.Uncalculated != 0 {
		return uncalculated
	}
	return style.Shown(r.cells[i], epoch1904)
}

// cleaned returns a clean copy of the cells, and how many have text.
func (r *record) cleaned(epoch1904 bool) (cells []string, filled int) {
	cells = make([]string, len(r.cells))
	for i := range cells {
		cells[i], _ = clean(r.shown(i, epoch1904))
	}
	return cells, filledCells(cells)
}

// isBlank reports whether the record has no text of its own.
func (r *record) isBlank() bool {
	for i := range r.cells {
		text, _ := clean(r.cells[i])
		lacksValue := xlsx.Style(r.markOf(i))&xlsx.Uncalculated != 0
		if (text != "" || lacksValue) && r.markOf(i)&fromAbove == 0 {
			return false
		}
	}
	return true
}

func (r *record) clone() *record {
	return &record{line: r.line, cells: slices.Clone(r.cells), marks: slices.Clone(r.marks), hidden: r.hidden}
}

// arrange fills r with the cells of from in an order. A place of -1 is a blank cell.
func (r *record) arrange(from *record, order []int) {
	*r = record{line: from.line, cells: r.cells[:0], marks: r.marks[:0], hidden: from.hidden}
	for _, place := range order {
		cell := ""
		if place >= 0 && place < len(from.cells) {
			cell = from.cells[place]
		}
		r.addCell(cell, from.markOf(place))
	}
}

func (r *record) addCell(text string, m mark) {
	r.cells = append(r.cells, text)
	r.marks = append(r.marks, m)
}
