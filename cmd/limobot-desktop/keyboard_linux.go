//go:build cgo

package main

/*
#cgo LDFLAGS: -lX11 -lXtst
#include <stdlib.h>
#include <X11/Xlib.h>
#include <X11/XKBlib.h>
#include <X11/extensions/XTest.h>
*/
import "C"

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"github.com/limobot/limobot/internal/sys/fault"
)

// keyGap parts one key from the next. Programs take a key that comes down in the same instant as it
// went up for a held one, and may drop it.
const keyGap = 15 * time.Millisecond

var keyNames = map[string]string{
	"enter": "Return", "tab": "Tab", "escape": "Escape", "space": "space", "backspace": "BackSpace", "delete": "Delete",
	"insert": "Insert", "up": "Up", "down": "Down", "left": "Left", "right": "Right", "home": "Home", "end": "End",
	"pageup": "Prior", "pagedown": "Next", "menu": "Menu",
	"ctrl": "Control_L", "alt": "Alt_L", "shift": "Shift_L", "cmd": "Super_L",
	"\n": "Return", "\t": "Tab",
}

// keyboard types under any layout. robotgo assumes a US one, and garbles letters outside ASCII.
type keyboard struct {
	display *C.Display
	// keys says where each symbol is. It is read at the first key.
	keys map[C.KeySym]key
	// A symbol that the layout lacks is put on a spare key, one that has no symbol, and stays there until
	// the end: a program looks a key up only when it gets round to it.
	spare, borrowed []C.KeyCode
	nextSpare       int
	original        C.XkbStateRec // Caps Lock and the layout, as they were
}

type key struct {
	code    C.KeyCode
	shifted bool
}

func (k *keyboard) openKeyboard(name string) error {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	if k.display = C.XOpenDisplay(text); k.display == nil {
		return fmt.Errorf("the display %q is missing or refuses this user", name)
	}
	return nil
}

func symbolNamed(name string) C.KeySym {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.XStringToKeysym(text)
}

// symbolOf takes a key's name or one character.
func symbolOf(name string) C.KeySym {
	if known, ok := keyNames[name]; ok {
		return symbolNamed(known)
	}
	r, size := utf8.DecodeRuneInString(name)
	switch {
	case size < len(name):
		return symbolNamed(strings.ToUpper(name)) // a function key
	case r <= unicode.MaxLatin1:
		return C.KeySym(r)
	}
	const unicodeSymbols = 0x01000000
	return C.KeySym(unicodeSymbols + r)
}

// prepare turns Caps Lock off and chooses the first of the keyboard's layouts.
func (k *keyboard) prepare() {
	if k.keys == nil {
		C.XkbGetState(k.display, C.XkbUseCoreKbd, &k.original)
		// Programs go by the layout of the device that typed last, so let that be the robot's.
		k.tap(C.XKeysymToKeycode(k.display, symbolOf("shift")))
		k.readLayout()
	}
	C.XkbLockModifiers(k.display, C.XkbUseCoreKbd, C.LockMask, 0)
	C.XkbLockGroup(k.display, C.XkbUseCoreKbd, 0)
}

func (k *keyboard) readLayout() {
	var first, last, perKey C.int
	C.XDisplayKeycodes(k.display, &first, &last)
	count := last - first + 1
	list := C.XGetKeyboardMapping(k.display, C.KeyCode(first), count, &perKey)
	defer C.XFree(unsafe.Pointer(list))
	k.keys = map[C.KeySym]key{}
	code := C.KeyCode(first)
	for symbols := range slices.Chunk(unsafe.Slice(list, count*perKey), int(perKey)) {
		if slices.Max(symbols) == C.NoSymbol && code > C.KeyCode(first) { // some programs ignore the very first key
			k.spare = append(k.spare, code)
		}
		for level, symbol := range symbols[:min(2, len(symbols))] {
			shifted := level == 1
			if known, ok := k.keys[symbol]; !ok || known.shifted && !shifted {
				k.keys[symbol] = key{code: code, shifted: shifted}
			}
		}
		code++
	}
}

// keyFor finds the key of a symbol, or lends it a spare one.
func (s *screen) keyFor(window uint64, symbol C.KeySym) (key, error) {
	if known, ok := s.keys[symbol]; ok {
		return known, nil
	}
	if len(s.spare) == 0 {
		return key{}, fault.Causef("the keyboard layout lacks a character, and has no spare key for it").
			Curef("use a layout that has it")
	}
	code := s.spare[s.nextSpare%len(s.spare)]
	s.nextSpare++
	if slices.Contains(s.borrowed, code) {
		s.awaitIdle(window) // its last use must have been looked up
		maps.DeleteFunc(s.keys, func(_ C.KeySym, k key) bool { return k.code == code })
	} else {
		s.borrowed = append(s.borrowed, code)
	}
	s.bind(code, symbol)
	s.awaitIdle(window) // for the program to learn of it
	s.keys[symbol] = key{code: code}
	return s.keys[symbol], nil
}

// bind gives a key the same symbol with Shift as without, which keeps a capital from being made small.
func (k *keyboard) bind(code C.KeyCode, symbol C.KeySym) {
	symbols := [2]C.KeySym{symbol, symbol}
	C.XChangeKeyboardMapping(k.display, C.int(code), 2, &symbols[0], 1)
	C.XSync(k.display, C.False)
}

func (s *screen) press(window uint64, name string, modifiers []string) error {
	s.prepare()
	var codes []C.KeyCode
	for _, name := range append(slices.Clone(modifiers), name) {
		k, err := s.keyFor(window, symbolOf(name))
		if err != nil {
			return err
		}
		if shift := s.keys[symbolOf("shift")].code; k.shifted && !slices.Contains(codes, shift) {
			codes = append(codes, shift)
		}
		codes = append(codes, k.code)
	}
	s.tap(codes...)
	return nil
}

func (s *screen) typeRune(window uint64, r rune) error {
	if r == '\r' {
		return nil
	}
	return s.press(window, string(r), nil)
}

// tap presses keys and lets them go in one request, so that none is held long enough to repeat,
// however busy the machine.
func (k *keyboard) tap(codes ...C.KeyCode) {
	for _, code := range codes {
		C.XTestFakeKeyEvent(k.display, C.uint(code), C.True, C.CurrentTime)
	}
	for _, code := range slices.Backward(codes) {
		C.XTestFakeKeyEvent(k.display, C.uint(code), C.False, C.CurrentTime)
	}
	C.XSync(k.display, C.True)
	time.Sleep(keyGap)
}

func (k *keyboard) restoreKeyboard() {
	if k.keys == nil {
		return
	}
	for _, code := range k.borrowed {
		k.bind(code, C.NoSymbol)
	}
	C.XkbLockModifiers(k.display, C.XkbUseCoreKbd, C.LockMask, C.uint(k.original.locked_mods)&C.LockMask)
	C.XkbLockGroup(k.display, C.XkbUseCoreKbd, C.uint(k.original.locked_group))
	C.XSync(k.display, C.False)
}
