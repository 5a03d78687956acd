package web

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// maxRows is the most that one page of a table may be scrolled through.
const maxRows = 200_000

// scrollThrough reads a table whole, by scrolling down it, and then down each further strip of columns. grew reports
// whether that showed anything that was not drawn at first.
func (t *task) scrollThrough(m match, first drawnTable, soFar proof.Progress) (whole drawnTable, grew bool, err error) {
	top, err := t.rewind(m, first, toFirstCell)
	if err != nil {
		return drawnTable{}, false, err
	}
	whole, err = t.scrollDown(m, top, soFar)
	if err != nil {
		return drawnTable{}, false, err
	}
	if top.UndrawnColumns {
		whole, err = t.scrollAcross(m, whole, top, soFar)
		if err != nil {
			return drawnTable{}, false, err
		}
	}
	return whole, !whole.same(first), nil
}

// scrollAcross adds to whole the columns that lie to the right of top, the table as it was drawn at its first cell.
func (t *task) scrollAcross(m match, whole, top drawnTable, soFar proof.Progress) (drawnTable, error) {
	head := top.Head
	for m.is("scrollRight") {
		shown, err := t.awaitRedraw(m, t.settleTime(), func(d drawnTable) bool { return !sameRows(d.Head, head) })
		if err != nil {
			return drawnTable{}, err
		}
		head = shown.Head
		if !hasNewColumn(whole, shown) {
			continue
		}
		if whole, err = t.addStrip(m, whole, shown, soFar); err != nil {
			return drawnTable{}, err
		}
	}
	if columns := len(columnNames(whole)); columns < top.ClaimedColumns {
		return drawnTable{}, fault.Causef("only %d of its %d columns could be scrolled into view",
			columns, top.ClaimedColumns).
			Curef("use download or response")
	}
	return whole, nil
}

// addStrip reads the columns that are shown, from the first row to the last, and joins them to whole.
func (t *task) addStrip(m match, whole, shown drawnTable, soFar proof.Progress) (drawnTable, error) {
	top, err := t.rewind(m, shown, toFirstRow)
	if err != nil {
		return drawnTable{}, err
	}
	strip, err := t.scrollDown(m, top, soFar)
	if err != nil {
		return drawnTable{}, err
	}
	return joinStrips(whole, strip)
}

// rewindGoal is how far back a table is scrolled.
type rewindGoal int

const (
	toFirstRow  rewindGoal = iota // in the columns that are shown
	toFirstCell                   // the first row and the first column
)

// rewind scrolls a table back, and returns what is drawn there.
func (t *task) rewind(m match, shown drawnTable, goal rewindGoal) (drawnTable, error) {
	var moved bool
	columnsToo := goal == toFirstCell
	if err := m.call(&moved, "rewind", columnsToo); err != nil {
		return shown, err
	}
	patience := time.Duration(0)
	if moved && len(shown.Rows) > 0 && (shown.Rows[0].Top > firstRowMaxTop || shown.UndrawnColumns) {
		patience = t.settleTime()
	}
	return t.awaitRedraw(m, patience, func(d drawnTable) bool { return !d.same(shown) })
}

// firstRowMaxTop is a place, in pixels, below which the first row that is drawn may not be the first row.
const firstRowMaxTop = 400

// scrollDown gathers rows from those that are shown to the table's end.
func (t *task) scrollDown(m match, shown drawnTable, soFar proof.Progress) (whole drawnTable, err error) {
	whole = shown
	whole.Rows = slices.Clone(shown.Rows)
	const maxFruitless = 3 // scrolls in a row that bring nothing new
	for fruitless := 0; fruitless < maxFruitless; {
		var moved bool
		if err := m.call(&moved, "scrollDown"); err != nil {
			return whole, err
		}
		before := shown
		rowsBefore := len(whole.Rows)
		changed := func(d drawnTable) bool { return !sameDrawn(d.Rows, before.Rows) }
		patience := t.patienceAfterScroll(m, whole, shown, moved, soFar)
		if shown, err = t.awaitRedraw(m, patience, changed); err != nil {
			return whole, err
		}
		if !shown.sameButClocks(before) || !shown.sameScrollPosition(before) {
			if whole.Rows, err = appendScrolledRows(whole.Rows, shown.Rows); err != nil {
				return whole, err
			}
		}
		if len(columnNames(shown)) > len(columnNames(whole)) {
			whole.Head = shown.Head
		}
		whole.ClaimedRows = shown.ClaimedRows

		if len(whole.Rows) > maxRows {
			return whole, fault.Causef("it has over %s rows", words.Number(maxRows)).
				Curef("fetch fewer days at once with chunk, or use download")
		}
		grew := len(whole.Rows) > rowsBefore
		atEnd := !moved && !grew
		if atEnd && shown.UndrawnRows {
			return whole, fault.Causef("it keeps room for more rows, but scrolling did not draw them").
				Curef("use download or response")
		}
		if atEnd {
			return whole, nil
		}

		// A scroll is not held against a table that still keeps room for more rows.
		if grew {
			fruitless = 0
		} else if !shown.UndrawnRows {
			fruitless++
		}
	}
	return whole, nil
}

// patienceAfterScroll is how long to wait for new rows, when the network is quiet and nothing says
// "Loading". It is long only where there is reason to expect some.
func (t *task) patienceAfterScroll(m match, whole, shown drawnTable, moved bool, soFar proof.Progress) time.Duration {
	if moved && shown.UndrawnRows {
		return t.settleTime()
	}
	if moved {
		return 0
	}
	page := pageFrom(whole)
	read := page.progress(soFar)
	stated := t.statedAround(m, page, read)
	switch {
	case stated.Confirms(read) || t.Args.Next != nil && soFar.Page > 0:
		return 0
	case t.Args.Next == nil && stated.Shortfall(read) != "":
		return t.reactionTime()
	}
	return t.settleTime()
}

// awaitRedraw waits until the table is drawn in full and keeps still, and either has changed or has had
// patience to do so. Each such wait has the step's deadline to itself.
func (t *task) awaitRedraw(m match, patience time.Duration, changed func(drawnTable) bool) (drawnTable, error) {
	t, end := t.withNewDeadline()
	defer end()
	m.page = m.page.Context(t.callCtx)
	t.monitor.noteScrolling()
	began := time.Now()
	var shown drawnTable
	err := t.awaitQuiet(func() (bool, error) {
		if failed := t.monitor.snapshot().dataErr; failed != nil {
			return false, failed
		}
		now := t.lookAgain(m)
		if now == nil {
			return false, errRowsMoved
		}
		steady := now.sameButClocks(shown)
		shown = *now
		waited := time.Since(began)
		switch {
		case !steady || shown.Busy:
			return false, nil
		case hasUnloadedRows(shown) && waited < t.reactionTime():
			return false, nil
		case changed(shown):
			return true, nil
		}
		return waited >= patience && (waited >= t.reactionTime() || !showsLoading([]frame{m.frame})), nil
	})
	return shown, err
}

// lookAgain returns what is drawn of the table, or of the one that the page has put in its place.
func (t *task) lookAgain(m match) (now *drawnTable) {
	if m.call(&now, "look") != nil || now != nil {
		return now
	}
	again, err := find([]frame{m.frame}, t.Args.Target, toRead)
	if err == nil && again.Found && m.call(nil, "takeTable", t.Args.CSS) == nil {
		_ = m.call(&now, "look") // which leaves nil if it fails
	}
	return now
}

// hasUnloadedRows reports whether a grid has drawn numbered rows that it has no text for yet.
func hasUnloadedRows(d drawnTable) bool {
	return slices.ContainsFunc(d.Rows, func(r drawnRow) bool { return r.Index > 0 && isPlaceholder(r) })
}
