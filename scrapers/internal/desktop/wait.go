package desktop

import (
	"cmp"
	"image"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
)

func (t *task) wait() error {
	switch {
	case t.Args.Gone:
		return t.waitUntilGone()
	case t.Args.Window != "":
		return t.focus()
	case t.Args.File != "":
		return t.newFileWaiter(cmp.Or(t.Settle, briefSettle)).await()
	}
	done, err := t.poll(func(own []desktoprpc.Window) (bool, error) { return t.isVisible(t.Args.Target, own) })
	if done || err != nil {
		return err
	}
	return t.notSeenError(t.Args.Target)
}

func (t *task) waitUntilGone() error {
	w := goneWaiter{task: t, changed: time.Now()}
	done, err := t.poll(w.isGone)
	switch {
	case err != nil:
		return err
	case !done && w.misses == 0:
		return fault.Causef("it was still there after %s", words.Span(t.Timeout)).
			Curef("if the program is slow, raise the timeout")
	case !done && !w.seen:
		return fault.Causef("it was never seen, and the window did not come to rest in %s", words.Span(t.Timeout)).
			Curef("wait for something that shows when the work is done, or add optional: true if it need not be seen")
	case w.seen:
		t.proofs.Proved("%s was seen, and then went", t.Args.Target)
	case w.isWindowOrFile():
		t.proofs.Proved("there is no %s", t.Args.Target)
	case t.Args.Optional:
		t.proofs.Unproved("%s was never seen", t.Args.Target)
	default:
		t.proofs.Unproved("%s was never seen, but the window was at rest for %s",
			t.Args.Target, words.Span(w.restTime()))
	}
	return nil
}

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

// isWindowOrFile reports whether the thing is a window or a file, of which there are exact lists.
func (w *goneWaiter) isWindowOrFile() bool { return w.Args.Window != "" || w.Args.File != "" }

// restTime is how long the window must keep still before a thing that was never seen counts as gone.
func (w *goneWaiter) restTime() time.Duration {
	if w.isWindowOrFile() {
		return min(w.settleTime(), w.Timeout/2)
	}
	return min(2*w.settleTime(), w.Timeout/2)
}

func (w *goneWaiter) isGone(own []desktoprpc.Window) (bool, error) {
	there, err := w.isVisible(w.Args.Target, own)
	if err != nil {
		return false, err
	}
	mayBeMisread := w.Args.Window == "" && w.lastText.resembles(cmp.Or(w.Args.Text, w.Args.Label))
	if there || mayBeMisread {
		w.seen = true
		w.misses = 0
		return false, nil
	}
	w.misses++
	if w.seen || w.Args.Optional {
		return w.isWindowOrFile() || w.misses > 1, nil // one look may catch it while it is redrawn
	}
	if !w.isWindowOrFile() {
		view, err := w.captureWindow()
		if err != nil {
			return false, err
		}
		if w.lastView == nil || viewsDiffer(w.lastView, view, w.lastText) {
			w.changed = time.Now()
		}
		w.lastView = view
	}
	return time.Since(w.changed) >= w.restTime(), nil
}
