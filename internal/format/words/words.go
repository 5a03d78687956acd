// Package words phrases counts, lists, ages and suggestions for messages that people read.
package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Count gives "1 car" or "1,200 cars".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Number(n) + " " + noun + "s"
}

// Number writes n with thousands separators.
func Number(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Or gives "a, b or c".
func Or(items []string) string { return list(items, " or ") }

// And gives "a, b and c".
func And(items []string) string { return list(items, " and ") }

func list(items []string, last string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + last + items[len(items)-1]
}

// Quote shows text from outside in quotes, on one line and cut to a readable length.
func Quote(text string) string { return `"` + Clip(text, 60) + `"` }

// QuoteAll quotes the first limit items and counts the rest.
func QuoteAll(items []string, limit int) string {
	quoted := make([]string, 0, limit)
	for _, item := range items[:min(limit, len(items))] {
		quoted = append(quoted, Quote(item))
	}
	if len(items) > limit {
		quoted = append(quoted, fmt.Sprintf("%d more", len(items)-limit))
	}
	return And(quoted)
}

// Clip puts text on one line, without control characters, and cuts it to limit characters.
func Clip(text string, limit int) string {
	var b strings.Builder
	for _, r := range text {
		if limit == 0 {
			return b.String() + "…"
		}
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			r = ' '
		}
		b.WriteRune(r)
		limit--
	}
	return b.String()
}

// Sentence capitalises text and ends it with a full stop.
func Sentence(text string) string {
	r, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(r)) + strings.TrimSuffix(text[size:], ".") + "."
}

// Span gives a length of time to the precision that a reader cares about.
func Span(d time.Duration) string {
	minutes := int(d.Round(time.Minute).Minutes())
	switch {
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	case d < time.Minute:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	case minutes >= 48*60:
		return Count(minutes/(24*60), "day")
	case minutes%60 == 0:
		return fmt.Sprintf("%d h", minutes/60)
	}
	return fmt.Sprintf("%d h %d min", minutes/60, minutes%60)
}

// Closest returns the choice that typed most likely meant, or "" where none is near.
func Closest(typed string, choices []string) string {
	for _, choice := range BySimilarity(typed, choices) {
		if isMisspelling(typed, choice) || oneContainsOther(typed, choice) {
			return choice
		}
	}
	return ""
}

// isMisspelling allows two slips, or one in every three letters of a longer word. Some of typed must be right.
func isMisspelling(typed, word string) bool {
	slips := distance(typed, word)
	return slips <= max(2, len(typed)/3) && slips < len(typed)
}

// oneContainsOther ignores case, and words so short that they turn up in others by chance.
func oneContainsOther(a, b string) bool {
	const shortest = 4
	a, b = strings.ToLower(a), strings.ToLower(b)
	return min(len(a), len(b)) >= shortest && (strings.Contains(a, b) || strings.Contains(b, a))
}

// BySimilarity returns choices with the most like typed first.
func BySimilarity(typed string, choices []string) []string {
	return slices.SortedStableFunc(slices.Values(choices), func(a, b string) int {
		return distance(typed, a) - distance(typed, b)
	})
}

// Suggest gives the cure for a word that is not among choices.
func Suggest(typed string, choices []string) string {
	if near := Closest(typed, choices); near != "" {
		return "did you mean " + near + "?"
	}
	return "use " + Or(choices)
}

// distance counts the edits that turn one word into another, whatever their case.
func distance(a, b string) int {
	const longest = 100 // the work grows with the square of the length
	return levenshtein.ComputeDistance(strings.ToLower(Clip(a, longest)), strings.ToLower(Clip(b, longest)))
}
