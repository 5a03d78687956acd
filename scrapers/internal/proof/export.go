package proof

import (
	"github.com/limobot/limobot/internal/table"
)

// Sheet is an export's cells, read with no knowledge of its columns.
type Sheet struct {
	Header []string
	Rows   [][]string
	Stated int // rows, by the export's own word, or 0
}

// ReadSheet reads an export for the checks. One that cannot be read gives false: the reader that
// knows its columns and settings will say why.
func ReadSheet(export table.Export, opts table.Options) (sheet Sheet, ok bool) {
	t, err := table.Read(export, opts)
	if err != nil {
		return Sheet{}, false
	}
	sheet = Sheet{Header: t.Header, Stated: t.Stated}
	err = t.Each(func(row table.Row) error {
		sheet.Rows = append(sheet.Rows, row.Cells())
		return nil
	})
	return sheet, err == nil
}

// Progress describes the sheet as a table of one page.
func (s Sheet) Progress() Progress {
	rows := CountRows(s.Header, s.Rows)
	return Progress{Rows: rows, OnPage: rows, Page: 1}
}
