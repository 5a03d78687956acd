package table

import "strings"

// packed holds the rows of a format that is slow to parse, so that it is parsed once. One buffer
// takes a fraction of the memory of a slice for each row.
type packed struct {
	text  strings.Builder
	ends  []uint32 // of each cell in text
	rows  []packedRow
	bytes int // of the cells given so far
}

type packedRow struct{ line, cells int32 }

func (p *packed) add(line int, cells []string) error {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	switch {
	case len(cells) == 0:
		return nil
	case len(cells) > MaxColumns:
		return errWideRow(line)
	case len(p.rows) >= MaxRows:
		return errTooManyRows()
	}
	for _, cell := range cells {
		if len(cell) > MaxCellBytes {
			return errLongCell(line)
		}
		// Shared strings and merged cells let a small file stand for any amount of text.
		if p.bytes += len(cell) + 1; p.bytes > MaxFileBytes {
			return errTooMuchText
		}
		p.text.WriteString(cell)
		p.ends = append(p.ends, uint32(p.text.Len()))
	}
	p.rows = append(p.rows, packedRow{int32(line), int32(len(cells))})
	return nil
}

func (p *packed) records(yield func(int, []string) bool) error {
	text, ends, start := p.text.String(), p.ends, uint32(0)
	var cells []string
	for _, row := range p.rows {
		cells = cells[:0]
		for _, end := range ends[:row.cells] {
			cells, start = append(cells, text[start:end]), end
		}
		ends = ends[row.cells:]
		if !yield(int(row.line), cells) {
			break
		}
	}
	return nil
}
