package desktop

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// focusGrace is how long the focus may be elsewhere, as while a dialog closes, before that is a failure.
const focusGrace = 1500 * time.Millisecond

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

// poll calls try with the recipe's own windows until it is done or the deadline passes. It fails at
// once if the display or a launched program does.
func (t *task) poll(try func(own []desktoprpc.Window) (bool, error)) (bool, error) {
	return recipe.Poll(t.stepCtx, func() (bool, error) {
		windows, err := t.windows(t.callCtx)
		if err != nil {
			return false, err
		}
		if t.Action != "attach" {
			windows = slices.DeleteFunc(windows, func(w desktoprpc.Window) bool { return !t.owns(w) })
		}
		if dismissed, err := t.dismissStray(windows); dismissed || err != nil {
			return false, err
		}
		if done, err := try(windows); done || err != nil {
			return done, err
		}
		return false, t.checkPrograms(windows)
	})
}

// checkPrograms lets a program end well, since it may be a starter that hands over to another.
func (t *task) checkPrograms(own []desktoprpc.Window) error {
	for _, program := range t.programs {
		if _, err := program.Exited(); err == nil || len(own) > 0 {
			continue
		}
		time.Sleep(100 * time.Millisecond) // it may have gone with the display
		if err := t.display.check(); err != nil {
			return err
		}
		what := "the program crashed"
		if len(t.usedWindows) == 0 {
			what = "the program did not start"
		}
		return fault.Causef("%s (%s)", what, program.LastWords()).
			Curef("run the recipe's launch command by hand to see why")
	}
	return nil
}

// focus waits for a window and makes it the one that input goes to.
func (t *task) focus() error {
	var open []desktoprpc.Window
	var w desktoprpc.Window
	var found bool
	var raised time.Time
	done, err := t.poll(func(own []desktoprpc.Window) (bool, error) {
		if open = own; t.Action == "attach" && t.display.isPrivate() {
			return false, fault.Permanent(fault.Causef("the bot's private display has no open programs").
				Curef("use launch, or set desktop.display"))
		}
		w, found = findByTitle(own, t.Args.Window)
		if found && t.Action == "attach" {
			if err := checkOneProgram(own, w, t.Args.Window); err != nil {
				return false, err
			}
		}
		if !found || w.Focused || time.Since(raised) < 300*time.Millisecond {
			return w.Focused, nil
		}
		raised = time.Now()
		return false, t.helper.call(t.callCtx, desktoprpc.Raise, w.ID, nil)
	})
	switch {
	case err != nil:
		return err
	case done:
		if t.usedWindows = append(t.usedWindows, w); t.Action == "attach" {
			t.attached = append(t.attached, w)
		}
		return nil
	case found:
		return t.lostFocusError(w)
	}
	return t.noWindowError(open)
}

// checkOneProgram fails if another program has a window that fits the title as well as chosen does.
func checkOneProgram(windows []desktoprpc.Window, chosen desktoprpc.Window, title string) error {
	others := slices.DeleteFunc(slices.Clone(windows), func(w desktoprpc.Window) bool { return w.PID == chosen.PID })
	rival, found := findByTitle(others, title)
	if !found || strings.EqualFold(chosen.Title, title) && !strings.EqualFold(rival.Title, title) {
		return nil
	}
	return fault.Causef("two programs have such a window (%s and %s), so neither was used", words.Quote(chosen.Title), words.Quote(rival.Title)).
		Curef("give the whole title, or close the other")
}

func (t *task) noWindowError(open []desktoprpc.Window) error {
	var titles []string
	for _, w := range open {
		titles = append(titles, w.Title)
	}
	shown := recipe.DescribeNearest(t.Args.Window, titles)
	dialog, inFront := t.dialogInFront(open)
	if inFront {
		shown += ", with " + t.describeDialog(dialog) + " in front"
	}
	// The dialog that took the password is the last thing that the recipe reached.
	if w, ok := t.currentWindow(open); len(t.secretWindows) > 0 && t.usedWindows[len(t.usedWindows)-1].ID == t.secretWindows[len(t.secretWindows)-1] && len(open) > 0 {
		if ok && w.ID == t.secretWindows[len(t.secretWindows)-1] || slices.ContainsFunc(titles, soundsRefused.MatchString) {
			return fault.Causef("%w, it seems, since the program never got past it%s", fault.ErrRejected, shown).
				Curef("check the name and password that the recipe types")
		}
	}
	all, _ := t.windows(t.callCtx) // without them, the plainer message will do
	if other, found := findByTitle(all, t.Args.Window); found && t.Args.Window != "" && t.Action != "attach" {
		return fault.Causef("no window opened with that title but %s, which is another program's and was left alone", words.Quote(other.Title)).
			Curef("if the command hands over to a copy that is already running, close that copy, or use attach")
	}
	if len(open) == 0 {
		return fault.Causef("no window opened in %s", words.Span(t.Timeout)).
			Curef("%s", recipe.OrWaitLonger("check that the program starts by hand", slices.ContainsFunc(t.programs, isRunning)))
	}
	cure := "correct the title, or the steps that should open it"
	if inFront {
		cure = "correct the title, or name that dialog under dismiss if it is a stray one"
	}
	return fault.Causef("no such window in %s%s", words.Span(t.Timeout), shown).
		Curef("%s", recipe.OrWaitLonger(cure, t.seemsBusy()))
}

// seemsBusy reports whether the screen shows any sign, at a step's deadline, that waiting could help.
func (t *task) seemsBusy() bool {
	before, _, err := t.screenshot(t.callCtx)
	time.Sleep(time.Second)
	after, _, againErr := t.screenshot(t.callCtx)
	return err == nil && againErr == nil && viewsDiffer(before, after, nil) || slices.ContainsFunc(t.lastText.phrases(), proof.SaysBusy)
}

var soundsRefused = regexp.MustCompile(`(?i)log ?(in|on)|sign ?in|password|denied`)

// awaitInputWindow waits until the window that input is meant for has the focus. Where the recipe has named
// none, that is the first that its program opens.
func (t *task) awaitInputWindow() (w desktoprpc.Window, err error) {
	var found bool
	var away time.Time
	_, err = t.poll(func(own []desktoprpc.Window) (bool, error) {
		if len(t.usedWindows) == 0 && len(own) > 0 {
			t.usedWindows = append(t.usedWindows, own[len(own)-1])
		}
		if w, found = t.currentWindow(own); len(t.usedWindows) > 0 && away.IsZero() {
			away = time.Now()
		}
		return w.Focused || !away.IsZero() && time.Since(away) > focusGrace, nil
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

// lostFocusError says why meant does not have the focus.
func (t *task) lostFocusError(meant desktoprpc.Window) error {
	windows, err := t.windows(t.callCtx)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(windows, func(w desktoprpc.Window) bool { return w.Focused && w.ID != meant.ID })
	switch {
	case i < 0:
		return cmp.Or(t.checkUnlocked(t.callCtx),
			fault.Causef("the window %s lost the focus, so nothing more was typed", words.Quote(meant.Title)).
				Curef("keep people and other programs off this desktop"))
	case windows[i].PID == meant.PID && t.owns(windows[i]):
		return fault.Causef("an unexpected dialog, %s, is in front of %s, so nothing more was typed", t.describeDialog(windows[i]), words.Quote(meant.Title)).
			Curef("add a focus step for it if it belongs to the export, or else name it under dismiss")
	}
	return fault.Causef("the focus was stolen from %s by %s, so nothing more was typed", words.Quote(meant.Title), words.Quote(windows[i].Title)).
		Curef("keep people and other programs off this desktop")
}
