package table

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/limobot/limobot/internal/charset"
	"github.com/limobot/limobot/internal/fleet"
)

// Row is one line of data. It is valid only during the call that receives it.
type Row struct {
	Line  int
	cells []string
	table *Table
}

// Each calls visit with every row under the header, but for blank rows and repeats of the header.
func (t *Table) Each(visit func(Row) error) error {
	var failed error
	rows := 0
	err := t.records(func(line int, cells []string) bool {
		if line <= t.HeaderLine || t.blank(cells) || t.repeatsHeader(cells) {
			return true
		}
		if rows++; rows > MaxRows {
			failed = fmt.Errorf("%s: %w", t.Name, errTooManyRows())
		} else {
			failed = visit(Row{line, cells, t})
		}
		return failed == nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", t.Name, err)
	}
	return failed
}

func (t *Table) blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool {
		text, _ := clean(cell)
		return text != ""
	})
}

func (t *Table) repeatsHeader(cells []string) bool {
	for i, name := range t.Header {
		text := ""
		if i < len(cells) {
			text, _ = clean(cells[i])
		}
		if !strings.EqualFold(text, name) {
			return false
		}
	}
	return true
}

// Titles returns the first cell of each line above the header.
func (t *Table) Titles() []string { return slices.Sorted(maps.Keys(t.titles)) }

// Guessed reports whether a cell that was read had bytes that only a guess at the encoding could
// turn into letters.
func (t *Table) Guessed() bool { return t.guessed }

// Cell returns column i without padding. A missing cell, and a word for nothing such as NULL or
// N/A, is blank. The text may share memory with the whole export.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	text, guessed := clean(r.cells[i])
	if guessed {
		r.table.guessed = true
	}
	if len(text) <= 6 {
		for _, nothing := range [...]string{"null", "(null)", "n/a", "#n/a", "na", "nan", "nat", "none", "nil", `\N`, "-", "--", "–", "—"} {
			if strings.EqualFold(text, nothing) {
				return ""
			}
		}
	}
	return text
}

// isShort reports whether the row has fewer cells than the header.
func (r Row) isShort() bool { return len(r.cells) < len(r.table.Header) }

var note = regexp.MustCompile(`(?i)^(?:#\s|\x60{3}|[-=_*+ ]{3,}$|\(?[\d,.]+ (?:rows?|records?|jobs|bookings|results?)\b|` +
	`(?:(?:grand |sub-? ?|daily |day )?totals?|sum|summe|gesamt|count|average|generated|printed|exported|created|` +
	`page|end of|report|source|notes?|showing|rows|records)\b)`)

// IsNote reports whether the row opens like a total, a rule or a footer, or repeats a title. Ask
// only about rows that could not be read as data.
func (r Row) IsNote() bool {
	for i := range r.cells {
		if text, _ := clean(r.cells[i]); text != "" {
			return note.MatchString(text) || strings.HasSuffix(strings.ToLower(text), " total") || r.table.titles[text]
		}
	}
	return true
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
	match := numbered.FindStringSubmatch(name)
	switch {
	case len(exact) > 0:
		return exact
	case match == nil:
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
	cells := make([]string, len(r.cells))
	for i := range cells {
		cells[i] = r.Cell(i)
	}
	return cells
}
