package web

import (
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/scrapers/internal/recipe"
)

func (t *task) insert() error {
	page, err := t.settled()
	if err != nil {
		return err
	}
	t.watch.input(t.Dialog)
	return proto.InputInsertText{Text: t.Args.Text}.Call(page)
}

var namedKeys = map[string]input.Key{
	"enter": input.Enter, "tab": input.Tab, "escape": input.Escape, "space": input.Space, "backspace": input.Backspace,
	"delete": input.Delete, "insert": input.Insert, "up": input.ArrowUp, "down": input.ArrowDown, "left": input.ArrowLeft,
	"right": input.ArrowRight, "home": input.Home, "end": input.End, "pageup": input.PageUp, "pagedown": input.PageDown,
	"menu": input.ContextMenu, "ctrl": input.ControlLeft, "alt": input.AltLeft, "shift": input.ShiftLeft, "cmd": input.MetaLeft,
	"f1": input.F1, "f2": input.F2, "f3": input.F3, "f4": input.F4, "f5": input.F5, "f6": input.F6,
	"f7": input.F7, "f8": input.F8, "f9": input.F9, "f10": input.F10, "f11": input.F11, "f12": input.F12,
}

func (t *task) press() error {
	for _, typed := range t.Args.Keys {
		page, err := t.settled()
		if err != nil {
			return err
		}
		chord, _ := recipe.ParseChord(typed) // checked when the recipe was loaded
		key, named := namedKeys[chord.Key]
		if !named {
			key = input.Key(chord.Key[0])
		}
		held := 0
		for _, modifier := range chord.Modifiers {
			held |= namedKeys[modifier].Modifier()
		}
		t.watch.input(t.Dialog)
		if chord.Key == "enter" {
			t.login.acted()
		}
		if err := key.Encode(proto.InputDispatchKeyEventTypeKeyDown, held).Call(page); err != nil {
			return err
		}
		_ = key.Encode(proto.InputDispatchKeyEventTypeKeyUp, held).Call(page) // the key may have closed the window
		t.watch.stir()
	}
	return nil
}
