package desktop

import (
	"cmp"
	"fmt"
	"image"
	_ "image/png" // the format of anchors
	"os"
	"path/filepath"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/picture"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// labelToFieldOffset is how far right of a label its field is clicked, where the step gives no point.
const labelToFieldOffset = 60

// isVisible reports whether target is there now.
func (t *task) isVisible(target recipe.Target, own []desktoprpc.Window) (bool, error) {
	switch {
	case target.Window != "":
		_, found := findByTitle(own, target.Window)
		return found, nil
	case target.File != "":
		paths, err := filepath.Glob(yamlfile.Resolve(t.recipe.Dir(), target.File))
		return len(paths) > 0, err
	}
	places, err := t.findOnScreen(target)
	return len(places) > 0, err
}

// captureWindow returns the part of the screen to search, which is the window in use.
func (t *task) captureWindow() (image.Image, error) {
	screen, window, err := t.screenshot(t.callCtx)
	return screen.SubImage(window), err
}

// findOnScreen returns each place where target shows, from top to bottom.
func (t *task) findOnScreen(target recipe.Target) ([]image.Rectangle, error) {
	view, err := t.captureWindow()
	if err != nil {
		return nil, err
	}
	if target.Picture == "" {
		lines, err := readText(t.recipeCtx, view)
		t.lastText = lines
		return lines.find(cmp.Or(target.Text, target.Label)), err
	}
	matches, err := t.matchPicture(view, target.Picture, picture.MatchScore)
	var places []image.Rectangle
	for _, m := range matches {
		places = append(places, m.Bounds)
	}
	return places, err
}

func (t *task) matchPicture(view image.Image, name string, least float64) ([]picture.Match, error) {
	f, err := os.Open(yamlfile.Resolve(t.recipe.Dir(), name))
	if err != nil {
		return nil, fault.Permanent(err)
	}
	defer f.Close()
	anchor, _, err := image.Decode(f)
	if err != nil {
		return nil, fault.Permanent(fault.Causef("the file is not a PNG picture").
			Curef("capture it with `limobot recipe snap`"))
	}
	matches, err := picture.Find(view, anchor, least)
	return matches, fault.Permanent(err)
}

// locate waits for target, and returns the point of the screen that it stands for.
func (t *task) locate(target recipe.Target) (image.Point, error) {
	w, err := t.awaitInputWindow()
	if err != nil {
		return image.Point{}, err
	}
	var at image.Point
	if len(target.At) == 2 {
		at = image.Pt(target.At[0], target.At[1])
	}
	if target.Picture == "" && target.Text == "" && target.Label == "" {
		if at = at.Add(w.Bounds.Min); !at.In(w.Bounds) {
			return at, fault.Causef("that point is outside %s, which is %d by %d", words.Quote(w.Title), w.Bounds.Dx(), w.Bounds.Dy()).
				Curef("correct it")
		}
		return at, nil
	}

	var places []image.Rectangle
	nth := max(target.Nth, 1)
	found, err := t.poll(func([]desktoprpc.Window) (bool, error) {
		if w, err = t.awaitInputWindow(); err != nil {
			return false, err
		}
		if places, err = t.findOnScreen(target); err != nil || len(places) < nth {
			return false, err
		}
		// Looking takes a while, and the window may have been moved meanwhile.
		now, err := t.awaitInputWindow()
		return now.Bounds == w.Bounds, err
	})
	switch {
	case err != nil:
		return at, err
	case !found:
		return at, t.notSeenError(target)
	case len(places) > 1 && target.Nth == 0:
		return at, fault.Permanent(fault.Causef("it shows in %d places", len(places)).
			Curef("add nth to choose one, counting from the top"))
	}
	place := places[nth-1]
	middle := middleOf(place)
	if target.Label != "" && target.At == nil {
		middle.X = place.Max.X + labelToFieldOffset
	}
	return middle.Add(at), nil
}

// notSeenError is the failure of a search of the screen.
func (t *task) notSeenError(target recipe.Target) error {
	missed := "not seen in " + words.Span(t.Timeout)
	if dialog, inFront := t.dialogInFront(t.ownWindows()); inFront && len(t.usedWindows) > 0 {
		return fault.Causef("%s, with %s in front", missed, t.describeDialog(dialog)).
			Curef("add a focus step for that, or name it under dismiss if it is a stray one")
	}
	if target.Picture == "" {
		sought := cmp.Or(target.Text, target.Label)
		return fault.Causef("%s%s", missed, recipe.DescribeNearest(sought, t.lastText.phrases())).
			Curef("%s", recipe.OrWaitLonger("correct the words, or use a picture", t.seemsBusy()))
	}
	if view, err := t.captureWindow(); err == nil {
		if near, _ := t.matchPicture(view, target.Picture, 0.5); len(near) > 0 {
			best := picture.Best(near)
			corner := best.Bounds.Min.Sub(view.Bounds().Min)
			missed += fmt.Sprintf(" (nearest: %.0f%% alike, at %d,%d)", 100*best.Score, corner.X, corner.Y)
		}
	}
	return fault.Causef("%s", missed).
		Curef("if the program looks different now, capture the picture again with `limobot recipe snap`")
}
