package table

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/limobot/limobot/internal/charset"
)

var (
	looksLikeHTML = regexp.MustCompile(`(?i)^<(!doctype|!--|\?xml|html|head|meta|style|body|div|table|title|h\d|form)`)
	metaCharset   = regexp.MustCompile(`(?i)<meta[^>]+charset=["']?([\w-]+)`)
)

// ErrLoginPage means that a login form came in place of a table.
var ErrLoginPage = errors.New("this is a login page, not an export; check the recipe's login steps and the password")

var passwordField = regexp.MustCompile(`(?i)<input[^>]+type\s*=\s*["']?password`)

// IsLoginPage reports whether the export is a web page that asks for a password.
func (e Export) IsLoginPage() bool {
	head := strings.TrimLeft(e.Data[:min(len(e.Data), 1<<20)], "\ufeff \t\r\n")
	return looksLikeHTML.MatchString(head) && passwordField.MatchString(head)
}

func declaredCharset(data string) string {
	if match := metaCharset.FindStringSubmatch(data[:min(len(data), 2048)]); match != nil && charset.Check(match[1]) == nil {
		return match[1]
	}
	return ""
}

// readHTML reads the page's tables as one, numbering rows through the page: reports are often cut
// into a table for each day. Tables that do not have the best header are left out.
func readHTML(text string, opts Options) (*Table, error) {
	var p page
	if err := p.read(text); err != nil {
		return nil, err
	}
	var best *Table
	scores := make([]int, len(p.tables))
	for i, rows := range p.tables {
		t, err := findHeader(rows.records, opts)
		if err != nil {
			return nil, err
		}
		if scores[i] = t.score; best == nil || t.score > best.score || !best.Found && t.better(best) {
			best = t
		}
	}
	switch {
	case (best == nil || !best.Found) && Export{Data: text}.IsLoginPage():
		return nil, ErrLoginPage
	case best == nil || best.Header == nil:
		return nil, errors.New("this is a web page with no table in it, perhaps an error page; open it in a browser to see")
	}
	best.CutOff = len(p.open) > 0
	best.records = func(yield func(int, []string) bool) error {
		more := true
		for i, rows := range p.tables {
			if more && scores[i] == best.score {
				_ = rows.records(func(line int, cells []string) bool { // packed rows cannot fail
					more = yield(line, cells)
					return more
				})
			}
		}
		return nil
	}
	return best, nil
}

// page collects tables from a stream of tokens, since a tree of a large export would not fit in
// memory. As in browsers, the end tags of cells and rows are optional.
type page struct {
	tables []*packed
	open   []*openTable // innermost last
	line   int
	bytes  int
}

type openTable struct {
	rows    *packed
	cells   []string
	text    strings.Builder
	inCell  bool
	columns int // that the current cell spans
	depth   int // rows that it spans
	above   map[int]spanning
}

// spanning is a cell from an earlier row that reaches down.
type spanning struct {
	text string
	rows int
}

func (p *page) read(text string) error {
	z := html.NewTokenizer(strings.NewReader(text))
	for hidden := false; ; {
		var err error
		switch kind := z.Next(); kind {
		case html.ErrorToken:
			for _, t := range p.open {
				err = errors.Join(err, p.endRow(t))
			}
			return err
		case html.TextToken:
			if n := len(p.open); n > 0 && p.open[n-1].inCell && !hidden {
				p.open[n-1].text.Write(z.Text())
			}
		case html.StartTagToken, html.SelfClosingTagToken, html.EndTagToken:
			tag := z.Token()
			hidden = kind == html.StartTagToken && (tag.DataAtom == atom.Script || tag.DataAtom == atom.Style)
			err = p.tag(tag, kind == html.EndTagToken)
		default:
		}
		if err != nil {
			return err
		}
	}
}

func (p *page) tag(tag html.Token, closing bool) error {
	if tag.DataAtom == atom.Table && !closing {
		t := &openTable{rows: &packed{}, above: map[int]spanning{}}
		p.tables, p.open = append(p.tables, t.rows), append(p.open, t)
		return nil
	}
	if len(p.open) == 0 {
		return nil
	}
	t := p.open[len(p.open)-1]
	switch tag.DataAtom {
	case atom.Table:
		p.open = p.open[:len(p.open)-1]
		return p.endRow(t)
	case atom.Tr:
		return p.endRow(t)
	case atom.Td, atom.Th:
		t.endCell()
		if len(t.cells) > MaxColumns {
			return errWideRow(p.line + 1)
		}
		t.inCell, t.columns, t.depth = !closing, span(tag, "colspan"), span(tag, "rowspan")
	case atom.Br, atom.P, atom.Div:
		t.text.WriteByte(' ')
	default:
	}
	return nil
}

func (t *openTable) endCell() {
	if !t.inCell {
		return
	}
	t.fillFromAbove()
	text := strings.Join(strings.Fields(t.text.String()), " ")
	t.text.Reset()
	t.inCell = false
	for range t.columns {
		if t.depth > 1 {
			t.above[len(t.cells)] = spanning{text, t.depth - 1}
		}
		t.cells, text = append(t.cells, text), ""
	}
}

func (t *openTable) fillFromAbove() {
	for cell := t.above[len(t.cells)]; cell.rows > 0; cell = t.above[len(t.cells)] {
		t.above[len(t.cells)] = spanning{cell.text, cell.rows - 1}
		t.cells = append(t.cells, cell.text)
	}
}

func (p *page) endRow(t *openTable) error {
	if t.endCell(); len(t.cells) == 0 {
		return nil
	}
	t.fillFromAbove()
	p.line++
	before := t.rows.bytes
	err := t.rows.add(p.line, t.cells)
	t.cells = t.cells[:0]
	if p.bytes += t.rows.bytes - before; p.bytes > MaxFileBytes {
		return errTooMuchText
	}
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

func span(tag html.Token, name string) int {
	n, _ := strconv.Atoi(strings.TrimSpace(attribute(tag, name)))
	return min(max(n, 1), MaxColumns)
}
