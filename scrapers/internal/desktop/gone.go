package desktop

import (
	"cmp"
	"image"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
)

// absence follows something that is to go. Not finding words or a picture proves little, since they
// may be unreadable or not yet drawn. So a thing that was never seen counts as gone only once the window
// has come to rest.
type absence struct {
	*task
	seen     bool
	misses   int // looks in a row that did not find it
	lastView image.Image
	changed  time.Time
}

func (t *task) waitUntilGone() error {
	a := absence{task: t, changed: time.Now()}
	done, err := t.poll(a.gone)
	switch {
	case err != nil:
		return err
	case !done && a.misses == 0:
		return fault.Causef("it was still there after %s", words.Span(t.Timeout)).
			Curef("if the program is slow, raise the timeout")
	case !done && !a.seen:
		return fault.Causef("it was never seen, and the window did not come to rest in %s", words.Span(t.Timeout)).
			Curef("wait for something that shows when the work is done, or add optional: true if it need not be seen")
	case a.seen:
		t.proofs.Held("%s was seen, and then went", t.Args.Target)
	case a.listed():
		t.proofs.Held("there is no %s", t.Args.Target)
	case t.Args.Optional:
		t.proofs.Unproved("%s was never seen", t.Args.Target)
	default:
		t.proofs.Unproved("%s was never seen, but the window was at rest for %s", t.Args.Target, words.Span(a.rest()))
	}
	return nil
}

// listed reports whether the thing is a window or a file, of which there are exact lists.
func (a *absence) listed() bool { return a.Args.Window != "" || a.Args.File != "" }

func (a *absence) rest() time.Duration {
	if a.listed() {
		return min(a.settle(), a.Timeout/2)
	}
	return min(2*a.settle(), a.Timeout/2)
}

func (a *absence) gone(own []desktoprpc.Window) (bool, error) {
	there, err := a.sees(a.Args.Target, own)
	if err != nil {
		return false, err
	}
	if there || a.Args.Window == "" && a.onScreen.resembles(cmp.Or(a.Args.Text, a.Args.Label)) {
		a.seen, a.misses = true, 0
		return false, nil
	}
	a.misses++
	if a.seen || a.Args.Optional {
		return a.listed() || a.misses > 1, nil // one look may catch it while it is redrawn
	}
	if !a.listed() {
		view, err := a.view()
		if err != nil {
			return false, err
		}
		if a.lastView == nil || differ(a.lastView, view, a.onScreen) {
			a.changed = time.Now()
		}
		a.lastView = view
	}
	return time.Since(a.changed) >= a.rest(), nil
}

var timeOfDay = regexp.MustCompile(`\d:\d\d:\d\d`)

// differ reports whether more has changed between two looks than a blinking cursor or a clock.
func differ(before, view image.Image, onScreen text) bool {
	const cursorWidth = 3
	bounds := view.Bounds()
	if bounds != before.Bounds() {
		return true
	}
	clocks := slices.DeleteFunc(slices.Concat(onScreen...), func(w word) bool { return !timeOfDay.MatchString(w.text) })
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
