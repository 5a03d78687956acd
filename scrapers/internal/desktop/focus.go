package desktop

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// focusGrace is how long the focus may be elsewhere, as while a dialog closes, before that is a failure.
const focusGrace = 1500 * time.Millisecond

// focus waits for a window and makes it the one that input goes to. It performs attach too.
func (t *task) focus() error {
	const raiseEvery = 300 * time.Millisecond
	attaching := t.Action == "attach"
	var open []desktoprpc.Window
	var w desktoprpc.Window
	var found bool
	var raisedAt time.Time
	done, err := t.poll(func(own []desktoprpc.Window) (bool, error) {
		if attaching && t.display.isPrivate() {
			return false, fault.Permanent(fault.Causef("the bot's private display has no open programs").
				Curef("use launch, or set desktop.display"))
		}
		open = own
		w, found = findByTitle(own, t.Args.Window)
		if found && attaching {
			if err := checkOneProgram(own, w, t.Args.Window); err != nil {
				return false, err
			}
		}
		if !found || w.Focused || time.Since(raisedAt) < raiseEvery {
			return w.Focused, nil
		}
		raisedAt = time.Now()
		return false, t.helper.call(t.callCtx, desktoprpc.Raise, w.ID, nil)
	})
	switch {
	case err != nil:
		return err
	case !done && found:
		return t.lostFocusError(w)
	case !done:
		return t.noWindowError(open)
	}

	t.usedWindows = append(t.usedWindows, w)
	if attaching {
		t.attached = append(t.attached, w)
	}
	return nil
}

// checkOneProgram fails if another program has a window that fits the title as well as chosen does.
func checkOneProgram(windows []desktoprpc.Window, chosen desktoprpc.Window, title string) error {
	others := slices.DeleteFunc(slices.Clone(windows), func(w desktoprpc.Window) bool { return w.PID == chosen.PID })
	rival, found := findByTitle(others, title)
	if !found || strings.EqualFold(chosen.Title, title) && !strings.EqualFold(rival.Title, title) {
		return nil
	}
	return fault.Causef("two programs have such a window (%s and %s), so neither was used",
		words.Quote(chosen.Title), words.Quote(rival.Title)).
		Curef("give the whole title, or close the other")
}

// awaitInputWindow waits until the window that input is meant for has the focus. Where the recipe has named
// none, that is the first that its program opens.
func (t *task) awaitInputWindow() (w desktoprpc.Window, err error) {
	var found bool
	var waitingSince time.Time
	_, err = t.poll(func(own []desktoprpc.Window) (bool, error) {
		if len(t.usedWindows) == 0 && len(own) > 0 {
			t.usedWindows = append(t.usedWindows, own[len(own)-1])
		}
		w, found = t.currentWindow(own)
		if len(t.usedWindows) > 0 && waitingSince.IsZero() {
			waitingSince = time.Now()
		}
		return w.Focused || !waitingSince.IsZero() && time.Since(waitingSince) > focusGrace, nil
	})
	switch {
	case err != nil || w.Focused:
		return w, err
	case found:
		return w, t.lostFocusError(w)
	case len(t.usedWindows) == 0:
		return w, t.noWindowError(nil)
	}
	return w, fault.Causef("the window %s has closed", words.Quote(t.usedWindows[len(t.usedWindows)-1].Title)).
		Curef("add a focus step for the window that comes next")
}

// noWindowError says why none of the open windows is the one that the step wants.
func (t *task) noWindowError(open []desktoprpc.Window) error {
	shown := recipe.DescribeNearest(t.Args.Window, titlesOf(open))
	dialog, inFront := t.dialogInFront(open)
	if inFront {
		shown += ", with " + t.describeDialog(dialog) + " in front"
	}
	if t.loginSeemsRejected(open) {
		return fault.Causef("%w, it seems, since the program never got past it%s", fault.ErrRejected, shown).
			Curef("check the name and password that the recipe types")
	}

	all, _ := t.windows(t.callCtx) // without them, the plainer message will do
	if other, found := findByTitle(all, t.Args.Window); found && t.Args.Window != "" && t.Action != "attach" {
		return fault.Causef("no window opened with that title but %s, which is another program's and was left alone",
			words.Quote(other.Title)).
			Curef("if the command hands over to a copy that is already running, close that copy, or use attach")
	}
	if len(open) == 0 {
		cure := recipe.OrWaitLonger("check that the program starts by hand", slices.ContainsFunc(t.programs, isRunning))
		return fault.WithCure(fmt.Errorf("no window opened in %s", words.Span(t.Timeout)), cure)
	}

	cure := "correct the title, or the steps that should open it"
	if inFront {
		cure = "correct the title, or name that dialog under dismiss if it is a stray one"
	}
	cure = recipe.OrWaitLonger(cure, t.seemsBusy())
	return fault.WithCure(fmt.Errorf("no such window in %s%s", words.Span(t.Timeout), shown), cure)
}

var soundsRefused = regexp.MustCompile(`(?i)log ?(in|on)|sign ?in|password|denied`)

// loginSeemsRejected reports whether the last window that the recipe reached took a secret, and either that window or
// another about logging in is still open.
func (r *Robot) loginSeemsRejected(open []desktoprpc.Window) bool {
	if len(r.secretWindows) == 0 {
		return false
	}
	loginID := r.secretWindows[len(r.secretWindows)-1]
	if r.usedWindows[len(r.usedWindows)-1].ID != loginID {
		return false
	}
	current, isOpen := r.currentWindow(open)
	return isOpen && current.ID == loginID || slices.ContainsFunc(titlesOf(open), soundsRefused.MatchString)
}

// lostFocusError says why the window that input was meant for does not have the focus.
func (t *task) lostFocusError(meant desktoprpc.Window) error {
	const keepOff = "keep people and other programs off this desktop"
	windows, err := t.windows(t.callCtx)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(windows, func(w desktoprpc.Window) bool { return w.Focused && w.ID != meant.ID })
	if i < 0 {
		if err := t.checkUnlocked(t.callCtx); err != nil {
			return err
		}
		return fault.Causef("the window %s lost the focus, so nothing more was typed", words.Quote(meant.Title)).
			Curef(keepOff)
	}

	focused := windows[i]
	if focused.PID == meant.PID && t.owns(focused) {
		return fault.Causef("an unexpected dialog, %s, is in front of %s, so nothing more was typed",
			t.describeDialog(focused), words.Quote(meant.Title)).
			Curef("add a focus step for it if it belongs to the export, or else name it under dismiss")
	}
	return fault.Causef("the focus was stolen from %s by %s, so nothing more was typed",
		words.Quote(meant.Title), words.Quote(focused.Title)).
		Curef(keepOff)
}
