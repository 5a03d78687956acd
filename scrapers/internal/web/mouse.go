package web

import (
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

func (t *task) click() error {
	m, err := t.locate(t.Args.Target, toClick)
	if err != nil {
		return err
	}
	t.noteOrder(m)
	t.login.noteSubmit()
	return t.clickOn(m)
}

func (t *task) hover() error {
	m, err := t.locate(t.Args.Target, toClick)
	if err != nil {
		return err
	}
	_, err = pointAt(m)
	t.monitor.noteActivity()
	return err
}

var errStayedDisabled = fault.Causef("it stayed disabled").
	Curef("check that the steps before it fill in all that the page wants")

// locate waits until the target can take input, and brings its window to the front.
func (t *task) locate(target recipe.Target, purpose purpose) (m match, err error) {
	cover := "" // the words on what lies over the target
	err = t.await(func(frames []frame) (bool, error) {
		var err error
		m, err = find(frames, target, purpose)
		if err != nil || !m.Found || m.Disabled {
			return false, err
		}
		if m.call(&cover, "reveal") != nil {
			return false, nil
		}
		// A field can take text under a date picker, but a click would hit the picker.
		if cover == "" || t.Action == "fill" || t.Action == "select" {
			return true, nil
		}
		_ = m.call(nil, "closeCalendar") // a calendar that stays open is named in the error at the deadline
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

// pointAt moves the mouse onto what was found.
func pointAt(m match) (*proto.Point, error) {
	element, err := m.evaluate(false, "visiblePart", nil)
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
	move := proto.InputDispatchMouseEvent{Type: proto.InputDispatchMouseEventTypeMouseMoved, X: point.X, Y: point.Y}
	return point, move.Call(m.page)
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
		event := proto.InputDispatchMouseEvent{
			Type:       proto.InputDispatchMouseEventTypeMousePressed,
			X:          point.X,
			Y:          point.Y,
			Button:     button,
			ClickCount: n,
		}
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
