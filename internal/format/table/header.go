package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
)

// maxHeaderSearch is how many rows, of titles and notes, are searched for the header.
const maxHeaderSearch = 100

// findHeader returns a table whose header is the best of the first rows of source. Of rows that score the same, it is
// the first of the widest.
func findHeader(source recordSource, opts Options) (*Table, error) {
	scoreOf := opts.Score
	if scoreOf == nil {
		var err error
		if scoreOf, err = guessHeader(source, opts); err != nil {
			return nil, err
		}
	}

	t := &Table{records: source, scoreHeader: opts.Score, Epoch1904: opts.epoch1904}
	headerWidth := 0
	var candidates []*record // the rows that could head a table
	var firstCells []firstCell
	err := source(func(r *record) bool {
		cells, width := r.cleaned(opts.epoch1904)
		if width == 0 {
			return true
		}
		score := scoreOf(cells)
		if score > t.score || score == t.score && width > headerWidth {
			t.Header, t.HeaderLine = cells, r.line
			t.score, t.Found = score, score > 0
			headerWidth = width
		}
		if score > 0 {
			candidates = append(candidates, r.clone())
		}
		firstCells = append(firstCells, firstCell{line: r.line, text: cells[slices.IndexFunc(cells, hasText)]})
		return len(firstCells) < maxHeaderSearch
	})
	if err != nil {
		return nil, err
	}

	// The best header may be that of a second table, under one with fewer columns.
	t.firstHeaderLine = t.HeaderLine
	if i := slices.IndexFunc(candidates, t.isShorterHeader); i >= 0 {
		t.firstHeaderLine = min(t.firstHeaderLine, candidates[i].line)
	}
	t.titles = map[string]bool{}
	for _, cell := range firstCells {
		if cell.line < t.firstHeaderLine {
			t.titles[cell.text] = true
		}
	}
	return t, nil
}

// firstCell is the first text on a line.
type firstCell struct {
	line int
	text string
}

func hasText(cell string) bool { return cell != "" }

// isShorterHeader reports whether a row is a header, and at least three quarters of its cells name columns of t.
func (t *Table) isShorterHeader(r *record) bool {
	cells := t.asAnotherHeader(r)
	unknown := 0
	for _, cell := range cells {
		if cell != "" && len(Columns(t.Header, cell)) == 0 {
			unknown++
		}
	}
	return cells != nil && 4*unknown <= filledCells(cells)
}

// hasBetterHeader reports whether t's header is more convincing than other's. Other may be nil.
func (t *Table) hasBetterHeader(other *Table) bool {
	return other == nil || t.score > other.score || t.score == other.score && len(t.Header) > len(other.Header)
}

// asAnotherHeader returns the cells of a row that heads another table of the same kind: at least two of
// them, and half, name t's columns. For any other row it returns nil.
func (t *Table) asAnotherHeader(r *record) []string {
	for _, cell := range r.cells { // most rows of data are ruled out quickly here
		if cell != "" && isDigit(cell[0]) {
			return nil
		}
	}
	cells, filled := r.cleaned(t.Epoch1904)
	isUnmatchedColumn := map[string]bool{}
	for _, name := range t.Header {
		isUnmatchedColumn[fleet.Fold(name)] = name != ""
	}
	matches := 0
	for _, cell := range cells {
		if key := fleet.Fold(cell); isUnmatchedColumn[key] {
			isUnmatchedColumn[key] = false
			matches++
		}
	}
	if matches < 2 || 2*matches < filled {
		return nil
	}
	return cells
}

// onlyRenames reports whether a later header only gives other names to columns that stand where they stood,
// as where "Arrival Time" becomes "Departure Time".
func (t *Table) onlyRenames(header, earlier []string) bool {
	if len(header) < len(earlier) {
		return false
	}
	for i, name := range header {
		if i < len(earlier) && fleet.Fold(name) == fleet.Fold(earlier[i]) {
			continue
		}
		hasMoved := len(Columns(earlier, name)) > 0
		if hasMoved || t.isKnownColumn(name) {
			return false
		}
	}
	return true
}

// isKnownColumn reports whether the caller's way of scoring headers gives a name any credit.
func (t *Table) isKnownColumn(name string) bool {
	return t.scoreHeader != nil && t.scoreHeader([]string{name}) > t.scoreHeader([]string{""})
}

// numberedName matches "Time#2" and "#3".
var numberedName = regexp.MustCompile(`^(.*?)\s*#(\d{1,4})$`)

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
	if !strings.Contains(name, "#") { // which is quicker than the pattern
		return alike
	}
	match := numberedName.FindStringSubmatch(name)
	if match == nil {
		return alike
	}

	bareName := match[1]
	n, _ := strconv.Atoi(match[2])
	if bareName == "" && n >= 1 {
		return []int{n - 1}
	}
	if namesakes := Columns(header, bareName); n >= 1 && n <= len(namesakes) {
		return namesakes[n-1 : n]
	}
	return nil
}
