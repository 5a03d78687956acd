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
	column := -1 // of the last cell that was read
	err := b.scan(sheet.file, func(s *scanner) error {
		var damage error
		switch {
		case s.opens("c"):
			column, damage = b.readCell(s, &row, column+1)
		case s.opens("row"):
			column = -1
			damage = row.begin(s)
		case s.closes("row"):
			return visit(&row)
		case s.opens("mergeCell"):
			if merge, ok := parseMerge(s.attribute("ref")); ok {
				merges = append(merges, merge)
			}
		}
		if damage != nil {
			return errDamaged(sheet.file, damage)
		}
		return nil
	})
	return merges, err
}

// parseMerge reads a range such as B2:C4.
func parseMerge(cells string) (m Merge, ok bool) {
	first, last, _ := strings.Cut(cells, ":")
	m.FirstColumn, m.FirstLine = parseReference([]byte(first))
	m.LastColumn, m.LastLine = parseReference([]byte(last))
	return m, m.FirstColumn >= 0 && m.LastColumn >= m.FirstColumn && m.LastLine >= m.FirstLine
}

// begin empties r for the row whose tag has just opened.
func (r *Row) begin(s *scanner) error {
	before := r.Line
	*r = Row{Line: before + 1, Cells: r.Cells[:0], Styles: r.Styles[:0]}
	for name, value := range s.attributes {
		switch string(name) {
		case "r":
			r.Line = parseIndex(value)
		case "hidden":
			r.Hidden = r.Hidden || string(value) == "1" || string(value) == "true"
		case "ht": // its height
			r.Hidden = r.Hidden || string(value) == "0"
		}
	}
	if r.Line <= before || r.Line > lastLine {
		return errors.New("the rows are out of order")
	}
	return nil
}

// parseIndex reads the digits of an attribute without copying them, which strconv would.
func parseIndex(digits []byte) int {
	_, n := parseReference(digits)
	return n
}

// parseReference reads a cell's reference such as C7. The column is -1 if it has none.
func parseReference(reference []byte) (column, line int) {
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
	kind := numberCell
	for name, value := range s.attributes {
		switch string(name) {
		case "r":
			if named, _ := parseReference(value); named >= 0 {
				column = named
			}
		case "s":
			if n := parseIndex(value); n < len(b.styles) {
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
	if kind != numberCell {
		style &^= numberFormats
	} else if style&(Date|Clock|Elapsed) == 0 {
		text = withoutNoise(text)
	}
	for len(row.Cells) <= column {
		row.Cells = append(row.Cells, "")
		row.Styles = append(row.Styles, 0)
	}
	row.Cells[column], row.Styles[column] = text, style|flags
	return column, nil
}

// Some of the kinds of cell, as its attribute t names them.
const (
	numberCell       = "n"
	sharedStringCell = "s"
	formulaTextCell  = "str"
)

// readValue reads the content of the cell that has just opened. The only flag that it returns is Uncalculated.
func (b *Book) readValue(s *scanner, kind string) (text string, flags Style, err error) {
	var isFormula, hasValue bool
	for s.next() && !s.closes("c") {
		switch {
		case s.opens("f"):
			isFormula = true
		case s.opens("is"): // an inline string
			text = s.richText("is")
			hasValue = true
		case s.closes("v"):
			text = unescape(s.text)
			// A formula may well give blank text, if its program works formulas out at all.
			hasValue = text != "" || kind == formulaTextCell && !b.recalculates
		}
	}

	isPlaceholder := text == "0" && b.recalculates
	switch {
	case isFormula && (!hasValue || isPlaceholder):
		return "", Uncalculated, nil
	case kind == sharedStringCell && text != "":
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < 0 || n >= len(b.sharedStrings) {
			return "", 0, errors.New("a cell's text is missing")
		}
		return b.sharedStrings[n], 0, nil
	}
	return text, 0, nil
}

// withoutNoise turns 9.3000000000000007, which is how Excel stores 9.3, back into what was typed.
func withoutNoise(number string) string {
	const (
		significantDigits = 15 // that Excel shows
		longestTyped      = 11
	)
	if len(number) <= significantDigits+1 || !strings.Contains(number, ".") {
		return number
	}
	n, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return number
	}
	rounded := strconv.FormatFloat(n, 'g', significantDigits, 64)
	if len(rounded) > longestTyped || strings.Contains(rounded, "e") {
		return number
	}
	return rounded
}
