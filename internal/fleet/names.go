package fleet

import (
	"encoding/json"
	"slices"
	"strings"
	"unicode"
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
