package table

import (
	"regexp"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// separated splits text into records. It is ours because encoding/csv cannot read lone CRs or
// padded quotes, and its lenient mode lets one stray quote swallow every line after it.
func separated(start splitter) records {
	return func(yield func(*record) bool) error {
		s := start
		s.line = 1
		var r record
		for s.at < len(s.text) {
			r.line, r.cells, s.recordAt = s.line, r.cells[:0], s.at
			for more := true; more; {
				var cell string
				cell, more = s.cell()
				if len(cell) > MaxCellBytes {
					return errLongCell(r.line)
				}
				if len(r.cells) < MaxColumns {
					r.cells = append(r.cells, cell)
				} else if cell != "" {
					return errWideRow(r.line)
				}
			}
			if !yield(&r) {
				break
			}
		}
		return nil
	}
}

func errLongCell(line int) error {
	return fault.Causef("line %d has a cell of over %d KB", line, MaxCellBytes>>10).
		Curef("check that the file is a table")
}

func errWideRow(line int) error {
	return fault.Causef("line %d has over %d columns", line, MaxColumns).Curef("export fewer")
}

type splitter struct {
	text     string
	sep      byte
	at, line int
	recordAt int // where the current record begins

	// Once the header is known, width is its number of cells, and stray is told of the first stray quote.
	width int
	stray *int
}

// cell reads one cell and what ends it, and reports whether the record goes on.
func (s *splitter) cell() (cell string, more bool) {
	cell, end, quoted := s.quoted()
	if !quoted {
		end = s.at + cellLength(s.text[min(s.at, len(s.text)):], s.sep)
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

func cellLength(text string, sep byte) int {
	for i := range len(text) {
		if c := text[i]; c == sep || c == '\n' || c == '\r' {
			return i
		}
	}
	return len(text)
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
		lineEnds := strings.Count(cell, "\n") + strings.Count(cell, "\r") - strings.Count(cell, "\r\n")
		if lineEnds > 0 && s.swallowsRows(end) {
			if *s.stray == 0 {
				*s.stray = s.line
			}
			return "", 0, false
		}
		s.line += lineEnds
		return strings.ReplaceAll(cell, `""`, `"`), end, true
	}
}

var dateOrTime = regexp.MustCompile(`\d[-/.]\d\d?[-/.]\d|\d:\d\d|\d[- ]\pL{3,9}[- ]\d`)

// swallowsRows reports whether each line of the record, up to that of a closing quote, is a row in its
// own right, with every column and a date or time. The quotes are then two that people typed, as in
// "VIP and 28", and that the exporter did not escape.
func (s *splitter) swallowsRows(closing int) bool {
	if s.width < 2 {
		return false
	}
	end := len(s.text)
	if rest := strings.IndexAny(s.text[closing:], "\r\n"); rest >= 0 {
		end = closing + rest
	}
	for line := range strings.FieldsFuncSeq(s.text[s.recordAt:end], func(r rune) bool { return r == '\r' || r == '\n' }) {
		if strings.Count(line, string(rune(s.sep))) < s.width-1 || !dateOrTime.MatchString(line) {
			return false
		}
	}
	return true
}
