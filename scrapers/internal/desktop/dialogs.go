package desktop

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// dismissStray closes one of the dialogs that the recipe names under dismiss, if one is open, and
// reports whether it did. A window that a step is looking for, or works in, is no stray.
func (t *task) dismissStray(own []desktoprpc.Window) (bool, error) {
	if t.dismissing {
		return false, nil
	}
	strays := slices.DeleteFunc(slices.Clone(own), func(w desktoprpc.Window) bool {
		_, hasTitle := findByTitle([]desktoprpc.Window{w}, t.Args.Window)
		isSought := t.Args.Window != "" && hasTitle
		return isSought || isOpen(t.usedWindows, w) || !t.owns(w)
	})
	for _, rule := range t.recipe.Dismiss {
		if stray, found := findByTitle(strays, rule.Window); found {
			if err := t.dismiss(stray, rule); err != nil {
				return false, fmt.Errorf("dismissing %s: %w", words.Quote(stray.Title), err)
			}
			return true, t.refocus()
		}
	}
	return false, nil
}

// dismiss closes a stray dialog, as a step of its own with its own deadline.
func (t *task) dismiss(stray desktoprpc.Window, rule recipe.Dismissal) error {
	step := recipe.Step{
		Action:  "click",
		Args:    recipe.Args{Target: recipe.Target{Text: rule.Click}},
		Timeout: t.recipe.Timeout,
	}
	dismissal, end := t.newTask(t.recipeCtx, step, t.proofs)
	defer end()
	dismissal.dismissing = true

	// Both tasks share the robot. Its input goes to the dialog until this is done.
	usedWindows, lastKey := t.usedWindows, t.lastKey
	defer func() { t.usedWindows, t.lastKey = usedWindows, lastKey }()
	t.usedWindows = []desktoprpc.Window{stray}

	if err := dismissal.answerStray(stray, rule); err != nil {
		return err
	}
	gone, err := dismissal.poll(func(own []desktoprpc.Window) (bool, error) { return !isOpen(own, stray), nil })
	if gone || err != nil {
		return err
	}
	return fault.Causef("it stayed open").Curef("under dismiss, give it the press or the click that closes it")
}

func (t *task) answerStray(stray desktoprpc.Window, rule recipe.Dismissal) error {
	if err := t.helper.call(t.callCtx, desktoprpc.Raise, stray.ID, nil); err != nil {
		return err
	}
	switch {
	case rule.Click != "":
		return t.click()
	case len(rule.Press) > 0:
		return t.press(rule.Press...)
	}
	return t.helper.call(t.callCtx, desktoprpc.Dismiss, stray.ID, nil)
}

// refocus gives the focus back to the window in use, if no window has it.
func (t *task) refocus() error {
	windows, err := t.windows(t.callCtx)
	if err != nil {
		return err
	}
	w, open := t.currentWindow(windows)
	if !open || slices.ContainsFunc(windows, func(other desktoprpc.Window) bool { return other.Focused }) {
		return nil
	}
	return t.helper.call(t.callCtx, desktoprpc.Raise, w.ID, nil)
}

// readDialogText reads a dialog, or returns nothing if it cannot. A window that is large, or was given a
// secret, is not read: its words would go into alerts.
func (r *Robot) readDialogText(ctx context.Context, w desktoprpc.Window) screenText {
	if slices.Contains(r.secretWindows, w.ID) || !isSmall(w) {
		return nil
	}
	screen, _, err := r.screenshot(ctx)
	if err != nil {
		return nil
	}
	read, _ := readText(ctx, screen.SubImage(w.Bounds)) // callers make do with the dialog's title
	return read
}

// describeDialog names a dialog by its title, and by its words if those can be read.
func (t *task) describeDialog(w desktoprpc.Window) string {
	ctx, cancel := context.WithTimeout(t.callCtx, 20*time.Second)
	defer cancel()
	said := strings.Join(t.readDialogText(ctx, w).legible().phrases(), " ")
	if said == "" {
		return words.Quote(w.Title)
	}
	said = words.Clip(strings.ReplaceAll(secret.Redact(said), `"`, "'"), 200)
	return fmt.Sprintf(`%s (which says "%s")`, words.Quote(w.Title), said)
}

// dialogInFront returns the recipe's topmost window, if that is not one that the recipe has worked in.
func (t *task) dialogInFront(own []desktoprpc.Window) (desktoprpc.Window, bool) {
	if len(own) == 0 || isOpen(t.usedWindows, own[len(own)-1]) {
		return desktoprpc.Window{}, false
	}
	return own[len(own)-1], true
}

// isSmall tells a dialog from a main window.
func isSmall(w desktoprpc.Window) bool { return w.Bounds.Dx()*w.Bounds.Dy() <= 900*500 }
