package web

import (
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

func (t *task) selectOption() error {
	m, err := t.locate(t.Args.Target, toFill)
	if err != nil {
		return err
	}
	chosen, err := t.pickOption(m, t.Args.Option)
	if err != nil {
		return err
	}
	var shown *string
	time.Sleep(quietPeriod)
	if m.call(&shown, "value") != nil || shown == nil {
		return nil // choosing has loaded another page
	}
	// A list of actions, such as "Export as", goes back to its first line, so a difference is no failure.
	if *shown != chosen {
		t.proofs.Unproved("%s went back to %s", t.Args.Target, words.Quote(*shown))
	} else {
		t.proofs.Proved("%s shows the option", t.Args.Target)
	}
	return nil
}

func (t *task) pickOption(m match, option string) (chosen string, err error) {
	var list struct {
		Done    bool     `json:"done"`
		Chosen  string   `json:"chosen"`
		Options []string `json:"options"`
	}
	// The options may be filled in late.
	_, err = recipe.Poll(t.stepCtx, func() (bool, error) {
		t.monitor.noteInput(t.Dialog)
		err := m.call(&list, "select", option)
		return list.Done, err
	})
	if err != nil || list.Done {
		return list.Chosen, err
	}
	nearest := recipe.DescribeNearest(option, list.Options)
	return "", fault.Causef("it has no option %s%s", words.Quote(option), nearest).
		Curef("correct the option, or use click steps if the list is drawn by script")
}

func (t *task) setCheckbox() error {
	m, err := t.locate(t.Args.Target, toFill)
	if err != nil {
		return err
	}
	wanted := t.Action == "check"
	var checked *bool // nil where the box does not say, or has gone
	if err := m.call(&checked, "checked"); err != nil {
		return err
	}
	isChecked := checked != nil && *checked
	if isChecked != wanted {
		if err := t.clickOn(m); err != nil {
			return err
		}
	}
	set, _ := recipe.Poll(t.stepCtx, func() (bool, error) {
		checked = nil
		return m.call(&checked, "checked") != nil || checked == nil || *checked == wanted, nil
	})
	if !set {
		return fault.Causef("the box did not change when it was clicked").
			Curef("check that the application lets this account change it")
	}
	if checked != nil {
		t.proofs.Proved("%s reads back as it was set", t.Args.Target)
	}
	return nil
}
