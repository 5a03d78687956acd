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

func (t *task) settle() time.Duration { return cmp.Or(t.Settle, defaultSettle) }

// status is what a program's window says of the table that was taken from it.
type status struct {
	blocker error // why the table cannot be the whole one
	final   bool  // waiting will not mend it
	proofs  proof.List
}

// readStatus looks in the window for a total, and for words such as "Loading". A copy must also be of
// all the pages that the window counts. A file need not, since it may be saved from a print preview.
func (t *task) readStatus(export table.Export, countsPages bool) (s status) {
	sheet, readable := proof.ReadSheet(export, t.Reading)
	if !readable {
		s.proofs.Unproved("the table could not be read to count its rows")
		return s
	}
	read := sheet.Progress()
	if len(sheet.Header) > 1 && strings.ContainsAny(strings.Join(sheet.Header, ""), "0123456789") && isData(sheet) {
		read.Rows, read.OnPage = read.Rows+1, read.OnPage+1
	}
	if s = t.readDialog(); s.blocker != nil {
		return s
	}
	if t.Args.IgnoresTotal() {
		proof.Stated{}.Note(&s.proofs, read)
		return s
	}
	onScreen, err := t.readEdges()
	if err != nil && t.Args.Total != nil {
		return status{blocker: err}
	}
	if err != nil {
		s.proofs.Unproved("the window was not read for a total: %v", err)
		return s
	}
	// What stands in the table's own cells says nothing about the table.
	cells := fleet.Fold(strings.Join(slices.Concat(append(sheet.Rows, sheet.Header)...), ""))
	phrases := slices.DeleteFunc(
		onScreen.sure().phrases(),
		func(phrase string) bool { return strings.Contains(cells, fleet.Fold(phrase)) },
	)
	stated := proof.FindStated(phrases, read)
	if !countsPages {
		stated.PageWords = ""
	}
	if t.Args.Total != nil {
		var found bool
		if stated, found = proof.Named(onScreen.lineFrom(t.Args.Total.Text)); !found {
			return status{blocker: fault.Causef("its total was not seen, or has no number beside it").
				Curef("correct total")}
		}
	}
	if i := slices.IndexFunc(phrases, proof.SaysFailed); i >= 0 {
		s.blocker = fault.Causef("the window says %s", words.Quote(phrases[i])).
			Curef("check that the program works, or add total: none if it always says that")
	} else if i := slices.IndexFunc(phrases, proof.SaysBusy); i >= 0 {
		s.blocker = fault.Causef("the window still said %s after %s", words.Quote(phrases[i]), words.Span(t.Timeout)).
			Curef("raise the timeout, or add total: none if it always says that")
	} else if lacking := stated.Lacking(read); lacking != "" {
		s.blocker = fault.Causef("%s", lacking).
			Curef("check that the steps select or export all rows, or add total: none if that number is of something else")
	}
	stated.Note(&s.proofs, read)
	return s
}

var (
	soundsBad  = regexp.MustCompile(`(?i)\b(error|failed|cannot|could not|unable|aborted)\b`)
	soundsDone = regexp.MustCompile(`(?i)\b(completed?|finished|success\w*|saved|exported|written|done)\b`)
)

// readDialog judges a dialog that the program has put up, and that the recipe has not dealt with. One that
// says neither that all is well nor that it failed may be showing progress, and is given until the deadline.
func (t *task) readDialog() (s status) {
	dialog, inFront := t.dialogInFront(t.ownWindows())
	if !inFront || len(t.worked) == 0 || !isSmall(dialog) {
		return s
	}
	said := dialog.Title + " " + strings.Join(t.wordsIn(t.calls, dialog).phrases(), " ")
	switch {
	case soundsBad.MatchString(said):
		s.blocker = fault.Causef("the program shows %s, so the table may not be whole", t.quoting(dialog)).
			Curef("check that the export works by hand")
		s.final = true
	case soundsDone.MatchString(said) && !strings.Contains(said, "%"):
	case t.deadline.Err() == nil:
		s.blocker = fault.Causef("%s was still open", words.Quote(dialog.Title)).
			Curef("raise the timeout, or add a step that closes it")
	default:
		s.proofs.Unproved("%s was still open", words.Quote(dialog.Title))
	}
	return s
}

// isData reports whether a sheet's first line is a row like the next, as in a copy that has no header.
func isData(sheet proof.Sheet) bool {
	hasDigit := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
	return len(sheet.Rows) > 0 &&
		slices.EqualFunc(sheet.Header, sheet.Rows[0], func(a, b string) bool { return hasDigit(a) == hasDigit(b) })
}

// readEdges reads the top and the bottom of the window, where programs state such things. Reading
// all of a large table would take many seconds.
func (t *task) readEdges() (text, error) {
	const top, bottom = 120, 80
	windows, err := t.windows(t.calls)
	if _, open := t.current(windows); err != nil || !open {
		return nil, cmp.Or(err, errors.New("it has closed"))
	}
	view, err := t.view()
	if err != nil {
		return nil, err
	}
	whole := view.Bounds()
	if t.Args.Total != nil || whole.Dy() <= 2*(top+bottom) {
		return readText(t.run, view)
	}
	edges := image.NewRGBA(image.Rect(0, 0, whole.Dx(), top+bottom))
	draw.Draw(edges, edges.Rect, view, whole.Min, draw.Src)
	draw.Draw(edges, edges.Rect.Add(image.Pt(0, top)), view, image.Pt(whole.Min.X, whole.Max.Y-bottom), draw.Src)
	return readText(t.run, edges)
}
