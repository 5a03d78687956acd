package desktop

import (
	"image"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/limobot/limobot/internal/fleet"
)

type word struct {
	text       string
	bounds     image.Rectangle
	confidence float64 // from 0 to 100
}

// The confidence from which a word is taken for a word at all, and from which its letters are trusted.
const legibleConfidence, sureConfidence = 60, 70

// screenText is the phrases on a screen: runs of words with only a space between them.
type screenText [][]word

// find returns where sought stands, from top to bottom. Where it is a whole phrase, as on a button,
// its uses inside longer ones do not count.
func (t screenText) find(sought string) []image.Rectangle {
	var whole, part []image.Rectangle
	for _, phrase := range t {
		for from := range phrase {
			joined, bounds := "", image.Rectangle{}
			for to := from; to < len(phrase); to++ {
				joined += phrase[to].text
				bounds = bounds.Union(phrase[to].bounds)
				if fleet.Fold(joined) != fleet.Fold(sought) {
					continue
				}
				part = append(part, bounds)
				if from == 0 && to == len(phrase)-1 {
					whole = append(whole, bounds)
				}
				break
			}
		}
	}
	if len(whole) == 0 {
		whole = part
	}
	const lineHeight = 8 // places within one such band keep their order of reading
	slices.SortStableFunc(whole, func(a, b image.Rectangle) int { return a.Min.Y/lineHeight - b.Min.Y/lineHeight })
	return whole
}

func (t screenText) phrases() []string {
	var all []string
	for _, phrase := range t {
		var parts []string
		for _, w := range phrase {
			parts = append(parts, w.text)
		}
		all = append(all, strings.Join(parts, " "))
	}
	return all
}

// confident returns the phrases of which every word was read with confidence.
func (t screenText) confident() screenText {
	return slices.DeleteFunc(slices.Clone(t), func(phrase []word) bool {
		return slices.ContainsFunc(phrase, func(w word) bool { return w.confidence < sureConfidence })
	})
}

// legible leaves out the icons and borders that were taken for words.
func (t screenText) legible() screenText {
	return slices.DeleteFunc(slices.Clone(t), func(phrase []word) bool {
		return !slices.ContainsFunc(phrase, func(w word) bool {
			return w.confidence >= legibleConfidence && len(w.text) > 1
		})
	})
}

// resembles reports whether a phrase starts with sought but for one letter, which may have been misread.
func (t screenText) resembles(sought string) bool {
	const minLetters, maxExtraLetters = 6, 3 // shorter words resemble too many others
	letters := []rune(fleet.Fold(sought))
	if len(letters) < minLetters {
		return false
	}
	return slices.ContainsFunc(t.phrases(), func(phrase string) bool {
		read := []rune(fleet.Fold(phrase))
		if len(read) > len(letters)+maxExtraLetters {
			return false
		}
		start := read[:min(len(read), len(letters))]
		return levenshtein.ComputeDistance(string(start), string(letters)) <= 1
	})
}

// lineFrom returns the phrase that holds sought. If that has no number, the next on its line is added.
func (t screenText) lineFrom(sought string) string {
	phrases := t.phrases()
	holdsSought := func(phrase string) bool { return strings.Contains(fleet.Fold(phrase), fleet.Fold(sought)) }
	i := slices.IndexFunc(phrases, holdsSought)
	if i < 0 {
		return ""
	}
	const reach = 200 // pixels
	end := t[i][len(t[i])-1].bounds
	beside := image.Rect(end.Max.X, end.Min.Y, end.Max.X+reach, end.Max.Y)
	next := slices.IndexFunc(t, func(phrase []word) bool { return phrase[0].bounds.Overlaps(beside) })
	if next < 0 || hasDigit(phrases[i]) {
		return phrases[i]
	}
	return phrases[i] + " " + phrases[next]
}
