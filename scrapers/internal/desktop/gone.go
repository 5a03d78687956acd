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

// goneWaiter follows something that is to go. Not finding words or a picture proves little, since they
// may be unreadable or not yet drawn. So a thing that was never seen counts as gone only once the window
// has come to rest.
type goneWaiter struct {
	*task
	seen     bool
	misses   int // looks in a row that did not find it
	lastView image.Image
	changed  time.Time
}

func (t *task) waitUntilGone() error {
	a := goneWaiter{task: t, changed: time.Now()}
	done, err := t.poll(a.isGone)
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
		t.proofs.Proved("%s was seen, and then went", t.Args.Target)
	case a.isWindowOrFile():
		t.proofs.Proved("there is no %s", t.Args.Target)
	case t.Args.Optional:
		t.proofs.Unproved("%s was never seen", t.Args.Target)
	default:
		t.proofs.Unproved("%s was never seen, but the window was at rest for %s", t.Args.Target, words.Span(a.restTime()))
	}
	return nil
}

// isWindowOrFile reports whether the thing is a window or a file, of which there are exact lists.
func (a *goneWaiter) isWindowOrFile() bool { return a.Args.Window != "" || a.Args.File != "" }

func (a *goneWaiter) restTime() time.Duration {
	if a.isWindowOrFile() {
		return min(a.settleTime(), a.Timeout/2)
	}
	return min(2*a.settleTime(), a.Timeout/2)
}

func (a *goneWaiter) isGone(own []desktoprpc.Window) (bool, error) {
	there, err := a.isVisible(a.Args.Target, own)
	if err != nil {
		return false, err
	}
	if there || a.Args.Window == "" && a.lastText.resembles(cmp.Or(a.Args.Text, a.Args.Label)) {
		a.seen, a.misses = true, 0
		return false, nil
	}
	a.misses++
	if a.seen || a.Args.Optional {
		return a.isWindowOrFile() || a.misses > 1, nil // one look may catch it while it is redrawn
	}
	if !a.isWindowOrFile() {
		view, err := a.captureWindow()
		if err != nil {
			return false, err
		}
		if a.lastView == nil || viewsDiffer(a.lastView, view, a.lastText) {
			a.changed = time.Now()
		}
		a.lastView = view
	}
	return time.Since(a.changed) >= a.restTime(), nil
}

var timeOfDay = regexp.MustCompile(`\d:\d\d:\d\d`)

// viewsDiffer reports whether more has changed between two looks than a blinking cursor or a clock.
func viewsDiffer(before, view image.Image, onScreen screenText) bool {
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
