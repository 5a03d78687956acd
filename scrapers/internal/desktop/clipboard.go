package desktop

import (
	"context"
	"errors"
	"image"
	"net/rpc"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// readClipboard copies until two copies, the settling time apart, are the same.
func (t *task) readClipboard() (*table.Export, error) {
	defer t.clearClipboard() // it holds names
	keys := t.Args.Keys
	if len(keys) == 0 {
		keys = []string{"ctrl+c"}
	}
	// Rows that arrive after "select all" are not selected, so that is pressed again too.
	again := slices.Concat(selectingKeys(t.lastKey), keys)
	t.awaitRefresh()
	text, err := t.copyText(keys)
	if err != nil {
		return nil, err
	}
	for copied := time.Now(); ; copied = time.Now() {
		export := table.Export{Name: "the clipboard", Data: text}
		late := t.stepCtx.Err() != nil
		status := t.readStatus(export, true)
		if status.isFinal {
			return nil, status.blocker
		}
		if err := recipe.Sleep(t.recipeCtx, t.settleTime()-time.Since(copied)); err != nil {
			return nil, err
		}
		if text, err = t.copyText(again); err != nil {
			return nil, err
		}
		same := text == export.Data
		if same && status.blocker == nil {
			t.proofs.Proved("two copies, %s apart, were the same", words.Span(t.settleTime()))
			*t.proofs = append(*t.proofs, status.proofs...)
			return &export, nil
		}
		if late && same {
			return nil, status.blocker
		}
		if late {
			return nil, fault.Causef("what was copied was still changing after %s", words.Span(t.Timeout)).
				Curef("raise the timeout")
		}
	}
}

// refresh is a key that may have asked the program for new rows, with the window as it was before.
type refresh struct {
	at     time.Time
	before image.Image
}

func (t *task) noteRefresh(key recipe.Chord) {
	if len(key.Modifiers) > 0 || key.Key != "enter" && key.Key != "f5" {
		return
	}
	if view, err := t.captureWindow(); err == nil {
		t.pendingRefresh = &refresh{time.Now(), view}
	}
}

// awaitRefresh gives a window that Enter or F5 has not changed a while to do so. Its rows may be the old ones.
func (t *task) awaitRefresh() {
	asked := t.pendingRefresh
	t.pendingRefresh = nil
	if asked == nil {
		return
	}
	ctx, cancel := context.WithDeadline(t.stepCtx, asked.at.Add(min(t.Timeout/3, 10*time.Second)))
	defer cancel()
	_, _ = recipe.Poll(ctx, func() (bool, error) { // a display that has failed fails the next input too
		view, err := t.captureWindow()
		return err == nil && viewsDiffer(asked.before, view, nil), err
	})
}

// selectingKeys returns last, if it selects to the end of a table.
func selectingKeys(last recipe.Chord) []string {
	ctrl, shift := slices.Contains(last.Modifiers, "ctrl"), slices.Contains(last.Modifiers, "shift")
	switch {
	case ctrl && !shift && last.Key == "a":
		return []string{"ctrl+a"}
	case ctrl && shift && last.Key == "end":
		return []string{"ctrl+shift+end"}
	case shift && last.Key == "end":
		return []string{"shift+end"}
	}
	return nil
}

// copyText empties the clipboard first, so that what it reads is what the keys copied. It has the step's
// deadline to itself.
func (t *task) copyText(keys []string) (text string, err error) {
	t, end := t.newTask(t.recipeCtx, t.Step, t.proofs)
	defer end()
	if err := t.helper.call(t.callCtx, desktoprpc.Clear, none, nil); err != nil {
		return "", clipboardError(err)
	}
	var pressed time.Time
	done, err := t.poll(func([]desktoprpc.Window) (bool, error) {
		// A program that is still loading may have nothing to copy yet.
		if time.Since(pressed) > 3*time.Second {
			if err := t.press(keys...); err != nil {
				return false, err
			}
			pressed = time.Now()
		}
		if err := t.helper.call(t.callCtx, desktoprpc.Paste, none, &text); err != nil {
			return false, clipboardError(err)
		}
		return text != "", nil
	})
	if !done && err == nil {
		err = fault.Causef("nothing was copied").
			Curef("select the table in the step before, as with press: ctrl+a")
	}
	return text, err
}

func clipboardError(err error) error {
	if !errors.As(err, new(rpc.ServerError)) {
		return err
	}
	return fault.Causef("the clipboard cannot be used (%w)", err).Curef("on Linux, install xclip")
}

func (t *task) clearClipboard() {
	_ = t.helper.call(t.callCtx, desktoprpc.Clear, none, nil) // a display that has gone has no clipboard
}
