package table

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/charset"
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

// Titles returns the first cell of each line above the header.
func (t *Table) Titles() []string { return slices.Sorted(maps.Keys(t.titles)) }

// Guessed reports whether a cell that was read had bytes that only a guess at the encoding could
// turn into letters.
func (t *Table) Guessed() bool { return t.guessed }

// Cell returns column i without padding. A missing cell, and a word for nothing such as NULL or
// N/A, is blank. The text may share memory with the whole export.
func (r Row) Cell(i int) string { return unlessNothing(r.Text(i)) }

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
	return unlessNothing(r.clean(r.record.cells[i]))
}

func (r Row) clean(cell string) string {
	text, guessed := clean(cell)
	if guessed {
		r.table.guessed = true
	}
	return text
}

func unlessNothing(text string) string {
	if text == "" || len(text) > 6 || strings.IndexByte("nN(#\\-\xe2", text[0]) < 0 { // the quick way out
		return text
	}
	for _, nothing := range [...]string{"null", "(null)", "n/a", "#n/a", "na", "nan", "nat", "none", "nil", `\N`, "-", "--", "–", "—"} {
		if strings.EqualFold(text, nothing) {
			return ""
		}
	}
	return text
}

// isShort reports whether the row has fewer cells than the header.
func (r Row) isShort() bool { return r.Width() < len(r.section.Header) }

var note = regexp.MustCompile(
	`(?i)^(?:#\s|\x60{3}|[-=_*+ ]{3,}$|\(?[\d,.]+ (?:rows?|records?|jobs|bookings|results?)\b|` +
		`(?:(?:grand |sub-? ?|daily |day )?totals?|sum|summe|gesamt|count|average|generated|printed|exported|created|` +
		`page|end of|report|source|notes?|showing|rows|records)\b)`,
)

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
	i := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	return i < 0 || opensNote(cells[i])
}

func opensNote(text string) bool {
	return note.MatchString(text) || strings.HasSuffix(strings.ToLower(text), " total")
}

func clean(cell string) (text string, guessed bool) {
	if plain(cell) {
		return cell, false
	}
	cell, guessed = charset.Repair(cell)
	// What looks the same must compare the same: wide digits, composed accents, hard spaces.
	cell = strings.Map(func(r rune) rune {
		switch {
		case r >= '！' && r <= '～':
			return r - '！' + '!'
		case r != '\n' && (unicode.IsSpace(r) || unicode.IsControl(r)):
			return ' '
		}
		return r
	}, norm.NFC.String(cell))
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	// Exports write ="007" or '007 to keep a spreadsheet from reading text as a number.
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		cell = cell[2 : len(cell)-1]
	} else if len(cell) > 1 && cell[0] == '\'' && cell[1] >= '0' && cell[1] <= '9' {
		cell = strings.TrimSuffix(cell[1:], "'")
	}
	return cell, guessed
}

// plain is the quick test for the usual cell, which needs no cleaning.
func plain(cell string) bool {
	for i := range len(cell) {
		if cell[i] < ' ' || cell[i] > '~' {
			return false
		}
	}
	return cell == "" || cell[0] != ' ' && cell[0] != '=' && cell[0] != '\'' && cell[len(cell)-1] != ' '
}

var numbered = regexp.MustCompile(`^(.*?)\s*#(\d{1,4})$`)

// Columns returns the positions in header that name stands for. "Time#2" is the second column
// called Time, and "#3" is the third column, whatever it is called.
func Columns(header []string, name string) []int {
	var exact, alike []int
	folded := fleet.Fold(name)
	for i, title := range header {
		if strings.EqualFold(title, name) {
			exact = append(exact, i)
		} else if title != "" && fleet.Fold(title) == folded {
			alike = append(alike, i)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	if !strings.Contains(name, "#") {
		return alike
	}
	match := numbered.FindStringSubmatch(name)
	if match == nil {
		return alike
	}
	n, _ := strconv.Atoi(match[2])
	if match[1] == "" && n >= 1 {
		return []int{n - 1}
	}
	if same := Columns(header, match[1]); n >= 1 && n <= len(same) {
		return same[n-1 : n]
	}
	return nil
}

// Cells returns a copy of every cell, as Cell gives them.
func (r Row) Cells() []string {
	cells := make([]string, r.Width())
	for i := range cells {
		cells[i] = r.Cell(i)
	}
	return cells
}
