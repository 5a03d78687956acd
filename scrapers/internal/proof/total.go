package proof

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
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
}

// slack is how many rows of a page may be headings or sums, which a stated range does not count.
const slack = 2

var (
	numeral = regexp.MustCompile(`\d{1,2}(?:,\d\d)+,\d{3}\b|\d{1,3}(?:[,.'’٬ \x{a0}\x{202f}]\d{3})+\b|\d+`)
	// Dates, times, money and shares are numbers that count no rows.
	notACount = regexp.MustCompile(`\d+-\d+-\d+|\d+/\d+/\d+|\d{1,2}\.\d{1,2}\.\d{2,4}|\d+:\d\d\b|\p{Sc} ?[\d,.]+|[\d,.]+ ?[\p{Sc}%]`)
	rangeLink = regexp.MustCompile(`^\s*(?:[-–—~～]|\.\.|[\p{L}\p{M}]+(?: [\p{L}\p{M}]+)?)\s*$`)
	shareLink = regexp.MustCompile(`^\s*(?:/|[\p{L}\p{M}]+(?: [\p{L}\p{M}]+){0,3})\s*$`)
)

// sentence is a line of text, cut at its numbers.
type sentence struct {
	text    string
	numbers []int
	between []string // before each number, and after the last
}

func parseSentence(line string) sentence {
	s := sentence{text: line}
	plain := notACount.ReplaceAllString(strings.Map(westernDigit, line), "¤")
	for _, digits := range numeral.FindAllString(plain, -1) {
		n, _ := strconv.Atoi(strings.Map(keepDigit, digits))
		s.numbers = append(s.numbers, n)
	}
	s.between = numeral.Split(plain, -1)
	return s
}

func westernDigit(r rune) rune {
	for _, zero := range "٠۰०๐０" {
		if r >= zero && r <= zero+9 {
			return '0' + r - zero
		}
	}
	return r
}

func keepDigit(r rune) rune {
	if unicode.IsDigit(r) {
		return r
	}
	return -1
}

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
	for _, totalOf := range []func(sentence, Progress) (int, bool){sentence.rangeOf, sentence.shareOf, sentence.count} {
		for _, s := range sentences {
			total, ok := totalOf(s, read)
			if !ok || s.text == stated.PageWords {
				continue
			}
			// Of several counts, one that the rows meet exactly is this table's. Otherwise the largest may be.
			if stated.RowWords == "" || total == read.Rows || total > stated.Rows && stated.Rows != read.Rows {
				stated.Rows, stated.RowWords = total, s.text
			}
		}
		if stated.RowWords != "" {
			break
		}
	}
	return stated
}

// rangeOf reads "21 to 40 of 57" in any language, where the range fits the rows that are shown.
func (s sentence) rangeOf(read Progress) (total int, ok bool) {
	for i := 0; i+1 < len(s.numbers); i++ {
		first, last := s.numbers[i], s.numbers[i+1]
		if first < 1 || last < first || !rangeLink.MatchString(s.between[i+1]) {
			continue
		}
		span := last - first + 1
		fits := span <= read.OnPage && span >= read.OnPage-slack
		follows := first == read.Rows-read.OnPage+1
		for _, j := range []int{i + 2, i - 1} { // Chinese and Japanese put the total first
			if j < 0 || j >= len(s.numbers) || strings.TrimSpace(s.between[max(i, j)]) == "" {
				continue
			}
			total = s.numbers[j]
			isDates := last <= 31 && total >= 2000 && total <= 2100 // 1-31 March 2026
			// The last page may be stated in full, as 51 to 75 of 57.
			if isDates || total < first || total < last && !follows {
				continue
			}
			// A grid that scrolls states the rows in view, which are fewer than those drawn.
			inView := total >= 100 && last <= read.Rows && total >= read.Rows
			if fits || inView || follows && (span%5 == 0 && span >= 10 || total == last) {
				return total, true
			}
		}
	}
	return 0, false
}

// shareOf reads "showing 100 of 2,500", and "record 7 of 2,500".
func (s sentence) shareOf(read Progress) (total int, ok bool) {
	if len(s.numbers) != 2 || !shareLink.MatchString(s.between[1]) || namesPages.MatchString(fleet.Fold(s.text)) {
		return 0, false
	}
	shown, total := s.numbers[0], s.numbers[1]
	isDate := shown <= 31 && total >= 2000 && total <= 2100
	before := fleet.Fold(s.between[0])
	fits := shown > 1 && (shown == read.Rows || shown == read.OnPage) || before == "record" || before == "row"
	return total, fits && total >= shown && !isDate
}

// count reads a line that is nothing but a count, such as "2,500 bookings" or "Total: 300".
func (s sentence) count(Progress) (total int, ok bool) {
	rest := fleet.Fold(strings.Join(s.between, ""))
	if len(s.numbers) != 1 || !namesRowsOrTotal.MatchString(rest) || strings.Contains(strings.Join(s.between, ""), "¤") {
		return 0, false
	}
	return s.numbers[0], onlyCountWords.MatchString(rest)
}

// pageOf reads "Page 2 of 5", and a bare "2 / 5" that names the page that has been reached.
func (s sentence) pageOf(read Progress) (page, pages int, ok bool) {
	if len(s.numbers) != 2 {
		return 0, 0, false
	}
	page, pages = s.numbers[0], s.numbers[1]
	if page < 1 || pages < page {
		return 0, 0, false
	}
	named := namesPages.MatchString(fleet.Fold(s.between[0])) || namesPages.MatchString(fleet.Fold(s.between[1]))
	countsRows := namesRowsOrTotal.MatchString(strings.ReplaceAll(fleet.Fold(s.between[1]+s.between[2]), "共", ""))
	bare := strings.TrimSpace(s.between[0]+s.between[2]) == "" && page == read.Page && read.OnPage != page
	return page, pages, (named && !countsRows || bare) && shareLink.MatchString(strings.Replace(s.between[1], "/", "of", 1))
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
