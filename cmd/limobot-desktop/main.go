//go:build cgo && (linux || windows)

// Command limobot-desktop works the keyboard, mouse and screen for limobot, which starts it.
// It is a separate program because robotgo needs cgo, and ends the whole process when the display
// goes away.
package main

import (
	"errors"
	"fmt"
	"image"
	"net/rpc"
	"os"

	"github.com/go-vgo/robotgo"

	"github.com/limobot/limobot/internal/hands"
)

func main() {
	if len(os.Args) != 2 || os.Args[1] != "serve" {
		fmt.Fprintln(os.Stderr, "limobot starts this program by itself. To try a desktop recipe: limobot recipe run FILE")
		os.Exit(2)
	}
	server := rpc.NewServer()
	out, err := takeStdout()
	if err == nil {
		err = server.RegisterName("Hands", &service{})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	server.ServeConn(hands.Pipe{ReadCloser: os.Stdin, Out: out})
}

// service answers the calls that package hands lists, which come one at a time and Hello first.
type service struct{ screen *screen }

func (s *service) Hello(_ hands.None, version *int) (err error) {
	*version = hands.Version
	s.screen, err = openScreen()
	return err
}

func (s *service) Windows(_ hands.None, windows *[]hands.Window) (err error) {
	*windows, err = s.screen.windows()
	return err
}

func (s *service) Menus(_ hands.None, bounds *image.Rectangle) (err error) {
	*bounds, err = s.screen.menus()
	return err
}

func (s *service) Raise(id uint64, _ *hands.None) error { return s.screen.raise(id) }

func (s *service) Dismiss(id uint64, _ *hands.None) error { return s.screen.dismiss(id) }

func (s *service) Locked(_ hands.None, locked *bool) error { //nolint:unparam // net/rpc wants an error
	*locked = s.screen.locked()
	return nil
}

// Capture avoids robotgo's CaptureImg, whose pictures are garbled.
func (s *service) Capture(_ hands.None, picture *image.RGBA) error {
	size := s.screen.size()
	shot, err := robotgo.Capture(0, 0, size.X, size.Y)
	if err == nil {
		*picture = *shot
	}
	return err
}

func (s *service) Paste(_ hands.None, text *string) error { //nolint:unparam // net/rpc wants an error
	*text, _ = robotgo.ReadAll() // it fails on a clipboard that is empty or holds no text
	return nil
}

func (s *service) Copy(text string, _ *hands.None) error { return robotgo.WriteAll(text) }

func (s *service) Send(in hands.Input, _ *hands.None) error {
	withFocus := func(send func() error) error {
		if !s.screen.focused(in.Window) {
			return errors.New(hands.NoFocus)
		}
		return send()
	}
	switch {
	case in.Key != "":
		return withFocus(func() error { return robotgo.KeyTap(in.Key, in.Modifiers) })
	case in.Button != "":
		return withFocus(func() error {
			s.screen.point(in.Point)
			if in.Button == "double" {
				return robotgo.Click("left", true)
			}
			return robotgo.Click(in.Button)
		})
	case !s.screen.canType(in.Text):
		if err := robotgo.WriteAll(in.Text); err != nil {
			return err
		}
		defer clearClipboard()
		return withFocus(func() error { return robotgo.KeyTap("v", "ctrl") })
	}
	for _, r := range in.Text {
		if err := withFocus(func() error { typeRune(r); return nil }); err != nil {
			return err
		}
	}
	return nil
}

// clearClipboard gives the program time to take a pasted text, which may be a password.
func clearClipboard() {
	robotgo.MilliSleep(300)
	_ = robotgo.WriteAll("")
}
