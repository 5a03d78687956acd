package desktop

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// task is one step in progress.
type task struct {
	*Robot
	recipe.Step
	proofs *proof.List

	recipeCtx context.Context // ends with the whole recipe
	stepCtx   context.Context // ends at the step's deadline
	callCtx   context.Context // never ends; it is for the helper, whose calls have their own limit

	lastText   screenText // what was last read off the screen
	dismissing bool       // the task is to close a stray dialog
}

// newTask starts the step's deadline. The caller must call the function that it returns.
func (r *Robot) newTask(ctx context.Context, step recipe.Step, proofs *proof.List) (*task, func()) {
	t := &task{Robot: r, Step: step, proofs: proofs, recipeCtx: ctx}
	limit := step.Timeout
	if step.YieldsTable(recipe.Desktop) {
		limit += t.settleTime() // a table that comes at the last moment must still be watched for this long
	}
	// A call that is cut short costs the helper, and with it the screenshot of what went wrong.
	t.callCtx = context.WithoutCancel(ctx)
	var end func()
	t.stepCtx, end = context.WithTimeout(ctx, limit)
	return t, end
}

// defaultSettle is how long a copy or a file must stay the same before it is taken.
const defaultSettle = 2 * time.Second

func (t *task) settleTime() time.Duration { return cmp.Or(t.Settle, defaultSettle) }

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

// seemsBusy reports whether the screen shows any sign, at a step's deadline, that waiting could help.
func (t *task) seemsBusy() bool {
	return t.screenKeepsChanging() || slices.ContainsFunc(t.lastText.phrases(), proof.SaysBusy)
}

func (t *task) screenKeepsChanging() bool {
	before, _, err := t.screenshot(t.callCtx)
	if err != nil {
		return false
	}
	time.Sleep(time.Second)
	after, _, err := t.screenshot(t.callCtx)
	return err == nil && viewsDiffer(before, after, nil)
}
