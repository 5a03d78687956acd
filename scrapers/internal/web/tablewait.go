package web

import (
	"cmp"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// tableWaiter follows a table until its rows can be trusted to be the ones that were asked for.
type tableWaiter struct {
	*task
	pagesRead int
	previous  drawnTable    // the last page that was read
	patience  time.Duration // for a click on next to change the rows

	match          match
	shown          drawnTable
	began, changed time.Time
	blocker        error // why the rows were last passed over
}

// awaitTable waits for the table's first page, or for the page after previous. If no new page comes within patience,
// it returns previous again.
func (t *task) awaitTable(previous drawnTable, pagesRead int, patience time.Duration) (match, drawnTable, error) {
	w := tableWaiter{task: t, previous: previous, pagesRead: pagesRead, patience: patience, began: time.Now()}
	err := t.await(w.ready, w.timeoutError)
	if err == nil && pagesRead == 0 {
		t.proofs.Proved("the rows stayed the same for %s", words.Span(t.settleTime()))
	}
	return w.match, w.shown, err
}

// requiredStillness is how long the rows must stay the same.
func (w *tableWaiter) requiredStillness() time.Duration {
	if w.pagesRead > 0 {
		return cmp.Or(w.Settle, pageSettle)
	}
	return w.settleTime()
}

// ready reports whether the rows on show can be taken. Five time limits decide that. The first three count from the
// last change in the rows:
//
//   - requiredStillness must pass for any rows. An empty table that says it is empty needs settleTime.
//   - reactionTime must pass where the last input may yet have an effect: the page shows a sign of loading, the table
//     is empty and does not say so, or its first page is as it was before the input.
//   - patience must pass before a page that is the same as the previous one is returned.
//   - Half of Timeout, from when an input sent a WebSocket message, is how long unchanged rows wait for the answer.
//   - Timeout less settleTime, from the start of the wait, is how long unchanged rows are refused if they lie outside
//     the requested dates.
func (w *tableWaiter) ready(frames []frame) (bool, error) {
	if state := w.monitor.snapshot(); state.dataErr != nil {
		// The rows on show are not the ones that were asked for. A login form may explain why.
		if viewOf(frames).Password || time.Since(state.activeAt) < loginGrace {
			return false, nil
		}
		return false, state.dataErr
	}
	now, err := w.look(frames)
	if now == nil {
		return false, err
	}
	if !now.sameButClocks(w.shown) || now.Busy || w.changed.IsZero() {
		w.changed = time.Now()
	}
	w.shown = *now
	w.blocker = nil

	still := time.Since(w.changed)
	if still < w.requiredStillness() {
		return false, nil
	}
	if w.hasLoadingSign(frames) {
		w.blocker = fault.Causef("the page still said that it was loading after %s", words.Span(w.Timeout)).
			Curef("raise the timeout")
		if w.believesLoadingSign(still) {
			return false, nil
		}
	}

	switch {
	case w.pagesRead > 0 && w.shown.same(w.previous):
		return still > w.patience && !w.monitor.awaitsMessage(w.Timeout/2), nil
	case !hasData(w.shown):
		return still > w.reactionTime() || still > w.settleTime() && w.saysEmpty(), nil
	}
	if w.pagesRead > 0 {
		return true, nil
	}
	if failure := failureShown(frames); failure != "" && w.unchanged() {
		return false, fault.Causef("the page says %s, and its rows are the old ones", words.Quote(failure)).
			Curef("check that the application works")
	}
	return !w.mayBeStale(still), nil
}

// look returns what is drawn, or nil if there is no such table.
func (w *tableWaiter) look(frames []frame) (now *drawnTable, err error) {
	// The column that names the table may have been scrolled out of it.
	if w.pagesRead > 0 {
		for _, f := range frames {
			if f.call(&now, "look") == nil && now != nil {
				w.match = match{frame: f, Found: true}
				return now, nil
			}
		}
	}
	if w.match, err = find(frames, w.Args.Target, toRead); err != nil || !w.match.Found {
		return nil, err
	}
	if w.match.call(nil, "takeTable", w.Args.CSS) != nil || w.match.call(&now, "look") != nil {
		return nil, nil
	}
	return now, nil
}

// hasLoadingSign reports whether the page says that it is loading. After the table's first page, a sign that was there
// before the last input is ignored.
func (w *tableWaiter) hasLoadingSign(frames []frame) bool {
	if w.pagesRead > 0 && w.loadingBeforeInput {
		return false
	}
	return showsLoading(frames)
}

// believesLoadingSign reports whether a sign of loading is reason to wait. It always is while there are no new rows
// under it. A sign that stands over new rows, or was there before the last input, may be a fixed part of the page, and
// counts only for the page's reaction time.
func (w *tableWaiter) believesLoadingSign(still time.Duration) bool {
	if still < w.reactionTime() {
		return true
	}
	return !w.loadingBeforeInput && (w.unchanged() || !hasData(w.shown))
}

// unchanged reports whether the rows are as they were before the last input.
func (w *tableWaiter) unchanged() bool { return w.match.is("unchanged") }

// mayBeStale reports whether the rows could still be those from before the last input.
func (w *tableWaiter) mayBeStale(still time.Duration) bool {
	if !w.unchanged() {
		return false
	}
	p := pageFrom(w.shown)
	if w.Requested.Excludes(p.names, p.rows) && time.Since(w.began) < w.Timeout-w.settleTime() {
		return true
	}
	return still < w.reactionTime() || w.monitor.awaitsMessage(w.Timeout/2)
}

func (w *tableWaiter) saysEmpty() bool {
	rows := w.shown.Rows
	return len(rows) > 0 && saysEmpty.MatchString(strings.Join(rows[len(rows)-1].Cells, " "))
}

func (w *tableWaiter) timeoutError(frames []frame) error {
	switch {
	case !w.match.Found:
		return w.notFoundError(frames, w.Args.Target, toRead)
	case w.blocker != nil:
		return w.blocker
	case w.pagesRead > 0 && w.shown.same(w.previous):
		return fault.Causef("the next page never came").Curef("check next")
	}
	return fault.Causef("its rows were still changing after %s", words.Span(w.Timeout)).
		Curef("raise the timeout, or use download or response if they never rest")
}
