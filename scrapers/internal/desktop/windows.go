package desktop

import (
	"context"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

func (r *Robot) windows(ctx context.Context) (windows []desktoprpc.Window, err error) {
	err = r.helper.call(ctx, desktoprpc.Windows, none, &windows)
	return windows, err
}

// owns reports whether w may be the recipe's. Another program's window must never get its input,
// however like the title.
func (r *Robot) owns(w desktoprpc.Window) bool {
	return r.wasLaunched(w) || slices.ContainsFunc(r.attached, func(other desktoprpc.Window) bool {
		return other.ID == w.ID || other.PID != 0 && other.PID == w.PID
	})
}

// wasLaunched reports whether w belongs to a program that the recipe started. On a private display
// there are no others.
func (r *Robot) wasLaunched(w desktoprpc.Window) bool {
	i := slices.IndexFunc(r.programs, func(p *proc.Process) bool { return p.Includes(w.PID) })
	if i >= 0 && !slices.Contains(r.programsWithWindows, r.programs[i]) {
		r.programsWithWindows = append(r.programsWithWindows, r.programs[i])
	}
	return i >= 0 || r.display.isPrivate()
}

// currentWindow returns the window that input is meant for. When a dialog has closed, that is again the
// window before it.
func (r *Robot) currentWindow(windows []desktoprpc.Window) (desktoprpc.Window, bool) {
	for _, worked := range slices.Backward(r.usedWindows) {
		if i := slices.IndexFunc(windows, func(w desktoprpc.Window) bool { return w.ID == worked.ID }); i >= 0 {
			return windows[i], true
		}
	}
	return desktoprpc.Window{}, false
}

// findByTitle returns the topmost window with that title, or else with those words in its title.
func findByTitle(windows []desktoprpc.Window, title string) (desktoprpc.Window, bool) {
	holds := func(whole, part string) bool { return strings.Contains(strings.ToLower(whole), strings.ToLower(part)) }
	for _, fits := range []func(string, string) bool{strings.EqualFold, holds} {
		for _, w := range slices.Backward(windows) {
			if fits(w.Title, title) {
				return w, true
			}
		}
	}
	return desktoprpc.Window{}, false
}

func titlesOf(windows []desktoprpc.Window) (titles []string) {
	for _, w := range windows {
		titles = append(titles, w.Title)
	}
	return titles
}

// closeWindow asks a window to close, and waits until it has. A window that is not open needs no closing.
func (t *task) closeWindow() error {
	var target desktoprpc.Window
	var open []desktoprpc.Window
	asked := false
	done, err := t.poll(func(own []desktoprpc.Window) (bool, error) {
		open = own
		if asked {
			return !isOpen(own, target), nil
		}
		var found bool
		if t.Args.Window != "" {
			target, found = findByTitle(own, t.Args.Window)
		} else {
			target, found = t.currentWindow(own)
		}
		if !found {
			return true, nil
		}
		asked = true
		return false, t.helper.call(t.callCtx, desktoprpc.Dismiss, target.ID, nil)
	})
	if done || err != nil {
		return err
	}
	return fault.Causef("the window %s stayed open, with %s in front",
		words.Quote(target.Title), t.describeDialog(open[len(open)-1])).
		Curef("leave this step out, since the bot closes the programs that it launched")
}

func isOpen(windows []desktoprpc.Window, w desktoprpc.Window) bool {
	return slices.ContainsFunc(windows, func(other desktoprpc.Window) bool { return other.ID == w.ID })
}

// ownWindows lists the recipe's windows, or none if that fails. It is for messages and hints, which can do without.
func (t *task) ownWindows() []desktoprpc.Window {
	windows, _ := t.windows(t.callCtx)
	return slices.DeleteFunc(windows, func(w desktoprpc.Window) bool { return !t.owns(w) })
}
