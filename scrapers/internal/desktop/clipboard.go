package desktop

import (
	"errors"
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
	keysAgain := slices.Concat(selectingKeys(t.lastKey), keys)
	t.awaitRefresh()
	text, err := t.copyText(keys)
	if err != nil {
		return nil, err
	}
	for {
		copiedAt := time.Now()
		export := table.Export{Name: "the clipboard", Data: text}
		late := t.stepCtx.Err() != nil
		status := t.readStatus(export, true)
		if status.isFinal {
			return nil, status.blocker
		}
		if err := recipe.Sleep(t.recipeCtx, t.settleTime()-time.Since(copiedAt)); err != nil {
			return nil, err
		}
		if text, err = t.copyText(keysAgain); err != nil {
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

// selectingKeys returns the last key as a list to press again, if it selects to the end of a table, and otherwise nil.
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
	const pressEvery = 3 * time.Second
	var pressed time.Time
	done, err := t.poll(func([]desktoprpc.Window) (bool, error) {
		// A program that is still loading may have nothing to copy yet.
		if time.Since(pressed) > pressEvery {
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

// clipboardError adds a cure to an error that the helper sent. Errors of the connection to it have their own.
func clipboardError(err error) error {
	if !errors.As(err, new(rpc.ServerError)) {
		return err
	}
	return fault.Causef("the clipboard cannot be used (%w)", err).Curef("on Linux, install xclip")
}

func (t *task) clearClipboard() {
	_ = t.helper.call(t.callCtx, desktoprpc.Clear, none, nil) // a display that has gone has no clipboard
}
