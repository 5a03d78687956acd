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
		_, sought := findByTitle([]desktoprpc.Window{w}, t.Args.Window)
		worked := slices.ContainsFunc(t.usedWindows, func(other desktoprpc.Window) bool { return other.ID == w.ID })
		return t.Args.Window != "" && sought || worked || !t.owns(w)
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

func (t *task) dismiss(stray desktoprpc.Window, rule recipe.Dismissal) error {
	step := recipe.Step{
		Action:  "click",
		Args:    recipe.Args{Target: recipe.Target{Text: rule.Click}},
		Timeout: t.recipe.Timeout,
	}
	d, end := t.newTask(t.recipeCtx, step, t.proofs)
	defer end()
	d.dismissing = true
	worked, lastKey := t.usedWindows, t.lastKey
	defer func() { t.usedWindows, t.lastKey = worked, lastKey }()
	t.usedWindows = []desktoprpc.Window{stray}

	err := d.helper.call(d.callCtx, desktoprpc.Raise, stray.ID, nil)
	switch {
	case err != nil:
	case rule.Click != "":
		err = d.click()
	case len(rule.Press) > 0:
		err = d.press(rule.Press...)
	default:
		err = d.helper.call(d.callCtx, desktoprpc.Dismiss, stray.ID, nil)
	}
	if err != nil {
		return err
	}
	gone, err := d.poll(func(own []desktoprpc.Window) (bool, error) { return !isOpen(own, stray), nil })
	if !gone && err == nil {
		err = fault.Causef("it stayed open").
			Curef("under dismiss, give it the press or the click that closes it")
	}
	return err
}

func isOpen(windows []desktoprpc.Window, w desktoprpc.Window) bool {
	return slices.ContainsFunc(windows, func(other desktoprpc.Window) bool { return other.ID == w.ID })
}

// refocus gives the focus back to the window in use, if no window has it.
func (t *task) refocus() error {
	windows, err := t.windows(t.callCtx)
	w, open := t.currentWindow(windows)
	if err != nil || !open || slices.ContainsFunc(windows, func(other desktoprpc.Window) bool { return other.Focused }) {
		return err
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
	read, _ := readText(ctx, screen.SubImage(w.Bounds)) // the title must do without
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
	return fmt.Sprintf(
		`%s (which says "%s")`,
		words.Quote(w.Title),
		words.Clip(strings.ReplaceAll(secret.Redact(said), `"`, "'"), 200),
	)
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

// ownWindows is for messages and hints, which do without if the windows cannot be listed.
func (t *task) ownWindows() []desktoprpc.Window {
	windows, _ := t.windows(t.callCtx)
	return slices.DeleteFunc(windows, func(w desktoprpc.Window) bool { return !t.owns(w) })
}
