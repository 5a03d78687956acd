package web

import (
	"math"
	"regexp"
	"slices"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// drawnTable is the part of a table that the page has drawn, as look in grid.js describes it.
type drawnTable struct {
	Head           [][]string `json:"head"`
	Rows           []drawnRow `json:"rows"`
	Foot           [][]string `json:"foot"`
	ClaimedRows    int        `json:"claimedRows"`    // by aria-rowcount, less the header
	ClaimedColumns int        `json:"claimedColumns"` // by aria-colcount
	UndrawnRows    bool       `json:"undrawnRows"`    // room is kept for more rows under the last
	UndrawnColumns bool       `json:"undrawnColumns"`
	Twins          int        `json:"twins"` // how many other tables have the same header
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
	return slices.EqualFunc(a, b, func(x, y drawnRow) bool { return x.Index == y.Index && sameCells(x, y) })
}

func sameCells(a, b drawnRow) bool { return slices.Equal(trimBlankEnd(a.Cells), trimBlankEnd(b.Cells)) }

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

// appendScrolledRows adds to rows those that a scroll has brought into view. The two must join up, by the rows' numbers
// or by rows in common.
func appendScrolledRows(rows, inView []drawnRow) ([]drawnRow, error) {
	if len(rows) == 0 || len(inView) == 0 {
		return append(rows, inView...), nil
	}
	isUnnumbered := func(r drawnRow) bool { return r.Index == 0 }
	if !slices.ContainsFunc(rows, isUnnumbered) && !slices.ContainsFunc(inView, isUnnumbered) {
		if merged, ok := mergeByRowNumber(rows, inView); ok {
			return merged, nil
		}
	}

	inView = slices.DeleteFunc(slices.Clone(inView), isPlaceholder)
	rows = slices.DeleteFunc(rows, isPlaceholder)
	start := overlapStart(rows, inView)
	if start < 0 {
		return nil, errRowsMoved
	}
	known := min(len(rows)-start, len(inView))
	return append(rows, inView[known:]...), nil
}

// overlapStart returns the index in rows at which inView begins, or -1. Equal rows may follow one another, so that it
// fits in several places. Then the place that is nearest in pixels is taken.
func overlapStart(rows, inView []drawnRow) int {
	distance := func(i int) float64 { return math.Abs(rows[i].Top - inView[0].Top) }
	start := -1
	for i := range rows {
		shared := min(len(rows)-i, len(inView))
		if !slices.EqualFunc(rows[i:i+shared], inView[:shared], sameCells) {
			continue
		}
		if start < 0 || len(inView) > 0 && distance(i) <= distance(start) {
			start = i
		}
	}
	return start
}

// isPlaceholder reports whether a row stands in for others, as a spacer or one that says "Loading" does.
func isPlaceholder(r drawnRow) bool {
	cells := filledCells(r.Cells)
	return len(cells) == 0 || len(cells) == 1 && proof.SaysBusy(cells[0])
}

func filledCells(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}

// mergeByRowNumber reports false where the numbers are no guide: they leave a gap, or one number has two different
// rows, as in a grid that counts only what is drawn.
func mergeByRowNumber(rows, inView []drawnRow) ([]drawnRow, bool) {
	byNumber := func(r drawnRow, number int) int { return r.Index - number }
	merged := slices.Clone(rows)
	for _, row := range inView {
		i, known := slices.BinarySearchFunc(merged, row.Index, byNumber)
		switch {
		case !known && i == len(merged) && row.Index > merged[i-1].Index+1:
			return nil, false
		case !known:
			merged = slices.Insert(merged, i, row)
		case isPlaceholder(merged[i]):
			merged[i] = row
		case !isPlaceholder(row) && !mostlyEqual(merged[i].Cells, row.Cells):
			return nil, false
		}
	}
	return merged, true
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
	known := columnNames(whole)
	isNew := func(name string) bool { return name != "" && !slices.Contains(known, name) }
	return slices.ContainsFunc(columnNames(shown), isNew)
}

// joinStrips adds to whole the columns that it lacks from strip, which is the same rows scrolled sideways. Some column
// must be equal in both, to show that they are the same rows.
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
