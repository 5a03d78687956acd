// Package desktop plays recipes on a desktop program, through the limobot-desktop child.
package desktop

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/table"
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
	programsWithWindows []*proc.Process     // those of them that were seen to have a window
	attached            []desktoprpc.Window // whose programs' windows are fair to use too
	// usedWindows holds the windows that the recipe has chosen. Input goes to the last that is open.
	usedWindows []desktoprpc.Window
	// secretWindows holds the windows that were given a secret, which may be on show in them.
	secretWindows []uint64
	// filesNotedAt is when the recipe began, or last read a table. An export is newer.
	filesNotedAt time.Time
	oldFiles     map[string]fileState

	// filesAtFirstInput holds the exports as they were at the first input. The program wrote those by itself.
	filesAtFirstInput map[string]fileState

	pendingRefresh *refresh
	clickedAt      time.Time
	lastKey        recipe.Chord // if that was the last input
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
	robot := &Robot{recipe: r, display: d}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if robot.helper, err = startHelper(ctx, opts, d); err != nil {
		d.close()
		return nil, err
	}
	if err = robot.checkUnlocked(ctx); err == nil {
		err = robot.Reset(ctx)
	}
	if err != nil {
		robot.Close()
		return nil, err
	}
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

// task is one step in progress.
type task struct {
	*Robot
	recipe.Step
	proofs     *proof.List
	recipeCtx  context.Context // of the whole recipe
	callCtx    context.Context // for the helper, whose calls have their own limit
	stepCtx    context.Context
	lastText   screenText // as last read
	dismissing bool       // the task is to close a stray dialog
}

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

// Do performs a step.
func (r *Robot) Do(ctx context.Context, step recipe.Step, proofs *proof.List) (*table.Export, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t, end := r.newTask(ctx, step, proofs)
	defer end()
	switch step.Action {
	case "read":
		return t.readFile()
	case "clipboard":
		return t.readClipboard()
	}
	return nil, actions[step.Action](t)
}

// Present reports whether target is on the screen or appears within that time.
func (r *Robot) Present(ctx context.Context, target recipe.Target, within time.Duration) (bool, error) {
	t, end := r.newTask(ctx, recipe.Step{Args: recipe.Args{Target: target}, Timeout: r.recipe.Timeout + within}, new(proof.List))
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

// screenshot returns the whole screen, and where on it the window in use is, with its open menus.
func (r *Robot) screenshot(ctx context.Context) (*image.RGBA, image.Rectangle, error) {
	var screen image.RGBA
	var menus image.Rectangle
	windows, err := r.windows(ctx)
	if err == nil {
		err = r.helper.call(ctx, desktoprpc.Menus, none, &menus)
	}
	if err == nil {
		err = r.helper.call(ctx, desktoprpc.Capture, none, &screen)
	}
	if w, ok := r.currentWindow(windows); ok {
		return &screen, w.Bounds.Union(w.MenuBar).Union(menus).Intersect(screen.Rect), err
	}
	return &screen, screen.Rect, err
}

// Evidence is the robot's Picture.
func (r *Robot) Evidence(ctx context.Context) fault.Evidence {
	return fault.Evidence{Screenshot: r.Picture(ctx)}
}

// Picture is a screenshot in which windows that were given a secret are painted over, as are, on
// a shared desktop, those of other programs.
func (r *Robot) Picture(ctx context.Context) []byte {
	screen, _, err := r.screenshot(ctx)
	windows, listErr := r.windows(ctx)
	if err != nil || listErr != nil || len(windows) == 0 {
		return nil
	}
	safe := image.NewRGBA(screen.Rect)
	draw.Draw(safe, safe.Rect, screen, image.Point{}, draw.Src)
	var used image.Rectangle
	for _, w := range windows { // lowest first, so a message box on a login form stays readable
		var source image.Image = screen
		if slices.Contains(r.secretWindows, w.ID) || !r.owns(w) {
			source = image.NewUniform(color.Gray{Y: 160})
		}
		draw.Draw(safe, w.Bounds, source, w.Bounds.Min, draw.Src)
		if r.owns(w) {
			used = used.Union(w.Bounds.Inset(-32))
		}
	}
	var data bytes.Buffer
	if used.Empty() || png.Encode(&data, safe.SubImage(used)) != nil {
		return nil
	}
	return data.Bytes()
}
