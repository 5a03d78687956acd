package web

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// download takes the file that a link or an address gives, and checks it against the page.
func (t *task) download() (*table.Export, error) {
	if t.Args.URL != "" {
		t.monitor.forgetDownload()
		if err := t.navigate(); err != nil {
			return nil, err
		}
		return t.awaitFile()
	}
	target, err := t.awaitLink()
	if err != nil {
		return nil, err
	}
	defer func() { t.reportOrder = nil }()
	shown := t.readShownTable()
	m, err := t.locate(target, "click")
	if err != nil {
		return nil, err
	}
	t.monitor.forgetDownload()
	t.login.noteSubmit()
	if err := t.clickOn(m); err != nil {
		return nil, err
	}
	export, err := t.awaitFile()
	if err != nil {
		return nil, err
	}
	if err := t.checkFileAge(); err != nil {
		return nil, err
	}
	return export, t.checkExportSize(shown, *export)
}

// clockSlack allows for a server's times being in whole seconds, and kept by several machines.
const clockSlack = time.Minute

// checkFileAge fails a file that the server says is older than the click that asked for it.
func (t *task) checkFileAge() error {
	age := t.monitor.snapshot().fileAge
	if t.reportOrder != nil && t.reportOrder.isQueued && age > time.Since(t.reportOrder.at)+clockSlack {
		return fault.Causef("the file is %s old, and so is not the report that was just asked for", words.Span(age)).
			Curef("add a wait for the words that show that it is ready")
	}
	return nil
}

// shownTable is the table beside an export's button.
type shownTable struct {
	page   tablePage
	read   proof.Progress
	stated proof.StatedSize
}

func (t *task) readShownTable() (shown shownTable) {
	if t.Args.Total != nil {
		shown.stated = t.namedTotal()
		return shown
	}
	var drawn *drawnTable
	frames := t.frames(t.callCtx)
	m, _ := find(frames, recipe.Target{}, "table") // which has no selector to be wrong
	if !m.Found {
		m, _ = find(frames, recipe.Target{CSS: "body"}, "any")
		if m.Found && m.call(nil, "takeTable", "") == nil {
			shown.stated = t.statedAround(m, tablePage{}, proof.Progress{})
		}
		return shown
	}
	if m.call(nil, "takeTable", "") != nil || m.call(&drawn, "look") != nil || drawn == nil {
		return shown
	}
	shown.page = pageFrom(*drawn)
	shown.read = shown.page.progress(proof.Progress{})
	shown.stated = t.statedAround(m, shown.page, shown.read)
	return shown
}

// checkExportSize compares an export with the total on the page. The two may rightly differ, as when the
// dates apply only to the export. So unless the step names the total, a short export fails only if
// it is just the rows on show, or stops at a round number.
func (t *task) checkExportSize(shown shownTable, export table.Export) error {
	named := t.Args.Total != nil && !t.Args.IgnoresTotal()
	if named && shown.stated.RowsText == "" {
		return errNoTotal
	}
	sheet, readable := proof.ReadSheet(export, t.ReadOptions)
	if !readable && named {
		return fault.Causef("the export cannot be read, so its total cannot be checked").
			Curef("see why by running it without total")
	}
	if !readable {
		t.proofs.Unproved("the export could not be read to count its rows")
		return nil
	}
	read := sheet.Progress()
	stated := proof.StatedSize{Rows: shown.stated.Rows, RowsText: shown.stated.RowsText}
	if !named && shown.page.names != nil && !sharesColumns(shown.page.names, sheet.Header) {
		stated = proof.StatedSize{}
	}
	if sheet.StatedRows > 0 && stated.RowsText == "" {
		stated = proof.StatedSize{Rows: sheet.StatedRows, RowsText: fmt.Sprint("total: ", sheet.StatedRows)}
	}
	lacking := stated.Shortfall(read)
	looksCut := shown.page.names != nil && read.Rows == shown.read.Rows || isUsualLimit(read.Rows)
	switch {
	case lacking != "" && (named || looksCut):
		return fault.Causef("the export is cut short: %s", lacking).
			Curef("export all pages, fetch fewer days at once with chunk, or add total: none if the export is meant to differ")
	case lacking != "":
		t.proofs.Unproved(
			"the export has %s, but the page says %s",
			words.Count(read.Rows, "row"),
			words.Quote(stated.RowsText),
		)
	default:
		stated.AddProof(t.proofs, read)
	}
	return nil
}

// isUsualLimit reports whether an export stops where applications cut theirs: at a round number of
// rows, with or without the header, or at the last row of an old Excel sheet.
func isUsualLimit(rows int) bool {
	const oldExcel = 1<<16 - 1
	return rows > 0 && (rows%100 == 0 || (rows+1)%500 == 0 || rows == oldExcel)
}

func sharesColumns(a, b []string) bool {
	shared := 0
	for _, name := range filledCells(a) {
		if len(table.Columns(b, name)) > 0 {
			shared++
		}
	}
	return shared >= 2 && 2*shared >= len(filledCells(a))
}

// awaitFile follows the browser's own events. rod's WaitDownload cannot tell a finished file from a
// cut-off one or a timeout.
func (t *task) awaitFile() (export *table.Export, err error) {
	t.awaitsAllRequests = false // the file is the proof that the server has answered
	err = t.await(func(frames []frame) (bool, error) {
		if t.monitor.snapshot().download.id != "" {
			return true, nil
		}
		// Some applications show a text export in the window.
		var text string
		if !viewOf(frames).Plain || t.monitor.snapshot().clientErr != nil || frames[0].call(&text, "plainText") != nil {
			return false, nil
		}
		export = &table.Export{Name: "the export", Data: text}
		return true, nil
	}, func(frames []frame) error {
		return fault.Causef("no download began in %s", words.Span(t.Timeout)).
			Curef("%s", recipe.OrWaitLonger("check that this is what starts the export", t.seemsBusy(frames)))
	})
	if err != nil || export != nil {
		return export, err
	}
	return t.receiveFile()
}

func (t *task) receiveFile() (*table.Export, error) {
	var d download
	_, err := recipe.Poll(t.stepCtx, func() (bool, error) {
		if exited, _ := t.process.Exited(); exited {
			return false, t.browserDiedError()
		}
		d = t.monitor.snapshot().download
		return d.state != proto.BrowserDownloadProgressStateInProgress, nil
	})
	switch {
	case err != nil:
		return nil, err
	case d.state == proto.BrowserDownloadProgressStateInProgress:
		return nil, fault.Causef("the download had not finished after %s", words.Span(t.Timeout)).
			Curef("raise the timeout, or fetch fewer days at once with chunk")
	case d.state != proto.BrowserDownloadProgressStateCompleted:
		return nil, fault.Causef("the download was cut off").
			Curef("check the network, and that the export works in a browser")
	}
	t.proofs.Proved("the download began after this step asked for it, and ran to its end")
	path := filepath.Join(t.downloadDir, d.id)
	defer os.Remove(path)
	export, err := table.Load(path)
	if export.Name = words.Clip(d.name, 80); err != nil || !export.IsLoginPage() {
		return &export, err
	}
	if t.login.stage == loginAccepted {
		return nil, fmt.Errorf("%w (a login page came in place of the export)", recipe.ErrLoggedOut)
	}
	return nil, fault.Permanent(table.ErrLoginPage)
}
