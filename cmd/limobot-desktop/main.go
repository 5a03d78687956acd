//go:build cgo && (linux || windows)

// Command limobot-desktop works the keyboard, mouse and screen for limobot, which starts it. It is a separate program
// because robotgo needs cgo, and ends the whole process when the display goes away.
//
// Start at service, which answers the calls of package desktoprpc. The files for Linux and those for Windows each
// define the screen that it works through.
package main

import (
	"fmt"
	"image"
	"net/rpc"
	"os"

	"github.com/go-vgo/robotgo"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
)

func main() {
	if len(os.Args) != 2 || os.Args[1] != "serve" {
		fmt.Fprintln(os.Stderr,
			"limobot starts this program by itself. To try a desktop recipe: limobot recipe run FILE")
		os.Exit(2)
	}
	if err := serve(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// serve answers calls until standard input is closed.
func serve() error {
	out, err := takeStdout()
	if err != nil {
		return err
	}
	s := &service{}
	defer s.close()
	server := rpc.NewServer()
	if err := server.RegisterName("Hands", s); err != nil {
		return err
	}
	server.ServeConn(desktoprpc.Pipe{ReadCloser: os.Stdin, Out: out})
	return nil
}

// service answers the calls that package desktoprpc lists, which come one at a time and Hello first. A method whose
// errors may have a cure passes them through desktoprpc.EncodeError.
type service struct{ screen *screen }

func (s *service) Hello(_ desktoprpc.None, version *int) (err error) {
	*version = desktoprpc.Version
	s.screen, err = openScreen()
	return err
}

func (s *service) Windows(_ desktoprpc.None, windows *[]desktoprpc.Window) (err error) {
	*windows, err = s.screen.windows()
	return err
}

func (s *service) Menus(_ desktoprpc.None, bounds *image.Rectangle) (err error) {
	*bounds, err = s.screen.menus()
	return err
}

func (s *service) Raise(id uint64, _ *desktoprpc.None) error { return s.screen.raise(id) }

func (s *service) Dismiss(id uint64, _ *desktoprpc.None) error { return s.screen.dismiss(id) }

func (s *service) Locked(_ desktoprpc.None, locked *bool) error { //nolint:unparam // net/rpc wants an error
	*locked = s.screen.isLocked()
	return nil
}

// Capture avoids robotgo's CaptureImg, whose pictures are garbled.
func (s *service) Capture(_ desktoprpc.None, picture *image.RGBA) error {
	size := s.screen.size()
	shot, err := robotgo.Capture(0, 0, size.X, size.Y)
	if err != nil {
		return err
	}
	*picture = *shot
	return nil
}

func (s *service) Paste(_ desktoprpc.None, text *string) (err error) {
	*text, err = s.screen.clipboard()
	return err
}

func (s *service) Clear(desktoprpc.None, *desktoprpc.None) error { return s.screen.clearClipboard() }

func (s *service) Read(r desktoprpc.Reading, field *desktoprpc.Field) (err error) {
	*field, err = s.screen.readField(r)
	return desktoprpc.EncodeError(err)
}

func (s *service) Send(in desktoprpc.Input, sent *desktoprpc.Sent) (err error) {
	*sent, err = s.send(in)
	return desktoprpc.EncodeError(err)
}

func (s *service) send(in desktoprpc.Input) (desktoprpc.Sent, error) {
	if err := s.screen.checkAcceptsInput(in.Window); err != nil {
		return desktoprpc.Sent{}, err
	}
	if !s.screen.hasFocus(in.Window) {
		return desktoprpc.Sent{Withheld: true}, nil
	}
	defer s.screen.awaitIdle(in.Window)
	switch {
	case in.Key != "":
		return desktoprpc.Sent{}, s.screen.press(in.Window, in.Key, in.Modifiers)
	case in.Button != "":
		return desktoprpc.Sent{}, s.click(in.Point, in.Button)
	}
	return s.typeText(in.Window, in.Text)
}

func (s *service) click(point image.Point, button string) error {
	s.screen.movePointer(point)
	robotgo.MilliSleep(30) // menus ignore a click that comes with the pointer
	if button == "double" {
		return robotgo.Click("left", true)
	}
	return robotgo.Click(button)
}

// typeText stops at the first character before which the window does not have the focus.
func (s *service) typeText(window uint64, text string) (desktoprpc.Sent, error) {
	for typed, r := range text {
		if !s.screen.hasFocus(window) {
			return desktoprpc.Sent{Withheld: true, Typed: typed}, nil
		}
		if err := s.screen.typeRune(window, r); err != nil {
			return desktoprpc.Sent{}, err
		}
	}
	return desktoprpc.Sent{}, nil
}

// close leaves the keyboard as it was found.
func (s *service) close() {
	if s.screen != nil {
		s.screen.restoreKeyboard()
	}
}
