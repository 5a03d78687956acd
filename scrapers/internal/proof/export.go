package proof

import "github.com/limobot/limobot/internal/format/table"

// Sheet is an export's cells.
type Sheet struct {
	Header     []string
	Rows       [][]string
	StatedRows int  // rows, by the export's own word, or 0
	IsWorkbook bool // its dates may be counts of days
}

// ReadSheet reads an export for the checks, and guesses its header if the options do not find one. An
// export that cannot be read gives false: the reader that takes its rows will say why.
func ReadSheet(export table.Export, opts table.Options) (sheet Sheet, ok bool) {
	opts.Join = true
	t, err := table.Read(export, opts)
	if opts.Score != nil && (err != nil || !t.Found) {
		opts.Score = nil
		t, err = table.Read(export, opts)
	}
	if err != nil {
		return Sheet{}, false
	}
	sheet = Sheet{Header: t.Header, StatedRows: t.Stated, IsWorkbook: export.IsWorkbook()}
	err = t.Each(func(row table.Row) error {
		sheet.Rows = append(sheet.Rows, row.Cells())
		return nil
	})
	return sheet, err == nil
}

// Progress describes the sheet as a table of one page.
func (s Sheet) Progress() Progress {
	rows := CountRows(s.Header, s.Rows)
	return Progress{Rows: rows, RowsOnPage: rows, Page: 1}
}
