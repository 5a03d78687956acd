package desktop

import (
	"errors"
	"image"
	"image/color"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// typeAtCursor reads back only what can be read without keys, since the cursor may be in a menu or a list.
func (t *task) typeAtCursor() error {
	w, err := t.awaitInputWindow()
	if err != nil {
		return err
	}
	before, err := t.readField(w, false)
	if err != nil {
		return err
	}
	if err := t.typeText(); err != nil {
		return err
	}
	field, err := t.readField(w, false)
	switch {
	case err != nil:
		return err
	case !field.Readable || field.ID != before.ID:
		t.proofs.Unproved("what is typed at the cursor cannot be read back here, but what fill types can")
	case strings.Contains(fleet.Fold(field.Text), fleet.Fold(t.Args.Text)) || t.readsBack(field.Text):
		t.proofs.Proved("the field at the cursor holds what was typed")
	default:
		return t.notTakenError(field.Text)
	}
	return nil
}

func (t *task) fill() error {
	point, err := t.locate(t.Args.TargetFor("fill"))
	if err != nil {
		return err
	}
	for try := 1; ; try++ {
		field, maybeDropped, err := t.fillAt(point, time.Duration(try)*fieldWakeTime)
		switch {
		case err != nil:
			return err
		case try < fillTries && mayHaveLostFirstKeys(t.Args.Text, field.Text):
			// Fill it again. If it shows the same on the last try, that is the field's own spelling.
		case field.Readable && t.readsBack(field.Text):
			t.proofs.Proved("the field reads back as it was filled")
			return nil
		case field.Readable && try == fillTries:
			return t.notTakenError(field.Text)
		case !field.Readable && (!maybeDropped || try == fillTries):
			t.proofs.Unproved("the field does not let its text be read back")
			return nil
		}
	}
}

// mayHaveLostFirstKeys reports whether a field shows only the end of what was typed. Such an end can pass for another
// spelling of a date, as 26-03-29 does for 2026-03-29.
func mayHaveLostFirstKeys(typed, shown string) bool {
	return shown != "" && shown != typed && strings.HasSuffix(typed, shown)
}

// fillAt clicks a field, replaces its text and reads it back. maybeDropped is as replaceText gives it.
func (t *task) fillAt(point image.Point, wait time.Duration) (field desktoprpc.Field, maybeDropped bool, err error) {
	w, err := t.awaitInputWindow()
	if err != nil {
		return field, false, err
	}
	if err := t.clickAt(point); err != nil {
		return field, false, err
	}
	time.Sleep(wait)
	maybeDropped, err = t.replaceText(point)
	if err != nil {
		return field, false, err
	}

	field, err = t.readField(w, true)
	if err != nil || !field.Readable || t.readsBack(field.Text) {
		return field, maybeDropped, err
	}
	// A field that is full may have moved the cursor on, so that its neighbour was read.
	field, err = t.rereadFieldAt(w, point)
	return field, maybeDropped, err
}

// replaceText types over the text of the field at point, which has the cursor. It selects with Home and Shift+End,
// which work in fields where Ctrl+A does not. maybeDropped is set if the typing left no trace on the screen, or if the
// field changed colour meanwhile, as one does when it wakes up.
func (t *task) replaceText(point image.Point) (maybeDropped bool, err error) {
	rested, restedErr := t.captureWindow()
	if err := t.press("home", "shift+end"); err != nil {
		return false, err
	}
	before, beforeErr := t.captureWindow()
	if err := t.typeText(); err != nil {
		return false, err
	}
	after, afterErr := t.captureWindow()

	// A password may be typed with no echo.
	shouldShow := t.Args.Text != "" && !isSecret(t.Args.Text)
	// The three pictures are only for this hint, so the step goes on without them.
	hasPictures := errors.Join(restedErr, beforeErr, afterErr) == nil
	if !shouldShow || !hasPictures {
		return false, nil
	}
	leftNoTrace := !viewsDiffer(before, after, nil)
	return leftNoTrace || backgroundAt(rested, point) != backgroundAt(after, point), nil
}

// rereadFieldAt clicks back into a field and reads it. If the field holds the step's text, the cursor had moved on by
// itself, so Tab moves it on again.
func (t *task) rereadFieldAt(w desktoprpc.Window, point image.Point) (desktoprpc.Field, error) {
	if err := t.clickAt(point); err != nil {
		return desktoprpc.Field{}, err
	}
	field, err := t.readField(w, true)
	if err != nil || !field.Readable || !t.readsBack(field.Text) {
		return field, err
	}
	return field, t.press("tab")
}

// backgroundAt returns the commonest colour around a point, which is the colour behind any text there.
func backgroundAt(view image.Image, point image.Point) color.Color {
	const halfWidth, halfHeight = 20, 6
	around := image.Rect(-halfWidth, -halfHeight, halfWidth, halfHeight).Add(point).Intersect(view.Bounds())
	counts := map[color.Color]int{}
	var ground color.Color
	for y := around.Min.Y; y < around.Max.Y; y++ {
		for x := around.Min.X; x < around.Max.X; x++ {
			shade := view.At(x, y)
			counts[shade]++
			if counts[shade] > counts[ground] {
				ground = shade
			}
		}
	}
	return ground
}

// readField reads the field at the cursor in w, unless the step's text has keys that leave a field.
func (t *task) readField(w desktoprpc.Window, maySelect bool) (field desktoprpc.Field, err error) {
	if t.Args.Text == "" || strings.ContainsAny(t.Args.Text, "\t\n") {
		return field, nil
	}
	reading := desktoprpc.Reading{Window: w.ID, MaySelect: maySelect}
	err = t.helper.call(t.callCtx, desktoprpc.Read, reading, &field)
	return field, err
}

// readsBack accepts the dots of a password field, if there is one for each character.
func (t *task) readsBack(shown string) bool {
	if shown != "" && strings.Trim(shown, "*•●∙·") == "" {
		return utf8.RuneCountInString(shown) == utf8.RuneCountInString(t.Args.Text)
	}
	if strings.EqualFold(shown, t.Args.Text) {
		return true
	}
	return !isSecret(t.Args.Text) && proof.ReadsBack(t.Args.Text, shown, t.Days)
}

func (t *task) notTakenError(shown string) error {
	if isSecret(t.Args.Text) {
		return fault.Causef("the field did not keep the secret as it was typed").
			Curef("check that it is the right field, and that the secret fits it")
	}
	return fault.Causef("the field shows %s after %s was typed", words.Quote(shown), words.Quote(t.Args.Text)).
		Curef("write the text as the field does, or use click and type if the field cannot be read back whole")
}
