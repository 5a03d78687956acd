package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// guessHeader returns a way to score rows for a reader that knows no column's name. It picks the
// first row that is about half as wide as the widest or more and holds no bare number, passing over
// titles that stand above a wider row of names.
func guessHeader(source records, opts Options) (score func([]string) int, err error) {
	var rows [][]string
	widest := 0
	err = source(func(r *record) bool {
		if cells, filled := r.cleaned(opts.epoch1904); filled > 0 {
			rows, widest = append(rows, cells), max(widest, filled)
		}
		return len(rows) < headerSearch
	})
	var header []string
	for i, row := range rows {
		next := rows[min(i+1, len(rows)-1)]
		isTitle := filledCells(next) > filledCells(row) && isNames(next) && !isNames(row[1:])
		if isWide(row, widest) && !hasNumber(row) && !isTitle {
			header = row
			break
		}
	}
	return func(cells []string) int {
		if slices.Equal(cells, header) {
			return filledCells(cells)
		}
		return 0
	}, err
}

// isWide reports whether a row fills half of the columns, or names the last of them. Columns of buttons
// often have no name.
func isWide(row []string, widest int) bool {
	filled := filledCells(row)
	namesLast := len(row) >= widest && row[widest-1] != "" && isNames(row)
	return filled >= min(2, widest) && (2*filled >= widest || namesLast)
}

// hasNumber reports whether a row has a bare number, other than the days of a month in a grid's header.
func hasNumber(cells []string) bool {
	numbers := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool {
		return cell == "" || strings.Trim(cell, "0123456789.,") != ""
	})
	rising := 0
	for i := 1; i < len(numbers); i++ {
		before, _ := strconv.Atoi(numbers[i-1])
		if this, _ := strconv.Atoi(numbers[i]); this == before+1 {
			rising++
		}
	}
	return len(numbers) > 0 && rising < 5
}

// isNames reports whether a row is a run of words, with no digit and no gap after the first.
func isNames(cells []string) bool {
	names := strings.Trim(strings.Join(cells, "\x00"), "\x00")
	return !strings.ContainsFunc(names, unicode.IsDigit) && !strings.Contains(names, "\x00\x00")
}

func filledCells(cells []string) (filled int) {
	for _, cell := range cells {
		if cell != "" {
			filled++
		}
	}
	return filled
}
