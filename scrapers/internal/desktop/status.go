package desktop

import (
	"cmp"
	"errors"
	"image"
	"image/draw"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// defaultSettle is how long a copy or a file must stay the same before it is taken.
const defaultSettle = 2 * time.Second

func (t *task) settleTime() time.Duration { return cmp.Or(t.Settle, defaultSettle) }

// windowStatus is what a program's window says of the table that was taken from it.
type windowStatus struct {
	blocker error // why the table cannot be the whole one
	isFinal bool  // waiting will not mend it
	proofs  proof.List
}

// readStatus looks in the window for a total, and for words such as "Loading". A copy must also be of
// all the pages that the window counts. A file need not, since it may be saved from a print preview.
func (t *task) readStatus(export table.Export, countsPages bool) (s windowStatus) {
	sheet, readable := proof.ReadSheet(export, t.ReadOptions)
	if !readable {
		s.proofs.Unproved("the table could not be read to count its rows")
		return s
	}
	read := sheet.Progress()
	if len(sheet.Header) > 1 && strings.ContainsAny(strings.Join(sheet.Header, ""), "0123456789") && firstLineIsData(sheet) {
		read.Rows, read.RowsOnPage = read.Rows+1, read.RowsOnPage+1
	}
	if s = t.checkDialog(); s.blocker != nil {
		return s
	}
	if t.Args.IgnoresTotal() {
		proof.StatedSize{}.AddProof(&s.proofs, read)
		return s
	}
	onScreen, err := t.readEdges()
	if err != nil && t.Args.Total != nil {
		return windowStatus{blocker: err}
	}
	if err != nil {
		s.proofs.Unproved("the window was not read for a total: %v", err)
		return s
	}
	// What stands in the table's own cells says nothing about the table.
	cells := fleet.Fold(strings.Join(slices.Concat(append(sheet.Rows, sheet.Header)...), ""))
	phrases := slices.DeleteFunc(
		onScreen.confident().phrases(),
		func(phrase string) bool { return strings.Contains(cells, fleet.Fold(phrase)) },
	)
	stated := proof.FindStated(phrases, read)
	if !countsPages {
		stated.PagesText = ""
	}
	if t.Args.Total != nil {
		var found bool
		if stated, found = proof.ParseNamedTotal(onScreen.lineFrom(t.Args.Total.Text)); !found {
			return windowStatus{blocker: fault.Causef("its total was not seen, or has no number beside it").
				Curef("correct total")}
		}
	}
	if i := slices.IndexFunc(phrases, proof.SaysFailed); i >= 0 {
		s.blocker = fault.Causef("the window says %s", words.Quote(phrases[i])).
			Curef("check that the program works, or add total: none if it always says that")
	} else if i := slices.IndexFunc(phrases, proof.SaysBusy); i >= 0 {
		s.blocker = fault.Causef("the window still said %s after %s", words.Quote(phrases[i]), words.Span(t.Timeout)).
			Curef("raise the timeout, or add total: none if it always says that")
	} else if lacking := stated.Shortfall(read); lacking != "" {
		s.blocker = fault.Causef("%s", lacking).
			Curef("check that the steps select or export all rows, or add total: none if that number is of something else")
	}
	stated.AddProof(&s.proofs, read)
	return s
}

var (
	soundsBad  = regexp.MustCompile(`(?i)\b(error|failed|cannot|could not|unable|aborted)\b`)
	soundsDone = regexp.MustCompile(`(?i)\b(completed?|finished|success\w*|saved|exported|written|done)\b`)
)

// checkDialog judges a dialog that the program has put up, and that the recipe has not dealt with. One that
// says neither that all is well nor that it failed may be showing progress, and is given until the deadline.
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
	hasDigit := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
	return len(sheet.Rows) > 0 &&
		slices.EqualFunc(sheet.Header, sheet.Rows[0], func(a, b string) bool { return hasDigit(a) == hasDigit(b) })
}

// readEdges reads the top and the bottom of the window, where programs state such things. Reading
// all of a large table would take many seconds.
func (t *task) readEdges() (screenText, error) {
	const top, bottom = 120, 80
	windows, err := t.windows(t.callCtx)
	if _, open := t.currentWindow(windows); err != nil || !open {
		return nil, cmp.Or(err, errors.New("it has closed"))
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
