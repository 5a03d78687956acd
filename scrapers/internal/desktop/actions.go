package desktop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/hands"
	"github.com/limobot/limobot/internal/proc"
	"github.com/limobot/limobot/internal/secret"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/internal/yamlfile"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// actions are the steps that yield nothing.
var actions = map[string]func(*task) error{
	"launch": (*task).launch,
	"attach": (*task).focus,
	"focus":  (*task).focus,
	"wait":   (*task).wait,
	"type":   (*task).write,
	"fill":   (*task).fill,
	"press":  func(t *task) error { return t.press(t.Args.Keys...) },
	"click":  (*task).click,
	"close":  (*task).close,
}

func (t *task) launch() error {
	name := t.Args.Command[0]
	if strings.ContainsAny(name, `/\`) {
		name = yamlfile.Resolve(t.recipe.Dir(), name)
	}
	cmd := exec.CommandContext(context.WithoutCancel(t.calls), name, t.Args.Command[1:]...)
	cmd.Env, cmd.Dir = t.display.env, t.recipe.Dir()
	program, err := proc.Start(cmd)
	if err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return fault.Permanent(fmt.Errorf("the program did not start (%s: %w); install it, or correct the command", filepath.Base(name), err))
	}
	t.programs = append(t.programs, program)
	return nil
}

func (t *task) wait() error {
	if t.Args.Window != "" && !t.Args.Gone {
		return t.focus()
	}
	if t.Args.File != "" && !t.Args.Gone {
		_, err := t.awaitFile()
		return err
	}
	done, err := t.poll(func(own []hands.Window) (bool, error) {
		there, err := t.sees(t.Args.Target, own)
		return there != t.Args.Gone, err
	})
	switch {
	case done || err != nil:
		return err
	case t.Args.Gone:
		return fmt.Errorf("it was still there after %s; if the program is slow, raise the timeout", words.Span(t.Timeout))
	}
	return t.notSeen(t.Args.Target)
}

// send gives input to the intended window, or fails having given none to any other.
func (t *task) send(in hands.Input) error {
	w, err := t.intended()
	if err != nil {
		return err
	}
	in.Window = w.ID
	if secret.Redact(in.Text) != in.Text {
		t.told = append(t.told, w.ID)
	}
	if err = t.helper.call(t.calls, hands.Send, in, nil); err != nil && err.Error() == hands.NoFocus {
		return t.lostFocus(w)
	}
	// A menu that an input opens gives no sign when it is ready for the next.
	time.Sleep(60 * time.Millisecond)
	return err
}

func (t *task) write() error {
	if t.Args.Text == "" {
		return t.press("backspace")
	}
	return t.send(hands.Input{Text: t.Args.Text})
}

func (t *task) press(chords ...string) error {
	for _, typed := range chords {
		chord, _ := recipe.ParseChord(typed) // checked when the recipe was loaded
		if err := t.send(hands.Input{Key: chord.Key, Modifiers: chord.Modifiers}); err != nil {
			return err
		}
	}
	return nil
}

// fill selects with Home and Shift+End, which work in fields where Ctrl+A does not.
func (t *task) fill() error {
	if err := t.click(); err != nil {
		return err
	}
	if err := t.press("home", "shift+end"); err != nil {
		return err
	}
	return t.write()
}

func (t *task) click() error {
	point, err := t.locate(t.Args.Finder(t.Action))
	if err != nil {
		return err
	}
	return t.send(hands.Input{Button: cmp.Or(t.Args.Button, "left"), Point: point})
}

func (t *task) close() error {
	var target hands.Window
	asked := false
	var left []hands.Window
	done, err := t.poll(func(own []hands.Window) (bool, error) {
		if left = own; asked {
			return !slices.ContainsFunc(own, func(w hands.Window) bool { return w.ID == target.ID }), nil
		}
		if target, asked = t.current(own); t.Args.Window != "" {
			target, asked = titled(own, t.Args.Window)
		}
		if !asked {
			return true, nil
		}
		return false, t.helper.call(t.calls, hands.Dismiss, target.ID, nil)
	})
	if done || err != nil {
		return err
	}
	return fmt.Errorf("the window %s stayed open, with %s in front; leave this step out, since the bot ends the programs that it launched",
		words.Quote(target.Title), words.Quote(left[len(left)-1].Title))
}

// clipboard empties the clipboard first, so that what it reads is what the keys copied.
func (t *task) clipboard() (*table.Export, error) {
	if err := t.helper.call(t.calls, hands.Copy, "", nil); err != nil {
		return nil, fmt.Errorf("the clipboard cannot be used (%w); on Linux, install xclip", err)
	}
	defer func() { _ = t.helper.call(t.calls, hands.Copy, "", nil) }() // it holds names
	keys := t.Args.Keys
	if len(keys) == 0 {
		keys = []string{"ctrl+c"}
	}
	if err := t.press(keys...); err != nil {
		return nil, err
	}
	var text string
	pressed := time.Now()
	done, err := t.poll(func([]hands.Window) (bool, error) {
		err := t.helper.call(t.calls, hands.Paste, none, &text)
		// On a busy machine, the emptying can land after the copy and wipe it.
		if err == nil && text == "" && time.Since(pressed) > 3*time.Second {
			err, pressed = t.press(keys...), time.Now()
		}
		return text != "", err
	})
	if !done && err == nil {
		err = errors.New("nothing was copied; select the table in the step before, as with press: ctrl+a")
	}
	if err != nil {
		return nil, err
	}
	return &table.Export{Name: "the clipboard", Data: text}, nil
}
