package table

import (
	"regexp"
	"strings"
)

// separatorLine is the first line by which a file tells Excel its separator, such as sep=;
var separatorLine = regexp.MustCompile(`(?i)^"?sep=([[:ascii:]])"?[,;\t]*[\r\n]`)

func csvParts(text string, opts Options) ([]Part, error) { return onlyPart(readCSV(text, opts)) }

// readCSV reads text whose cells are separated by commas, semicolons, tabs or bars.
func readCSV(text string, opts Options) (*Table, error) {
	t, separator, err := findSeparator(text, opts)
	if err != nil {
		return nil, err
	}
	if t.Header == nil {
		return nil, ErrEmpty
	}

	if len(t.Header) == 1 && t.Found {
		// With one column, the comma in "Aug 20, 2013" separates nothing.
		t.records = splitter{text: text, separator: '\t'}.records
	} else {
		t.strayQuote = new(int)
		t.records = splitter{text: text, separator: separator, width: len(t.Header), strayQuote: t.strayQuote}.records
	}
	t.CutOff = endsMidRow(text, t)
	return t, nil
}

// findSeparator tries each separator, and returns the one that gives the best header, with its table. That the text
// breaks a limit under one separator is an error only if no other finds the header.
func findSeparator(text string, opts Options) (best *Table, bestSeparator byte, err error) {
	separators := ",;\t|"
	if match := separatorLine.FindStringSubmatch(text); match != nil {
		separators = match[1]
	}
	var lastErr error
	for _, separator := range []byte(separators) {
		t, err := findHeader(splitter{text: text, separator: separator}.records, opts)
		if err != nil {
			lastErr = err
		} else if t.hasBetterHeader(best) {
			best, bestSeparator = t, separator
		}
	}
	if lastErr != nil && (best == nil || !best.Found) {
		return nil, 0, lastErr
	}
	return best, bestSeparator, nil
}

// endsMidRow reports whether the last line has no line end and lacks cells that all others have.
func endsMidRow(text string, t *Table) bool {
	if strings.HasSuffix(text, "\n") || strings.HasSuffix(text, "\r") {
		return false
	}
	rows, shortRows := 0, 0
	lastIsShort := false
	_ = t.Each(func(r Row) error { // an error shows when the caller reads the rows
		rows++
		lastIsShort = r.isShort() && !r.IsNote()
		if lastIsShort {
			shortRows++
		}
		return nil
	})
	return rows > 1 && lastIsShort && shortRows == 1
}
