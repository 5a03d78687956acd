// Package desktop plays recipes on a desktop program, through the limobot-desktop child.
//
// Start at steps.go, which names the method that performs each step. The comment of package recipe says how to add one.
// Those methods belong to a task, which is one step in progress, and are built from these parts:
//
//   - poll (task.go) waits for something, and meanwhile closes stray dialogs and notices a crash.
//   - send (input.go) gives keys and clicks to the window in use, and never to another.
//   - locate (find.go) finds words or a picture on the screen.
//   - helper (helper.go) makes the calls to the child.
package desktop

import (
	"context"
	"time"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// Options set up the desktop robot.
type Options struct {
	Helper  string
	Display string
}

// Robot drives programs on one display.
type Robot struct {
	recipe  *recipe.Recipe
	display *display
	helper  *helper

	programs            []*proc.Process
	programsWithWindows []*proc.Process     // those programs that were seen to have a window
	attached            []desktoprpc.Window // the other windows of their programs may be used too
	// usedWindows holds the windows that the recipe has chosen. Input goes to the last that is open.
	usedWindows []desktoprpc.Window
	// secretWindows holds the IDs of the windows that were given a secret, which may be on show in them.
	secretWindows []uint64

	// filesNotedAt is when the recipe began, or last read a table, and oldFiles are the exports that were on disk then.
	filesNotedAt time.Time
	oldFiles     map[string]fileState
	// filesAtFirstInput are the exports as they were at the first key or click. The program wrote those unasked.
	filesAtFirstInput map[string]fileState

	pendingRefresh *refresh
	clickedAt      time.Time
	lastKey        recipe.Chord // zero unless the last input was a key
}

// Start prepares a display for r. The caller must Close the robot.
func Start(ctx context.Context, r *recipe.Recipe, opts Options, scratch string) (*Robot, error) {
	if err := Missing(opts); err != nil {
		return nil, err
	}
	d, err := openDisplay(ctx, opts.Display, scratch)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	h, err := startHelper(ctx, opts, d)
	if err != nil {
		d.close()
		return nil, err
	}

	robot := &Robot{recipe: r, display: d, helper: h}
	if err := robot.checkUnlocked(ctx); err != nil {
		robot.Close()
		return nil, err
	}
	robot.noteFiles()
	return robot, nil
}

func (r *Robot) checkUnlocked(ctx context.Context) error {
	var locked bool
	if err := r.helper.call(ctx, desktoprpc.Locked, none, &locked); err != nil || !locked {
		return err
	}
	return fault.Causef("the desktop is locked, or nobody is logged in to it").
		Curef("unlock it, and turn off its screen lock")
}

// Reset ends the programs that the recipe started.
func (r *Robot) Reset(context.Context) error {
	r.stopPrograms()
	*r = Robot{recipe: r.recipe, display: r.display, helper: r.helper}
	r.noteFiles()
	return nil
}

// Close ends everything that the robot started, and leaves attached programs running.
func (r *Robot) Close() {
	r.stopPrograms()
	r.helper.close()
	r.display.close()
}

// Present reports whether target is on the screen or appears within that time.
func (r *Robot) Present(ctx context.Context, target recipe.Target, within time.Duration) (bool, error) {
	step := recipe.Step{Args: recipe.Args{Target: target}, Timeout: r.recipe.Timeout + within}
	t, end := r.newTask(ctx, step, new(proof.List))
	defer end()
	// A program that is still starting shows nothing yet, which is no answer.
	if len(r.programs) > 0 {
		if _, err := t.poll(func(own []desktoprpc.Window) (bool, error) { return len(own) > 0, nil }); err != nil {
			return false, err
		}
	}
	var cancel func()
	t.stepCtx, cancel = context.WithTimeout(ctx, within)
	defer cancel()
	return t.poll(func(own []desktoprpc.Window) (bool, error) { return t.isVisible(target, own) })
}
