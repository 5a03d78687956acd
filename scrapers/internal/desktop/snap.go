package desktop

import (
	"context"
	"image"
	"image/color"
	"image/draw"
	"strconv"
	"time"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/picture"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// Snap captures an anchor from the window in use: the given area, measured from the window's corner,
// or the given words. It also counts the places that the anchor matches. With neither, it returns
// the whole window under a ruler, to read an area from.
func (r *Robot) Snap(
	ctx context.Context, area image.Rectangle, text string,
) (anchor image.Image, places int, err error) {
	t, end := r.newTask(ctx, recipe.Step{Timeout: r.recipe.Timeout}, new(proof.List))
	defer end()
	w, err := t.awaitInputWindow()
	if err != nil {
		return nil, 0, err
	}
	time.Sleep(500 * time.Millisecond) // for the last step's effect to be drawn
	if text != "" {
		if area, err = t.areaOfWords(text); err != nil {
			return nil, 0, err
		}
	}
	screen, window, err := r.screenshot(t.callCtx)
	switch {
	case err != nil:
		return nil, 0, err
	case area.Empty():
		return withRuler(screen.SubImage(window), w.Bounds.Min), 0, nil
	case text == "":
		area = area.Add(w.Bounds.Min)
		if !area.In(window) {
			return nil, 0, fault.Causef("that area is not inside the window, which is %d by %d",
				window.Dx(), window.Dy()).
				Curef("correct it")
		}
	}
	anchor = screen.SubImage(area)
	matches, err := picture.Find(screen.SubImage(window), anchor, picture.MatchScore)
	return anchor, len(matches), err
}

// areaOfWords returns the first place where text stands in the window in use, with a small margin.
func (t *task) areaOfWords(text string) (image.Rectangle, error) {
	const margin = 3
	places, err := t.findOnScreen(recipe.Target{Text: text})
	if err != nil {
		return image.Rectangle{}, err
	}
	if len(places) == 0 {
		nearest := recipe.DescribeNearest(text, t.lastText.phrases())
		return image.Rectangle{}, fault.Causef("%s is not in the window%s", words.Quote(text), nearest).
			Curef("correct the words, or give an area")
	}
	return places[0].Inset(-margin), nil
}

// withRuler draws a numbered grid over a window, counting from the corner of its contents. A menu bar of
// Windows lies above that.
func withRuler(window image.Image, corner image.Point) image.Image {
	const step = 50
	out := image.NewRGBA(window.Bounds().Sub(corner))
	draw.Draw(out, out.Rect, window, window.Bounds().Min, draw.Src)
	faint, red := image.NewUniform(color.NRGBA{R: 255, A: 70}), image.NewUniform(color.RGBA{R: 200, A: 255})
	number := func(n, x, y int) {
		(&font.Drawer{Dst: out, Src: red, Face: basicfont.Face7x13, Dot: fixed.P(x, y)}).DrawString(strconv.Itoa(n))
	}
	for at := step; at < max(out.Rect.Max.X, out.Rect.Max.Y); at += step {
		draw.Draw(out, image.Rect(at, out.Rect.Min.Y, at+1, out.Rect.Max.Y), faint, image.Point{}, draw.Over)
		draw.Draw(out, image.Rect(0, at, out.Rect.Max.X, at+1), faint, image.Point{}, draw.Over)
		number(at, at+2, out.Rect.Max.Y-3)
		number(at, out.Rect.Max.X-30, at-2)
	}
	return out
}
