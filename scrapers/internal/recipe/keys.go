package recipe

import (
	"cmp"
	"fmt"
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
	keyNames = strings.Fields(`enter tab escape space backspace delete insert up down left right home end
		pageup pagedown menu f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11 f12`)
	modifierNames = []string{"ctrl", "alt", "shift", "cmd"}
	keyAliases    = map[string]string{
		"return": "enter", "esc": "escape", "del": "delete", "ins": "insert", "pgup": "pageup", "pgdn": "pagedown",
		"control": "ctrl", "win": "cmd", "meta": "cmd", "super": "cmd",
	}
)

// ParseChord reads a key such as "Enter" or "Ctrl+Shift+S". A letter by itself keeps its case. After a
// modifier it does not, since menus print Ctrl+S for ctrl and a small s.
func ParseChord(text string) (Chord, error) {
	if text == " " {
		return Chord{Key: "space"}, nil
	}
	if utf8.RuneCountInString(text) == 1 {
		return Chord{Key: text}, nil
	}

	names := splitChord(text)
	modifiers, key := names[:len(names)-1], names[len(names)-1]
	for _, name := range modifiers {
		if !slices.Contains(modifierNames, name) {
			return Chord{}, fault.Causef("has %s, in which %s is not ctrl, alt, shift or cmd",
				words.Quote(text), words.Quote(name)).
				Curef("list keys as [alt+f, s]")
		}
	}
	if utf8.RuneCountInString(key) != 1 && !slices.Contains(keyNames, key) && key != "alt" {
		cause := fmt.Errorf("has %s, which is no key (type enters text)", words.Quote(text))
		return Chord{}, fault.WithCure(cause, words.Suggest(key, keyNames))
	}
	return Chord{Key: key, Modifiers: modifiers}, nil
}

// splitChord returns the standard names of the keys in a text such as "Control+ArrowUp". There is at least one.
func splitChord(text string) []string {
	names := strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), "+")
	if strings.HasSuffix(text, "++") { // the last key is the plus sign itself
		names = append(names[:len(names)-2], "+")
	}
	for i, name := range names {
		name = strings.TrimPrefix(name, "arrow")
		names[i] = cmp.Or(keyAliases[name], name)
	}
	return names
}
