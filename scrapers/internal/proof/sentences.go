package proof

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/limobot/limobot/internal/fleet"
)

var (
	numeral = regexp.MustCompile(`\d{1,2}(?:,\d\d)+,\d{3}\b|\d{1,3}(?:[,.'’٬ \x{a0}\x{202f}]\d{3})+\b|\d+`)
	// Dates, times, money and shares are numbers that count no rows.
	notACount = regexp.MustCompile(
		`\d+-\d+-\d+|\d+/\d+/\d+|\d{1,2}\.\d{1,2}\.\d{2,4}|\d+:\d\d\b|\p{Sc} ?[\d,.]+|[\d,.]+ ?[\p{Sc}%]`,
	)
	// rangeLink is what joins the ends of a range, as in "1 - 25" or "1 to 25".
	rangeLink = regexp.MustCompile(`^\s*(?:[-–—~～]|\.\.|[\p{L}\p{M}]+(?: [\p{L}\p{M}]+)?)\s*$`)
	// shareLink is what joins a part to its whole, as in "25 / 500" or "25 out of 500".
	shareLink = regexp.MustCompile(`^\s*(?:/|[\p{L}\p{M}]+(?: [\p{L}\p{M}]+){0,3})\s*$`)
)

// notACountMark stands in a sentence for what notACount matched.
const notACountMark = "¤"

// sentence is a line of text, cut at its numbers.
type sentence struct {
	text    string
	numbers []int
	between []string // the text before each number, and after the last
}

func parseSentence(line string) sentence {
	s := sentence{text: line}
	plain := notACount.ReplaceAllString(strings.Map(westernDigit, line), notACountMark)
	for _, digits := range numeral.FindAllString(plain, -1) {
		n, _ := strconv.Atoi(strings.Map(keepDigit, digits))
		s.numbers = append(s.numbers, n)
	}
	s.between = numeral.Split(plain, -1)
	return s
}

// westernDigit turns Arabic, Persian, Devanagari, Thai and full-width digits into 0 to 9.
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

// totalFromRange reads "21 to 40 of 57" in any language, where the range fits the rows that are shown.
func (s sentence) totalFromRange(read Progress) (total int, ok bool) {
	for i := 0; i+1 < len(s.numbers); i++ {
		first, last := s.numbers[i], s.numbers[i+1]
		if first < 1 || last < first || !rangeLink.MatchString(s.between[i+1]) {
			continue
		}
		for _, j := range []int{i + 2, i - 1} { // Chinese and Japanese put the total first
			joinedByWords := j >= 0 && j < len(s.numbers) && strings.TrimSpace(s.between[max(i, j)]) != ""
			if joinedByWords && isRangeOfRows(first, last, s.numbers[j], read) {
				return s.numbers[j], true
			}
		}
	}
	return 0, false
}

// isRangeOfRows reports whether "first to last of total" can be about the rows that were read.
func isRangeOfRows(first, last, total int, read Progress) bool {
	followsLastPage := first == read.Rows-read.RowsOnPage+1
	// The last page may be stated in full, as 51 to 75 of 57.
	if isDayAndYear(last, total) || total < first || total < last && !followsLastPage {
		return false
	}
	length := last - first + 1
	fitsPage := length <= read.RowsOnPage && length >= read.RowsOnPage-maxNonDataRows
	// A grid that scrolls states the rows in view, which are fewer than those drawn.
	isRowsInView := total >= 100 && last <= read.Rows && total >= read.Rows
	isPageSize := length >= 10 && length%5 == 0
	return fitsPage || isRowsInView || followsLastPage && (isPageSize || total == last || read.Rows == 0)
}

func isYear(n int) bool { return n >= 2000 && n <= 2100 }

func isDayAndYear(day, year int) bool { return day <= 31 && isYear(year) }

// totalFromShare reads "showing 100 of 2,500", and "record 7 of 2,500".
func (s sentence) totalFromShare(read Progress) (total int, ok bool) {
	if len(s.numbers) != 2 || !shareLink.MatchString(s.between[1]) || namesPages.MatchString(fleet.Fold(s.text)) {
		return 0, false
	}
	shown, total := s.numbers[0], s.numbers[1]
	countsShown := shown > 1 && (shown == read.Rows || shown == read.RowsOnPage)
	namesRecord := slices.Contains([]string{"record", "row"}, fleet.Fold(s.between[0]))
	return total, (countsShown || namesRecord) && total >= shown && !isDayAndYear(shown, total)
}

// totalFromCount reads a line that is nothing but a count, such as "2,500 bookings" or "Total: 300".
func (s sentence) totalFromCount(Progress) (total int, ok bool) {
	rest := strings.Join(s.between, "")
	if len(s.numbers) != 1 || strings.Contains(rest, notACountMark) {
		return 0, false
	}
	total = s.numbers[0]
	isTitle := isYear(total) && strings.Contains(s.text, strconv.Itoa(total)) // Bookings 2026
	folded := fleet.Fold(rest)
	return total, !isTitle && namesRowsOrTotal.MatchString(folded) && onlyCountWords.MatchString(folded)
}

// pageNumbers reads "Page 2 of 5", and a bare "2 / 5" that names the page that has been reached.
func (s sentence) pageNumbers(read Progress) (page, pages int, ok bool) {
	if len(s.numbers) != 2 {
		return 0, 0, false
	}
	page, pages = s.numbers[0], s.numbers[1]
	before, link, after := s.between[0], s.between[1], s.between[2]
	if page < 1 || pages < page || !shareLink.MatchString(strings.Replace(link, "/", "of", 1)) {
		return 0, 0, false
	}
	named := namesPages.MatchString(fleet.Fold(before + link))
	const inAll = "共" // Chinese uses this word for a total of pages too, so it is no sign of rows
	countsRows := namesRowsOrTotal.MatchString(strings.ReplaceAll(fleet.Fold(link+after), inAll, ""))
	bare := strings.TrimSpace(before+after) == "" && page == read.Page && read.RowsOnPage != page
	return page, pages, named && !countsRows || bare
}

// saysTruncated reads "100+ results", "only the first 100 are shown" and "the range was shortened".
func (s sentence) saysTruncated(read Progress) bool {
	atLimit := len(s.numbers) == 1 && s.numbers[0] == read.Rows && saysLimited.MatchString(s.text)
	return atLimit || saysMore.MatchString(s.text) || saysShortened.MatchString(s.text)
}
