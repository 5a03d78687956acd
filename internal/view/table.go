package view

import (
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
)

// Table is rows of text under a header. The first cell of a row names it.
type Table struct {
	Title string
	Head  []string
	Rows  [][]string
	Notes []string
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
	rows := append([][]string{t.Head}, t.Rows...)
	widths := make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len([]rune(words.Clip(cell, 60))))
		}
	}
	var lines []string
	if t.Title != "" {
		lines = append(lines, t.Title)
	}
	for _, row := range rows {
		line := fmt.Sprintf("%-*s", widths[0], words.Clip(row[0], 60))
		for i, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[i+1], words.Clip(cell, 60))
		}
		lines = append(lines, strings.TrimRight(line, " "))
	}
	return strings.Join(append(lines, t.Notes...), "\n") + "\n"
}
