package table

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/sys/fault"
)

var (
	looksLikeHTML = regexp.MustCompile(`(?i)^<(!doctype|!--|\?xml|html|head|meta|style|body|div|table|title|h\d|form)`)
	passwordField = regexp.MustCompile(`(?i)<input[^>]+type\s*=\s*["']?password`)
	metaCharset   = regexp.MustCompile(`(?i)<meta[^>]+charset=["']?([\w-]+)`)
)

// ErrLoginPage means that a login form came in place of a table.
var ErrLoginPage = fault.Causef("this is a login page, not an export").
	Curef("check the recipe's login steps and the password")

// IsLoginPage reports whether the export is a web page that asks for a password.
func (e Export) IsLoginPage() bool {
	head := strings.TrimLeft(e.Data[:min(len(e.Data), 1<<20)], "\ufeff \t\r\n")
	return looksLikeHTML.MatchString(head) && passwordField.MatchString(head)
}

// declaredCharset returns the encoding that a web page names near its start. It is blank if that is none, or unknown.
func declaredCharset(data string) string {
	const searchedBytes = 2048
	match := metaCharset.FindStringSubmatch(data[:min(len(data), searchedBytes)])
	if match == nil || charset.Check(match[1]) != nil {
		return ""
	}
	return match[1]
}

// htmlParts lists a page's tables, with their rows numbered through the page. Those that have the best
// header are one part, since reports are often cut into a table for each day.
func htmlParts(text string, opts Options) ([]Part, error) {
	page := htmlPage{used: opts.used}
	if err := page.read(text); err != nil {
		return nil, err
	}
	var tables []*Table
	for _, rows := range page.tables {
		t, err := findHeader(rows.records, opts)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}

	best := Best(tables)
	switch {
	case (best == nil || !best.Found) && Export{Data: text}.IsLoginPage():
		return nil, ErrLoginPage
	case best == nil || best.Header == nil:
		return nil, fault.Causef("this is a web page with no table in it, perhaps an error page").
			Curef("open it in a browser to see")
	}

	parts := []Part{tablePart(best, "")}
	var bestSources []recordSource
	for i, t := range tables {
		if t.score == best.score {
			bestSources = append(bestSources, t.records)
		} else {
			parts = append(parts, tablePart(t, strconv.Itoa(i+1)))
		}
	}
	best.records = concatenate(bestSources)
	best.CutOff = len(page.open) > 0
	return parts, nil
}

// concatenate returns the records of several sources, one source after another.
func concatenate(sources []recordSource) recordSource {
	return func(yield func(*record) bool) error {
		for _, source := range sources {
			wantsMore := true
			err := source(func(r *record) bool {
				wantsMore = yield(r)
				return wantsMore
			})
			if err != nil || !wantsMore {
				return err
			}
		}
		return nil
	}
}

// htmlPage collects tables from a stream of tokens, since a tree of a large export would not fit in
// memory. As in browsers, the end tags of cells and rows are optional.
type htmlPage struct {
	tables []*packedRows
	open   []*openTable // innermost last
	line   int          // the number of rows so far, in all tables
	used   *usage
}

// openTable is a table whose end tag has not come yet.
type openTable struct {
	rows *packedRows
	row  record // the present row, so far
	// rowspans has, by column, the cells of earlier rows that reach down.
	rowspans map[int]spanningCell

	// The present cell.
	inCell           bool
	text             strings.Builder
	colspan, rowspan int
}

type spanningCell struct {
	text     string
	mark     mark
	rowsLeft int
}

func (p *htmlPage) read(text string) error {
	tokens := html.NewTokenizer(strings.NewReader(text))
	inCode := false // within a script or a style, whose text is not shown
	for {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken: // the end of the text
			return p.endOpenRows()
		case html.TextToken:
			if t := p.innermost(); t != nil && t.inCell && !inCode {
				t.text.Write(tokens.Text())
			}
		case html.StartTagToken, html.SelfClosingTagToken, html.EndTagToken:
			tag := tokens.Token()
			inCode = kind == html.StartTagToken && (tag.DataAtom == atom.Script || tag.DataAtom == atom.Style)
			if err := p.readTag(tag, kind == html.EndTagToken); err != nil {
				return err
			}
		default:
		}
	}
}

// innermost returns nil outside any table.
func (p *htmlPage) innermost() *openTable {
	if len(p.open) == 0 {
		return nil
	}
	return p.open[len(p.open)-1]
}

// endOpenRows keeps the last row of each table that is never closed.
func (p *htmlPage) endOpenRows() (err error) {
	for _, t := range p.open {
		err = errors.Join(err, p.endRow(t))
	}
	return err
}

func (p *htmlPage) readTag(tag html.Token, closing bool) error {
	if tag.DataAtom == atom.Table && !closing {
		t := &openTable{rows: &packedRows{used: p.used}, rowspans: map[int]spanningCell{}}
		p.tables = append(p.tables, t.rows)
		p.open = append(p.open, t)
		return nil
	}
	t := p.innermost()
	if t == nil {
		return nil
	}

	switch tag.DataAtom {
	case atom.Table:
		p.open = p.open[:len(p.open)-1]
		return p.endRow(t)
	case atom.Tr:
		return p.endRow(t)
	case atom.Td, atom.Th:
		t.endCell()
		if len(t.row.cells) > MaxColumns {
			return errWideRow(p.line + 1)
		}
		t.inCell = !closing
		t.colspan, t.rowspan = span(tag, "colspan"), span(tag, "rowspan")
	case atom.Br, atom.P, atom.Div:
		t.text.WriteByte(' ')
	default:
	}
	return nil
}

// endCell adds the present cell to the row. The other columns that it spans get blank cells.
func (t *openTable) endCell() {
	if !t.inCell {
		return
	}
	t.fillFromAbove()
	text := strings.Join(strings.Fields(t.text.String()), " ")
	t.text.Reset()
	t.inCell = false

	var merged mark
	for range t.colspan {
		if t.rowspan > 1 {
			t.rowspans[len(t.row.cells)] = spanningCell{text: text, mark: merged | fromAbove, rowsLeft: t.rowspan - 1}
		}
		t.row.addCell(text, merged)
		text, merged = "", fromLeft
	}
}

// fillFromAbove adds the cells of earlier rows that reach down into the next columns.
func (t *openTable) fillFromAbove() {
	for {
		column := len(t.row.cells)
		cell := t.rowspans[column]
		if cell.rowsLeft == 0 {
			return
		}
		cell.rowsLeft--
		t.rowspans[column] = cell
		t.row.addCell(cell.text, cell.mark)
	}
}

func (p *htmlPage) endRow(t *openTable) error {
	t.endCell()
	if len(t.row.cells) == 0 {
		return nil
	}
	t.fillFromAbove()
	p.line++
	t.row.line = p.line
	err := t.rows.add(&t.row)
	t.row = record{cells: t.row.cells[:0], marks: t.row.marks[:0]}
	return err
}

func attribute(tag html.Token, name string) string {
	for _, a := range tag.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

// span reads a colspan or a rowspan, which is 1 if the tag has none.
func span(tag html.Token, name string) int {
	n, _ := strconv.Atoi(strings.TrimSpace(attribute(tag, name)))
	return min(max(n, 1), MaxColumns)
}
