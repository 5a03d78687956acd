//go:build cgo && (linux || windows)

// Command limobot-desktop works the keyboard, mouse and screen for limobot, which starts it.
// It is a separate program because robotgo needs cgo, and ends the whole process when the display
// goes away.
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
		fmt.Fprintln(os.Stderr, "limobot starts this program by itself. To try a desktop recipe: limobot recipe run FILE")
		os.Exit(2)
	}
	server, hand := rpc.NewServer(), &service{}
	out, err := takeStdout()
	if err == nil {
		err = server.RegisterName("Hands", hand)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer hand.close()
	server.ServeConn(desktoprpc.Pipe{ReadCloser: os.Stdin, Out: out})
}

// service answers the calls that package hands lists, which come one at a time and Hello first.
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
	*locked = s.screen.locked()
	return nil
}

// Capture avoids robotgo's CaptureImg, whose pictures are garbled.
func (s *service) Capture(_ desktoprpc.None, picture *image.RGBA) error {
	size := s.screen.size()
	shot, err := robotgo.Capture(0, 0, size.X, size.Y)
	if err == nil {
		*picture = *shot
	}
	return err
}

func (s *service) Paste(_ desktoprpc.None, text *string) (err error) {
	*text, err = s.screen.clipboard()
	return err
}

func (s *service) Clear(desktoprpc.None, *desktoprpc.None) error { return s.screen.clearClipboard() }

func (s *service) Read(r desktoprpc.Reading, field *desktoprpc.Field) (err error) {
	*field, err = s.screen.field(r)
	return err
}

func (s *service) Send(in desktoprpc.Input, sent *desktoprpc.Sent) error {
	if err := s.screen.accepts(in.Window); err != nil {
		return err
	}
	if sent.Withheld = !s.screen.focused(in.Window); sent.Withheld {
		return nil
	}
	defer s.screen.awaitRest(in.Window)
	switch {
	case in.Key != "":
		return s.screen.press(in.Window, in.Key, in.Modifiers)
	case in.Button == "double":
		s.screen.point(in.Point)
		return robotgo.Click("left", true)
	case in.Button != "":
		s.screen.point(in.Point)
		return robotgo.Click(in.Button)
	}
	for at, r := range in.Text {
		if !s.screen.focused(in.Window) {
			*sent = desktoprpc.Sent{Withheld: true, Typed: at}
			return nil
		}
		if err := s.screen.typeRune(in.Window, r); err != nil {
			return err
		}
	}
	return nil
}

// close leaves the keyboard as it was found.
func (s *service) close() {
	if s.screen != nil {
		s.screen.restoreKeyboard()
	}
}
