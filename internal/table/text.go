package table

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/limobot/limobot/internal/charset"
)

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([[:ascii:]])"?[,;\t]*[\r\n]`)

func readText(data string, opts Options) (*Table, error) {
	if declared := declaredCharset(data); declared != "" && opts.Encoding == "" {
		opts.Encoding = declared
	}
	text, err := charset.Decode(data, opts.Encoding)
	if err != nil {
		return nil, err
	}
	text = strings.TrimRight(text, "\x00\x1a") // padding, and the end mark of DOS
	head := strings.TrimSpace(text[:min(len(text), 4096)])
	switch {
	case strings.Count(head, "\x00") > 8:
		return nil, errors.New("this is not a text file or a workbook; export the table as CSV or XLSX")
	case strings.Contains(head, "urn:schemas-microsoft-com:office:spreadsheet") && strings.Contains(head, "<Workbook"):
		return nil, errors.New("this is an Excel 2003 XML file; save it as .xlsx or CSV")
	case looksLikeJSON.MatchString(head):
		return readJSON(text, opts)
	case looksLikeHTML.MatchString(head):
		return readHTML(text, opts)
	}

	separators := ",;\t|"
	if match := separatorLine.FindStringSubmatch(text); match != nil {
		separators = match[1]
	}
	var best *Table
	var firstErr error
	for _, sep := range []byte(separators) {
		t, err := findHeader(separated(text, sep), opts)
		if err != nil {
			firstErr = err
		} else if t.better(best) {
			best = t
		}
	}
	switch {
	case firstErr != nil && (best == nil || !best.Found):
		return nil, firstErr
	case best.Header == nil:
		return nil, ErrEmpty
	case len(best.Header) == 1 && best.Found:
		// With one column, the comma in "Aug 20, 2013" separates nothing.
		best.records = separated(text, '\t')
	}
	best.CutOff = endsMidRow(text, best)
	return best, nil
}

// endsMidRow reports whether the last line has no line end and lacks cells that all others have.
func endsMidRow(text string, t *Table) bool {
	if strings.HasSuffix(text, "\n") || strings.HasSuffix(text, "\r") {
		return false
	}
	rows, short, lastShort := 0, 0, false
	_ = t.Each(func(r Row) error { // errors surface when the rows are read
		rows++
		if lastShort = r.isShort() && !r.IsNote(); lastShort {
			short++
		}
		return nil
	})
	return rows > 1 && lastShort && short == 1
}

// separated splits text into records. It is ours because encoding/csv cannot read lone CRs or
// padded quotes, and its lenient mode lets one stray quote swallow every line after it.
func separated(text string, sep byte) records {
	return func(yield func(int, []string) bool) error {
		s := splitter{text: text, sep: sep, line: 1}
		var cells []string
		for s.at < len(text) {
			line := s.line
			cells = cells[:0]
			for more := true; more; {
				var cell string
				cell, more = s.cell()
				if len(cell) > MaxCellBytes {
					return errLongCell(line)
				}
				if len(cells) < MaxColumns {
					cells = append(cells, cell)
				} else if cell != "" {
					return errWideRow(line)
				}
			}
			if !yield(line, cells) {
				break
			}
		}
		return nil
	}
}

func errLongCell(line int) error {
	return fmt.Errorf("line %d has a cell of over %d KB; check that the file is a table", line, MaxCellBytes>>10)
}

func errWideRow(line int) error {
	return fmt.Errorf("line %d has over %d columns; export fewer", line, MaxColumns)
}

type splitter struct {
	text     string
	sep      byte
	at, line int
}

// cell reads one cell and what ends it, and reports whether the record goes on.
func (s *splitter) cell() (cell string, more bool) {
	cell, end, quoted := s.quoted()
	if !quoted {
		end = s.at
		for !s.endsCell(end) {
			end++
		}
		cell = s.text[s.at:end]
	}
	s.at = end + 1
	if end < len(s.text) && s.text[end] == s.sep {
		return cell, true
	}
	// A program that writes CRLF through a Windows text stream gives CR CR LF.
	for _, tail := range [...]string{"\r\n", "\r\r\n"} {
		if strings.HasPrefix(s.text[end:], tail) {
			s.at = end + len(tail)
		}
	}
	s.line++
	return cell, false
}

func (s *splitter) endsCell(i int) bool {
	return i >= len(s.text) || s.text[i] == s.sep || s.text[i] == '\n' || s.text[i] == '\r'
}

func (s *splitter) skipSpaces(i int) int {
	for !s.endsCell(i) && (s.text[i] == ' ' || s.text[i] == '\t') {
		i++
	}
	return i
}

// quoted reads a cell in quotes. A quote that is never properly closed is just a character.
func (s *splitter) quoted() (cell string, end int, ok bool) {
	open := s.skipSpaces(s.at)
	if open >= len(s.text) || s.text[open] != '"' {
		return "", 0, false
	}
	for i := open + 1; ; i += 2 {
		next := strings.IndexByte(s.text[i:], '"')
		if next < 0 {
			return "", 0, false
		}
		if i += next; strings.HasPrefix(s.text[i:], `""`) {
			continue
		}
		cell, end = s.text[open+1:i], s.skipSpaces(i+1)
		if !s.endsCell(end) {
			return "", 0, false
		}
		s.line += strings.Count(cell, "\n") + strings.Count(cell, "\r") - strings.Count(cell, "\r\n")
		return strings.ReplaceAll(cell, `""`, `"`), end, true
	}
}
