package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/limobot/limobot/internal/format/charset"
)

// clean returns a cell's text without padding, and in one form wherever two look the same. It also reports whether the
// cell had bytes whose encoding had to be guessed.
func clean(cell string) (text string, guessed bool) {
	if isClean(cell) {
		return cell, false
	}
	cell, guessed = charset.Repair(cell)
	cell = strings.Map(plainRune, norm.NFC.String(cell))
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	return withoutTextGuard(cell), guessed
}

// isClean is the quick test for the usual cell, which needs no cleaning.
func isClean(cell string) bool {
	for i := range len(cell) {
		if cell[i] < ' ' || cell[i] > '~' {
			return false
		}
	}
	return cell == "" || cell[0] != ' ' && cell[0] != '=' && cell[0] != '\'' && cell[len(cell)-1] != ' '
}

// plainRune turns full-width characters into ASCII, and hard spaces and controls other than a line end into spaces.
func plainRune(r rune) rune {
	switch {
	case r >= '！' && r <= '～':
		return r - '！' + '!'
	case r != '\n' && (unicode.IsSpace(r) || unicode.IsControl(r)):
		return ' '
	}
	return r
}

// withoutTextGuard undoes ="007" and '007, which exports write to keep a spreadsheet from reading text as a number.
func withoutTextGuard(cell string) string {
	switch {
	case len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`):
		return cell[2 : len(cell)-1]
	case len(cell) > 1 && cell[0] == '\'' && isDigit(cell[1]):
		return strings.TrimSuffix(cell[1:], "'")
	}
	return cell
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// nullWords are what exports write for a cell with no value.
var nullWords = []string{"null", "(null)", "n/a", "#n/a", "na", "nan", "nat", "none", "nil", `\N`, "-", "--", "–", "—"}

// These two rule out most cells quickly, and must agree with nullWords.
const (
	longestNullWord = len("(null)")
	nullFirstBytes  = "nN(#\\-\xe2"
)

// blankIfNull returns text, unless it is one of nullWords.
func blankIfNull(text string) string {
	if text == "" || len(text) > longestNullWord || strings.IndexByte(nullFirstBytes, text[0]) < 0 {
		return text
	}
	for _, word := range nullWords {
		if strings.EqualFold(text, word) {
			return ""
		}
	}
	return text
}
