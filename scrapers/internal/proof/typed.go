package proof

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

var (
	wordOrNumber = regexp.MustCompile(`\d+|[\p{L}\p{M}]+`)
	leadingZeros = regexp.MustCompile(`^0+\B`)
)

// ReadsBack reports whether a field that shows shown has taken typed. A field may tidy what it is
// given: its case, its separators and its spelling of a date. It may also complete a name. days are
// the dates that typed stands for, where those are known.
func ReadsBack(typed, shown string, days []time.Time) bool {
	if typed == "" {
		return !strings.ContainsAny(shown, "0123456789") && !strings.ContainsFunc(fleet.Fold(shown), isNotPlaceholder)
	}
	given, got := tokens(typed), tokens(shown)
	sameLetters := fleet.Fold(typed) == fleet.Fold(shown)
	sameTokens := len(given) > 0 && slices.Equal(given, got)
	switch {
	case sameTokens, sameLetters && len(days) == 0:
		return true
	case len(days) == 1:
		// A mask adds separators to a date that was typed without any.
		return len(given) == 1 && sameLetters || sameMoment(typed, shown, days[0])
	case len(days) > 1:
		return slices.Equal(numbersOf(given), numbersOf(got))
	}
	if typedNumber, err := strconv.ParseFloat(typed, 64); err == nil {
		shownNumber, err := table.Number(shown)
		return err == nil && shownNumber == typedNumber && strings.ContainsAny(shown, ".,")
	}
	isName := len(numbersOf(given)) == 0 && len(given) > 0
	return isName && strings.HasPrefix(fleet.Fold(shown), fleet.Fold(typed))
}

// isNotPlaceholder tells text from what an empty masked field shows, such as dd/mm/yyyy.
func isNotPlaceholder(r rune) bool { return !strings.ContainsRune("dmyhjta_/-.: ", r) }

// tokens returns the words and numbers of text, in lower case and without leading zeros.
func tokens(text string) []string {
	all := wordOrNumber.FindAllString(strings.ToLower(text), -1)
	for i := range all {
		all[i] = leadingZeros.ReplaceAllString(all[i], "")
	}
	return all
}

func numbersOf(tokens []string) []string {
	return slices.DeleteFunc(slices.Clone(tokens), func(token string) bool { return token[0] > '9' })
}

// sameMoment reports whether shown is another spelling of typed, which stands for day. Where shown
// is numbers alone, they must come in typed's order, or start with the year.
func sameMoment(typed, shown string, day time.Time) bool {
	given, givenErr := timeparse.Parse(typed)
	got, gotErr := timeparse.Parse(shown)
	if givenErr != nil || gotErr != nil {
		return false
	}
	for _, order := range []timeparse.DateOrder{timeparse.DMY, timeparse.MDY, timeparse.YMD} {
		reader := timeparse.Reader{Zone: day.Location(), Order: order, Near: day}
		meant, _, meantErr := reader.Moments(given)
		taken, _, takenErr := reader.Moments(got)
		if meantErr != nil || takenErr != nil || fleet.DayNumber(meant) != fleet.DayNumber(day) {
			continue
		}
		if meant.Equal(taken) || !given.HasClock() && fleet.DayNumber(taken) == fleet.DayNumber(day) {
			return true
		}
	}
	return false
}
