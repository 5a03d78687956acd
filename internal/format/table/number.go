package table

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

var (
	// withoutGrouping drops the spaces and apostrophes that can only separate thousands.
	withoutGrouping = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "'", "", "’", "")
	// Thousands come in threes, or in twos before the last three as in India.
	withPoint = regexp.MustCompile(`^[-+]?(\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?([eE][-+]?\d{1,2})?$`)
	withComma = regexp.MustCompile(`^[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?$`)
)

// Number reads a number written with a decimal point or comma, and with or without thousands
// separators. It refuses one such as 1,234, which is either.
func Number(text string) (float64, error) {
	text = withoutGrouping.Replace(text)
	fitsPoint, fitsComma := withPoint.MatchString(text), withComma.MatchString(text)
	switch {
	case fitsPoint && fitsComma && strings.ContainsAny(text, ".,"):
		return 0, fault.Causef("may have a decimal mark or a thousands separator").
			Curef("write it as a plain number")
	case fitsPoint:
		text = strings.ReplaceAll(text, ",", "")
	case fitsComma:
		text = strings.Replace(strings.ReplaceAll(text, ".", ""), ",", ".", 1)
	default:
		return 0, errNotANumber
	}
	n, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, errNotANumber
	}
	return n, nil
}

var errNotANumber = errors.New("is not a number")

// ambiguous matches a number such as 1,234, whose one mark may be a decimal mark or a thousands separator.
var ambiguous = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3}|\.\d{3})$`)

// ambiguousMark returns the mark in a number that ambiguous matches.
func ambiguousMark(number string) byte { return number[len(number)-len(",234")] }

// asThousands drops the mark from a number that ambiguous matches.
func asThousands(number string) string {
	return strings.Replace(number, string(rune(ambiguousMark(number))), "", 1)
}

// WholeNumber reads a count. A count has no decimals, so the mark in 12,500 or 12.500 separates thousands. But 12.000
// is refused, since that is also how a spreadsheet shows 12 with three decimals.
func WholeNumber(text string) (float64, error) {
	if ambiguous.MatchString(text) && !strings.HasSuffix(text, ".000") {
		text = asThousands(text)
	}
	n, err := Number(text)
	if err != nil {
		return 0, err
	}
	if n != math.Trunc(n) {
		return n, errors.New("is not a whole number")
	}
	return n, nil
}
