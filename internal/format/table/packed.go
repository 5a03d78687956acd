package table

import "strings"

// packed holds the rows of a format that is slow to parse, so that it is parsed once. One buffer
// takes a fraction of the memory of a slice for each row.
type packed struct {
	text  strings.Builder
	ends  []uint32 // of each cell in text
	marks []mark
	rows  []packedRow
	used  *usage
}

type packedRow struct {
	line   int32
	cells  int16
	hidden bool
}

// usage is how much of the limits an export has taken up, in all of its parts.
type usage struct {
	bytes, rows int
	unpacked    uint64 // bytes of the files in an archive
}

func (p *packed) add(r *record) error {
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
		return errTooManyRows()
	}
	for i, cell := range r.cells[:width] {
		if len(cell) > MaxCellBytes {
			return errLongCell(r.line)
		}
		// Shared strings and merged cells let a small file stand for any amount of text.
		if p.used.bytes += len(cell) + 1; p.used.bytes > MaxFileBytes {
			return errTooMuchText
		}
		p.text.WriteString(cell)
		p.ends, p.marks = append(p.ends, uint32(p.text.Len())), append(p.marks, r.markOf(i))
	}
	p.used.rows++
	p.rows = append(p.rows, packedRow{int32(r.line), int16(width), r.hidden})
	return nil
}

func (p *packed) records(yield func(*record) bool) error {
	text, first, start := p.text.String(), 0, uint32(0)
	var r record
	for _, row := range p.rows {
		last := first + int(row.cells)
		r = record{int(row.line), r.cells[:0], p.marks[first:last:last], row.hidden}
		for _, end := range p.ends[first:last] {
			r.cells, start = append(r.cells, text[start:end]), end
		}
		if first = last; !yield(&r) {
			break
		}
	}
	return nil
}
