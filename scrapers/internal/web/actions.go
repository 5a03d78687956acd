package web

import (
	"strings"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// actions are the steps that yield nothing.
var actions = map[string]func(*task) error{
	"open":    (*task).open,
	"fill":    (*task).fill,
	"select":  (*task).selectOption,
	"check":   (*task).setCheckbox,
	"uncheck": (*task).setCheckbox,
	"click":   (*task).click,
	"hover":   (*task).hover,
	"press":   (*task).press,
	"type":    (*task).typeAtCursor,
	"wait":    (*task).wait,
}

// awaitSettledWindow waits for the page to finish what the last step began, and returns the window that keys
// go to.
func (t *task) awaitSettledWindow() (page *rod.Page, err error) {
	err = t.await(func(frames []frame) (bool, error) {
		page = frames[0].page
		for _, f := range frames {
			if t.lastInputPage != nil && f.page.TargetID == t.lastInputPage.TargetID {
				page = f.page
			}
		}
		// Going on from a refused login would lose the page's own reason.
		return !t.login.isRefused(viewOf(frames)), nil
	}, deadlineError)
	return page, err
}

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
	if !strings.HasPrefix(t.Args.URL, "http://") && !strings.HasPrefix(t.Args.URL, "https://") {
		return fault.Permanent(fault.Causef("that is not a web address").
			Curef("start it with https:// or http://"))
	}
	t.beginInput(nil)
	t.login.noteSubmit()
	// What became of the request reaches the watch, and the next wait reports it.
	if _, err := (proto.PageNavigate{URL: t.Args.URL}).Call(page.Context(t.stepCtx)); t.stepCtx.Err() == nil {
		return err
	}
	return nil
}

// beginInput notes how things stand before an input, so that its effect can be told from what was there.
func (t *task) beginInput(frames []frame) {
	for _, f := range frames {
		_ = f.call(nil, "noteInput") // a page that has gone has nothing to compare with
	}
	t.loadingBeforeInput, t.lastInputAt = showsLoading(frames), time.Now()
	t.monitor.noteInput(t.Dialog)
}

var errStayedDisabled = fault.Causef("it stayed disabled").
	Curef("check that the steps before it fill in all that the page wants")

// locate waits until the target can take input, and brings its window to the front.
func (t *task) locate(target recipe.Target, purpose string) (m match, err error) {
	cover := ""
	err = t.await(func(frames []frame) (bool, error) {
		var err error
		if m, err = find(frames, target, purpose); err != nil || !m.Found || m.Disabled {
			return false, err
		}
		if m.call(&cover, "reveal") != nil {
			return false, nil
		}
		// A field can take text under a date picker, but a click would hit the picker.
		if cover == "" || t.Action == "fill" || t.Action == "select" {
			return true, nil
		}
		_ = m.call(nil, "closeCalendar") // if it stays, the failure names it
		return false, nil
	}, func(frames []frame) error {
		switch {
		case !m.Found:
			return t.notFoundError(frames, target, purpose)
		case m.Disabled:
			return errStayedDisabled
		}
		return fault.Causef("it is covered by %s", words.Quote(cover)).
			Curef("close that first, with a step such as {if: {text: Accept}, click: {text: Accept}}")
	})
	if err != nil {
		return m, err
	}
	t.lastInputPage = m.page
	t.beginInput(t.frames(t.callCtx))
	return m, proto.PageBringToFront{}.Call(m.page)
}

func (t *task) click() error {
	m, err := t.locate(t.Args.Target, "click")
	if err != nil {
		return err
	}
	t.noteOrder(m)
	t.login.noteSubmit()
	return t.clickOn(m)
}

func (t *task) hover() error {
	m, err := t.locate(t.Args.Target, "click")
	if err != nil {
		return err
	}
	_, err = pointAt(m)
	t.monitor.noteActivity()
	return err
}

// pointAt moves the mouse onto what was found.
func pointAt(m match) (*proto.Point, error) {
	element, err := m.evaluate(false, "face", nil)
	if err != nil {
		return nil, err
	}
	shape, err := proto.DOMGetContentQuads{ObjectID: element.ObjectID}.Call(m.page)
	if err != nil {
		return nil, err
	}
	point := shape.OnePointInside()
	if point == nil {
		return nil, fault.Causef("it vanished as the robot went to click it").
			Curef("add a wait for the page to finish changing")
	}
	return point, proto.InputDispatchMouseEvent{Type: proto.InputDispatchMouseEventTypeMouseMoved, X: point.X, Y: point.Y}.Call(m.page)
}

// clickOn uses the mouse, since some pages ignore a click that a script makes.
func (t *task) clickOn(m match) error {
	point, err := pointAt(m)
	if err != nil {
		return err
	}
	button, clicks := proto.InputMouseButtonLeft, 1
	switch t.Args.Button {
	case "right":
		button = proto.InputMouseButtonRight
	case "double":
		clicks = 2
	}
	for n := 1; n <= clicks; n++ {
		event := proto.InputDispatchMouseEvent{Type: proto.InputDispatchMouseEventTypeMousePressed, X: point.X, Y: point.Y, Button: button, ClickCount: n}
		if err := event.Call(m.page); err != nil {
			return err
		}
		// The click may close the window that it is in, and then nothing answers.
		event.Type = proto.InputDispatchMouseEventTypeMouseReleased
		t.monitor.noteInput(t.Dialog)
		_ = event.Call(m.page)
	}
	t.monitor.noteActivity()
	return nil
}

func (t *task) wait() error {
	if t.Args.Gone {
		return t.waitUntilGone()
	}
	loaded := time.Now()
	return t.await(func(frames []frame) (bool, error) {
		m, err := find(frames, t.Args.Target, "any")
		if err == nil && !m.Found && t.Args.Reload {
			err = t.reload(frames[0], &loaded)
		}
		return m.Found, err
	}, func(frames []frame) error { return t.notFoundError(frames, t.Args.Target, "any") })
}

// waitUntilGone gives a thing that it has not seen time to appear. Since the whole page can be
// searched, its absence after that is certain.
func (t *task) waitUntilGone() error {
	first, err := find(t.frames(t.callCtx), t.Args.Target, "any") // it may last only as long as a request
	if err != nil {
		return err
	}
	seen, loaded := first.Found, time.Now()
	var absent time.Time
	err = t.await(func(frames []frame) (bool, error) {
		m, err := find(frames, t.Args.Target, "any")
		seen = seen || m.Found
		if m.Found && t.Args.Reload {
			err = t.reload(frames[0], &loaded)
		}
		if m.Found || absent.IsZero() {
			absent = time.Now()
		}
		return !m.Found && (seen || t.Args.Optional || time.Since(absent) >= min(t.settleTime(), t.Timeout/2)), err
	}, func([]frame) error {
		return fault.Causef("it was still there after %s", words.Span(t.Timeout)).
			Curef("if the application is slow, raise the timeout")
	})
	if err == nil && seen {
		t.proofs.Proved("%s was seen, and then went", t.Args.Target)
	} else if err == nil {
		t.proofs.Proved("%s is nowhere on the page, which has finished loading", t.Args.Target)
	}
	return err
}
