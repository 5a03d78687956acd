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

var errNoTotal = fault.Causef("its total was not found, or has no number in it").Curef("correct total")

// tablePage is one page of a table.
type tablePage struct {
	head, rows, foot [][]string
	names            []string // the row of head that names the columns
	claimedRows      int      // rows, by a grid's own count
	moreButton       string   // the words on a working button that leads to more, if there is one
	saysMore         bool     // the response says that another page follows
	stated           func(read proof.Progress) proof.StatedSize
}

// progress is how far the reading has come once p is added.
func (p tablePage) progress(sofar proof.Progress) proof.Progress {
	rows := proof.CountRows(p.names, p.rows)
	return proof.Progress{Rows: sofar.Rows + rows, RowsOnPage: rows, Page: sofar.Page + 1}
}

// pageReader reads the page that follows those read so far, or returns nil if none comes within patience.
type pageReader func(t *task, sofar proof.Progress, patience time.Duration) (*tablePage, error)

// pager gathers the pages of a table.
type pager struct {
	*task
	readPage pageReader

	whole       tablePage
	first, last tablePage
	read        proof.Progress
	stated      proof.StatedSize
	// nextLookedEnabled is set once next has worked while it looked as if it would.
	nextLookedEnabled bool
}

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
	ending := ""
	for t.Args.Next != nil && ending == "" {
		if ending, err = p.nextPage(); err != nil {
			return nil, err
		}
	}
	if err := p.checkComplete(ending); err != nil {
		return nil, err
	}
	export := table.FromRows(name, slices.Concat(p.whole.head, p.whole.rows, p.whole.foot))
	return &export, nil
}

// rewindToFirstPage returns the table's first page. A site that knows the browser may open the table where the
// last run left it.
func (t *task) rewindToFirstPage(readPage pageReader, shown *tablePage) (*tablePage, error) {
	for range maxPages {
		back, end := t.newTask(t.recipeCtx, t.Step, t.proofs)
		earlier, err := back.previousPage(readPage)
		end()
		if earlier == nil || len(earlier.rows) == 0 || sameRows(earlier.rows, shown.rows) {
			return shown, err
		}
		shown = earlier
	}
	return nil, fault.Causef("its first page could not be reached").Curef("add a step that goes there")
}

func (t *task) previousPage(readPage pageReader) (*tablePage, error) {
	frames := t.frames(t.callCtx)
	m, err := find(frames, *t.Args.Next, "click")
	var works bool
	if err != nil || !m.Found || m.call(&works, "findPrevious") != nil || !works {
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
	neverFound   = "was never found"
	switchedOff  = "is switched off"
	wentAway     = "went away"
	leadsNowhere = "brings no new rows"
)

// nextPage goes to the next page and adds it, or else says why there is none.
func (p *pager) nextPage() (ending string, err error) {
	if p.read.Page == maxPages {
		return "", fault.Causef("it has over %d pages", maxPages).
			Curef("fetch fewer days at once with chunk, or use download")
	}
	t, end := p.newTask(p.recipeCtx, p.Step, p.proofs)
	defer end()
	next, ending, err := p.findNext(t)
	if ending != "" || err != nil {
		return ending, err
	}
	patience := t.reactionTime()
	if next.LooksDisabled || p.stated.Confirms(p.read) {
		patience = t.settleTime()
	}
	m, err := t.locate(*t.Args.Next, "click")
	if err == nil {
		err = t.clickOn(m)
	}
	if err != nil {
		return "", err
	}
	turned, err := p.readPage(t, p.read, patience)
	if err != nil {
		return "", err
	}
	if turned == nil || len(turned.rows) == 0 || sameRows(turned.rows, p.first.rows) || sameRows(turned.rows, p.last.rows) {
		return leadsNowhere, nil
	}
	p.nextLookedEnabled = p.nextLookedEnabled || !next.LooksDisabled
	return "", p.add(*turned)
}

// findNext returns the button to click, or why there is none. A button may be away or switched off
// for a moment after its page has come, so it is given time unless the totals show the end.
func (p *pager) findNext(t *task) (next match, ending string, err error) {
	patience := t.settleTime()
	if p.stated.Shortfall(p.read) != "" {
		patience = t.reactionTime()
	} else if p.stated.Confirms(p.read) {
		patience = 0
	}
	began := time.Now()
	_, err = recipe.Poll(t.stepCtx, func() (bool, error) {
		frames := t.frames(t.callCtx)
		next, err = find(frames, *t.Args.Next, "click")
		// Looks are believed only of a button that looked otherwise while it worked, or if the totals agree.
		changedLooks := p.nextLookedEnabled && p.stated.Shortfall(p.read) == ""
		looksOff := next.LooksDisabled && (changedLooks || p.stated.Confirms(p.read))
		switch {
		case next.Found && !next.Disabled && !looksOff:
			ending = ""
			return true, err
		case next.Found || hasButton(frames, *t.Args.Next):
			ending = switchedOff
		case p.read.Page > 1:
			ending = wentAway
		default:
			ending = neverFound
		}
		return time.Since(began) >= patience, err
	})
	return next, ending, err
}

func hasButton(frames []frame, target recipe.Target) bool {
	return slices.ContainsFunc(frames, func(f frame) (has bool) {
		return f.call(&has, "hasButton", asArgument(target)) == nil && has
	})
}

func (p *pager) add(turned tablePage) error {
	rows := p.alignColumns(turned)
	before := p.read
	p.read = turned.progress(before)
	stated := turned.stated(p.read)
	// "Load more" shows the rows before again, and so does a last page that is kept full.
	repeated := overlap(p.whole.rows, rows)
	exceedsTotal := stated.RowsText != "" && p.read.Rows > stated.Rows
	if repeated == len(p.whole.rows) || exceedsTotal || !allAlike(rows[:repeated]) {
		p.read.Rows -= proof.CountRows(p.whole.names, rows[:repeated])
		rows, stated = rows[repeated:], turned.stated(p.read)
	}
	p.whole.rows, p.last = append(p.whole.rows, rows...), turned

	// A list that is counted as it loads has a total that only ever matches what has come.
	wasKnown := p.stated.RowsText != "" && p.stated.Rows > before.Rows+1
	if wasKnown && stated.RowsText != "" && stated.Rows != p.stated.Rows {
		return fault.Causef("its total went from %s to %s while its pages were turned, so a row may have been missed", words.Number(p.stated.Rows), words.Number(stated.Rows)).
			Curef("if that happens often, show more rows on a page, or use download")
	}
	if stated.RowsText == "" && p.stated.Rows >= p.read.Rows {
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

// allAlike reports whether rows are one row, or copies of it, which may well run over a page's end.
func allAlike(rows [][]string) bool {
	return !slices.ContainsFunc(rows, func(row []string) bool { return !slices.Equal(row, rows[0]) })
}

// alignColumns returns a page's rows in the columns of the whole table, to which it adds any that are new.
func (p *pager) alignColumns(turned tablePage) [][]string {
	if slices.Equal(turned.names, p.whole.names) {
		return turned.rows
	}
	isKnown := func(name string) bool { return slices.Contains(p.whole.names, name) }
	looksLikeData := slices.ContainsFunc(turned.names, hasDigit) && !slices.ContainsFunc(p.whole.names, hasDigit)
	if !slices.ContainsFunc(filledCells(turned.names), isKnown) || looksLikeData && len(turned.names) == len(p.whole.names) {
		return slices.Concat(turned.head, turned.rows) // only the first page has a header
	}
	for _, name := range turned.names {
		if !slices.Contains(p.whole.names, name) {
			p.whole.names = append(slices.Clone(p.whole.names), name)
			p.whole.head = [][]string{p.whole.names}
		}
	}
	rows := make([][]string, len(turned.rows))
	for i, row := range turned.rows {
		for _, name := range p.whole.names {
			rows[i] = append(rows[i], cellAt(row, slices.Index(turned.names, name)))
		}
	}
	return rows
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// checkComplete checks that the pages that were read are all that there are.
func (p *pager) checkComplete(ending string) error {
	const ifOther = "if that is about something else, add total: none"
	p.read.Rows = proof.CountRows(p.whole.names, p.whole.rows)
	lacking, confirmed := p.stated.Shortfall(p.read), p.stated.Confirms(p.read)
	switch {
	case p.Args.Total != nil && !p.Args.IgnoresTotal() && p.stated.RowsText == "":
		return errNoTotal
	case p.stated.TruncationText != "":
		return fault.Causef("%s", lacking).
			Curef("fetch fewer days at once with chunk, or give next the words that show the rest, or, %s", ifOther)
	case lacking != "" && ending == "":
		return fault.Causef("%s", lacking).
			Curef("add next with the words on the button that leads to the others, or, %s", ifOther)
	case lacking != "" && ending == neverFound:
		return fault.Causef("%s, and its next was never found%s", lacking, p.nearestButtons()).
			Curef("correct next")
	case lacking != "":
		return fault.Causef("%s, and its next %s", lacking, ending).Curef("check next, or, %s", ifOther)
	case p.last.saysMore && !confirmed && ending != leadsNowhere:
		return fault.Causef("page %d says that more rows follow, but no way to them was found", p.read.Page).
			Curef("give next the words on the button that leads to them")
	case ending == neverFound && !confirmed && (!p.Args.Optional || p.last.moreButton != ""):
		return fault.Causef("its next was never found%s, and nothing shows that this is the only page", p.nearestButtons()).
			Curef("correct next, or add optional: true if the application leaves it out when one page is enough")
	case ending == "" && !confirmed && p.last.moreButton != "" && !p.Args.IgnoresTotal():
		return fault.Causef("it seems to have more pages, behind %s", words.Quote(p.last.moreButton)).
			Curef("add that as next, or add total: none if it leads to something else")
	}
	p.stated.AddProof(p.proofs, p.read)
	if ending != "" && ending != neverFound {
		p.proofs.Proved("page %d is the last, since its next %s", p.read.Page, ending)
	}
	return nil
}

func (p *pager) nearestButtons() string {
	next := *p.Args.Next
	return recipe.DescribeNearest(next.Text+next.Label+next.CSS, candidates(p.frames(p.recipeCtx), next, "click"))
}
