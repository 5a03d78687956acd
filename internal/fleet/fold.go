package fleet

import (
	"strings"
	"unicode"
)

// Fold reduces a name to its lower-case letters and digits, so that "Booked At", "booked_at" and
// "BOOKED-AT" compare equal. A name with neither, such as "#", stays as it is.
func Fold(name string) string {
	folded := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
	if folded == "" {
		return strings.TrimSpace(name)
	}
	return folded
}
