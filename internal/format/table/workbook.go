package table

import (
	"archive/zip"
	"cmp"
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/format/xlsx"
	"github.com/limobot/limobot/internal/sys/fault"
)

func workbookParts(archive *zip.Reader, opts Options) ([]Part, error) {
	parts, err := sheetsOf(archive, opts)
	if err != nil {
		return nil, err
	}
	return choose(parts, opts)
}

func sheetsOf(archive *zip.Reader, opts Options) ([]Part, error) {
	book, err := xlsx.Open(archive)
	if err != nil {
		return nil, err
	}
	opts.epoch1904 = book.Epoch1904
	var parts []Part
	for _, sheet := range book.Sheets {
		parts = append(parts, Part{Noun: "sheet", Name: sheet.Name, Hidden: sheet.Hidden, open: func() (*Table, error) {
			return readSheet(book, sheet, opts)
		}})
	}
	return parts, nil
}

func readSheet(book *xlsx.Book, sheet xlsx.Sheet, opts Options) (*Table, error) {
	before := *opts.used
	rows := &packed{used: opts.used}
	var r record
	var lacksValues bool
	merges, err := book.Read(sheet, func(row *xlsx.Row) error {
		r = record{row.Line, row.Cells, r.marks[:0], row.Hidden}
		for _, style := range row.Styles {
			r.marks = append(r.marks, mark(style))
			lacksValues = lacksValues || style&xlsx.Uncalculated != 0
		}
		return rows.add(&r)
	})
	if err == nil && len(merges) > 0 {
		*opts.used = before
		rows, err = withMerges(rows, merges)
	}
	if err != nil {
		return nil, fmt.Errorf("on the sheet %q, %w", sheet.Name, err)
	}
	t, err := findHeader(rows.records, opts)
	t.LacksValues = lacksValues
	return t, err
}

// withMerges returns a copy of rows in which each merged cell is marked, and has the text of the cell above.
func withMerges(rows *packed, merges []xlsx.Merge) (*packed, error) {
	type block struct {
		xlsx.Merge
		text string
		mark mark
	}
	slices.SortFunc(merges, func(a, b xlsx.Merge) int { return cmp.Compare(a.FirstLine, b.FirstLine) })
	merged := &packed{used: rows.used}
	var open []block
	var failure error
	_ = rows.records(func(original *record) bool { // packed rows cannot fail
		r := original.clone()
		for ; len(merges) > 0 && merges[0].FirstLine <= r.line; merges = merges[1:] {
			if m := merges[0]; m.FirstLine == r.line && m.FirstColumn < len(r.cells) {
				open = append(open, block{m, r.cells[m.FirstColumn], r.marks[m.FirstColumn]})
			}
		}
		open = slices.DeleteFunc(open, func(b block) bool { return b.LastLine < r.line })
		covered := 0
		for _, b := range open {
			last := min(b.LastColumn, MaxColumns-1)
			if covered += last - b.FirstColumn + 1; covered > MaxColumns {
				failure = fault.Causef("merged cells overlap").Curef("export it again")
				return false
			}
			for len(r.cells) <= last {
				r.cells, r.marks = append(r.cells, ""), append(r.marks, 0)
			}
			if r.line > b.FirstLine {
				r.cells[b.FirstColumn], r.marks[b.FirstColumn] = b.text, b.mark|fromAbove
			}
			for column := b.FirstColumn + 1; column <= last; column++ {
				r.cells[column], r.marks[column] = "", fromLeft
			}
		}
		failure = merged.add(r)
		return failure == nil
	})
	return merged, failure
}
