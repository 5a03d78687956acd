package web

import (
	"fmt"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// shownTable is the table on the page beside an export's button.
type shownTable struct {
	page   tablePage
	read   proof.Progress
	stated proof.StatedSize
}

// readShownTable returns as much as can be read of the page's table and its total, which may be nothing.
func (t *task) readShownTable() shownTable {
	if t.Args.Total != nil {
		return shownTable{stated: t.namedTotal()}
	}
	// The searches fail only for a bad selector, and these have none.
	frames := t.frames(t.callCtx)
	m, _ := find(frames, recipe.Target{}, toRead)
	if !m.Found {
		body, _ := find(frames, recipe.Target{CSS: "body"}, toSee)
		if !body.Found || body.call(nil, "takeTable", "") != nil {
			return shownTable{}
		}
		return shownTable{stated: t.statedAround(body, tablePage{}, proof.Progress{})}
	}

	var drawn *drawnTable
	if m.call(nil, "takeTable", "") != nil || m.call(&drawn, "look") != nil || drawn == nil {
		return shownTable{}
	}
	page := pageFrom(*drawn)
	read := page.progress(proof.Progress{})
	return shownTable{page: page, read: read, stated: t.statedAround(m, page, read)}
}

// checkExportSize compares an export with the total on the page. The two may rightly differ, as when the
// dates apply only to the export. So unless the step names the total, a short export fails only if
// it is just the rows on show, or stops at a round number.
func (t *task) checkExportSize(shown shownTable, export table.Export) error {
	totalIsNamed := t.Args.NamesTotal()
	if totalIsNamed && shown.stated.RowsText == "" {
		return errNoTotal
	}
	sheet, readable := proof.ReadSheet(export, t.ReadOptions)
	if !readable && totalIsNamed {
		return fault.Causef("the export cannot be read, so its total cannot be checked").
			Curef("see why by running it without total")
	}
	if !readable {
		t.proofs.Unproved("the export could not be read to count its rows")
		return nil
	}

	read := sheet.Progress()
	stated := shown.totalFor(sheet)
	shortfall := stated.Shortfall(read)
	isShownRowsOnly := shown.page.names != nil && read.Rows == shown.read.Rows
	switch {
	case shortfall == "":
		stated.AddProof(t.proofs, read)
	case totalIsNamed || isShownRowsOnly || isUsualLimit(read.Rows):
		return fault.Causef("the export is cut short: %s", shortfall).
			Curef("export all pages, fetch fewer days at once with chunk, " +
				"or add total: none if the export is meant to differ")
	default:
		t.proofs.Unproved("the export has %s, but the page says %s",
			words.Count(read.Rows, "row"), words.Quote(stated.RowsText))
	}
	return nil
}

// totalFor returns the total that an exported sheet should meet: the page's, unless the page shows another table, or
// else the total that the export itself states.
func (s shownTable) totalFor(sheet proof.Sheet) proof.StatedSize {
	isOtherTable := s.page.names != nil && !sharesColumns(s.page.names, sheet.Header)
	switch {
	case s.stated.RowsText != "" && !isOtherTable:
		return proof.StatedSize{Rows: s.stated.Rows, RowsText: s.stated.RowsText}
	case sheet.StatedRows > 0:
		return proof.StatedSize{Rows: sheet.StatedRows, RowsText: fmt.Sprint("total: ", sheet.StatedRows)}
	}
	return proof.StatedSize{}
}

// isUsualLimit reports whether an export stops where applications cut theirs: at a round number of
// rows, with or without the header, or at the last row of an old Excel sheet.
func isUsualLimit(rows int) bool {
	const oldExcelRows = 1<<16 - 1
	return rows > 0 && (rows%100 == 0 || (rows+1)%500 == 0 || rows == oldExcelRows)
}

// sharesColumns reports whether an export has at least two of the columns that are shown, and at least half.
func sharesColumns(shown, exported []string) bool {
	names := filledCells(shown)
	shared := 0
	for _, name := range names {
		if len(table.Columns(exported, name)) > 0 {
			shared++
		}
	}
	return shared >= 2 && 2*shared >= len(names)
}
