package web

import (
	"strings"
	"time"
	"unicode"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// maskDelay is how long a field has to show its text, since a mask may rewrite it a moment later.
const maskDelay = 500 * time.Millisecond

func (t *task) fill() error {
	entered, err := t.enterText()
	switch {
	case err != nil:
		return err
	case len(t.Days) > 0:
		t.unconfirmedDates = append(t.unconfirmedDates, filledDate{step: t.Step, forced: entered.forced})
	case !entered.taken:
		return t.notTakenError(entered)
	default:
		t.addFillProof(entered)
	}
	return nil
}

// fillResult is how a field took a text.
type fillResult struct {
	taken  bool
	shown  *string // nil where the page moved on before the field could be read
	forced bool    // its value was set by script
}

func (t *task) addFillProof(result fillResult) {
	field := t.Args.TargetFor("fill")
	switch {
	case result.forced:
		t.proofs.Unproved("%s is read-only and has no calendar that could be used, so its value was set", field)
	case result.shown == nil:
		t.proofs.Unproved("%s was gone before it could be read back", field)
	default:
		t.proofs.Proved("%s reads back as it was filled", field)
	}
	// A date is confirmed during a later step, but its proof belongs to the line that filled it.
	(*t.proofs)[len(*t.proofs)-1].Line = t.Line
}

func (t *task) notTakenError(e fillResult) error {
	if secret.Redact(t.Args.Text) != t.Args.Text {
		return fault.Causef("the field did not keep the secret as it was typed").
			Curef("check that it is the right field, and that the secret fits it")
	}
	return fault.Causef("the field shows %s after %s was entered", words.Quote(*e.shown), words.Quote(t.Args.Text)).
		Curef("write the text as the field does, and check that the application allows it")
}

// enterText puts the step's text into its field, in the way that this kind of field takes it.
func (t *task) enterText() (fillResult, error) {
	m, err := t.locate(t.Args.TargetFor("fill"), toFill)
	if err != nil {
		return fillResult{}, err
	}
	if m.Password {
		secret.Hide(t.Args.Text)
		t.login.notePassword(viewOf([]frame{m.frame}))
	}
	var kind string
	if err := m.call(&kind, "takeField"); err != nil {
		return fillResult{}, err
	}
	switch kind {
	case "list": // a recording cannot tell a list from a field
		chosen, err := t.pickOption(m, t.Args.Text)
		t.Days = nil
		return fillResult{taken: true, shown: &chosen}, err
	case "native":
		return t.setDateField(m)
	case "picker":
		return t.usePicker(m)
	}
	return t.typeInto(m)
}

// setDateField sets one of the browser's own fields, in which typing depends on its language.
func (t *task) setDateField(m match) (fillResult, error) {
	if err := m.call(nil, "setValue", t.Args.Text); err != nil {
		return fillResult{}, err
	}
	entered := t.readBack(m)
	if !entered.taken && *entered.shown == "" {
		return fillResult{}, fault.Permanent(fault.Causef("the field refused %s", words.Quote(t.Args.Text)).
			Curef("a browser's date field takes YYYY-MM-DD however it shows it, as in ${from:YYYY-MM-DD}"))
	}
	return entered, nil
}

// typeInto tries the text all at once, then key by key, and then without its separators, which a
// mask may put in by itself.
func (t *task) typeInto(m match) (entered fillResult, err error) {
	text := t.Args.Text
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	bare := strings.Join(strings.FieldsFunc(text, isSeparator), "")
	ways := []func() error{
		func() error { return proto.InputInsertText{Text: text}.Call(m.page) },
		func() error { return t.retype(m, text) },
	}
	if bare != text && !m.Password {
		ways = append(ways, func() error { return t.retype(m, bare) })
	}
	for _, way := range ways {
		var focused bool
		if err := m.call(&focused, "selectAll"); err != nil {
			return fillResult{}, err
		}
		if !focused {
			return fillResult{}, fault.Causef("it does not take the cursor, so nothing was typed").
				Curef("check that it is a text field")
		}
		if err := way(); err != nil {
			return fillResult{}, err
		}
		_ = m.call(nil, "commit") // the page may have moved on by itself, as after the last digit of a code
		if entered = t.readBack(m); entered.taken {
			break
		}
		if m.is("movedOn") && len(t.Days) == 0 && len(*entered.shown) == 1 {
			return fillResult{taken: true}, nil // the first of several boxes that take one digit of a code each
		}
	}
	return entered, nil
}

// retype empties the field and types text into it, with the pauses that a mask needs to move its cursor.
func (t *task) retype(m match, text string) error {
	for _, key := range []string{"backspace", "home"} {
		if err := sendChord(m.page, recipe.Chord{Key: key}); err != nil {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
	for _, r := range text {
		if err := sendChord(m.page, recipe.Chord{Key: string(r)}); err != nil {
			return err
		}
		time.Sleep(15 * time.Millisecond)
	}
	return nil
}

// readBack compares the field with the step's text. The two must agree twice running, since a mask may undo what it
// seemed to take.
func (t *task) readBack(m match) fillResult {
	const readsNeeded, pause = 2, 20 * time.Millisecond
	var result fillResult
	agreements := 0
	began := time.Now()
	for agreements < readsNeeded && (agreements > 0 || time.Since(began) < maskDelay) {
		var shown *string
		if m.call(&shown, "value") != nil || shown == nil {
			return fillResult{taken: true}
		}
		taken := *shown == t.Args.Text || !m.Password && proof.ReadsBack(t.Args.Text, *shown, t.Days)
		result = fillResult{taken: taken, shown: shown}
		if taken {
			agreements++
		} else {
			agreements = 0
		}
		time.Sleep(pause)
	}
	return result
}
