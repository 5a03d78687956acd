package table

import (
	"regexp"
	"strings"

	"github.com/limobot/limobot/internal/format/calendar"
	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/sys/fault"
)

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([[:ascii:]])"?[,;\t]*[\r\n]`)

func textParts(data string, opts Options) ([]Part, error) {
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
		return nil, fault.Causef("this is not a text file or a workbook").
			Curef("export the table as CSV or XLSX")
	case strings.HasPrefix(head, "<") && isSpreadsheetML(head):
		return xmlParts(text, ".xml", opts)
	case strings.HasPrefix(head, "<") && strings.Contains(head, "<office:document"):
		return xmlParts(text, ".fods", opts)
	case calendar.Is(head):
		return onlyPart(readCalendar(text, opts))
	case looksLikeJSON.MatchString(head):
		return jsonParts(text, opts)
	case looksLikeHTML.MatchString(head):
		return htmlParts(text, opts)
	}
	return onlyPart(readSeparated(text, opts))
}

func readSeparated(text string, opts Options) (*Table, error) {
	separators := ",;\t|"
	if match := separatorLine.FindStringSubmatch(text); match != nil {
		separators = match[1]
	}
	var best *Table
	var bestSep byte
	var firstErr error
	for _, sep := range []byte(separators) {
		t, err := findHeader(separated(splitter{text: text, sep: sep}), opts)
		if err != nil {
			firstErr = err
		} else if t.better(best) {
			best, bestSep = t, sep
		}
	}
	switch {
	case firstErr != nil && (best == nil || !best.Found):
		return nil, firstErr
	case best.Header == nil:
		return nil, ErrEmpty
	case len(best.Header) == 1 && best.Found:
		// With one column, the comma in "Aug 20, 2013" separates nothing.
		best.records = separated(splitter{text: text, sep: '\t'})
	default:
		best.strayQuote = new(int)
		best.records = separated(splitter{text: text, sep: bestSep, width: len(best.Header), stray: best.strayQuote})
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
