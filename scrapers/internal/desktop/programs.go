package desktop

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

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

// checkPrograms fails if a launched program has failed and the recipe has no window left. A program that ends without
// an error is no failure, since it may be a starter that hands over to another.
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
		return fault.Causef("%s (%s)", what, program.ExitSummary()).
			Curef("run the recipe's launch command by hand to see why")
	}
	return nil
}
