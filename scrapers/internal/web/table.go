package web

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

const (
	// defaultSettle is how long the first page of a table must stay the same to count as drawn.
	defaultSettle = time.Second
	// pageSettle is that for the pages after it, which are known to be new.
	pageSettle = 250 * time.Millisecond
)

var saysEmpty = regexp.MustCompile(
	`(?i)\b(no|0) (matching )?(data|records?|rows?|results?|entries|items|bookings|jobs)\b|nothing (found|to)`,
)

// settleTime is how long rows must stay the same before they are taken.
func (t *task) settleTime() time.Duration { return cmp.Or(t.Settle, defaultSettle) }

// reactionTime is how long an input that has shown no effect may still have one.
func (t *task) reactionTime() time.Duration {
	return max(t.settleTime(), min(t.Timeout/3, 10*time.Second))
}

// readTable reads every page of a table that is drawn on the page.
func (t *task) readTable() (*table.Export, error) {
	reader := tableReader{scrolls: true}
	return t.readPages("the table on the page", reader.readPage)
}

// tableReader reads one page of a drawn table after another.
type tableReader struct {
	previous drawnTable // the last page, as it was drawn when the robot left it
	scrolls  bool       // cleared once scrolling has shown nothing new, since the later pages will be drawn whole too
}

func (r *tableReader) readPage(t *task, soFar proof.Progress, patience time.Duration) (*tablePage, error) {
	m, shown, err := t.awaitTable(r.previous, soFar.Page, patience)
	if err != nil || soFar.Page > 0 && shown.same(r.previous) {
		return nil, err
	}
	if shown.Twins > 0 && t.Args.Nth == 0 && t.Args.CSS == "" {
		return nil, fault.Causef("%d tables have these columns", shown.Twins+1).
			Curef("to read them all, give the css of what holds them, and to read one, give its own css or nth")
	}
	m.page = m.page.Context(t.recipeCtx) // scrolling may take far longer than one deadline
	whole := shown
	if r.scrolls && hasData(shown) {
		if whole, r.scrolls, err = t.scrollThrough(m, shown, soFar); err != nil {
			return nil, err
		}
		if shown, err = t.awaitRedraw(m, 0, func(drawnTable) bool { return true }); err != nil {
			return nil, err
		}
	}
	r.previous = shown
	p := pageFrom(whole)
	_ = m.call(&p.moreButton, "pager") // a page that has gone has none
	p.stated = func(read proof.Progress) proof.StatedSize { return t.statedAround(m, p, read) }
	return &p, nil
}

// pageFrom turns what was drawn into a page. Where no row is marked as the header, the first is.
func pageFrom(d drawnTable) tablePage {
	p := tablePage{
		head: slices.DeleteFunc(slices.Clone(d.Head), isBlank),
		foot: slices.DeleteFunc(slices.Clone(d.Foot), isBlank),
	}
	for _, row := range d.Rows {
		if !isPlaceholder(row) {
			p.rows = append(p.rows, row.Cells)
		}
	}
	if len(p.head) == 0 && len(p.rows) > 0 {
		p.head, p.rows = p.rows[:1], p.rows[1:]
	}
	p.names = columnNames(drawnTable{Head: p.head})
	if proof.CountRows(p.names, p.rows) == 0 {
		p.rows = nil // a notice that there are none
	}
	// A grid counts the rows that head its groups too.
	p.claimedRows = d.ClaimedRows - (len(p.rows) - proof.CountRows(p.names, p.rows))
	return p
}

func isBlank(cells []string) bool { return len(filledCells(cells)) == 0 }

func hasData(d drawnTable) bool { return len(pageFrom(d).rows) > 0 }

// statedAround returns what the page says of the table's size.
func (t *task) statedAround(m match, p tablePage, read proof.Progress) proof.StatedSize {
	if t.Args.Total != nil {
		return t.namedTotal()
	}
	var lines []string
	_ = m.call(&lines, "statements") // a page that has gone states nothing
	// The last row may stand for others, as "+ 37 more" does.
	if len(p.rows) > 0 && t.Args.Next == nil {
		if cells := filledCells(p.rows[len(p.rows)-1]); len(cells) == 1 && proof.SaysMore(cells[0]) {
			lines = append(lines, cells[0])
		}
	}
	stated := proof.FindStated(lines, read)
	// A grid may count one page or all of them, so its count is only ever a least number.
	claimsMore := p.claimedRows > max(stated.Rows, 0)
	isOnlyPage := t.Args.Next == nil && p.moreButton == ""
	if claimsMore || stated.RowsText == "" && p.claimedRows == read.Rows && isOnlyPage {
		stated.Rows = p.claimedRows
		stated.RowsText = fmt.Sprintf("aria-rowcount: %d rows of data", p.claimedRows)
	}
	return stated
}

// namedTotal reads the total where the step says that it stands.
func (t *task) namedTotal() proof.StatedSize {
	if t.Args.IgnoresTotal() {
		return proof.StatedSize{}
	}
	var text string
	if m, err := find(t.frames(t.recipeCtx), *t.Args.Total, toSee); err == nil && m.Found {
		_ = m.call(&text, "words") // what has gone states nothing
	}
	stated, _ := proof.ParseNamedTotal(text)
	return stated
}

func sameRows(a, b [][]string) bool { return slices.EqualFunc(a, b, slices.Equal) }
