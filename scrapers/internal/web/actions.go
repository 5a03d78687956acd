package web

import (
	"errors"
	"fmt"
	"strings"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/secret"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// actions are the steps that yield nothing.
var actions = map[string]func(*task) error{
	"open":    (*task).open,
	"fill":    (*task).fill,
	"select":  (*task).choose,
	"check":   (*task).tick,
	"uncheck": (*task).tick,
	"click":   (*task).click,
	"press":   (*task).press,
	"type":    (*task).insert,
	"wait":    (*task).wait,
}

// settled waits for the page to finish what the last step began, and returns the window that keys
// go to.
func (t *task) settled() (page *rod.Page, err error) {
	err = t.await(func(frames []frame) (bool, error) {
		page = frames[0].page
		for _, f := range frames {
			if t.focused != nil && f.page.TargetID == t.focused.TargetID {
				page = f.page
			}
		}
		// Going on from a refused login would lose the page's own reason.
		return !t.login.refused(viewOf(frames)), nil
	}, unanswered)
	return page, err
}

func (t *task) open() error {
	if err := t.navigate(); err != nil {
		return err
	}
	// A missing page is this step's failure, but a login form may come with any status.
	return t.await(func(frames []frame) (bool, error) {
		if refusal := t.watch.look().refusal; refusal != nil && !viewOf(frames).Password {
			return false, refusal
		}
		return true, nil
	}, unanswered)
}

func (t *task) navigate() error {
	page, err := t.settled()
	if err != nil {
		return err
	}
	if !strings.HasPrefix(t.Args.URL, "http://") && !strings.HasPrefix(t.Args.URL, "https://") {
		return fault.Permanent(errors.New("that is not a web address; start it with https:// or http://"))
	}
	t.watch.input(t.Dialog)
	t.login.acted()
	// What became of the request reaches the watch, and the next wait reports it.
	if _, err := (proto.PageNavigate{URL: t.Args.URL}).Call(page.Context(t.deadline)); t.deadline.Err() == nil {
		return err
	}
	return nil
}

// locate waits until the target can take input, and brings its window to the front.
func (t *task) locate(target recipe.Target, purpose string) (m match, err error) {
	cover := ""
	err = t.await(func(frames []frame) (bool, error) {
		var err error
		if m, err = find(frames, target, purpose); err != nil || !m.Found || m.Disabled {
			return false, err
		}
		// A field can take text under a date picker, but a click would hit the picker.
		return m.call(&cover, "reveal") == nil && (cover == "" || t.Action == "fill" || t.Action == "select"), nil
	}, func(frames []frame) error {
		switch {
		case !m.Found:
			return t.notFound(frames, target, purpose)
		case m.Disabled:
			return errors.New("it stayed disabled; check that the steps before it fill in all that the page wants")
		}
		return fmt.Errorf("it is covered by %s; close that first, with a step such as {if: {text: Accept}, click: {text: Accept}}", words.Quote(cover))
	})
	if err != nil {
		return m, err
	}
	t.focused = m.page
	t.watch.input(t.Dialog)
	return m, proto.PageBringToFront{}.Call(m.page)
}

func (t *task) fill() error {
	m, err := t.locate(t.Args.Finder("fill"), "field")
	if err != nil {
		return err
	}
	if m.Password {
		secret.Hide(t.Args.Text)
		t.login.typedPassword(viewOf([]frame{m.frame}))
	}
	var state string
	if err := m.call(&state, "prepare", t.Args.Text); err != nil {
		return err
	}
	switch state {
	case "set":
		return nil
	case "list": // a recording cannot tell a list from a field
		return t.pick(m, t.Args.Text)
	case "refused":
		return fault.Permanent(fmt.Errorf("the field refused %s; a browser's date field takes YYYY-MM-DD however it shows it, as in ${from:YYYY-MM-DD}", words.Quote(t.Args.Text)))
	case "unfocused":
		return errors.New("it does not take the cursor, so nothing was typed; check that it is a text field")
	}
	if err := (proto.InputInsertText{Text: t.Args.Text}).Call(m.page); err != nil {
		return err
	}
	_ = m.call(nil, "commit") // the page may have moved on by itself, as after the last digit of a code
	return nil
}

func (t *task) choose() error {
	m, err := t.locate(t.Args.Target, "field")
	if err != nil {
		return err
	}
	return t.pick(m, t.Args.Option)
}

func (t *task) pick(m match, option string) error {
	var list struct {
		Done    bool     `json:"done"`
		Options []string `json:"options"`
	}
	// The options may be filled in late.
	if _, err := recipe.Poll(t.deadline, func() (bool, error) {
		t.watch.input(t.Dialog)
		err := m.call(&list, "select", option)
		return list.Done, err
	}); err != nil || list.Done {
		return err
	}
	return fmt.Errorf("it has no option %s%s; correct the option, or use click steps if the list is drawn by script",
		words.Quote(option), recipe.Nearest(option, list.Options))
}

func (t *task) tick() error {
	m, err := t.locate(t.Args.Target, "field")
	if err != nil {
		return err
	}
	var checked bool
	if err := m.call(&checked, "checked"); err != nil || checked == (t.Action == "check") {
		return err
	}
	return t.clickOn(m)
}

func (t *task) click() error {
	m, err := t.locate(t.Args.Target, "click")
	if err != nil {
		return err
	}
	t.login.acted()
	return t.clickOn(m)
}

// clickOn uses the mouse, since some pages ignore a click that a script makes.
func (t *task) clickOn(m match) error {
	element, err := m.evaluate(false, "face", nil)
	if err != nil {
		return err
	}
	shape, err := proto.DOMGetContentQuads{ObjectID: element.ObjectID}.Call(m.page)
	if err != nil {
		return err
	}
	point := shape.OnePointInside()
	if point == nil {
		return errors.New("it vanished as the robot went to click it; add a wait for the page to finish changing")
	}
	button, clicks := proto.InputMouseButtonLeft, 1
	switch t.Args.Button {
	case "right":
		button = proto.InputMouseButtonRight
	case "double":
		clicks = 2
	}
	if err := (proto.InputDispatchMouseEvent{Type: proto.InputDispatchMouseEventTypeMouseMoved, X: point.X, Y: point.Y}).Call(m.page); err != nil {
		return err
	}
	for n := 1; n <= clicks; n++ {
		event := proto.InputDispatchMouseEvent{Type: proto.InputDispatchMouseEventTypeMousePressed, X: point.X, Y: point.Y, Button: button, ClickCount: n}
		if err := event.Call(m.page); err != nil {
			return err
		}
		// The click may close the window that it is in, and then nothing answers.
		event.Type = proto.InputDispatchMouseEventTypeMouseReleased
		t.watch.input(t.Dialog)
		_ = event.Call(m.page)
	}
	t.watch.stir()
	return nil
}

func (t *task) wait() error {
	return t.await(func(frames []frame) (bool, error) {
		m, err := find(frames, t.Args.Target, "any")
		return m.Found != t.Args.Gone, err
	}, func(frames []frame) error {
		if t.Args.Gone {
			return fmt.Errorf("it was still there after %s; if the application is slow, raise the timeout", words.Span(t.Timeout))
		}
		return t.notFound(frames, t.Args.Target, "any")
	})
}
