package xlsx

import (
	"errors"
	"strconv"
	"strings"
)

// The size of a sheet in Excel is 16,384 columns by 1,048,576 rows. Other programs write longer ones.
const (
	lastColumn = 16384
	lastLine   = 100_000_000
)

// Row is a row's cells as stored. A number is its digits, even where it is shown as a date.
type Row struct {
	Line   int
	Cells  []string
	Styles []Style // of each cell
	Hidden bool
}

// Merge is a block of cells that show as one. Lines count from 1 and columns from 0, and the last of
// each is in the block.
type Merge struct{ FirstLine, LastLine, FirstColumn, LastColumn int }

// Read calls visit with each row of a sheet, which is valid only in that call. It returns the merged
// cells, which a sheet lists after its rows.
func (b *Book) Read(sheet Sheet, visit func(*Row) error) ([]Merge, error) {
	var merges []Merge
	var row Row
	column := -1
	err := b.scan(sheet.file, func(s *scanner) (damage error) {
		switch {
		case s.opens("c"):
			column, damage = b.readCell(s, &row, column+1)
		case s.opens("row"):
			column, damage = -1, row.begin(s)
		case s.closes("row"):
			return visit(&row)
		case s.opens("mergeCell"):
			first, last, _ := strings.Cut(s.attribute("ref"), ":")
			var m Merge
			m.FirstColumn, m.FirstLine = place([]byte(first))
			m.LastColumn, m.LastLine = place([]byte(last))
			if m.FirstColumn >= 0 && m.LastColumn >= m.FirstColumn && m.LastLine >= m.FirstLine {
				merges = append(merges, m)
			}
		}
		if damage != nil {
			return &DamagedError{sheet.file, damage}
		}
		return nil
	})
	return merges, err
}

func (r *Row) begin(s *scanner) error {
	before := r.Line
	*r = Row{Line: before + 1, Cells: r.Cells[:0], Styles: r.Styles[:0]}
	for name, value := range s.attributes {
		switch string(name) {
		case "r":
			_, r.Line = place(value)
		case "hidden":
			r.Hidden = r.Hidden || string(value) == "1" || string(value) == "true"
		case "ht":
			r.Hidden = r.Hidden || string(value) == "0"
		}
	}
	if r.Line <= before || r.Line > lastLine {
		return errors.New("the rows are out of order")
	}
	return nil
}

// place reads a reference such as C7. Its column is -1 if it has none.
func place(reference []byte) (column, line int) {
	for _, c := range reference {
		switch {
		case c >= 'A' && c <= 'Z':
			column = min(column*26+int(c-'A')+1, lastColumn+1)
		case c >= '0' && c <= '9':
			line = min(line*10+int(c-'0'), lastLine+1)
		}
	}
	return column - 1, line
}

// readCell adds the cell that has just opened to row. It returns the cell's column, which is the one
// given unless the cell names its own.
func (b *Book) readCell(s *scanner, row *Row, column int) (int, error) {
	var style Style
	kind := "n"
	for name, value := range s.attributes {
		switch string(name) {
		case "r":
			if named, _ := place(value); named >= 0 {
				column = named
			}
		case "s":
			if _, n := place(value); n < len(b.styles) {
				style = b.styles[n]
			}
		case "t":
			kind = string(value)
		}
	}
	text, flags, err := b.readValue(s, kind)
	if err != nil {
		return column, err
	}
	if text == "" && flags == 0 {
		return column, nil
	}
	if column >= lastColumn {
		return column, errors.New("a cell lies beyond the last column")
	}
	if kind != "n" {
		style &^= numberFormats
	} else if style&(Date|Clock|Elapsed) == 0 {
		text = withoutNoise(text)
	}
	for len(row.Cells) <= column {
		row.Cells, row.Styles = append(row.Cells, ""), append(row.Styles, 0)
	}
	row.Cells[column], row.Styles[column] = text, style|flags
	return column, nil
}

func (b *Book) readValue(s *scanner, kind string) (text string, flags Style, err error) {
	var formula, stored bool
	for s.next() && !s.closes("c") {
		switch {
		case s.opens("f"):
			formula = true
		case s.opens("is"):
			text, stored = s.richText("is"), true
		case s.closes("v"):
			text = unescape(s.text)
			stored = text != "" || kind == "str" && !b.recalculates
		}
	}
	switch {
	case formula && (!stored || text == "0" && b.recalculates):
		return "", Uncalculated, nil
	case kind == "s" && text != "":
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < 0 || n >= len(b.strings) {
			return "", 0, errors.New("a cell's text is missing")
		}
		return b.strings[n], 0, nil
	}
	return text, 0, nil
}

// withoutNoise turns 9.3000000000000007, which is how Excel stores 9.3, back into what was typed.
func withoutNoise(number string) string {
	const significant = 15
	if len(number) <= significant+1 || !strings.Contains(number, ".") {
		return number
	}
	n, err := strconv.ParseFloat(number, 64)
	if short := strconv.FormatFloat(n, 'g', significant, 64); err == nil && len(short) < 12 &&
		!strings.Contains(short, "e") {
		return short
	}
	return number
}
