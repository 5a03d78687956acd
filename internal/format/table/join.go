package table

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
)

// Join returns one table with the rows of several. Columns are matched by name, and a table that lacks
// a column has blanks in it.
func Join(tables []*Table) *Table {
	if len(tables) == 1 {
		return tables[0]
	}
	joined := *tables[0]
	joined.Header, joined.sections, joined.Stated = slices.Clone(joined.Header), tables, 0
	for _, t := range tables {
		joined.orderOf(t.Header)
		joined.CutOff = joined.CutOff || t.CutOff
		joined.LacksValues = joined.LacksValues || t.LacksValues
	}
	return &joined
}

// StrayQuote returns the first line of CSV, of those read so far, on which a quote was taken as plain
// text because its cell would have swallowed other rows. It is 0 if there is none.
func (t *Table) StrayQuote() int {
	for _, section := range append([]*Table{t}, t.sections...) {
		if section.strayQuote != nil && *section.strayQuote > 0 {
			return *section.strayQuote
		}
	}
	return 0
}

// Continuing returns t as more rows of an earlier table, for a part that does not repeat the header.
func (t *Table) Continuing(earlier *Table) *Table {
	more := *t
	more.Header, more.Found, more.titles = slices.Clone(earlier.Header), true, earlier.titles
	more.HeaderLine, more.firstLine = 0, 0
	return &more
}

// orderOf returns the place in another header of each of t's columns, or -1 where it lacks one. It is
// nil if they are in the same places. Columns that only the other header has are added to t's.
func (t *Table) orderOf(header []string) []int {
	places := map[string][]int{}
	for place, name := range header {
		places[fleet.Fold(name)] = append(places[fleet.Fold(name)], place)
	}
	order := make([]int, len(t.Header))
	for i, name := range t.Header {
		key := fleet.Fold(name)
		switch {
		case name == "" && (i >= len(header) || header[i] == ""):
			order[i] = i
		case name != "" && len(places[key]) > 0:
			order[i], places[key] = places[key][0], places[key][1:]
		default:
			order[i] = -1
		}
	}
	for place, name := range header {
		if name != "" && slices.Contains(places[fleet.Fold(name)], place) && len(t.Header) < MaxColumns {
			t.Header, order = append(t.Header, name), append(order, place)
		}
	}
	for i, place := range order {
		if place != i {
			return order
		}
	}
	return nil
}

// laterHeader returns the cells of a row that heads another table of the same kind: at least two of
// them, and half, name t's columns. For any other row it returns nil.
func (t *Table) laterHeader(r *record) []string {
	for _, cell := range r.cells { // the quick way out for a row of data
		if cell != "" && cell[0] >= '0' && cell[0] <= '9' {
			return nil
		}
	}
	cells, filled := r.cleaned(t.Epoch1904)
	known := map[string]bool{}
	for _, name := range t.Header {
		known[fleet.Fold(name)] = name != ""
	}
	named := 0
	for _, cell := range cells {
		if key := fleet.Fold(cell); known[key] {
			named, known[key] = named+1, false
		}
	}
	if named < 2 || 2*named < filled {
		return nil
	}
	return cells
}

// renames reports whether a later header only gives other names to columns that stand where they stood,
// as where "Arrival Time" becomes "Departure Time".
func (t *Table) renames(header, earlier []string) bool {
	if len(header) < len(earlier) {
		return false
	}
	for i, name := range header {
		if i < len(earlier) && fleet.Fold(name) == fleet.Fold(earlier[i]) {
			continue
		}
		if len(Columns(earlier, name)) > 0 || t.rate != nil && t.rate([]string{name}) > t.rate([]string{""}) {
			return false
		}
	}
	return true
}
