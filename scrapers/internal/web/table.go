package web

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

const (
	// defaultSettle is how long the first page of a table must stay the same to count as drawn.
	defaultSettle = time.Second
	// pageSettle is that for the pages after it, which are known to be new.
	pageSettle = 250 * time.Millisecond
)

var saysEmpty = regexp.MustCompile(`(?i)\b(no|0) (matching )?(data|records?|rows?|results?|entries|items|bookings|jobs)\b|nothing (found|to)`)

func (t *task) settle() time.Duration { return cmp.Or(t.Settle, defaultSettle) }

// reaction is how long an input that has shown no effect may still have one.
func (t *task) reaction() time.Duration { return max(t.settle(), min(t.Timeout/3, 10*time.Second)) }

// table reads every page of a table that is drawn on the page.
func (t *task) table() (*table.Export, error) {
	var left drawing // as the last page was drawn when the robot left it
	scrolls := true
	return t.readPages("the table on the page", func(t *task, sofar proof.Progress, patience time.Duration) (*page, error) {
		m, shown, err := t.awaitTable(left, sofar.Page, patience)
		if err != nil || sofar.Page > 0 && shown.same(left) {
			return nil, err
		}
		m.page = m.page.Context(t.run) // scrolling may take far longer than one deadline
		whole := shown
		if scrolls && hasData(shown) {
			// If the first page was drawn whole, the others will be.
			if whole, scrolls, err = t.scrolled(m, shown, sofar); err != nil {
				return nil, err
			}
			if shown, err = t.redrawn(m, 0, func(drawing) bool { return true }); err != nil {
				return nil, err
			}
		}
		left = shown
		p := pageOf(whole)
		_ = m.call(&p.moreButton, "pager") // a page that has gone has none
		p.stated = func(read proof.Progress) proof.Stated { return t.statedAround(m, p, read) }
		return &p, nil
	})
}

// pageOf turns what was drawn into a page. Where no row is marked as the header, the first is.
func pageOf(d drawing) page {
	p := page{head: slices.DeleteFunc(slices.Clone(d.Head), isBlank), foot: slices.DeleteFunc(slices.Clone(d.Foot), isBlank)}
	for _, row := range d.Rows {
		if !isNotice(row) {
			p.rows = append(p.rows, row.Cells)
		}
	}
	if len(p.head) == 0 && len(p.rows) > 0 {
		p.head, p.rows = p.rows[:1], p.rows[1:]
	}
	p.names = namesOf(drawing{Head: p.head})
	if proof.CountRows(p.names, p.rows) == 0 {
		p.rows = nil // a notice that there are none
	}
	// A grid counts the rows that head its groups too.
	p.claimed = d.ClaimedRows - (len(p.rows) - proof.CountRows(p.names, p.rows))
	return p
}

func isBlank(cells []string) bool { return len(filledOf(cells)) == 0 }

func hasData(d drawing) bool { return len(pageOf(d).rows) > 0 }

// statedAround returns what the page says of the table's size.
func (t *task) statedAround(m match, p page, read proof.Progress) proof.Stated {
	if t.Args.Total != nil {
		return t.namedTotal()
	}
	var lines []string
	_ = m.call(&lines, "statements") // a page that has gone states nothing
	stated := proof.FindStated(lines, read)
	// A grid may count one page or all of them, so its count is only ever a least number.
	if p.claimed > max(stated.Rows, 0) || stated.RowWords == "" && p.claimed == read.Rows && t.Args.Next == nil && p.moreButton == "" {
		stated.Rows, stated.RowWords = p.claimed, fmt.Sprintf("aria-rowcount: %d rows of data", p.claimed)
	}
	return stated
}

// namedTotal reads the total where the step says that it stands.
func (t *task) namedTotal() proof.Stated {
	if t.Args.IgnoresTotal() {
		return proof.Stated{}
	}
	var text string
	if m, err := find(t.frames(t.run), *t.Args.Total, "any"); err == nil && m.Found {
		_ = m.call(&text, "words") // what has gone states nothing
	}
	stated, _ := proof.Named(text)
	return stated
}

// tableWatch follows a table until its rows can be trusted to be the ones that were asked for.
type tableWatch struct {
	*task
	before   drawing // the page before, once a page has been read
	pages    int
	patience time.Duration // for a click on next to change the rows

	match          match
	shown          drawing
	began, changed time.Time
	holdup         error // why the rows were last passed over
}

// awaitTable waits for the table's first page, or for the page after before. That is before itself,
// if nothing comes within patience.
func (t *task) awaitTable(before drawing, pagesRead int, patience time.Duration) (match, drawing, error) {
	w := tableWatch{task: t, before: before, pages: pagesRead, patience: patience, began: time.Now()}
	err := t.await(w.ready, w.missed)
	if err == nil && pagesRead == 0 {
		t.proofs.Held("the rows stayed the same for %s", words.Span(t.settle()))
	}
	return w.match, w.shown, err
}

func (w *tableWatch) ready(frames []frame) (bool, error) {
	if state := w.watch.look(); state.dataErr != nil {
		// The rows on show are not the ones that were asked for. A login form may explain why.
		if viewOf(frames).Password || time.Since(state.stirred) < loginGrace {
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
	w.shown, w.holdup = *now, nil
	still := time.Since(w.changed)
	switch {
	case w.pages > 0 && still < cmp.Or(w.Settle, pageSettle), w.pages == 0 && still < w.settle():
		return false, nil
	case w.stillLoading(frames, still):
		return false, nil
	case w.pages > 0 && w.shown.same(w.before):
		return still > w.patience && !w.watch.awaitsMessage(w.Timeout/2), nil
	case !hasData(w.shown):
		return still > w.reaction() || still > w.settle() && w.saysEmpty(), nil
	}
	return w.pages > 0 || !w.mayBeStale(still), nil
}

// look returns what is drawn, or nil if there is no such table.
func (w *tableWatch) look(frames []frame) (now *drawing, err error) {
	// The column that names the table may have been scrolled out of it.
	if w.pages > 0 {
		for _, f := range frames {
			if f.call(&now, "look") == nil && now != nil {
				w.match = match{frame: f, Found: true}
				return now, nil
			}
		}
	}
	if w.match, err = find(frames, w.Args.Target, "table"); err != nil || !w.match.Found {
		return nil, err
	}
	if w.match.call(nil, "takeTable", w.Args.CSS) != nil || w.match.call(&now, "look") != nil {
		return nil, nil
	}
	return now, nil
}

// stillLoading heeds a sign of loading for as long as it shows, if there are no new rows under it. Over
// new rows, or if it was there before the last input, it may be part of the page's furniture, and is
// heeded only while the rows could still be coming.
func (w *tableWatch) stillLoading(frames []frame, still time.Duration) bool {
	if w.pages > 0 && w.loadingBeforeInput || !showsLoading(frames) {
		return false
	}
	w.holdup = fmt.Errorf("the page still said that it was loading after %s; raise the timeout", words.Span(w.Timeout))
	return still < w.reaction() || !w.loadingBeforeInput && (w.unchanged() || !hasData(w.shown))
}

// unchanged reports whether the rows are as they were before the last input.
func (w *tableWatch) unchanged() (unchanged bool) {
	_ = w.match.call(&unchanged, "unchanged") // a page that has gone has changed
	return unchanged
}

// mayBeStale reports whether the rows could still be those from before the last input.
func (w *tableWatch) mayBeStale(still time.Duration) bool {
	if !w.unchanged() {
		return false
	}
	p := pageOf(w.shown)
	if w.Asked.Excludes(p.names, p.rows) && time.Since(w.began) < w.Timeout-w.settle() {
		return true
	}
	return still < w.reaction() || w.watch.awaitsMessage(w.Timeout/2)
}

func (w *tableWatch) saysEmpty() bool {
	rows := w.shown.Rows
	return len(rows) > 0 && saysEmpty.MatchString(strings.Join(rows[len(rows)-1].Cells, " "))
}

func (w *tableWatch) missed(frames []frame) error {
	switch {
	case !w.match.Found:
		return w.notFound(frames, w.Args.Target, "table")
	case w.holdup != nil:
		return w.holdup
	case w.pages > 0 && w.shown.same(w.before):
		return errors.New("the next page never came; check next")
	}
	return fmt.Errorf("its rows were still changing after %s; raise the timeout, or use download or response if they never rest",
		words.Span(w.Timeout))
}

// showsLoading reports whether something spins, or says "Loading" or the like.
func showsLoading(frames []frame) bool {
	for _, f := range frames {
		var signs struct {
			Spinning bool     `json:"spinning"`
			Texts    []string `json:"texts"`
		}
		if f.call(&signs, "signs") == nil && (signs.Spinning || slices.ContainsFunc(signs.Texts, proof.SaysBusy)) {
			return true
		}
	}
	return false
}

func sameRows(a, b [][]string) bool { return slices.EqualFunc(a, b, slices.Equal) }
