//go:build cgo

package main

import (
	"context"
	"errors"
	"os/exec"
	"strings"
	"time"

	"github.com/jezek/xgb/xproto"
	"github.com/jezek/xgbutil/xprop"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
)

// selection returns the text of the CLIPBOARD or the PRIMARY selection, or "" if it has none.
func (s *screen) selection(name string) (string, error) {
	if _, err := exec.LookPath("xclip"); err != nil {
		return "", errors.New("xclip is not installed")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
	text, err := exec.CommandContext(ctx, "xclip", "-out", "-selection", strings.ToLower(name)).Output()
	if err != nil {
		return "", nil //nolint:nilerr // it fails on a selection that is empty or holds no text
	}
	return string(text), nil
}

// disown empties a selection. Unlike a program that is started to do so, it is done when it returns.
func (s *screen) disown(name string) error {
	atom, err := xprop.Atm(s.x, name)
	if err != nil {
		return err
	}
	return xproto.SetSelectionOwnerChecked(s.x.Conn(), xproto.WindowNone, atom, xproto.TimeCurrentTime).Check()
}

func (s *screen) clipboard() (string, error) { return s.selection("CLIPBOARD") }

func (s *screen) clearClipboard() error { return s.disown("CLIPBOARD") }

// readField selects the line at the cursor, and reads it as the PRIMARY selection. That needs no Ctrl+C,
// which would stop a program in a terminal.
func (s *screen) readField(r desktoprpc.Reading) (desktoprpc.Field, error) {
	if !r.MaySelect || !s.hasFocus(r.Window) {
		return desktoprpc.Field{}, nil
	}
	if err := s.disown("PRIMARY"); err != nil {
		return desktoprpc.Field{}, err
	}
	if err := s.press(r.Window, "home", nil); err != nil {
		return desktoprpc.Field{}, err
	}
	if err := s.press(r.Window, "end", []string{"shift"}); err != nil {
		return desktoprpc.Field{}, err
	}
	s.awaitIdle(r.Window)
	text, _ := s.selection("PRIMARY") // without xclip, no field can be read
	if !s.hasFocus(r.Window) {
		return desktoprpc.Field{}, nil
	}
	if err := s.press(r.Window, "end", nil); err != nil {
		return desktoprpc.Field{}, err
	}
	return desktoprpc.Field{Readable: text != "", Text: text}, s.disown("PRIMARY") // it may be a secret
}
