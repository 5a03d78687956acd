package desktop

import (
	"errors"
	"fmt"
	"net/rpc"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/hands"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// clipboard copies until two copies, the settling time apart, are the same.
func (t *task) clipboard() (*table.Export, error) {
	defer t.clearClipboard() // it holds names
	keys := t.Args.Keys
	if len(keys) == 0 {
		keys = []string{"ctrl+c"}
	}
	// Rows that arrive after "select all" are not selected, so that is pressed again too.
	again := slices.Concat(selectingKeys(t.lastKey), keys)
	text, err := t.copy(keys)
	if err != nil {
		return nil, err
	}
	for copied := time.Now(); ; copied = time.Now() {
		export := table.Export{Name: "the clipboard", Data: text}
		status := t.readStatus(export, true)
		if err := recipe.Sleep(t.run, t.settle()-time.Since(copied)); err != nil {
			return nil, err
		}
		if text, err = t.copy(again); err != nil {
			return nil, err
		}
		same := text == export.Data
		if same && status.holdup == nil {
			t.proofs.Held("two copies, %s apart, were the same", words.Span(t.settle()))
			*t.proofs = append(*t.proofs, status.proofs...)
			return &export, nil
		}
		if t.deadline.Err() != nil && same {
			return nil, status.holdup
		}
		if t.deadline.Err() != nil {
			return nil, fmt.Errorf("what was copied was still changing after %s; raise the timeout", words.Span(t.Timeout))
		}
	}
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

// copy empties the clipboard first, so that what it reads is what the keys copied. It has the step's
// deadline to itself.
func (t *task) copy(keys []string) (text string, err error) {
	t, end := t.begin(t.run, t.Step, t.proofs)
	defer end()
	if err := t.helper.call(t.calls, hands.Clear, none, nil); err != nil {
		return "", noClipboard(err)
	}
	var pressed time.Time
	done, err := t.poll(func([]hands.Window) (bool, error) {
		// A program that is still loading may have nothing to copy yet.
		if time.Since(pressed) > 3*time.Second {
			if err := t.press(keys...); err != nil {
				return false, err
			}
			pressed = time.Now()
		}
		if err := t.helper.call(t.calls, hands.Paste, none, &text); err != nil {
			return false, noClipboard(err)
		}
		return text != "", nil
	})
	if !done && err == nil {
		err = errors.New("nothing was copied; select the table in the step before, as with press: ctrl+a")
	}
	return text, err
}

func noClipboard(err error) error {
	if !errors.As(err, new(rpc.ServerError)) {
		return err
	}
	return fmt.Errorf("the clipboard cannot be used (%w); on Linux, install xclip", err)
}

func (t *task) clearClipboard() {
	_ = t.helper.call(t.calls, hands.Clear, none, nil) // a display that has gone has no clipboard
}
