package timeparse

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// token is a run of digits or of letters.
type token struct {
	text       string
	isNumber   bool
	value      int
	separator  rune // the character just before it, or 0 after another token
	afterSpace bool // a space lies between it and the token before
}

const (
	// maxTokens is more than the longest spelling, a browser's, which has 13.
	maxTokens = 20
	// maxTokenBytes keeps a run of digits within an int.
	maxTokenBytes = 18
)

// tokenize appends the tokens of text to into. It reports false for text that is too long to be a
// date.
func tokenize(text string, into []token) ([]token, bool) {
	var next token
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		start := i
		switch {
		case r >= '0' && r <= '9':
			next.isNumber = true
			for ; i < len(text) && text[i] >= '0' && text[i] <= '9'; i++ {
				next.value = next.value*10 + int(text[i]-'0')
			}
		case unicode.IsLetter(r):
			for unicode.IsLetter(r) {
				i += size
				r, size = utf8.DecodeRuneInString(text[i:])
			}
		default:
			next.separator = r
			next.afterSpace = next.afterSpace || unicode.IsSpace(r)
			i += size
			continue
		}

		if len(into) == maxTokens || i-start > maxTokenBytes {
			return nil, false
		}
		next.text = text[start:i]
		into = append(into, next)
		next = token{}
	}
	return into, true
}

// is reports whether the token is one of words, in any case.
func (t token) is(words ...string) bool {
	for _, word := range words {
		if strings.EqualFold(t.text, word) {
			return true
		}
	}
	return false
}

func (t token) isSigned() bool {
	return t.isNumber && (t.separator == '+' || t.separator == '-' || t.separator == '−')
}
