package fleet

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Names is a list of drivers or vehicles. It is held as one text so that Advice can be compared with ==,
// and is a list in JSON.
type Names string

// No cell of a table holds a tab.
const nameSeparator = "\t"

// NewNames makes a list.
func NewNames(names []string) Names { return Names(strings.Join(names, nameSeparator)) }

// List returns the names.
func (n Names) List() []string {
	if n == "" {
		return nil
	}
	return strings.Split(string(n), nameSeparator)
}

// First returns at most so many of the names.
func (n Names) First(most int) Names {
	names := n.List()
	return NewNames(names[:min(most, len(names))])
}

// MarshalJSON writes a list.
func (n Names) MarshalJSON() ([]byte, error) { return json.Marshal(n.List()) }

// UnmarshalJSON reads a list.
func (n *Names) UnmarshalJSON(data []byte) error {
	var names []string
	err := json.Unmarshal(data, &names)
	*n = NewNames(names)
	return err
}

// SameName reports whether two names are one driver's or one vehicle's, as are Ann Tan and TAN, Ann, or
// SLD 123 and sld123. A blank name is nobody's.
func SameName(a, b string) bool {
	if a == "" || b == "" {
		return false
	}
	if a == b {
		return true
	}
	foldedA, foldedB := Fold(a), Fold(b)
	if len(foldedA) != len(foldedB) {
		return false
	}
	return foldedA == foldedB || slices.Equal(sortedWords(a), sortedWords(b))
}

func sortedWords(name string) []string {
	isBreak := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) }
	words := strings.FieldsFunc(strings.ToLower(name), isBreak)
	slices.Sort(words)
	return words
}

// SimilarName reports whether two names may well be one driver's or one vehicle's: each word of the shorter is in
// the longer, whole or shortened, and one of them whole. So Bob Lee is like B. Lee, Mr Lee and Bob Lee (Acme), and
// is not like Ken Lee.
func SimilarName(a, b string) bool {
	short, long := plainWords(a), plainWords(b)
	if len(short) > len(long) {
		short, long = long, short
	}
	var unmatched []string
	for _, word := range short {
		if i := slices.Index(long, word); i >= 0 {
			long = slices.Delete(long, i, i+1)
		} else {
			unmatched = append(unmatched, word)
		}
	}
	for _, word := range unmatched {
		i := slices.IndexFunc(long, func(other string) bool { return shortens(word, other) || shortens(other, word) })
		if i < 0 {
			return false
		}
		long = slices.Delete(long, i, i+1)
	}
	return len(unmatched) < len(short)
}

var (
	lettersOrDigits = regexp.MustCompile(`\pL+|\pN+`)
	accents         = regexp.MustCompile(`\p{Mn}`)
	titles          = []string{"mr", "mrs", "ms", "miss", "mdm", "driver", "car"}
)

// plainWords splits a name into its words and numbers, without accents or titles.
func plainWords(name string) []string {
	words := lettersOrDigits.FindAllString(accents.ReplaceAllString(norm.NFD.String(strings.ToLower(name)), ""), -1)
	return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(titles, word) })
}

// shortens reports whether a word is another with letters left out, as B is for Bob and Mohd for Mohamed.
func shortens(short, word string) bool {
	letters, rest := []rune(short), []rune(word)
	if letters[0] != rest[0] || !unicode.IsLetter(letters[0]) {
		return false
	}
	for _, letter := range letters {
		i := slices.Index(rest, letter)
		if i < 0 {
			return false
		}
		rest = rest[i+1:]
	}
	return true
}
