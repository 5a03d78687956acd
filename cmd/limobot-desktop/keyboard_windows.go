//go:build cgo

package main

import (
	"fmt"
	"slices"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
	"unsafe"

	"github.com/tailscale/win"
	"golang.org/x/sys/windows"

	"github.com/limobot/limobot/internal/sys/fault"
)

var virtualKeys = map[string]uint16{
	"enter": win.VK_RETURN, "tab": win.VK_TAB, "escape": win.VK_ESCAPE, "space": win.VK_SPACE, "backspace": win.VK_BACK,
	"delete": win.VK_DELETE, "insert": win.VK_INSERT, "up": win.VK_UP, "down": win.VK_DOWN, "left": win.VK_LEFT,
	"right": win.VK_RIGHT, "home": win.VK_HOME, "end": win.VK_END, "pageup": win.VK_PRIOR, "pagedown": win.VK_NEXT,
	"menu": win.VK_APPS, "ctrl": win.VK_CONTROL, "alt": win.VK_MENU, "shift": win.VK_SHIFT, "cmd": win.VK_LWIN,
}

func virtualKey(code uint16) win.KEYBDINPUT {
	const toScanCode = 0
	key := win.KEYBDINPUT{WVk: code, WScan: uint16(call("MapVirtualKeyW", uintptr(code), toScanCode))}
	// Without this flag these are the number pad's keys, and Num Lock undoes a Shift that is held with them.
	if code >= win.VK_PRIOR && code <= win.VK_DELETE || code == win.VK_LWIN || code == win.VK_APPS {
		key.DwFlags = win.KEYEVENTF_EXTENDEDKEY
	}
	return key
}

// tap presses keys and lets them go in one call, between whose events no other input can come.
func tap(keys ...win.KEYBDINPUT) error {
	var events []win.KEYBD_INPUT
	for _, key := range keys {
		events = append(events, win.KEYBD_INPUT{Type: win.INPUT_KEYBOARD, Ki: key})
	}
	for _, key := range slices.Backward(keys) {
		key.DwFlags |= win.KEYEVENTF_KEYUP
		events = append(events, win.KEYBD_INPUT{Type: win.INPUT_KEYBOARD, Ki: key})
	}
	sent := win.SendInput(uint32(len(events)), unsafe.Pointer(&events[0]), int32(unsafe.Sizeof(events[0])))
	if int(sent) != len(events) {
		return fault.Causef("the keys were blocked").
			Curef("check that the desktop is unlocked, and that no other program holds the keyboard")
	}
	time.Sleep(10 * time.Millisecond)
	return nil
}

func capsLockIsOn() bool { return win.GetKeyState(win.VK_CAPITAL)&1 != 0 }

func (s *screen) press(window uint64, name string, modifiers []string) error {
	r, size := utf8.DecodeRuneInString(name)
	code, named := virtualKeys[name]
	var function uint16
	if _, err := fmt.Sscanf(name, "f%d", &function); err == nil {
		code, named = win.VK_F1+function-1, true
	}
	if !named && size == len(name) {
		var shifted bool
		code, shifted, named = keyOf(window, r, len(modifiers) > 0)
		if !named {
			return s.typeRune(window, r)
		}
		if shifted && !slices.Contains(modifiers, "shift") {
			modifiers = append(modifiers, "shift")
		}
	}
	if capsLockIsOn() && !s.capsWasOn {
		s.capsWasOn = true
		if err := tap(virtualKey(win.VK_CAPITAL)); err != nil {
			return err
		}
	}
	var keys []win.KEYBDINPUT
	for _, modifier := range modifiers {
		keys = append(keys, virtualKey(virtualKeys[modifier]))
	}
	return tap(append(keys, virtualKey(code))...)
}

// keyOf finds a character in the layout of a window's program. In a shortcut, a letter has its own
// key under every layout.
func keyOf(window uint64, r rune, inShortcut bool) (code uint16, shifted, ok bool) {
	if inShortcut && r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
		return uint16(unicode.ToUpper(r)), false, true
	}
	thread, _ := windows.GetWindowThreadProcessId(windows.HWND(window), nil)
	found := uint16(call("VkKeyScanExW", uintptr(r), call("GetKeyboardLayout", uintptr(thread))))
	const shift = 1
	held := found >> 8 // the modifiers that the character needs; the low byte is its key
	return found & 0xff, held == shift, held <= shift && r <= 0xffff
}

// typeRune sends the character itself, which neither the layout nor Caps Lock can change.
func (s *screen) typeRune(window uint64, r rune) error {
	switch r {
	case '\r':
		return nil
	case '\n':
		return s.press(window, "enter", nil)
	case '\t':
		return s.press(window, "tab", nil)
	}
	for _, unit := range utf16.AppendRune(nil, r) {
		if err := tap(win.KEYBDINPUT{WScan: unit, DwFlags: win.KEYEVENTF_UNICODE}); err != nil {
			return err
		}
	}
	return nil
}

func (s *screen) restoreKeyboard() {
	if s.capsWasOn {
		_ = tap(virtualKey(win.VK_CAPITAL)) // nothing more can be done about it
	}
}
