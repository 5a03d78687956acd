package web

import (
	"strings"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

func (t *task) typeAtCursor() error {
	page, err := t.awaitSettledWindow()
	if err != nil {
		return err
	}
	frames := t.frames(t.callCtx)
	t.beginInput(frames)
	if err := (proto.InputInsertText{Text: t.Args.Text}).Call(page); err != nil {
		return err
	}
	return t.readBackAtCursor(frames)
}

// readBackAtCursor looks for the step's text in the field that has the cursor.
func (t *task) readBackAtCursor(frames []frame) error {
	for _, f := range frames {
		if !f.is("takeFieldAtCursor") {
			continue
		}
		holds := func() bool {
			var shown *string
			if f.call(&shown, "value") != nil || shown == nil {
				return true // the page has moved on
			}
			containsText := strings.Contains(fleet.Fold(*shown), fleet.Fold(t.Args.Text))
			return containsText || proof.ReadsBack(t.Args.Text, *shown, t.Days)
		}
		if t.holdsSoon(holds) {
			t.proofs.Proved("the field at the cursor holds what was typed")
			return nil
		}
		return fault.Causef("the field at the cursor does not hold what was typed").
			Curef("use fill, which also works in masked and read-only fields")
	}
	t.proofs.Unproved("the cursor was in no field that can be read back")
	return nil
}

var namedKeys = map[string]input.Key{
	"enter":     input.Enter,
	"tab":       input.Tab,
	"escape":    input.Escape,
	"space":     input.Space,
	"backspace": input.Backspace,
	"delete":    input.Delete,
	"insert":    input.Insert,
	"up":        input.ArrowUp,
	"down":      input.ArrowDown,
	"left":      input.ArrowLeft,
	"right":     input.ArrowRight,
	"home":      input.Home,
	"end":       input.End,
	"pageup":    input.PageUp,
	"pagedown":  input.PageDown,
	"menu":      input.ContextMenu,
	"ctrl":      input.ControlLeft,
	"alt":       input.AltLeft,
	"shift":     input.ShiftLeft,
	"cmd":       input.MetaLeft,
	"f1":        input.F1,
	"f2":        input.F2,
	"f3":        input.F3,
	"f4":        input.F4,
	"f5":        input.F5,
	"f6":        input.F6,
	"f7":        input.F7,
	"f8":        input.F8,
	"f9":        input.F9,
	"f10":       input.F10,
	"f11":       input.F11,
	"f12":       input.F12,
}

func (t *task) press() error {
	for _, typed := range t.Args.Keys {
		page, err := t.awaitSettledWindow()
		if err != nil {
			return err
		}
		chord, _ := recipe.ParseChord(typed) // checked when the recipe was loaded
		t.beginInput(t.frames(t.callCtx))
		if chord.Key == "enter" {
			t.login.noteSubmit()
		}
		if err := sendChord(page, chord); err != nil {
			return err
		}
		t.monitor.noteActivity()
	}
	return nil
}

func sendChord(page *rod.Page, chord recipe.Chord) error {
	key, named := namedKeys[chord.Key]
	if !named && (chord.Key[0] < ' ' || chord.Key[0] > '~') { // on no key that rod knows
		return proto.InputDispatchKeyEvent{
			Type: proto.InputDispatchKeyEventTypeKeyDown,
			Key:  chord.Key,
			Text: chord.Key,
		}.Call(page)
	}
	if !named {
		key = input.Key(chord.Key[0])
	}
	held := 0
	for _, modifier := range chord.Modifiers {
		held |= namedKeys[modifier].Modifier()
	}
	if err := key.Encode(proto.InputDispatchKeyEventTypeKeyDown, held).Call(page); err != nil {
		return err
	}
	_ = key.Encode(proto.InputDispatchKeyEventTypeKeyUp, held).Call(page) // the key may have closed the window
	return nil
}
