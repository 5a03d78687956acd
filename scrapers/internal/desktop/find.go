package desktop

import (
	"cmp"
	"errors"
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

// findOnScreen returns each place where target shows, from top to bottom.
func (t *task) findOnScreen(target recipe.Target) ([]image.Rectangle, error) {
	view, err := t.captureWindow()
	if err != nil {
		return nil, err
	}
	if target.Picture == "" {
		t.lastText, err = readText(t.recipeCtx, view)
		if err != nil {
			return nil, err
		}
		return t.lastText.find(cmp.Or(target.Text, target.Label)), nil
	}
	matches, err := t.matchPicture(view, target.Picture, picture.MatchScore)
	if err != nil {
		return nil, err
	}
	var places []image.Rectangle
	for _, m := range matches {
		places = append(places, m.Bounds)
	}
	return places, nil
}

func (t *task) matchPicture(view image.Image, name string, minScore float64) ([]picture.Match, error) {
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
	matches, err := picture.Find(view, anchor, minScore)
	return matches, fault.Permanent(err)
}

// locate waits for target, and returns the point of the screen that it stands for.
func (t *task) locate(target recipe.Target) (image.Point, error) {
	w, err := t.awaitInputWindow()
	if err != nil {
		return image.Point{}, err
	}
	var offset image.Point
	if len(target.At) == 2 {
		offset = image.Pt(target.At[0], target.At[1])
	}
	if target.Picture == "" && target.Text == "" && target.Label == "" {
		return pointIn(w, offset)
	}

	place, err := t.awaitPlace(target)
	if err != nil {
		return image.Point{}, err
	}
	point := middleOf(place)
	if target.Label != "" && target.At == nil {
		point.X = place.Max.X + labelToFieldOffset
	}
	return point.Add(offset), nil
}

// pointIn returns the point of the screen that lies at offset from a window's corner.
func pointIn(w desktoprpc.Window, offset image.Point) (image.Point, error) {
	point := w.Bounds.Min.Add(offset)
	if !point.In(w.Bounds) {
		return image.Point{}, fault.Causef("that point is outside %s, which is %d by %d",
			words.Quote(w.Title), w.Bounds.Dx(), w.Bounds.Dy()).
			Curef("correct it")
	}
	return point, nil
}

// awaitPlace waits until target shows in the window in use, and returns where.
func (t *task) awaitPlace(target recipe.Target) (image.Rectangle, error) {
	var places []image.Rectangle
	nth := max(target.Nth, 1)
	found, err := t.poll(func([]desktoprpc.Window) (bool, error) {
		before, err := t.awaitInputWindow()
		if err != nil {
			return false, err
		}
		places, err = t.findOnScreen(target)
		if err != nil || len(places) < nth {
			return false, err
		}
		// Looking takes a while, and the window may have been moved meanwhile.
		after, err := t.awaitInputWindow()
		return after.Bounds == before.Bounds, err
	})
	switch {
	case err != nil:
		return image.Rectangle{}, err
	case !found:
		return image.Rectangle{}, t.notSeenError(target)
	case len(places) > 1 && target.Nth == 0:
		return image.Rectangle{}, fault.Permanent(fault.Causef("it shows in %d places", len(places)).
			Curef("add nth to choose one, counting from the top"))
	}
	return places[nth-1], nil
}

// notSeenError is the failure of a search of the screen.
func (t *task) notSeenError(target recipe.Target) error {
	missed := "not seen in " + words.Span(t.Timeout)
	if dialog, inFront := t.dialogInFront(t.ownWindows()); inFront && len(t.usedWindows) > 0 {
		return fault.Causef("%s, with %s in front", missed, t.describeDialog(dialog)).
			Curef("add a focus step for that, or name it under dismiss if it is a stray one")
	}
	if target.Picture != "" {
		return fault.Causef("%s%s", missed, t.describeNearestPicture(target.Picture)).
			Curef("if the program looks different now, capture the picture again with `limobot recipe snap`")
	}
	nearest := recipe.DescribeNearest(cmp.Or(target.Text, target.Label), t.lastText.phrases())
	cure := recipe.OrWaitLonger("correct the words, or use a picture", t.seemsBusy())
	return fault.WithCure(errors.New(missed+nearest), cure)
}

// describeNearestPicture says where the window is most like a picture, or returns "" if nothing is half like it.
func (t *task) describeNearestPicture(name string) string {
	const minScore = 0.5
	view, err := t.captureWindow()
	if err != nil {
		return ""
	}
	matches, err := t.matchPicture(view, name, minScore)
	if err != nil || len(matches) == 0 {
		return ""
	}
	best := picture.Best(matches)
	corner := best.Bounds.Min.Sub(view.Bounds().Min)
	return fmt.Sprintf(" (nearest: %.0f%% alike, at %d,%d)", 100*best.Score, corner.X, corner.Y)
}

func middleOf(r image.Rectangle) image.Point { return r.Min.Add(r.Size().Div(2)) }
