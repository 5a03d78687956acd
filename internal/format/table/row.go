package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/xlsx"
)

// Row is one line of data. It is valid only during the call that receives it, unless it is from Rows or All.
type Row struct {
	Line    int
	record  *record
	table   *Table
	section *Table // which is not table where several were joined
}

// Sheet names the part of the export that the row is in, or is blank.
func (r Row) Sheet() string { return r.section.Sheet }

// Hidden reports whether a workbook hides the row.
func (r Row) Hidden() bool { return r.record.hidden }

// Width is the number of cells in the row.
func (r Row) Width() int { return len(r.record.cells) }

// Struck reports whether the text in column i is struck out.
func (r Row) Struck(i int) bool { return xlsx.Style(r.record.markOf(r.Origin(i)))&xlsx.Struck != 0 }

// LacksValue reports whether column i holds a formula with no stored value.
func (r Row) LacksValue(i int) bool { return xlsx.Style(r.record.markOf(i))&xlsx.Uncalculated != 0 }

// FromAbove reports whether column i is merged with the cell above it, whose text it has.
func (r Row) FromAbove(i int) bool { return r.record.markOf(i)&fromAbove != 0 }

// Origin returns the column that holds the text of column i. It is i, unless that cell is merged with
// those at its left.
func (r Row) Origin(i int) int {
	for i > 0 && r.record.markOf(i)&fromLeft != 0 {
		i--
	}
	return i
}

// Cell returns column i without padding. A missing cell, and a word for nothing such as NULL or
// N/A, is blank. The text may share memory with the whole export.
func (r Row) Cell(i int) string { return blankIfNull(r.Text(i)) }

// Text is Cell, with the words for nothing left in.
func (r Row) Text(i int) string {
	if i < 0 || i >= r.Width() {
		return ""
	}
	return r.clean(r.record.shown(i, r.section.Epoch1904))
}

// Stored is Cell, with a workbook's dates and times left as numbers. An id that is made from it stays
// the same when the cell is given another format.
func (r Row) Stored(i int) string {
	if i < 0 || i >= r.Width() {
		return ""
	}
	return blankIfNull(r.clean(r.record.cells[i]))
}

func (r Row) clean(cell string) string {
	text, guessed := clean(cell)
	if guessed {
		r.table.guessedEncoding = true
	}
	return text
}

// isShort reports whether the row has fewer cells than the header.
func (r Row) isShort() bool { return r.Width() < len(r.section.Header) }

// noteOpening matches the start of a line that is no data.
var noteOpening = regexp.MustCompile(`(?i)^(?:` + strings.Join([]string{
	`#\s`,           // a comment
	`\x60{3}`,       // a Markdown fence
	`[-=_*+ ]{3,}$`, // a rule
	`\(?[\d,.]+ (?:rows?|records?|jobs|bookings|results?)\b`, // a count of the rows
	`(?:(?:grand |sub-? ?|daily |day )?totals?|sum|summe|gesamt|count|average)\b`,
	`(?:generated|printed|exported|created|page|end of|report|source|notes?|showing|rows|records)\b`,
}, "|") + `)`)

// IsNote reports whether the row opens like a total, a rule or a footer, or repeats a title. Ask
// only about rows that could not be read as data.
func (r Row) IsNote() bool {
	for _, cell := range r.record.cells {
		if text, _ := clean(cell); text != "" {
			return opensNote(text) || r.section.titles[text]
		}
	}
	return true
}

// IsNote reports whether the first of cells that has text opens like a total, a rule or a footer.
func IsNote(cells []string) bool {
	i := slices.IndexFunc(cells, hasText)
	return i < 0 || opensNote(cells[i])
}

func opensNote(text string) bool {
	return noteOpening.MatchString(text) || strings.HasSuffix(strings.ToLower(text), " total")
}

// Cells returns a copy of every cell, as Cell gives them.
func (r Row) Cells() []string {
	cells := make([]string, r.Width())
	for i := range cells {
		cells[i] = r.Cell(i)
	}
	return cells
}
