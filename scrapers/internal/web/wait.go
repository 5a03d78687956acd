package web

import (
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

func (t *task) wait() error {
	if t.Args.Gone {
		return t.waitUntilGone()
	}
	loaded := time.Now()
	return t.await(func(frames []frame) (bool, error) {
		m, err := find(frames, t.Args.Target, toSee)
		if err == nil && !m.Found && t.Args.Reload {
			err = t.reload(frames[0], &loaded)
		}
		return m.Found, err
	}, func(frames []frame) error { return t.notFoundError(frames, t.Args.Target, toSee) })
}

// waitUntilGone waits for the target to go. A target that was never seen is given time to appear first. The whole page
// can be searched, so its absence after that is certain.
func (t *task) waitUntilGone() error {
	// Look before the page has settled, since a sign of loading may last only as long as a request.
	first, err := find(t.frames(t.callCtx), t.Args.Target, toSee)
	if err != nil {
		return err
	}
	seen := first.Found
	lastLoad := time.Now()
	var absentSince time.Time
	isGone := func(frames []frame) (bool, error) {
		m, err := find(frames, t.Args.Target, toSee)
		if err != nil {
			return false, err
		}
		if m.Found {
			seen = true
			if t.Args.Reload {
				return false, t.reload(frames[0], &lastLoad)
			}
			return false, nil
		}
		if absentSince.IsZero() {
			absentSince = time.Now()
		}
		return seen || t.Args.Optional || time.Since(absentSince) >= min(t.settleTime(), t.Timeout/2), nil
	}
	stillThere := func([]frame) error {
		return fault.Causef("it was still there after %s", words.Span(t.Timeout)).
			Curef("if the application is slow, raise the timeout")
	}
	if err := t.await(isGone, stillThere); err != nil {
		return err
	}

	if seen {
		t.proofs.Proved("%s was seen, and then went", t.Args.Target)
	} else {
		t.proofs.Proved("%s is nowhere on the page, which has finished loading", t.Args.Target)
	}
	return nil
}
