package recipe

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Chord is a key with the modifiers that are held for it.
type Chord struct {
	Key       string   // one of keyNames, a single character, or alt by itself
	Modifiers []string // of ctrl, alt, shift and cmd
}

var (
	keyNames = strings.Fields("enter tab escape space backspace delete insert up down left right home end pageup pagedown menu " +
		"f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11 f12")
	modifierNames = []string{"ctrl", "alt", "shift", "cmd"}
	keyAliases    = map[string]string{
		"return": "enter", "esc": "escape", "del": "delete", "ins": "insert", "pgup": "pageup", "pgdn": "pagedown",
		"control": "ctrl", "win": "cmd", "meta": "cmd", "super": "cmd",
	}
)

// ParseChord reads a key such as "Enter" or "Ctrl+Shift+S". A letter by itself keeps its case. After a
// modifier it does not, since menus print Ctrl+S for ctrl and a small s.
func ParseChord(text string) (Chord, error) {
	if utf8.RuneCountInString(text) == 1 && text != " " {
		return Chord{Key: text}, nil
	}
	if text == " " {
		return Chord{Key: "space"}, nil
	}
	parts := strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), "+")
	if strings.HasSuffix(text, "++") {
		parts = append(parts[:len(parts)-2], "+")
	}
	var chord Chord
	for i, part := range parts {
		if part = strings.TrimPrefix(part, "arrow"); keyAliases[part] != "" {
			part = keyAliases[part]
		}
		switch last := i == len(parts)-1; {
		case !last && slices.Contains(modifierNames, part):
			chord.Modifiers = append(chord.Modifiers, part)
		case !last:
			return chord, fault.Causef("has %s, in which %s is not ctrl, alt, shift or cmd", words.Quote(text), words.Quote(part)).
				Curef("list keys as [alt+f, s]")
		case utf8.RuneCountInString(part) == 1 || slices.Contains(keyNames, part) || part == "alt":
			chord.Key = part
		default:
			return chord, fault.Causef("has %s, which is no key (type enters text)", words.Quote(text)).
				Curef("%s", words.Suggest(part, keyNames))
		}
	}
	return chord, nil
}
