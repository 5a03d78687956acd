package charset_test

import (
	"testing"

	"github.com/limobot/limobot/internal/format/charset"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestDecode(t *testing.T) {
	for name, test := range map[string]struct{ raw, encoding, want string }{
		"UTF-8, whatever is named": {"é", "gbk", "é"},
		"UTF-8 with a mark":        {"\ufeffé\xe9", "latin1", "é\xe9"},
		"UTF-16 with a mark":       {"\xff\xfe\xe9\x00", "gbk", "é"},
		"UTF-16, little-endian":    {"a\x00b\x00", "", "ab"},
		"UTF-16, big-endian":       {"\x00a\x00b", "", "ab"},
		"UTF-32":                   {"\xff\xfe\x00\x00a\x00\x00\x00", "", "a"},
		"a stray zero":             {"abcdefg\x00", "", "abcdefg\x00"},
		"a named code page":        {"\xc8\xe2\xe0\xed", "windows-1251", "Иван"},
		"a code page of DOS":       {"\x82", "CP-850", "é"},
		"no name":                  {"\xe9", "", "\xe9"},
	} {
		got, err := charset.Decode(test.raw, test.encoding)
		Must(t, err)
		Equal(t, name, got, test.want)
	}
	Contains(t, charset.Check("klingon"), `"klingon" is not a known encoding`)
}

func TestRepair(t *testing.T) {
	type result struct {
		text             string
		guessed, foreign bool
	}
	for raw, want := range map[string]result{
		"司机":           {text: "司机"},
		"Jos\xe9 é":    {text: "José é", guessed: true},
		"a\xe7\xe3o":   {text: "ação", guessed: true},
		"\xc8\xe2\xe0": {text: "Èâà", guessed: true, foreign: true},
	} {
		text, guessed := charset.Repair(raw)
		Equal(t, raw, result{text, guessed, charset.IsForeign(raw)}, want)
	}
}
