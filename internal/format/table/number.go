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
	grouping = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "'", "", "’", "")
	// Thousands come in threes, or in twos before the last three as in India.
	withPoint = regexp.MustCompile(`^[-+]?(\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?([eE][-+]?\d{1,2})?$`)
	withComma = regexp.MustCompile(`^[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?$`)
)

// Number reads a number written with a decimal point or comma, and with or without thousands
// separators. It refuses one such as 1,234, which is either.
func Number(text string) (float64, error) {
	text = grouping.Replace(text)
	point, comma := withPoint.MatchString(text), withComma.MatchString(text)
	switch {
	case point && comma && strings.ContainsAny(text, ".,"):
		return 0, fault.Causef("may have a decimal mark or a thousands separator").
			Curef("write it as a plain number")
	case point:
		text = strings.ReplaceAll(text, ",", "")
	case comma:
		text = strings.Replace(strings.ReplaceAll(text, ".", ""), ",", ".", 1)
	default:
		text = ""
	}
	n, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, errors.New("is not a number")
	}
	return n, nil
}

var thousands = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3}|\.\d{3})$`)

// Whole reads a count. Having no decimals, 12,000 and 12.000 can only be thousands, unless they are
// small enough for the three zeros to be a spreadsheet's decimals.
func Whole(text string) (float64, error) {
	if thousands.MatchString(text) && (strings.Contains(text, ",") || !strings.HasSuffix(text, ".000")) {
		text = text[:len(text)-4] + text[len(text)-3:]
	}
	n, err := Number(text)
	if err == nil && n != math.Trunc(n) {
		err = errors.New("is not a whole number")
	}
	return n, err
}
