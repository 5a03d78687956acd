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
	joined.Header = slices.Clone(joined.Header)
	joined.sections = tables
	joined.Stated = 0
	for _, t := range tables {
		joined.matchColumns(t.Header) // for the columns that this adds
		joined.CutOff = joined.CutOff || t.CutOff
		joined.LacksValues = joined.LacksValues || t.LacksValues
	}
	return &joined
}

// Continuing returns t as more rows of an earlier table, for a part that does not repeat the header.
func (t *Table) Continuing(earlier *Table) *Table {
	more := *t
	more.Header, more.Found = slices.Clone(earlier.Header), true
	more.HeaderLine, more.firstHeaderLine = 0, 0
	more.titles = earlier.titles
	return &more
}

// matchColumns returns the place in another header of each of t's columns, or -1 where it lacks one. It returns nil
// if they are all in the same places. Columns that only the other header has are added to t's.
func (t *Table) matchColumns(header []string) []int {
	unmatched := map[string][]int{} // the other header's places, by name
	for place, name := range header {
		key := fleet.Fold(name)
		unmatched[key] = append(unmatched[key], place)
	}

	order := make([]int, len(t.Header))
	for i, name := range t.Header {
		key := fleet.Fold(name)
		switch {
		case name == "" && (i >= len(header) || header[i] == ""): // a column with no name goes by its place
			order[i] = i
		case name != "" && len(unmatched[key]) > 0:
			order[i] = unmatched[key][0]
			unmatched[key] = unmatched[key][1:]
		default:
			order[i] = -1
		}
	}
	for place, name := range header {
		isNew := name != "" && slices.Contains(unmatched[fleet.Fold(name)], place)
		if isNew && len(t.Header) < MaxColumns {
			t.Header = append(t.Header, name)
			order = append(order, place)
		}
	}

	for i, place := range order {
		if place != i {
			return order
		}
	}
	return nil
}
