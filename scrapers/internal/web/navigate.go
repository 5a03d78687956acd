package web

import (
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

func (t *task) open() error {
	if err := t.navigate(); err != nil {
		return err
	}
	// A missing page is this step's failure, but a login form may come with any status.
	return t.await(func(frames []frame) (bool, error) {
		if refusal := t.monitor.snapshot().clientErr; refusal != nil && !viewOf(frames).Password {
			return false, refusal
		}
		return true, nil
	}, deadlineError)
}

func (t *task) navigate() error {
	page, err := t.awaitSettledWindow()
	if err != nil {
		return err
	}
	if !recipe.IsWebAddress(t.Args.URL) {
		return fault.Permanent(fault.Causef("that is not a web address").
			Curef("start it with https:// or http://"))
	}
	t.beginInput(nil)
	t.login.noteSubmit()
	_, err = proto.PageNavigate{URL: t.Args.URL}.Call(page.Context(t.stepCtx))
	if t.stepCtx.Err() != nil {
		return nil // the monitor knows which request is slow, and the next wait reports that
	}
	return err
}

// reloadEvery is how often a page is loaded again while the robot waits for something to appear on it.
const reloadEvery = 2 * time.Second

// reload loads the front page again, unless that was done a short while ago, at *lastLoad.
func (t *task) reload(front frame, lastLoad *time.Time) error {
	backOff := time.Duration(t.reloads/5) * time.Second // less often as the wait goes on
	if time.Since(*lastLoad) < reloadEvery+backOff {
		return nil
	}
	*lastLoad = time.Now()
	t.reloads++
	t.monitor.noteInput(t.Dialog)
	if !t.monitor.snapshot().posted {
		return proto.PageReload{}.Call(front.page)
	}

	// A plain reload would send the form again, so ask for the page's address anew.
	info, err := front.page.Info()
	if err != nil {
		return err
	}
	_, err = proto.PageNavigate{URL: info.URL}.Call(front.page)
	return err
}
