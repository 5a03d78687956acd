package table

import (
	"regexp"
	"strings"
)

// splitter splits CSV text into records. It is ours because encoding/csv cannot read lone CRs or padded quotes, and its
// lenient mode lets one stray quote swallow every line after it.
type splitter struct {
	text      string
	separator byte
	// width is the number of cells in the header, or 0 until that is known. Only then are stray quotes looked for.
	width int
	// strayQuote is set to the line of the first stray quote.
	strayQuote *int

	at          int // the next byte to read
	line        int // which that byte is on
	recordStart int // where the current record begins
}

// records is a recordSource. It works on a copy of the splitter, so each call starts from the beginning.
func (s splitter) records(yield func(*record) bool) error {
	s.line = 1
	var r record
	for s.at < len(s.text) {
		if err := s.readRecord(&r); err != nil {
			return err
		}
		if !yield(&r) {
			break
		}
	}
	return nil
}

// readRecord reads the next record into r, and reuses its memory.
func (s *splitter) readRecord(r *record) error {
	s.recordStart = s.at
	r.line, r.cells = s.line, r.cells[:0]
	for more := true; more; {
		var cell string
		cell, more = s.readCell()
		if len(cell) > MaxCellBytes {
			return errLongCell(r.line)
		}
		if len(r.cells) < MaxColumns {
			r.cells = append(r.cells, cell)
		} else if cell != "" {
			return errWideRow(r.line)
		}
	}
	return nil
}

// readCell reads one cell and what ends it, and reports whether the record goes on.
func (s *splitter) readCell() (cell string, more bool) {
	cell, end, quoted := s.readQuoted()
	if !quoted {
		end = s.at + cellLength(s.text[min(s.at, len(s.text)):], s.separator)
		cell = s.text[s.at:end]
	}
	s.at = end + 1
	if end < len(s.text) && s.text[end] == s.separator {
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
	return i >= len(s.text) || s.text[i] == s.separator || s.text[i] == '\n' || s.text[i] == '\r'
}

func (s *splitter) skipSpaces(i int) int {
	for !s.endsCell(i) && (s.text[i] == ' ' || s.text[i] == '\t') {
		i++
	}
	return i
}

// readQuoted reads the next cell if it is in quotes, and returns where it ends. A quote that is never properly closed
// is just a character.
func (s *splitter) readQuoted() (cell string, end int, ok bool) {
	opening := s.skipSpaces(s.at)
	if opening >= len(s.text) || s.text[opening] != '"' {
		return "", 0, false
	}
	closing := closingQuote(s.text, opening)
	if closing < 0 {
		return "", 0, false
	}
	cell, end = s.text[opening+1:closing], s.skipSpaces(closing+1)
	if !s.endsCell(end) {
		return "", 0, false
	}

	lineEnds := strings.Count(cell, "\n") + strings.Count(cell, "\r") - strings.Count(cell, "\r\n")
	if lineEnds > 0 && s.swallowsRows(end) {
		if *s.strayQuote == 0 {
			*s.strayQuote = s.line
		}
		return "", 0, false
	}
	s.line += lineEnds
	return strings.ReplaceAll(cell, `""`, `"`), end, true
}

// closingQuote returns the place of the first quote after opening that is not doubled, or -1.
func closingQuote(text string, opening int) int {
	for i := opening + 1; ; i += len(`""`) {
		distance := strings.IndexByte(text[i:], '"')
		if distance < 0 {
			return -1
		}
		i += distance
		if !strings.HasPrefix(text[i:], `""`) {
			return i
		}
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
	isLineEnd := func(r rune) bool { return r == '\r' || r == '\n' }
	for line := range strings.FieldsFuncSeq(s.text[s.recordStart:end], isLineEnd) {
		hasEveryColumn := strings.Count(line, string(rune(s.separator))) >= s.width-1
		if !hasEveryColumn || !dateOrTime.MatchString(line) {
			return false
		}
	}
	return true
}
