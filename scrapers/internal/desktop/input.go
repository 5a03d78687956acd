package desktop

import (
	"cmp"
	"image"
	"time"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

const (
	// fieldWakeTime is how long after a click a field may still drop keys, as the cells of grids do.
	fieldWakeTime = 700 * time.Millisecond
	// fillTries is how often a field that does not read back right is filled.
	fillTries = 3
	// menuDelay follows each input. A menu that an input opens gives no sign when it is ready for the next.
	menuDelay = 60 * time.Millisecond
)

// send gives input to the intended window, or fails having given none to any other. If a stray dialog
// that the recipe names comes between two letters, the rest follow once it is gone.
func (t *task) send(in desktoprpc.Input) error {
	for {
		w, err := t.awaitInputWindow()
		if err != nil {
			return err
		}
		in.Window = w.ID
		if isSecret(in.Text) {
			t.secretWindows = append(t.secretWindows, w.ID)
		}
		if t.filesAtFirstInput == nil {
			t.filesAtFirstInput = t.exportsOnDisk()
		}
		var sent desktoprpc.Sent
		if err := t.helper.call(t.callCtx, desktoprpc.Send, in, &sent); err != nil {
			return err
		}
		if !sent.Withheld {
			time.Sleep(menuDelay)
			return nil
		}
		if len(t.recipe.Dismiss) == 0 || t.stepCtx.Err() != nil {
			return t.lostFocusError(w)
		}
		in.Text = in.Text[sent.Typed:]
		if !t.regainsFocus(w) {
			return t.lostFocusError(w)
		}
	}
}

// regainsFocus reports whether w is, or soon again becomes, the window that input goes to.
func (t *task) regainsFocus(w desktoprpc.Window) bool {
	now, err := t.awaitInputWindow()
	return err == nil && now.ID == w.ID
}

func isSecret(text string) bool { return secret.Redact(text) != text }

func (t *task) press(chords ...string) error {
	for _, typed := range chords {
		chord, _ := recipe.ParseChord(typed) // checked when the recipe was loaded
		if selectingKeys(chord) != nil && t.Action == "press" {
			t.awaitRefresh()
		}
		t.noteRefresh(chord)
		if err := t.send(desktoprpc.Input{Key: chord.Key, Modifiers: chord.Modifiers}); err != nil {
			return err
		}
		t.lastKey = chord
	}
	return nil
}

func (t *task) click() error {
	point, err := t.locate(t.Args.TargetFor(t.Action))
	if err != nil {
		return err
	}
	return t.clickAt(point)
}

func (t *task) clickAt(point image.Point) error {
	err := t.send(desktoprpc.Input{Button: cmp.Or(t.Args.Button, "left"), Point: point})
	t.clickedAt = time.Now()
	t.lastKey = recipe.Chord{}
	return err
}

// typeText types the step's text. A blank text deletes what is selected.
func (t *task) typeText() error {
	time.Sleep(fieldWakeTime - time.Since(t.clickedAt))
	if t.Args.Text == "" {
		return t.press("backspace")
	}
	t.lastKey = recipe.Chord{}
	return t.send(desktoprpc.Input{Text: t.Args.Text})
}
