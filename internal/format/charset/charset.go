// Package charset turns saved text, in whichever encoding, into UTF-8.
package charset

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Check fails unless name is an encoding that Decode knows.
func Check(name string) error {
	_, err := byName(name)
	return err
}

// byName knows the names that browsers know, and a few more that people use for the code pages of DOS and Windows.
func byName(name string) (encoding.Encoding, error) {
	switch strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name)) {
	case "cp437", "ibm437":
		return charmap.CodePage437, nil
	case "cp850", "ibm850":
		return charmap.CodePage850, nil
	case "latin1":
		return charmap.Windows1252, nil
	case "macroman":
		return charmap.Macintosh, nil
	case "cp932":
		name = "shift_jis"
	case "cp936":
		name = "gbk"
	}
	enc, err := htmlindex.Get(name)
	if err != nil {
		return nil, fault.Causef("%q is not a known encoding", name).
			Curef("use a name such as utf-8, windows-1252, windows-1251, gbk or shift_jis")
	}
	return enc, nil
}

// Decode converts raw to UTF-8 and drops its byte-order mark. Name is the encoding to assume if the text is not
// Unicode, and may be blank. Bytes that nothing explains are left for Repair, since they may lie in a part that is
// never used.
func Decode(raw, name string) (string, error) {
	enc, err := encodingOf(raw, name)
	if err != nil {
		return "", err
	}
	text := raw
	if enc != nil {
		if text, err = enc.NewDecoder().String(raw); err != nil {
			return "", fmt.Errorf("cannot decode the text: %w", err)
		}
	}
	return strings.TrimLeft(text, byteOrderMark), nil
}

const byteOrderMark = "\ufeff"

// encodingOf returns nil for text that is to be taken as UTF-8.
func encodingOf(raw, name string) (encoding.Encoding, error) {
	if wide := wideUnicode(raw); wide != nil {
		return wide, nil
	}
	if name == "" || strings.HasPrefix(raw, byteOrderMark) || utf8.ValidString(raw) {
		return nil, nil
	}
	return byName(name)
}

// wideUnicode recognises UTF-16 and UTF-32 by their marks, or UTF-16 by the zero bytes beside plain letters. It returns
// nil for any other text.
func wideUnicode(raw string) encoding.Encoding {
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"), strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(raw, "\xff\xfe"), strings.HasPrefix(raw, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	var zeros [2]int // at even places, and at odd ones
	head := raw[:min(len(raw), 1024)]
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	dominates := func(these, others int) bool { return these > len(head)/4 && others <= these/8 }
	switch {
	case dominates(zeros[1], zeros[0]):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case dominates(zeros[0], zeros[1]):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Repair reads the bytes of text that are not UTF-8 as Windows-1252, the most common legacy code
// page, and reports whether there were any.
func Repair(text string) (repaired string, guessed bool) {
	if utf8.ValidString(text) {
		return text, false
	}
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		b.WriteRune(r)
		text = text[size:]
	}
	return b.String(), true
}

// IsForeign reports whether text is in a legacy code page that Repair would garble. Western words have
// an accent here and there, but other scripts are all high bytes.
func IsForeign(text string) bool {
	if utf8.ValidString(text) {
		return false
	}
	const foreignRun = 3 // of high bytes in a row
	run := 0
	for i := range len(text) {
		if text[i] < utf8.RuneSelf {
			run = 0
			continue
		}
		run++
		if run == foreignRun {
			return true
		}
	}
	return false
}
