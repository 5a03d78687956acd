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

func (t *task) settle() time.Duration { return cmp.Or(t.Settle, defaultSettle) }

// reaction is how long an input that has shown no effect may still have one.
func (t *task) reaction() time.Duration { return max(t.settle(), min(t.Timeout/3, 10*time.Second)) }

// table reads every page of a table that is drawn on the page.
func (t *task) table() (*table.Export, error) {
	reader := tableReader{scrolls: true}
	return t.readPages("the table on the page", reader.readPage)
}

// tableReader reads one page of a drawn table after another.
type tableReader struct {
	left    drawing // the last page, as it was drawn when the robot left it
	scrolls bool    // if the first page is drawn whole, the others will be
}

func (r *tableReader) readPage(t *task, sofar proof.Progress, patience time.Duration) (*page, error) {
	m, shown, err := t.awaitTable(r.left, sofar.Page, patience)
	if err != nil || sofar.Page > 0 && shown.same(r.left) {
		return nil, err
	}
	if shown.Twins > 0 && t.Args.Nth == 0 && t.Args.CSS == "" {
		return nil, fault.Causef("%d tables have these columns", shown.Twins+1).
			Curef("to read them all, give the css of what holds them, and to read one, give its own css or nth")
	}
	m.page = m.page.Context(t.run) // scrolling may take far longer than one deadline
	whole := shown
	if r.scrolls && hasData(shown) {
		if whole, r.scrolls, err = t.scrolled(m, shown, sofar); err != nil {
			return nil, err
		}
		if shown, err = t.redrawn(m, 0, func(drawing) bool { return true }); err != nil {
			return nil, err
		}
	}
	r.left = shown
	p := pageOf(whole)
	_ = m.call(&p.moreButton, "pager") // a page that has gone has none
	p.stated = func(read proof.Progress) proof.Stated { return t.statedAround(m, p, read) }
	return &p, nil
}

// pageOf turns what was drawn into a page. Where no row is marked as the header, the first is.
func pageOf(d drawing) page {
	p := page{
		head: slices.DeleteFunc(slices.Clone(d.Head), isBlank),
		foot: slices.DeleteFunc(slices.Clone(d.Foot), isBlank),
	}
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
	for _, row := range p.rows[max(0, len(p.rows)-1):] {
		if cells := filledOf(row); len(cells) == 1 && proof.SaysMore(cells[0]) && t.Args.Next == nil {
			lines = append(lines, cells[0])
		}
	}
	stated := proof.FindStated(lines, read)
	// A grid may count one page or all of them, so its count is only ever a least number.
	if p.claimed > max(stated.Rows, 0) ||
		stated.RowWords == "" && p.claimed == read.Rows && t.Args.Next == nil && p.moreButton == "" {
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

func sameRows(a, b [][]string) bool { return slices.EqualFunc(a, b, slices.Equal) }
