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
	metaCharset   = regexp.MustCompile(`(?i)<meta[^>]+charset=["']?([\w-]+)`)
)

// ErrLoginPage means that a login form came in place of a table.
var ErrLoginPage = fault.Causef("this is a login page, not an export").
	Curef("check the recipe's login steps and the password")

var passwordField = regexp.MustCompile(`(?i)<input[^>]+type\s*=\s*["']?password`)

// IsLoginPage reports whether the export is a web page that asks for a password.
func (e Export) IsLoginPage() bool {
	head := strings.TrimLeft(e.Data[:min(len(e.Data), 1<<20)], "\ufeff \t\r\n")
	return looksLikeHTML.MatchString(head) && passwordField.MatchString(head)
}

func declaredCharset(data string) string {
	if match := metaCharset.FindStringSubmatch(data[:min(len(data), 2048)]); match != nil &&
		charset.Check(match[1]) == nil {
		return match[1]
	}
	return ""
}

// htmlParts lists a page's tables, with their rows numbered through the page. Those that have the best
// header are one part, since reports are often cut into a table for each day.
func htmlParts(text string, opts Options) ([]Part, error) {
	p := page{used: opts.used}
	if err := p.read(text); err != nil {
		return nil, err
	}
	var tables []*Table
	for _, rows := range p.tables {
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

	parts, _ := onlyPart(best, nil)
	var joined []records
	for i, t := range tables {
		if t.score == best.score {
			joined = append(joined, t.records)
			continue
		}
		open := func() (*Table, error) { return t, nil }
		parts = append(parts, Part{Noun: "table", Name: strconv.Itoa(i + 1), Chosen: true, open: open})
	}
	best.CutOff = len(p.open) > 0
	best.records = func(yield func(*record) bool) error {
		more := true
		for i := 0; more && i < len(joined); i++ {
			_ = joined[i](func(r *record) bool { // packed rows cannot fail
				more = yield(r)
				return more
			})
		}
		return nil
	}
	return parts, nil
}

// page collects tables from a stream of tokens, since a tree of a large export would not fit in
// memory. As in browsers, the end tags of cells and rows are optional.
type page struct {
	tables []*packed
	open   []*openTable // innermost last
	line   int
	used   *usage
}

type openTable struct {
	rows    *packed
	cells   []string
	marks   []mark
	text    strings.Builder
	inCell  bool
	columns int // that the current cell spans
	depth   int // rows that it spans
	above   map[int]spanning
}

// spanning is a cell from an earlier row that reaches down.
type spanning struct {
	text string
	mark mark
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
		t := &openTable{rows: &packed{used: p.used}, above: map[int]spanning{}}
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
	var merged mark
	for range t.columns {
		if t.depth > 1 {
			t.above[len(t.cells)] = spanning{text, merged | fromAbove, t.depth - 1}
		}
		t.cells, t.marks = append(t.cells, text), append(t.marks, merged)
		text, merged = "", fromLeft
	}
}

func (t *openTable) fillFromAbove() {
	for cell := t.above[len(t.cells)]; cell.rows > 0; cell = t.above[len(t.cells)] {
		t.above[len(t.cells)] = spanning{cell.text, cell.mark, cell.rows - 1}
		t.cells, t.marks = append(t.cells, cell.text), append(t.marks, cell.mark)
	}
}

func (p *page) endRow(t *openTable) error {
	if t.endCell(); len(t.cells) == 0 {
		return nil
	}
	t.fillFromAbove()
	p.line++
	err := t.rows.add(&record{line: p.line, cells: t.cells, marks: t.marks})
	t.cells, t.marks = t.cells[:0], t.marks[:0]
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
