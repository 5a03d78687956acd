package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// guessHeader returns a way to score rows for a reader that knows no column's name. Only the likeliest header scores.
func guessHeader(source recordSource, opts Options) (score func([]string) int, err error) {
	var rows [][]string
	err = source(func(r *record) bool {
		if cells, filled := r.cleaned(opts.epoch1904); filled > 0 {
			rows = append(rows, cells)
		}
		return len(rows) < maxHeaderSearch
	})
	if err != nil {
		return nil, err
	}
	header := likeliestHeader(rows)
	return func(cells []string) int {
		if slices.Equal(cells, header) {
			return filledCells(cells)
		}
		return 0
	}, nil
}

// likeliestHeader returns the first row that is about half as wide as the widest or more, and holds no bare number.
// It passes over titles that stand above a wider row of names. It returns nil if no row will do.
func likeliestHeader(rows [][]string) []string {
	widest := 0
	for _, row := range rows {
		widest = max(widest, filledCells(row))
	}
	for i, row := range rows {
		next := rows[min(i+1, len(rows)-1)]
		isTitle := filledCells(next) > filledCells(row) && isNames(next) && !isNames(row[1:])
		if isWide(row, widest) && !hasNumber(row) && !isTitle {
			return row
		}
	}
	return nil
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
	const leastStepsOfDays = 5
	steps := 0 // from one number to the next higher
	for i := 1; i < len(numbers); i++ {
		before, _ := strconv.Atoi(numbers[i-1])
		if this, _ := strconv.Atoi(numbers[i]); this == before+1 {
			steps++
		}
	}
	return len(numbers) > 0 && steps < leastStepsOfDays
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
