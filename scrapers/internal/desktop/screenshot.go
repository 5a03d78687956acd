package desktop

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"regexp"
	"slices"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
)

// screenshot returns the whole screen, and the area of the window in use with its open menus. If no window is in use,
// the area is the whole screen.
func (r *Robot) screenshot(ctx context.Context) (screen *image.RGBA, area image.Rectangle, err error) {
	windows, err := r.windows(ctx)
	if err != nil {
		return nil, area, err
	}
	var menus image.Rectangle
	if err := r.helper.call(ctx, desktoprpc.Menus, none, &menus); err != nil {
		return nil, area, err
	}
	screen = new(image.RGBA)
	if err := r.helper.call(ctx, desktoprpc.Capture, none, screen); err != nil {
		return nil, area, err
	}
	if w, ok := r.currentWindow(windows); ok {
		return screen, w.Bounds.Union(w.MenuBar).Union(menus).Intersect(screen.Rect), nil
	}
	return screen, screen.Rect, nil
}

// Evidence is the robot's Picture.
func (r *Robot) Evidence(ctx context.Context) fault.Evidence {
	return fault.Evidence{Screenshot: r.Picture(ctx)}
}

// Picture is a screenshot in which windows that were given a secret are painted over, as are, on
// a shared desktop, those of other programs.
func (r *Robot) Picture(ctx context.Context) []byte {
	screen, _, err := r.screenshot(ctx)
	if err != nil {
		return nil
	}
	windows, err := r.windows(ctx)
	if err != nil || len(windows) == 0 {
		return nil
	}

	const margin = 32 // around the recipe's windows, for their title bars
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
			used = used.Union(w.Bounds.Inset(-margin))
		}
	}
	var data bytes.Buffer
	if used.Empty() || png.Encode(&data, safe.SubImage(used)) != nil {
		return nil
	}
	return data.Bytes()
}

// captureWindow returns the part of the screen to search, which is the window in use.
func (t *task) captureWindow() (image.Image, error) {
	screen, area, err := t.screenshot(t.callCtx)
	if err != nil {
		return nil, err
	}
	return screen.SubImage(area), nil
}

var timeOfDay = regexp.MustCompile(`\d:\d\d:\d\d`)

// viewsDiffer reports whether more has changed between two looks than a blinking cursor or a clock.
func viewsDiffer(before, view image.Image, onScreen screenText) bool {
	const cursorWidth = 3
	bounds := view.Bounds()
	if bounds != before.Bounds() {
		return true
	}
	isNoClock := func(w word) bool { return !timeOfDay.MatchString(w.text) }
	clocks := slices.DeleteFunc(slices.Concat(onScreen...), isNoClock)
	var changed image.Rectangle
	for y := bounds.Min.Y; y < bounds.Max.Y && changed.Dx() <= cursorWidth; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			inClock := func(w word) bool { return image.Pt(x, y).In(w.bounds.Inset(-6)) }
			if view.At(x, y) != before.At(x, y) && !slices.ContainsFunc(clocks, inClock) {
				changed = changed.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return changed.Dx() > cursorWidth
}
