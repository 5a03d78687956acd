package web

import (
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

const maxPages = 5000

// tablePage is one page of a table.
type tablePage struct {
	head, rows, foot [][]string
	names            []string // the row of head that names the columns
	claimedRows      int      // by a grid's own count
	moreButton       string   // the words on a working button that leads to more rows, if there is one
	saysMore         bool     // the response says that another page follows
	// stated returns what the application says of the table's size, given how much has been read.
	stated func(read proof.Progress) proof.StatedSize
}

// progress is how far the reading has come once p is added.
func (p tablePage) progress(soFar proof.Progress) proof.Progress {
	rows := proof.CountRows(p.names, p.rows)
	return proof.Progress{Rows: soFar.Rows + rows, RowsOnPage: rows, Page: soFar.Page + 1}
}

// pageReader reads the page that follows those read so far, or returns nil if none comes within patience.
type pageReader func(t *task, soFar proof.Progress, patience time.Duration) (*tablePage, error)

// pager gathers the pages of a table.
type pager struct {
	*task
	readPage pageReader

	whole       tablePage // all pages so far, joined
	first, last tablePage
	read        proof.Progress
	stated      proof.StatedSize
	// nextLookedEnabled is set once the next button has worked while it looked enabled.
	nextLookedEnabled bool
}

// ending is why no page follows. Its text completes "its next ...", and is blank while nothing has ended the pages.
type ending string

// readPages reads every page of a table, and proves that it has. Each page has the step's deadline
// to itself.
func (t *task) readPages(name string, readPage pageReader) (*table.Export, error) {
	first, err := readPage(t, proof.Progress{}, 0)
	if err != nil {
		return nil, err
	}
	if t.sessionRestored && t.Args.Next != nil {
		if first, err = t.rewindToFirstPage(readPage, first); err != nil {
			return nil, err
		}
	}
	p := pager{task: t, readPage: readPage, whole: *first, first: *first, last: *first}
	p.whole.rows = slices.Clone(first.rows)
	p.read = first.progress(proof.Progress{})
	p.stated = first.stated(p.read)
	if p.stated.Page > 1 {
		return nil, fault.Causef("it does not start at its first page (it says %s)", words.Quote(p.stated.PagesText)).
			Curef("add a step that goes there")
	}
	var ended ending
	for t.Args.Next != nil && ended == "" {
		if ended, err = p.nextPage(); err != nil {
			return nil, err
		}
	}
	if err := p.checkComplete(ended); err != nil {
		return nil, err
	}
	export := table.FromRows(name, slices.Concat(p.whole.head, p.whole.rows, p.whole.foot))
	return &export, nil
}

// rewindToFirstPage returns the table's first page. A site that knows the browser may open the table where the
// last run left it.
func (t *task) rewindToFirstPage(readPage pageReader, shown *tablePage) (*tablePage, error) {
	for range maxPages {
		back, end := t.withNewDeadline()
		earlier, err := back.previousPage(readPage)
		end()
		if err != nil {
			return nil, err
		}
		if earlier == nil || len(earlier.rows) == 0 || sameRows(earlier.rows, shown.rows) {
			return shown, nil
		}
		shown = earlier
	}
	return nil, fault.Causef("its first page could not be reached").Curef("add a step that goes there")
}

// previousPage turns back one page and reads it. It returns nil if no button leads back.
func (t *task) previousPage(readPage pageReader) (*tablePage, error) {
	frames := t.frames(t.callCtx)
	m, err := find(frames, *t.Args.Next, toClick)
	if err != nil || !m.Found || !m.is("findPrevious") {
		return nil, err
	}
	t.beginInput(frames)
	if err := m.call(nil, "reveal"); err != nil {
		return nil, err
	}
	if err := t.clickOn(m); err != nil {
		return nil, err
	}
	return readPage(t, proof.Progress{Page: 1}, t.settleTime())
}

// The ways in which a table's pages end.
const (
	neverFound   ending = "was never found"
	switchedOff  ending = "is switched off"
	wentAway     ending = "went away"
	leadsNowhere ending = "brings no new rows"
)

// nextPage goes to the next page and adds it, or else says why there is none.
func (p *pager) nextPage() (ending, error) {
	if p.read.Page == maxPages {
		return "", fault.Causef("it has over %d pages", maxPages).
			Curef("fetch fewer days at once with chunk, or use download")
	}
	t, end := p.withNewDeadline()
	defer end()
	next, ended, err := p.findNext(t)
	if ended != "" || err != nil {
		return ended, err
	}

	patience := t.reactionTime()
	if next.LooksDisabled || p.stated.Confirms(p.read) {
		patience = t.settleTime() // no new page is expected
	}
	button, err := t.locate(*t.Args.Next, toClick)
	if err != nil {
		return "", err
	}
	if err := t.clickOn(button); err != nil {
		return "", err
	}
	page, err := p.readPage(t, p.read, patience)
	if err != nil {
		return "", err
	}

	if page == nil || len(page.rows) == 0 || sameRows(page.rows, p.first.rows) || sameRows(page.rows, p.last.rows) {
		return leadsNowhere, nil
	}
	if !next.LooksDisabled {
		p.nextLookedEnabled = true
	}
	return "", p.add(*page)
}

// findNext returns the button to click, or why there is none. A button may be away or switched off
// for a moment after its page has come, so it is given time unless the totals show the end.
func (p *pager) findNext(t *task) (next match, ended ending, err error) {
	isShort, isComplete := p.stated.Shortfall(p.read) != "", p.stated.Confirms(p.read)
	patience := t.settleTime()
	if isShort {
		patience = t.reactionTime()
	} else if isComplete {
		patience = 0
	}
	// A disabled look is believed only if the totals agree, or if the button looked enabled while it worked.
	trustsLooks := isComplete || p.nextLookedEnabled && !isShort

	began := time.Now()
	_, err = recipe.Poll(t.stepCtx, func() (bool, error) {
		frames := t.frames(t.callCtx)
		var err error
		next, err = find(frames, *t.Args.Next, toClick)
		if err != nil {
			return false, err
		}
		isOff := next.Disabled || next.LooksDisabled && trustsLooks
		switch {
		case next.Found && !isOff:
			ended = ""
			return true, nil
		case next.Found || hasButton(frames, *t.Args.Next):
			ended = switchedOff
		case p.read.Page > 1:
			ended = wentAway
		default:
			ended = neverFound
		}
		return time.Since(began) >= patience, nil
	})
	return next, ended, err
}

// hasButton reports whether any frame has such a button, shown or hidden.
func hasButton(frames []frame, target recipe.Target) bool {
	return slices.ContainsFunc(frames, func(f frame) bool { return f.is("hasButton", asArgument(target)) })
}

// add joins a page to those before it, without the rows that it repeats.
func (p *pager) add(page tablePage) error {
	rows := p.alignColumns(page)
	rowsBefore := p.read.Rows
	p.read = page.progress(p.read)
	stated := page.stated(p.read)

	// "Load more" shows the earlier rows again, and so does a last page that is kept full.
	repeated := overlap(p.whole.rows, rows)
	repeatsEveryRow := repeated == len(p.whole.rows)
	exceedsTotal := stated.RowsText != "" && p.read.Rows > stated.Rows
	mayBeChance := allAlike(rows[:repeated])
	isShownAgain := repeatsEveryRow || exceedsTotal || !mayBeChance
	if isShownAgain {
		p.read.Rows -= proof.CountRows(p.whole.names, rows[:repeated])
		rows = rows[repeated:]
		stated = page.stated(p.read)
	}
	p.whole.rows = append(p.whole.rows, rows...)
	p.last = page
	return p.updateTotal(stated, rowsBefore)
}

// updateTotal takes what a new page states, and fails if the total has changed.
func (p *pager) updateTotal(stated proof.StatedSize, rowsBefore int) error {
	// A list that is counted as it loads has a total that only ever matches what has come.
	totalWasKnown := p.stated.RowsText != "" && p.stated.Rows > rowsBefore+1
	if totalWasKnown && stated.RowsText != "" && stated.Rows != p.stated.Rows {
		return fault.Causef("its total went from %s to %s while its pages were turned, so a row may have been missed",
			words.Number(p.stated.Rows), words.Number(stated.Rows)).
			Curef("if that happens often, show more rows on a page, or use download")
	}
	if stated.RowsText == "" && p.stated.Rows >= p.read.Rows { // only an earlier page had the total
		stated.Rows, stated.RowsText = p.stated.Rows, p.stated.RowsText
	}
	p.stated = stated
	return nil
}

// overlap counts the rows at the start of next that are the last of rows.
func overlap(rows, next [][]string) int {
	for n := min(len(rows), len(next)-1); n > 0; n-- {
		if sameRows(rows[len(rows)-n:], next[:n]) {
			return n
		}
	}
	return 0
}

// allAlike reports whether rows are copies of one row. Such copies may be real rows on both sides of a page's end.
func allAlike(rows [][]string) bool {
	return !slices.ContainsFunc(rows, func(row []string) bool { return !slices.Equal(row, rows[0]) })
}

// alignColumns returns a page's rows in the columns of the whole table, to which it adds any that are new.
func (p *pager) alignColumns(page tablePage) [][]string {
	if slices.Equal(page.names, p.whole.names) {
		return page.rows
	}
	isKnown := func(name string) bool { return slices.Contains(p.whole.names, name) }
	looksLikeData := slices.ContainsFunc(page.names, hasDigit) && !slices.ContainsFunc(p.whole.names, hasDigit)
	sharesNoName := !slices.ContainsFunc(filledCells(page.names), isKnown)
	if sharesNoName || looksLikeData && len(page.names) == len(p.whole.names) {
		return slices.Concat(page.head, page.rows) // only the first page has a header
	}
	for _, name := range page.names {
		if !slices.Contains(p.whole.names, name) {
			p.whole.names = append(slices.Clone(p.whole.names), name)
			p.whole.head = [][]string{p.whole.names}
		}
	}
	rows := make([][]string, len(page.rows))
	for i, row := range page.rows {
		for _, name := range p.whole.names {
			rows[i] = append(rows[i], cellAt(row, slices.Index(page.names, name)))
		}
	}
	return rows
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }
