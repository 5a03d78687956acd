package view

import (
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/workbook"
)

// Table is rows of text under a header. The first cell of a row names it.
//
// Finished studies keep their tables on disk as JSON, so the JSON names here must not change.
type Table struct {
	Title string     `json:"Title"`
	Head  []string   `json:"Head"`
	Rows  [][]string `json:"Rows"`
	Notes []string   `json:"Notes"`
}

func (t Table) titled(title string) Table {
	t.Title = title
	return t
}

// Add appends a row.
func (t *Table) Add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = fmt.Sprint(cell)
	}
	t.Rows = append(t.Rows, row)
}

// String lays the table out in columns, for a terminal or a plain email.
func (t Table) String() string {
	const mostCellChars = 60
	rows := append([][]string{t.Head}, t.Rows...)
	widths := make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len([]rune(words.Clip(cell, mostCellChars))))
		}
	}

	var lines []string
	if t.Title != "" {
		lines = append(lines, t.Title)
	}
	for _, row := range rows {
		line := fmt.Sprintf("%-*s", widths[0], words.Clip(row[0], mostCellChars))
		for i, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[i+1], words.Clip(cell, mostCellChars))
		}
		lines = append(lines, strings.TrimRight(line, " "))
	}
	return strings.Join(append(lines, t.Notes...), "\n") + "\n"
}

// sheet returns the header and the rows as a sheet of a workbook.
func (t Table) sheet(name string) workbook.Sheet {
	s := workbook.Sheet{Name: name, Header: 1}
	for _, row := range append([][]string{t.Head}, t.Rows...) {
		cells := make([]any, len(row))
		for i, text := range row {
			cells[i] = text
		}
		s.Rows = append(s.Rows, cells)
	}
	return s
}
