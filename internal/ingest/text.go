package ingest

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
)

const digits = "0123456789"

func hasDigit(text string) bool { return strings.ContainsAny(text, digits) }

// wordsOf splits text at all but letters and digits.
func wordsOf(text string) []string {
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) }
	return strings.FieldsFunc(text, isSeparator)
}

// plainWords returns text in lower case, with one space between its words and no punctuation. A variable called
// plain holds such text.
func plainWords(text string) string { return strings.ToLower(strings.Join(wordsOf(text), " ")) }

var camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// headingWords is plainWords for a column's name. It also splits PickupTime, and reads "#" as "no".
func headingWords(name string) string {
	return plainWords(camelCase.ReplaceAllString(strings.ReplaceAll(name, "#", " no "), "$1 $2"))
}

// anyOf matches plain words that hold any of the alternatives as whole words. White space parts the alternatives.
// Each is a regular expression, in which a dash stands for a space or nothing.
func anyOf(alternatives string) *regexp.Regexp {
	pattern := strings.ReplaceAll(strings.Join(strings.Fields(alternatives), "|"), "-", " ?")
	return regexp.MustCompile(`(?:^| )(?:` + pattern + `)(?: |$)`)
}

// wordSet returns the words of a list that white space parts.
func wordSet(list string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(list) {
		set[word] = true
	}
	return set
}

func isYes(text string) bool {
	return slices.Contains([]string{"yes", "y", "true", "1", "x", "✓", "✔"}, fleet.Fold(text))
}

func isNo(text string) bool {
	return slices.Contains([]string{"no", "n", "false", "0"}, fleet.Fold(text))
}

func isToBeConfirmed(plain string) bool { return plain == "tbc" || plain == "tba" || plain == "tbd" }

func isClock(text string) bool {
	_, err := timeparse.Clock(text)
	return err == nil
}

// isAMPM reports whether a cell holds only AM or PM.
func isAMPM(cell string) bool {
	folded := fleet.Fold(cell)
	return folded == "am" || folded == "pm"
}

var plainNumber = regexp.MustCompile(`^\d+([.,]\d+)?$`)

// parseDecimal reads a number that has a decimal point, a decimal comma or neither.
func parseDecimal(text string) (n float64, ok bool) {
	n, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return n, err == nil
}

var hoursPointMinutes = regexp.MustCompile(`^(\d+)[.,](10|15|20|30|40|45)$`)

// bareHours reads text, whose value is n, as hours. People also write an hour and a half as 1.30, and that reading
// is the longer.
func bareHours(text string, n float64) time.Duration {
	if length, err := timeparse.Duration(hoursPointMinutes.ReplaceAllString(text, "$1:$2")); err == nil {
		return length
	}
	return time.Duration(min(n, 1e6) * float64(time.Hour)).Round(time.Second)
}

// buildVocabulary maps folded words to their meanings. All three arguments are keyed by a meaning's name, which is
// itself one of its words. The site's own words overrule the usual ones.
func buildVocabulary[T any](meanings map[string]T, usual map[string]string, own map[string][]string) map[string]T {
	known := map[string]T{}
	for name, list := range usual {
		for _, word := range strings.Fields(name + " " + list) {
			known[fleet.Fold(word)] = meanings[name]
		}
	}
	for name, list := range own {
		for _, word := range list {
			known[fleet.Fold(word)] = meanings[name]
		}
	}
	return known
}

// fleetWords maps folded words to fleets. It leaves out "contractor" and "vendor", which could mean base or disposal.
func fleetWords(own map[string][]string) map[string]fleet.Kind {
	return buildVocabulary(
		map[string]fleet.Kind{"in_house": fleet.InHouse, "base": fleet.Base, "disposal": fleet.Disposal},
		map[string]string{
			"in_house": "own hotel internal in-house-fleet",
			"base":     "base-fleet",
			"disposal": "disposals disposal-fleet",
		},
		own,
	)
}
