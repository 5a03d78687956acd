package table

import "strings"

// packedRows holds the rows of a format that is slow to parse, so that it is parsed once. One buffer
// takes a fraction of the memory of a slice for each row.
type packedRows struct {
	text  strings.Builder // of all cells, one after another
	ends  []uint32        // of each cell in text
	marks []mark          // of each cell
	rows  []packedRow
	used  *usage
}

type packedRow struct {
	line   int32
	cells  int16
	hidden bool
}

// add copies a record, without the blank cells at its end. It fails if the export then breaks a limit.
func (p *packedRows) add(r *record) error {
	width := len(r.cells)
	for width > 0 && r.cells[width-1] == "" && r.markOf(width-1) == 0 {
		width--
	}
	switch {
	case width == 0:
		return nil
	case width > MaxColumns:
		return errWideRow(r.line)
	case p.used.rows > MaxRows:
		return errTooManyRows
	}

	for i, cell := range r.cells[:width] {
		if len(cell) > MaxCellBytes {
			return errLongCell(r.line)
		}
		// Shared strings and merged cells let a small file stand for any amount of text.
		p.used.bytes += len(cell) + 1
		if p.used.bytes > MaxFileBytes {
			return errTooMuchText
		}
		p.text.WriteString(cell)
		p.ends = append(p.ends, uint32(p.text.Len()))
		p.marks = append(p.marks, r.markOf(i))
	}
	p.used.rows++
	p.rows = append(p.rows, packedRow{line: int32(r.line), cells: int16(width), hidden: r.hidden})
	return nil
}

// records is a recordSource that never fails.
func (p *packedRows) records(yield func(*record) bool) error {
	text := p.text.String()
	var (
		r         record
		firstCell int
		start     uint32
	)
	for _, row := range p.rows {
		endCell := firstCell + int(row.cells)
		marks := p.marks[firstCell:endCell:endCell]
		r = record{line: int(row.line), cells: r.cells[:0], marks: marks, hidden: row.hidden}
		for _, end := range p.ends[firstCell:endCell] {
			r.cells = append(r.cells, text[start:end])
			start = end
		}
		if !yield(&r) {
			break
		}
		firstCell = endCell
	}
	return nil
}
