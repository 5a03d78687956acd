package proof

import (
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/format/words"
)

// Progress is how much of a table has been read.
type Progress struct {
	Rows   int // in all, so far
	OnPage int // of those, on the page that is shown
	Page   int // counting from 1
}

// Stated is what an application says of the size of a table.
type Stated struct {
	Rows      int
	RowWords  string // the words that gave Rows; blank where nothing did
	Page      int
	Pages     int
	PageWords string
	CutWords  string // that say that the table is not whole
}

// slack is how many rows of a page may be headings or sums, which a stated range does not count.
const slack = 2

// FindStated looks through the lines of text around a table for its size.
func FindStated(lines []string, read Progress) Stated {
	var sentences []sentence
	for _, line := range lines {
		sentences = append(sentences, parseSentence(line))
	}
	// A short line is a statement by itself. A long one may run several together.
	slices.SortStableFunc(sentences, func(a, b sentence) int { return len(a.text) - len(b.text) })

	var stated Stated
	for _, s := range sentences {
		if page, pages, ok := s.pageOf(read); ok {
			stated.Page, stated.Pages, stated.PageWords = page, pages, s.text
			break
		}
	}
	if i := slices.IndexFunc(sentences, func(s sentence) bool { return s.saysCut(read) }); i >= 0 {
		stated.CutWords = sentences[i].text
	}
	surestFirst := []func(sentence, Progress) (int, bool){sentence.rangeOf, sentence.shareOf, sentence.count}
	for _, totalOf := range surestFirst {
		for _, s := range sentences {
			total, ok := totalOf(s, read)
			if ok && s.text != stated.PageWords && stated.yieldsTo(total, read) {
				stated.Rows, stated.RowWords = total, s.text
			}
		}
		if stated.RowWords != "" {
			break
		}
	}
	return stated
}

// yieldsTo chooses among several totals. One that the rows meet exactly is this table's, and otherwise
// the largest may be.
func (s Stated) yieldsTo(total int, read Progress) bool {
	if s.RowWords == "" {
		return true
	}
	return s.Rows != read.Rows && (total == read.Rows || total > s.Rows)
}

// Named takes words that a recipe has named as the total. Their largest number is that.
func Named(text string) (Stated, bool) {
	numbers := parseSentence(text).numbers
	if len(numbers) == 0 {
		return Stated{}, false
	}
	return Stated{Rows: slices.Max(numbers), RowWords: text}, true
}

// Lacking says how the rows that were read fall short of what is stated, or returns "".
func (s Stated) Lacking(read Progress) string {
	switch {
	case s.CutWords != "":
		return fmt.Sprintf("the application has left rows out (it says %s)", words.Quote(s.CutWords))
	case s.RowWords != "" && read.Rows < s.Rows:
		return fmt.Sprintf("only %s of its %s rows were read (it says %s)",
			words.Number(read.Rows), words.Number(s.Rows), words.Quote(s.RowWords))
	case s.RowWords != "" && read.Rows == s.Rows:
		return ""
	case s.PageWords != "" && read.Page < s.Pages:
		return fmt.Sprintf("only %d of its %d pages were read (it says %s)", read.Page, s.Pages, words.Quote(s.PageWords))
	}
	return ""
}

// Confirms reports whether what is stated shows that nothing is left to read. A total below the rows
// that were read is of something else, unless headings and sums can explain the difference.
func (s Stated) Confirms(read Progress) bool {
	return s.Lacking(read) == "" && (s.confirmsRows(read) || s.PageWords != "")
}

func (s Stated) confirmsRows(read Progress) bool {
	return s.RowWords != "" && read.Rows >= s.Rows && read.Rows-s.Rows <= slack*read.Page
}

// Note adds to proofs what s shows of a table that does not fall short of it.
func (s Stated) Note(proofs *List, read Progress) {
	rows := words.Count(read.Rows, "row")
	switch {
	case s.confirmsRows(read):
		proofs.Held("%s, and the application says %s", rows, words.Quote(s.RowWords))
	case s.PageWords != "":
		proofs.Held("%s, and the application says %s", words.Count(read.Page, "page"), words.Quote(s.PageWords))
	default:
		proofs.Unproved("the application states no total to check the %s by", rows)
	}
}

// CountRows counts the rows of data under a header: not headings, notices or repeats of the header.
// A heading or a notice has one cell. So may the rows themselves, if they are many and none has more.
func CountRows(header []string, rows [][]string) int {
	var wide, narrow int
	for _, row := range rows {
		switch cells := filled(row); {
		case slices.Equal(row, header):
		case cells > 1:
			wide++
		case cells == 1:
			narrow++
		}
	}
	if filled(header) <= 1 || wide == 0 && narrow > slack {
		return wide + narrow
	}
	return wide
}

func filled(row []string) (cells int) {
	for _, cell := range row {
		if cell != "" {
			cells++
		}
	}
	return cells
}
