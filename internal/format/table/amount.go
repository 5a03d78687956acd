package table

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// The pieces of an amount such as "SGD -1 234,50", "($80.00)" or "80.00 CR".
const (
	signsBefore  = `[-−+(\s\pZ]*`
	signsAfter   = `[-−)\s\pZ]*`
	beforeDigits = signsBefore + `(?:\pL{1,3}\.?)?\p{Sc}?` + signsBefore + `?`
	amountDigits = `\d[\d.,'’\s\pZ]*?|[.,]\d+`
	afterDigits  = signsAfter + `(?:\pL{0,3}\p{Sc}?)` + signsAfter + `(?i:cr)?`
)

var amountPattern = regexp.MustCompile(`^(` + beforeDigits + `)(` + amountDigits + `)(` + afterDigits + `)$`)

// maxAmount is above any real sum of money.
const maxAmount = 1e12

// splitAmount returns the digits of an amount, without its currency, and whether it is negative.
func splitAmount(text string) (digits string, isCredit, ok bool) {
	match := amountPattern.FindStringSubmatch(text)
	if match == nil {
		return "", false, false
	}
	before, digits, after := match[1], match[2], match[3]
	return digits, strings.ContainsAny(before+after, "-−(") || creditMark.MatchString(after), true
}

var creditMark = regexp.MustCompile(`(?i)\bcr$`)

// Amounts reads sums of money. An amount such as 1,234 is read with the decimal mark that the others
// of its file show, or else as thousands, since few currencies have three decimals.
type Amounts struct{ decimalMark byte }

// Observe learns the file's decimal mark from one of its amounts, if that leaves no doubt.
func (a *Amounts) Observe(text string) {
	digits, _, ok := splitAmount(text)
	if !ok || ambiguous.MatchString(digits) {
		return
	}
	// The last mark is the decimal mark, unless it comes twice.
	if i := strings.LastIndexAny(digits, ".,"); i >= 0 && strings.IndexByte(digits, digits[i]) == i {
		a.decimalMark = digits[i]
	}
}

// Read returns an amount, which is negative for a credit.
func (a *Amounts) Read(text string) (float64, error) {
	digits, isCredit, ok := splitAmount(text)
	if !ok {
		if n, err := Number(text); err == nil && math.Abs(n) < maxAmount {
			return n, nil // such as 1.2E+2
		}
		return 0, errors.New("is not an amount")
	}

	n, err := Number(a.unambiguous(digits))
	if err != nil {
		return 0, err
	}
	if n >= maxAmount {
		return 0, errors.New("is too large")
	}
	if isCredit {
		return -n, nil
	}
	return n, nil
}

// unambiguous rewrites the digits of an amount so that Number can read them in only one way.
func (a *Amounts) unambiguous(digits string) string {
	switch {
	case digits[0] == '.' || digits[0] == ',':
		return "0" + digits
	case !ambiguous.MatchString(digits):
		return digits
	case ambiguousMark(digits) == a.decimalMark:
		return digits + "0" // four digits after a mark can only be decimals
	}
	return asThousands(digits)
}

var hoursAndMinutes = regexp.MustCompile(`^(\d{1,4}):([0-5]\d)(?::00)?$`)

// Hours reads a length such as 7.5, 7:30 or 8 hrs.
func Hours(text string) (float64, error) {
	if parts := hoursAndMinutes.FindStringSubmatch(text); parts != nil {
		hours, _ := strconv.Atoi(parts[1])
		minutes, _ := strconv.Atoi(parts[2])
		return float64(hours) + float64(minutes)/60, nil
	}
	for _, unit := range []string{"hours", "hour", "hrs", "hr", "h"} {
		text = strings.TrimSuffix(strings.ToLower(text), unit)
	}
	return Number(text)
}

// IsTotal reports whether a cell labels a total.
func IsTotal(text string) bool { return strings.Contains(strings.ToLower(text), "total") }
