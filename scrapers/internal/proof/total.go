package proof

import (
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/format/words"
)

// Progress is how much of a table has been read.
type Progress struct {
	Rows       int // on all pages so far
	RowsOnPage int // on the page that is shown
	Page       int // counting from 1
}

// StatedSize is what an application says of the size of a table. Each text is blank where the application says nothing
// of that kind, and its numbers then mean nothing.
type StatedSize struct {
	Rows     int
	RowsText string // such as "1 to 25 of 500"

	Page      int
	Pages     int
	PagesText string // such as "Page 2 of 5"

	TruncationText string // such as "Only the first 100 results are shown"
}

// maxNonDataRows is how many rows of a page may be headings or sums, which a stated range does not count.
const maxNonDataRows = 2

// FindStated looks through the lines of text around a table for its size.
func FindStated(lines []string, read Progress) StatedSize {
	var sentences []sentence
	for _, line := range lines {
		sentences = append(sentences, parseSentence(line))
	}
	// A short line is a statement by itself. A long one may run several together.
	slices.SortStableFunc(sentences, func(a, b sentence) int { return len(a.text) - len(b.text) })

	var stated StatedSize
	for _, s := range sentences {
		if page, pages, ok := s.pageNumbers(read); ok {
			stated.Page, stated.Pages, stated.PagesText = page, pages, s.text
			break
		}
	}
	if i := slices.IndexFunc(sentences, func(s sentence) bool { return s.saysTruncated(read) }); i >= 0 {
		stated.TruncationText = sentences[i].text
	}
	surestFirst := []func(sentence, Progress) (int, bool){
		sentence.totalFromRange, sentence.totalFromShare, sentence.totalFromCount,
	}
	for _, totalOf := range surestFirst {
		for _, s := range sentences {
			total, ok := totalOf(s, read)
			if ok && s.text != stated.PagesText && stated.shouldSwitchTo(total, read) {
				stated.Rows, stated.RowsText = total, s.text
			}
		}
		if stated.RowsText != "" {
			break
		}
	}
	return stated
}

// shouldSwitchTo chooses between the total in s and another on the same page. A total that equals the rows that were
// read is this table's. Otherwise the largest is the safest to assume.
func (s StatedSize) shouldSwitchTo(total int, read Progress) bool {
	if s.RowsText == "" {
		return true
	}
	return s.Rows != read.Rows && (total == read.Rows || total > s.Rows)
}

// ParseNamedTotal reads the text that a recipe names as the total, and takes its largest number. It reports false if
// the text has none.
func ParseNamedTotal(text string) (StatedSize, bool) {
	numbers := parseSentence(text).numbers
	if len(numbers) == 0 {
		return StatedSize{}, false
	}
	return StatedSize{Rows: slices.Max(numbers), RowsText: text}, true
}

// Shortfall says how the rows that were read fall short of what is stated, or returns "".
func (s StatedSize) Shortfall(read Progress) string {
	switch {
	case s.TruncationText != "":
		return fmt.Sprintf("the application has left rows out (it says %s)", words.Quote(s.TruncationText))
	case s.RowsText != "" && read.Rows < s.Rows:
		return fmt.Sprintf("only %s of its %s rows were read (it says %s)",
			words.Number(read.Rows), words.Number(s.Rows), words.Quote(s.RowsText))
	case s.RowsText != "" && read.Rows == s.Rows:
		return ""
	case s.PagesText != "" && read.Page < s.Pages:
		return fmt.Sprintf("only %d of its %d pages were read (it says %s)",
			read.Page, s.Pages, words.Quote(s.PagesText))
	}
	return ""
}

// Confirms reports whether what is stated shows that nothing is left to read. A total below the rows
// that were read is of something else, unless headings and sums can explain the difference.
func (s StatedSize) Confirms(read Progress) bool {
	return s.Shortfall(read) == "" && (s.confirmsRows(read) || s.PagesText != "")
}

func (s StatedSize) confirmsRows(read Progress) bool {
	return s.RowsText != "" && read.Rows >= s.Rows && read.Rows-s.Rows <= maxNonDataRows*read.Page
}

// AddProof notes in proofs whether s confirms the rows that were read. It is for a table that has no Shortfall.
func (s StatedSize) AddProof(proofs *List, read Progress) {
	rows := words.Count(read.Rows, "row")
	switch {
	case s.confirmsRows(read):
		proofs.Proved("%s, and the application says %s", rows, words.Quote(s.RowsText))
	case s.PagesText != "":
		proofs.Proved("%s, and the application says %s", words.Count(read.Page, "page"), words.Quote(s.PagesText))
	default:
		proofs.Unproved("the application states no total to check the %s by", rows)
	}
}

// CountRows counts the rows of data under a header: not headings, notices or repeats of the header. A row with one
// filled cell is taken for a heading or a notice, unless the header has one too, or there are many such rows and no
// wider ones.
func CountRows(header []string, rows [][]string) int {
	var wide, narrow int
	for _, row := range rows {
		switch cells := countFilled(row); {
		case slices.Equal(row, header):
		case cells > 1:
			wide++
		case cells == 1:
			narrow++
		}
	}
	if countFilled(header) <= 1 || wide == 0 && narrow > maxNonDataRows {
		return wide + narrow
	}
	return wide
}

func countFilled(row []string) (cells int) {
	for _, cell := range row {
		if cell != "" {
			cells++
		}
	}
	return cells
}
