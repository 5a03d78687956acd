package desktop

import (
	"errors"
	"image"
	"image/draw"
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// windowStatus is what a program's window says of the table that was taken from it.
type windowStatus struct {
	blocker error // why the table cannot be the whole one
	isFinal bool  // waiting will not mend it
	proofs  proof.List
}

// readStatus looks in the window for a dialog, for a total, and for words such as "Loading". With needsAllPages, the
// table must be of all the pages that the window counts. A file need not be: it may be saved from a print preview.
func (t *task) readStatus(export table.Export, needsAllPages bool) (status windowStatus) {
	sheet, readable := proof.ReadSheet(export, t.ReadOptions)
	if !readable {
		status.proofs.Unproved("the table could not be read to count its rows")
		return status
	}
	read := sheet.Progress()
	if firstLineIsData(sheet) {
		read.Rows++
		read.RowsOnPage++
	}

	status = t.checkDialog()
	if status.blocker != nil {
		return status
	}
	if t.Args.IgnoresTotal() {
		proof.StatedSize{}.AddProof(&status.proofs, read)
		return status
	}
	onScreen, err := t.readEdges()
	if err != nil && t.Args.Total != nil {
		return windowStatus{blocker: err}
	}
	if err != nil {
		status.proofs.Unproved("the window was not read for a total: %v", err)
		return status
	}

	phrases := phrasesOutside(sheet, onScreen)
	stated := proof.FindStated(phrases, read)
	if !needsAllPages {
		stated.PagesText = ""
	}
	if t.Args.Total != nil {
		var found bool
		stated, found = proof.ParseNamedTotal(onScreen.lineFrom(t.Args.Total.Text))
		if !found {
			return windowStatus{blocker: errNoTotal}
		}
	}
	status.blocker = t.blockerIn(phrases, stated.Shortfall(read))
	stated.AddProof(&status.proofs, read)
	return status
}

var errNoTotal = fault.Causef("its total was not seen, or has no number beside it").Curef("correct total")

// phrasesOutside leaves out what stands in the table's own cells, which says nothing about the table.
func phrasesOutside(sheet proof.Sheet, onScreen screenText) []string {
	cells := fleet.Fold(strings.Join(slices.Concat(append(sheet.Rows, sheet.Header)...), ""))
	isInTable := func(phrase string) bool { return strings.Contains(cells, fleet.Fold(phrase)) }
	return slices.DeleteFunc(onScreen.confident().phrases(), isInTable)
}

// blockerIn returns an error if the window says that the program has failed or is busy, or if rows are missing.
func (t *task) blockerIn(phrases []string, shortfall string) error {
	if i := slices.IndexFunc(phrases, proof.SaysFailed); i >= 0 {
		return fault.Causef("the window says %s", words.Quote(phrases[i])).
			Curef("check that the program works, or add total: none if it always says that")
	}
	if i := slices.IndexFunc(phrases, proof.SaysBusy); i >= 0 {
		return fault.Causef("the window still said %s after %s", words.Quote(phrases[i]), words.Span(t.Timeout)).
			Curef("raise the timeout, or add total: none if it always says that")
	}
	if shortfall != "" {
		return fault.WithCure(errors.New(shortfall),
			"check that the steps select or export all rows, or add total: none if that number is of something else")
	}
	return nil
}

var (
	soundsBad  = regexp.MustCompile(`(?i)\b(error|failed|cannot|could not|unable|aborted)\b`)
	soundsDone = regexp.MustCompile(`(?i)\b(completed?|finished|success\w*|saved|exported|written|done)\b`)
)

// checkDialog judges a dialog that the program has put up, and that the recipe has not dealt with. A dialog that tells
// of neither success nor failure may be showing progress, and is given until the deadline.
func (t *task) checkDialog() (s windowStatus) {
	dialog, inFront := t.dialogInFront(t.ownWindows())
	if !inFront || len(t.usedWindows) == 0 || !isSmall(dialog) {
		return s
	}
	said := dialog.Title + " " + strings.Join(t.readDialogText(t.callCtx, dialog).phrases(), " ")
	switch {
	case soundsBad.MatchString(said):
		s.blocker = fault.Causef("the program shows %s, so the table may not be whole", t.describeDialog(dialog)).
			Curef("check that the export works by hand")
		s.isFinal = true
	case soundsDone.MatchString(said) && !strings.Contains(said, "%"):
	case t.stepCtx.Err() == nil:
		s.blocker = fault.Causef("%s was still open", words.Quote(dialog.Title)).
			Curef("raise the timeout, or add a step that closes it")
	default:
		s.proofs.Unproved("%s was still open", words.Quote(dialog.Title))
	}
	return s
}

// firstLineIsData reports whether a sheet's first line is a row like the next, as in a copy that has no header.
func firstLineIsData(sheet proof.Sheet) bool {
	if len(sheet.Header) <= 1 || len(sheet.Rows) == 0 || !slices.ContainsFunc(sheet.Header, hasDigit) {
		return false
	}
	return slices.EqualFunc(sheet.Header, sheet.Rows[0], func(a, b string) bool { return hasDigit(a) == hasDigit(b) })
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// readEdges reads the top and the bottom of the window, where programs state such things. Reading
// all of a large table would take many seconds.
func (t *task) readEdges() (screenText, error) {
	const top, bottom = 120, 80 // pixels
	windows, err := t.windows(t.callCtx)
	if err != nil {
		return nil, err
	}
	if _, open := t.currentWindow(windows); !open {
		return nil, errors.New("it has closed")
	}
	view, err := t.captureWindow()
	if err != nil {
		return nil, err
	}
	whole := view.Bounds()
	if t.Args.Total != nil || whole.Dy() <= 2*(top+bottom) {
		return readText(t.recipeCtx, view)
	}
	edges := image.NewRGBA(image.Rect(0, 0, whole.Dx(), top+bottom))
	draw.Draw(edges, edges.Rect, view, whole.Min, draw.Src)
	draw.Draw(edges, edges.Rect.Add(image.Pt(0, top)), view, image.Pt(whole.Min.X, whole.Max.Y-bottom), draw.Src)
	return readText(t.recipeCtx, edges)
}
