package web

import (
	"math"
	"regexp"
	"slices"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// drawnTable is the part of a table that the page has drawn, as grid.js describes it.
type drawnTable struct {
	Head           [][]string `json:"head"`
	Rows           []drawnRow `json:"rows"`
	Foot           [][]string `json:"foot"`
	ClaimedRows    int        `json:"claimedRows"`
	ClaimedColumns int        `json:"claimedColumns"`
	UndrawnRows    bool       `json:"undrawnRows"` // room is kept for more under the last
	UndrawnColumns bool       `json:"undrawnColumns"`
	Twins          int        `json:"twins"` // other tables with the same header
	Busy           bool       `json:"busy"`
}

type drawnRow struct {
	Cells []string `json:"cells"`
	Index int      `json:"index"` // in the whole grid, or 0 where it does not say
	Top   float64  `json:"top"`   // in pixels, however far it is scrolled
}

// trimBlankEnd drops the blank cells at a row's end. A list of cards gains columns as it is scrolled.
func trimBlankEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func sameDrawn(a, b []drawnRow) bool {
	return slices.EqualFunc(a, b, func(x, y drawnRow) bool {
		return x.Index == y.Index && slices.Equal(trimBlankEnd(x.Cells), trimBlankEnd(y.Cells))
	})
}

func (d drawnTable) same(other drawnTable) bool {
	return sameRows(d.Head, other.Head) && sameDrawn(d.Rows, other.Rows)
}

var countsSeconds = regexp.MustCompile(`^\D*\d+:\d\d:\d\d\D*$|\d ?(s|secs?|seconds?)\b`)

// sameButClocks lets cells that count seconds differ, since a table with those never keeps still.
func (d drawnTable) sameButClocks(other drawnTable) bool {
	sameCell := func(a, b string) bool { return a == b || countsSeconds.MatchString(a) && countsSeconds.MatchString(b) }
	return sameRows(d.Head, other.Head) && slices.EqualFunc(d.Rows, other.Rows, func(x, y drawnRow) bool {
		return x.Index == y.Index && slices.EqualFunc(trimBlankEnd(x.Cells), trimBlankEnd(y.Cells), sameCell)
	})
}

func (d drawnTable) sameScrollPosition(other drawnTable) bool {
	return len(d.Rows) > 0 && len(other.Rows) > 0 && math.Abs(d.Rows[0].Top-other.Rows[0].Top) < 2
}

var errRowsMoved = fault.Causef("its rows changed or jumped while it was scrolled, so some may have been missed").
	Curef("if that happens every time, use download or response")

// appendScrolledRows adds the rows that a scroll has brought into view. They must join up with those before, by
// their numbers or by rows in common.
func appendScrolledRows(rows, view []drawnRow) ([]drawnRow, error) {
	if len(rows) == 0 || len(view) == 0 {
		return append(rows, view...), nil
	}
	unnumbered := func(r drawnRow) bool { return r.Index == 0 }
	if !slices.ContainsFunc(rows, unnumbered) && !slices.ContainsFunc(view, unnumbered) {
		if joined, ok := mergeByRowNumber(rows, view); ok {
			return joined, nil
		}
	}
	view = slices.DeleteFunc(slices.Clone(view), isPlaceholder)
	rows = slices.DeleteFunc(rows, isPlaceholder)
	// Like rows may follow one another, so of the places where the view fits, the nearest is taken.
	start := -1
	for i := range rows {
		shared := min(len(rows)-i, len(view))
		fits := slices.EqualFunc(rows[i:i+shared], view[:shared], func(x, y drawnRow) bool {
			return slices.Equal(trimBlankEnd(x.Cells), trimBlankEnd(y.Cells))
		})
		if fits &&
			(start < 0 || len(view) > 0 && math.Abs(rows[i].Top-view[0].Top) <= math.Abs(rows[start].Top-view[0].Top)) {
			start = i
		}
	}
	if start < 0 {
		return nil, errRowsMoved
	}
	return append(rows, view[min(len(rows)-start, len(view)):]...), nil
}

// isPlaceholder reports whether a row stands in for others, as a spacer or one that says "Loading" does.
func isPlaceholder(r drawnRow) bool {
	cells := filledCells(r.Cells)
	return len(cells) == 0 || len(cells) == 1 && proof.SaysBusy(cells[0])
}

func filledCells(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}

// mergeByRowNumber reports false where the numbers are no guide: some grids count only what is drawn.
func mergeByRowNumber(rows, view []drawnRow) ([]drawnRow, bool) {
	joined := slices.Clone(rows)
	for _, row := range view {
		i, known := slices.BinarySearchFunc(joined, row.Index, func(r drawnRow, index int) int { return r.Index - index })
		switch {
		case !known && i == len(joined) && row.Index > joined[i-1].Index+1:
			return nil, false
		case !known:
			joined = slices.Insert(joined, i, row)
		case isPlaceholder(joined[i]):
			joined[i] = row
		case !isPlaceholder(row) && !mostlyEqual(joined[i].Cells, row.Cells):
			return nil, false
		}
	}
	return joined, true
}

// mostlyEqual lets one cell of a wide row differ, as one that counts down the minutes does.
func mostlyEqual(a, b []string) bool {
	differing := 0
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			differing++
		}
	}
	return differing == 0 || differing == 1 && len(a) > 4 && a[0] == b[0]
}

// columnNames returns the row of the header that names most columns.
func columnNames(d drawnTable) (names []string) {
	most := 0
	for _, row := range d.Head {
		if filled := len(filledCells(row)); filled >= most {
			names, most = row, filled
		}
	}
	return names
}

func hasNewColumn(whole, shown drawnTable) bool {
	return slices.ContainsFunc(
		columnNames(shown),
		func(name string) bool { return name != "" && !slices.Contains(columnNames(whole), name) },
	)
}

// joinStrips adds the columns of strip that whole lacks. Those that both have must agree, which shows
// that the rows are the same ones.
func joinStrips(whole, strip drawnTable) (drawnTable, error) {
	names := slices.Clone(columnNames(whole))
	if len(strip.Rows) != len(whole.Rows) {
		return whole, errRowsMoved
	}
	column := func(d drawnTable, i int) (cells []string) {
		for _, row := range d.Rows {
			cells = append(cells, cellAt(row.Cells, i))
		}
		return cells
	}
	shared := 0
	for i, name := range columnNames(strip) {
		cells := column(strip, i)
		if known := slices.Index(names, name); known >= 0 && slices.Equal(column(whole, known), cells) {
			shared++
			continue
		}
		for r := range whole.Rows {
			wider := make([]string, len(names)+1)
			copy(wider, whole.Rows[r].Cells)
			wider[len(names)] = cells[r]
			whole.Rows[r].Cells = wider
		}
		names = append(names, name)
	}
	if shared == 0 {
		return whole, errRowsMoved
	}
	whole.Head = [][]string{names}
	return whole, nil
}

func cellAt(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}
