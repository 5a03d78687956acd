package table

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// amountParts finds the digits between a currency, a sign, brackets, or CR for a credit.
var amountParts = regexp.MustCompile(`^([-−+(\s\pZ]*(?:\pL{1,3}\.?)?\p{Sc}?[-−+(\s\pZ]*?)(\d[\d.,'’\s\pZ]*?|[.,]\d+)([-−)\s\pZ]*(?:\pL{0,3}\p{Sc}?)[-−)\s\pZ]*(?i:cr)?)$`)

var creditMark = regexp.MustCompile(`(?i)\bcr$`)

// Amounts reads sums of money. An amount such as 1,234 is read with the decimal mark that the others
// of its file show, or else as thousands, since few currencies have three decimals.
type Amounts struct{ mark byte }

// Observe looks at one of the file's amounts.
func (a *Amounts) Observe(text string) {
	if parts := amountParts.FindStringSubmatch(text); parts != nil && !thousands.MatchString(parts[2]) {
		if i := strings.LastIndexAny(parts[2], ".,"); i >= 0 && strings.Count(parts[2], parts[2][i:i+1]) == 1 {
			a.mark = parts[2][i]
		}
	}
}

// Read returns an amount, which is negative for a credit.
func (a *Amounts) Read(text string) (float64, error) {
	parts := amountParts.FindStringSubmatch(text)
	if parts == nil {
		if n, err := Number(text); err == nil && math.Abs(n) < 1e12 {
			return n, nil // such as 1.2E+2
		}
		return 0, errors.New("is not an amount")
	}
	digits := parts[2]
	switch cut := len(digits) - 4; {
	case digits[0] == '.' || digits[0] == ',':
		digits = "0" + digits
	case !thousands.MatchString(digits):
	case digits[cut] == a.mark:
		digits += "0"
	default:
		digits = digits[:cut] + digits[cut+1:]
	}
	n, err := Number(digits)
	if err == nil && n >= 1e12 {
		err = errors.New("is too large")
	}
	if strings.ContainsAny(parts[1]+parts[3], "-−(") || creditMark.MatchString(parts[3]) {
		n = -n
	}
	return n, err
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
