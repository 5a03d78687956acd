package table

import (
	"archive/zip"
	"cmp"
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/format/xlsx"
	"github.com/limobot/limobot/internal/sys/fault"
)

func xlsxParts(archive *zip.Reader, opts Options) ([]Part, error) {
	parts, err := sheetsOf(archive, opts)
	if err != nil {
		return nil, err
	}
	return choose(parts, opts)
}

// sheetsOf lists the sheets of an XLSX workbook. Each is read only when it is opened.
func sheetsOf(archive *zip.Reader, opts Options) ([]Part, error) {
	book, err := xlsx.Open(archive)
	if err != nil {
		return nil, err
	}
	opts.epoch1904 = book.Epoch1904
	var parts []Part
	for _, sheet := range book.Sheets {
		open := func() (*Table, error) { return readSheet(book, sheet, opts) }
		parts = append(parts, Part{Noun: "sheet", Name: sheet.Name, Hidden: sheet.Hidden, open: open})
	}
	return parts, nil
}

func readSheet(book *xlsx.Book, sheet xlsx.Sheet, opts Options) (*Table, error) {
	rows, lacksValues, err := sheetRows(book, sheet, opts.used)
	if err != nil {
		return nil, fmt.Errorf("on the sheet %q, %w", sheet.Name, err)
	}
	t, err := findHeader(rows.records, opts)
	if err != nil {
		return nil, err
	}
	t.LacksValues = lacksValues
	return t, nil
}

// sheetRows reads a sheet's rows, and reports whether any cell is a formula with no stored value.
func sheetRows(book *xlsx.Book, sheet xlsx.Sheet, used *usage) (rows *packedRows, lacksValues bool, err error) {
	usedBefore := *used
	rows = &packedRows{used: used}
	var r record
	merges, err := book.Read(sheet, func(row *xlsx.Row) error {
		r = record{line: row.Line, cells: row.Cells, marks: r.marks[:0], hidden: row.Hidden}
		for _, style := range row.Styles {
			r.marks = append(r.marks, mark(style))
			lacksValues = lacksValues || style&xlsx.Uncalculated != 0
		}
		return rows.add(&r)
	})
	if err != nil {
		return nil, false, err
	}
	if len(merges) == 0 {
		return rows, lacksValues, nil
	}
	*used = usedBefore // the copy counts in place of the first reading
	rows, err = withMerges(rows, merges)
	return rows, lacksValues, err
}

// mergedBlock is a block of merged cells, with the content of its top left cell.
type mergedBlock struct {
	xlsx.Merge
	text string
	mark mark
}

// withMerges returns a copy of rows in which each merged cell is marked, and has the text of the cell above.
func withMerges(rows *packedRows, merges []xlsx.Merge) (*packedRows, error) {
	slices.SortFunc(merges, func(a, b xlsx.Merge) int { return cmp.Compare(a.FirstLine, b.FirstLine) })
	merged := &packedRows{used: rows.used}
	var blocks []mergedBlock // that reach the present row
	var err error
	_ = rows.records(func(original *record) bool { // packed rows cannot fail
		r := original.clone()
		for ; len(merges) > 0 && merges[0].FirstLine <= r.line; merges = merges[1:] {
			if m := merges[0]; m.FirstLine == r.line && m.FirstColumn < len(r.cells) {
				blocks = append(blocks, mergedBlock{m, r.cells[m.FirstColumn], r.marks[m.FirstColumn]})
			}
		}
		blocks = slices.DeleteFunc(blocks, func(b mergedBlock) bool { return b.LastLine < r.line })

		err = fillMerged(r, blocks)
		if err != nil {
			return false
		}
		err = merged.add(r)
		return err == nil
	})
	return merged, err
}

// fillMerged sets the text and the marks of the cells of r that some blocks cover.
func fillMerged(r *record, blocks []mergedBlock) error {
	covered := 0
	for _, b := range blocks {
		lastColumn := min(b.LastColumn, MaxColumns-1)
		covered += lastColumn - b.FirstColumn + 1
		if covered > MaxColumns {
			return fault.Causef("merged cells overlap").Curef("export it again")
		}
		for len(r.cells) <= lastColumn {
			r.addCell("", 0)
		}
		if r.line > b.FirstLine {
			r.cells[b.FirstColumn], r.marks[b.FirstColumn] = b.text, b.mark|fromAbove
		}
		for column := b.FirstColumn + 1; column <= lastColumn; column++ {
			r.cells[column], r.marks[column] = "", fromLeft
		}
	}
	return nil
}
