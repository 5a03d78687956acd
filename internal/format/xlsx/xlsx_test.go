package xlsx

import (
	"strings"
	"testing"
)

// equal stands in for that of testkit, which imports this package by way of config.
func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestHowANumberIsShown(t *testing.T) {
	for name, test := range map[string]struct {
		style        Style
		stored, want string
	}{
		"no format":                {Struck, "0.375", "0.375"},
		"a date":                   {Date, "46094", "2026-03-13"},
		"with a time":              {Date, "46094.375", "2026-03-13 09:00"},
		"with seconds":             {Date, "46094.37534722222", "2026-03-13 09:00:30"},
		"typed over a date":        {Date, "9999", "9999"},
		"too late for a date":      {Date, "100000", "100000"},
		"a negative number":        {Clock, "-0.5", "-0.5"},
		"a time":                   {Clock, "0.375", "09:00"},
		"a time on day 1":          {Clock, "1.25", "06:00"},
		"typed for 01:30":          {Clock, "1.3", "1.3"},
		"elapsed hours":            {Elapsed, "1.5", "36:00:00"},
		"typed over elapsed hours": {Elapsed, "400", "400"},
		"two decimals":             {TwoDecimals, "9.3", "9.30"},
		"more decimals":            {TwoDecimals, "9.333", "9.333"},
		"too large for a time":     {TwoDecimals, "25", "25"},
	} {
		equal(t, name, test.style.Shown(test.stored, false), test.want)
	}
	equal(t, "counted from 1904", Date.Shown("44632", true), "2026-03-13")
}

func TestWhatAFormatCodeMeans(t *testing.T) {
	for code, want := range map[string]Style{
		"dd/mm/yyyy hh:mm": Date, "mmm": Date,
		"h:mm AM/PM": Clock, "mm:ss": Clock,
		"[h]:mm":   Elapsed,
		"#,##0.00": TwoDecimals,
		`0 "days"`: 0, "General": 0, "[Red]0": 0,
	} {
		equal(t, code, formatStyle("164", map[string]string{"164": code}), want)
	}
	for id, want := range map[string]Style{"0": 0, "2": TwoDecimals, "14": Date, "20": Clock, "22": Date, "46": Elapsed} {
		equal(t, "the built-in format "+id, formatStyle(id, nil), want)
	}
}

func TestNoiseIsTakenOffANumber(t *testing.T) {
	for stored, want := range map[string]string{
		"9.3000000000000007":   "9.3",
		"0.33333333333333331":  "0.33333333333333331",
		"12345678901234567890": "12345678901234567890",
	} {
		equal(t, stored, withoutNoise(stored), want)
	}
}

func TestTheScanner(t *testing.T) {
	// Each case gives the text of the element t, or the error.
	for document, want := range map[string]string{
		`<?xml version="1.0"?><x:r a='>'><x:t>a&amp;b</x:t><c/></x:r>`: "a&b",
		`<t>a<!-- <b> --><![CDATA[<&>]]></t>`:                          "a<&>",
		`<r><t>a</t>`:                                                  "unexpected EOF",
		``:                                                             "unexpected EOF",
		`<r><t></r>`:                                                   `the tag "r" closes out of turn`,
		`<t>a < b></t>`:                                                `it has a "<" that opens no tag`,
		strings.Repeat("<r>", 200):                                     "it nests over 100 levels deep",
	} {
		s, got := newScanner(strings.NewReader(document)), ""
		for s.next() {
			if s.closes("t") {
				got = unescape(s.text)
			}
		}
		if err := s.finish(); err != nil {
			got = err.Error()
		}
		equal(t, document, got, want)
	}
}
