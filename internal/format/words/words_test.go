package words_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestCount(t *testing.T) {
	for n, want := range map[int]string{
		0: "0 cars", 1: "1 car", 999: "999 cars", 1000: "1,000 cars", 1234567: "1,234,567 cars",
		-100: "-100 cars", -1000: "-1,000 cars",
	} {
		Equal(t, want, words.Count(n, "car"), want)
	}
}

func TestLists(t *testing.T) {
	abc := []string{"a", "b", "c"}
	Equal(t, "none", words.And(nil), "")
	Equal(t, "one", words.And(abc[:1]), "a")
	Equal(t, "two", words.And(abc[:2]), "a and b")
	Equal(t, "three", words.Or(abc), "a, b or c")
	Equal(t, "at the limit", words.QuoteAll(abc, 3), `"a", "b" and "c"`)
	Equal(t, "over it", words.QuoteAll(abc, 2), `"a", "b" and 1 more`)
}

func TestClip(t *testing.T) {
	for text, want := range map[string]string{"José": "José", "Josée": "José…", "a\nb\u202e": "a b ", "": ""} {
		Equal(t, text, words.Clip(text, 4), want)
	}
}

func TestSentence(t *testing.T) {
	for text, want := range map[string]string{"élan": "Élan.", "It ends.": "It ends.", "": ""} {
		Equal(t, text, words.Sentence(text), want)
	}
}

func TestSpan(t *testing.T) {
	for length, want := range map[string]string{
		"999ms": "999 ms", "1s": "1 s", "59s": "59 s", "1m": "1 min", "59m29s": "59 min", "59m30s": "1 h",
		"61m": "1 h 1 min", "47h59m": "47 h 59 min", "48h": "2 days", "71h": "2 days",
	} {
		d, err := time.ParseDuration(length)
		Must(t, err)
		Equal(t, length, words.Span(d), want)
	}
}

func TestSuggest(t *testing.T) {
	choices := []string{"van", "saloon", "percentile"}
	const noneNear = "use van, saloon or percentile"
	for name, test := range map[string]struct{ typed, want string }{
		"two slips":            {"SALUUN", "did you mean saloon?"},
		"three slips":          {"suluun", noneNear},
		"three in a long word": {"parsantile", "did you mean percentile?"},
		"nothing right":        {"xy", noneNear},
		"a part of a choice":   {"cent", "did you mean percentile?"},
		"too short a part":     {"til", noneNear},
	} {
		Equal(t, name, words.Suggest(test.typed, choices), test.want)
	}
}
