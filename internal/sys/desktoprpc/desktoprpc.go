// Package desktoprpc is the contract between limobot and its limobot-desktop child, which looks at the
// screen and works the keyboard and mouse. The child decides nothing. Calls travel as net/rpc over
// its standard input and output, so what is typed never shows in the list of processes.
package desktoprpc

import (
	"errors"
	"image"
	"io"
	"net/rpc"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Version changes with the contract. The two programs must agree on it.
const Version = 3

// The calls, each with its argument and its result. "Hands" is the name under which the child registers its service.
const (
	Hello   = "Hands.Hello"   // None → int, the Version; fails where the display cannot be used
	Windows = "Hands.Windows" // None → []Window, lowest first
	Menus   = "Hands.Menus"   // None → image.Rectangle around all open menus and drop-down lists
	Raise   = "Hands.Raise"   // Window.ID → None
	Dismiss = "Hands.Dismiss" // Window.ID → None; asks the window to close
	Send    = "Hands.Send"    // Input → Sent
	Capture = "Hands.Capture" // None → image.RGBA of the whole screen
	Paste   = "Hands.Paste"   // None → string, the clipboard
	Clear   = "Hands.Clear"   // None → None; empties the clipboard
	Read    = "Hands.Read"    // Reading → Field
	Locked  = "Hands.Locked"  // None → bool
)

// None stands for no argument or no result.
type None bool

// Window is a top-level window.
type Window struct {
	ID      uint64
	PID     int
	Title   string
	Bounds  image.Rectangle // of its contents, on the screen
	MenuBar image.Rectangle // where the system draws it outside the contents
	Focused bool
}

// Input is text, a key or a click, for one window. The child checks before every character that
// the window has the focus, and afterwards waits for its program to deal with the input.
type Input struct {
	Window    uint64
	Text      string
	Key       string
	Modifiers []string
	Button    string // left, right or double
	Point     image.Point
}

// Sent says what became of an Input.
type Sent struct {
	Withheld bool // the window did not have the focus, or lost it
	Typed    int  // bytes of the text that went before that
}

// Reading asks for the text of the field that has the cursor.
type Reading struct {
	Window uint64
	// MaySelect allows keys that select the line. They are safe only in what is known to be a field.
	MaySelect bool
}

// Field is the answer to a Reading.
type Field struct {
	Readable bool
	ID       uint64 // of the control, where the system names one
	Text     string
}

// cureSeparator stands between an error's cause and its cure on the wire. No message holds this character.
const cureSeparator = "\x1f"

// EncodeError readies an error of the child's for net/rpc, which carries only its text. DecodeError undoes it.
func EncodeError(err error) error {
	if err == nil {
		return nil
	}
	cause, cure := fault.Explain(err)
	return errors.New(cause + cureSeparator + cure)
}

// DecodeError gives the error of a call its cure back. The cause remains an rpc.ServerError.
func DecodeError(err error) error {
	sent, fromChild := errors.AsType[rpc.ServerError](err)
	if !fromChild {
		return err
	}
	cause, cure, _ := strings.Cut(string(sent), cureSeparator)
	return fault.WithCure(rpc.ServerError(cause), cure)
}

// Pipe joins two streams into the connection that net/rpc wants.
type Pipe struct {
	io.ReadCloser
	Out io.WriteCloser
}

func (p Pipe) Write(data []byte) (int, error) { return p.Out.Write(data) }

// Close closes both streams.
func (p Pipe) Close() error {
	_ = p.Out.Close()
	return p.ReadCloser.Close()
}
