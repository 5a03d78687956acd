package table

import (
	"encoding/csv"
	"strings"
)

// FromRows writes rows, such as those read off a page, as an export.
func FromRows(name string, rows [][]string) Export {
	var data strings.Builder
	_ = csv.NewWriter(&data).WriteAll(rows) // a Builder cannot fail
	return Export{Name: name, Data: data.String()}
}

// EscapeFormula keeps text from being run as a formula by a spreadsheet that opens a CSV file.
func EscapeFormula(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return "'" + text
	}
	return text
}
