package desktop

import (
	"cmp"
	"errors"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

// actions are the steps that yield nothing.
var actions = map[string]func(*task) error{
	"launch": (*task).launch,
	"attach": (*task).focus,
	"focus":  (*task).focus,
	"wait":   (*task).wait,
	"type":   (*task).typeAtCursor,
	"fill":   (*task).fill,
	"press":  func(t *task) error { return t.press(t.Args.Keys...) },
	"click":  (*task).click,
	"close":  (*task).closeWindow,
}

func (t *task) launch() error {
	name := t.Args.Command[0]
	if strings.ContainsAny(name, `/\`) {
		name = yamlfile.Resolve(t.recipe.Dir(), name)
	}
	cmd := exec.CommandContext(t.callCtx, name, t.Args.Command[1:]...)
	cmd.Env, cmd.Dir = t.display.env, t.recipe.Dir()
	program, err := proc.Start(cmd)
	if err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return fault.Permanent(fault.Causef("the program did not start (%s: %w)", filepath.Base(name), err).
			Curef("install it, or correct the command"))
	}
	t.programs = append(t.programs, program)
	return nil
}

func (t *task) wait() error {
	switch {
	case t.Args.Gone:
		return t.waitUntilGone()
	case t.Args.Window != "":
		return t.focus()
	case t.Args.File != "":
		_, err := t.awaitFile(cmp.Or(t.Settle, briefSettle))
		return err
	}
	done, err := t.poll(func(own []desktoprpc.Window) (bool, error) { return t.isVisible(t.Args.Target, own) })
	if done || err != nil {
		return err
	}
	return t.notSeenError(t.Args.Target)
}

func (t *task) closeWindow() error {
	var target desktoprpc.Window
	asked := false
	var left []desktoprpc.Window
	done, err := t.poll(func(own []desktoprpc.Window) (bool, error) {
		if left = own; asked {
			return !isOpen(own, target), nil
		}
		if target, asked = t.currentWindow(own); t.Args.Window != "" {
			target, asked = findByTitle(own, t.Args.Window)
		}
		if !asked {
			return true, nil
		}
		return false, t.helper.call(t.callCtx, desktoprpc.Dismiss, target.ID, nil)
	})
	if done || err != nil {
		return err
	}
	return fault.Causef("the window %s stayed open, with %s in front", words.Quote(target.Title), t.describeDialog(left[len(left)-1])).
		Curef("leave this step out, since the bot closes the programs that it launched")
}
