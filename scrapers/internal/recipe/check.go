package recipe

import (
	"cmp"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/secret"
)

// checker notes a recipe's faults in its file, each under the key that is at fault. On the way it completes the recipe:
// it sets each step's Action and Args, and expands short forms.
type checker struct {
	*Recipe
	file *yamlfile.File
}

func (c checker) check() {
	if c.Kind == "" {
		c.Kind = c.guessKind()
	}
	c.checkSteps("login", c.Login)
	c.checkSteps("steps", c.Steps)
	c.checkSite()
	c.checkDismissals()
	if err := checkFormat(c.DateFormat); err != nil {
		c.file.Fail("date_format", "%v", err)
	}
	if c.file.Err() == nil {
		c.checkStartAndEnd()
	}
}

func (c checker) guessKind() Kind {
	if c.hasStep(func(s *Step) bool { return s.Launch != nil || s.Attach != nil }) {
		return Desktop
	}
	return Web
}

// checkStartAndEnd checks that the steps start at a page or a program, and yield a table.
func (c checker) checkStartAndEnd() {
	lacksTable := !c.isDraft && !slices.ContainsFunc(c.Steps, func(s Step) bool { return s.YieldsTable(c.Kind) })
	first := ""
	if steps := slices.Concat(c.Login, c.Steps); len(steps) > 0 {
		first = steps[0].Action
	}
	switch {
	case lacksTable && c.Kind == Web:
		c.file.Fail("steps", "yield no table").Curef("end them with download or table")
	case lacksTable:
		c.file.Fail("steps", "yield no table").Curef("end them with read or clipboard")
	case c.Kind == Web && first != "open":
		c.file.Fail("steps", "do not start at a page").Curef("make the first step open: ADDRESS")
	case c.Kind == Desktop && first != "launch" && first != "attach" && first != "":
		c.file.Fail("steps", "do not start at a program").Curef("make the first step launch or attach")
	}
}

func (c checker) checkSite() {
	if c.Kind == Desktop && c.file.Has("site") {
		c.file.Fail("site", "is for web recipes").Curef("remove it")
	}
	if strings.Contains(c.Site.Proxy, "@") || secret.HasReference(c.Site.Proxy) {
		c.file.Fail("site.proxy", "would show a login in the list of processes").
			Curef("give only the address, and the login as site.proxy_auth")
	}
	c.Site.CAFile = yamlfile.Resolve(c.Dir(), c.Site.CAFile)
	if c.Site.CAFile != "" {
		c.checkExists("site.ca_file", c.Site.CAFile)
	}
}

func (c checker) checkDismissals() {
	if c.Kind == Web && c.file.Has("dismiss") {
		c.file.Fail("dismiss", "is for desktop recipes").
			Curef("on a page, use a step such as {if: Accept, click: Accept}")
		return
	}
	for i := range c.Dismiss {
		key := fmt.Sprintf("dismiss[%d]", i)
		d := &c.Dismiss[i]
		d.Window = cmp.Or(d.Window, d.Short)
		if d.Window == "" {
			c.file.Fail(key, "names no dialog").Curef("give part of its title as window")
		}
		if d.Click != "" && len(d.Press) > 0 {
			c.file.Fail(key, "has press and click").Curef("keep one")
		}
		c.checkKeys(key, d.Press)
	}
}

func (c checker) checkKeys(key string, chords []string) {
	for _, chord := range chords {
		if _, err := ParseChord(chord); err != nil {
			c.file.Fail(key, "%v", err)
		}
	}
}

func (c checker) checkExists(key, path string) {
	if _, err := os.Stat(path); err != nil {
		c.file.Fail(key, "names %s, which does not exist", path).
			Curef("paths are relative to the recipe")
	}
}

func (c checker) checkSteps(section string, steps []Step) {
	for i := range steps {
		c.checkStep(fmt.Sprintf("%s[%d]", section, i), &steps[i])
	}
}

func (c checker) checkStep(key string, s *Step) {
	c.checkTarget(key, "if", s.If)
	c.checkSteps(key+".then", s.Then)

	typed := c.typedActions(key, s)
	switch {
	case len(typed) > 1:
		c.file.Fail(key, "has %s", words.And(typed)).
			Curef("start each action on its own line with a dash")
	case len(s.Then) > 0 && (s.If == nil || len(typed) > 0):
		c.file.Fail(key+".then", "belongs beside an if, in place of an action")
	case len(typed) == 1:
		c.checkAction(key+"."+typed[0], typed[0], s)
	case len(s.Then) == 0:
		c.file.Fail(key, "does nothing").Cure = words.Suggest(s.Bare, Actions(c.Kind))
	}
}

// typedActions lists the action keys that the step has in the file, and copies the last one's arguments to s.Args.
func (c checker) typedActions(key string, s *Step) (typed []string) {
	for field, args := range reflect.ValueOf(s.actionKeys).Fields() {
		name := field.Tag.Get("yaml")
		if !c.file.Has(key+"."+name) && fleet.Fold(s.Bare) != name {
			continue
		}
		typed = append(typed, name)
		if !args.IsNil() {
			s.Args, _ = reflect.TypeAssert[Args](args.Elem())
		}
	}
	return typed
}

func (c checker) checkAction(key, typed string, s *Step) {
	s.Action = cmp.Or(synonyms[typed], typed)
	rules, known := syntaxOf[c.Kind][s.Action]
	if !known {
		c.file.Fail(key, "is not a step of %s recipes", c.Kind).
			Curef("use %s", words.Or(Actions(c.Kind)))
		return
	}

	args := &s.Args
	if s.Action == "select" && args.Option == "" { // text is accepted for option
		args.Option = args.Text
		args.Text = ""
	}
	if !c.checkArgs(key, s.Action, rules, args) {
		return
	}
	c.checkTarget(key, "next", args.Next)
	c.checkTarget(key, "total", args.Total)
	c.checkKeys(key, args.Keys)
	c.checkSpecialRules(key, s.Action, args)
}

// checkSpecialRules has the rules that a syntax cannot express.
func (c checker) checkSpecialRules(key, action string, args *Args) {
	needsPlace := c.Kind == Desktop && (action == "click" || action == "fill")
	switch {
	case args.Optional && args.Next == nil && !args.Gone && action != "download":
		c.file.Fail(key+".optional", "goes only with next, gone or download").
			Curef("to skip a step when something is not there, use if")
	case action == "open" && !strings.HasPrefix(args.URL, "${") && !IsWebAddress(args.URL):
		c.file.Fail(key, "is %s", words.Quote(args.URL)).
			Curef("start the address with https:// or http://")
	case needsPlace && args.TargetFor(action).String() == "":
		c.file.Fail(key, "does not say where").Curef("give picture, label, text or at")
	case slices.ContainsFunc(args.Command, holdsSecret):
		c.file.Fail(key, "has a variable that would show in the list of processes").
			Curef("type secrets into the program's login dialog")
	}
}

// checkTarget checks the if, next or total under parentKey. A nil target was not given.
func (c checker) checkTarget(parentKey, name string, target *Target) {
	if target == nil {
		return
	}
	args := Args{Target: *target}
	c.checkArgs(parentKey+"."+name, name, targetSyntaxOf[c.Kind][name], &args)
	*target = args.Target
}

// checkArgs expands a short form, and reports whether the arguments fit the action's syntax.
func (c checker) checkArgs(key, action string, rules syntax, args *Args) bool {
	allowed := rules.allowedKeys()
	if len(allowed) == 0 && (len(args.Short) > 0 || len(args.keysGiven()) > 0) {
		c.file.Fail(key, "takes no value").Curef("write only - %s", action)
		return false
	}
	if len(args.Short) > 0 && !args.expandShortForm(rules.short) {
		if action == "pause" {
			c.file.Fail(key, "is not a length of time").Curef("write it like 2s or 500ms")
			return false
		}
		c.file.Fail(key, "cannot take a lone value or a list").
			Curef("write it as {%s: ...}, with keys from %s", allowed[0], words.And(allowed))
		return false
	}

	given := args.keysGiven()
	if action == "fill" && args.Text == "" && c.file.Has(key+".text") {
		given = append(given, "text") // a blank text empties the field
	}
	choices := strings.Fields(rules.oneOf)
	chosen := slices.DeleteFunc(slices.Clone(choices), func(name string) bool { return !slices.Contains(given, name) })
	extra := slices.IndexFunc(given, func(name string) bool { return !slices.Contains(allowed, name) })

	switch {
	case extra >= 0:
		c.file.Fail(key+"."+given[extra], "does not go with %s in a %s recipe", action, c.Kind).
			Curef("use %s", words.Or(allowed))
	case rules.required != "" && !slices.Contains(given, rules.required):
		c.file.Fail(key, "has no %s", rules.required).Curef("add it")
	case len(chosen) > 1:
		c.file.Fail(key, "has %s", words.And(chosen)).Curef("keep one")
	case len(chosen) == 0 && len(choices) > 0 && !rules.orNone:
		c.file.Fail(key, "does not say what to find").
			Curef("give %s, in quotes if it starts with #", words.Or(choices))
	case args.At != nil && len(args.At) != 2:
		c.file.Fail(key+".at", "is not a point").Curef("write it as [x, y]")
	default:
		c.checkValues(key, args)
		return true
	}
	return false
}

func (c checker) checkValues(key string, a *Args) {
	if a.Picture != "" && !c.isDraft {
		c.checkExists(key+".picture", yamlfile.Resolve(c.Dir(), a.Picture))
	}
	for _, text := range a.expandableTexts() {
		if err := checkVariables(*text, c.Kind); err != nil {
			c.file.Fail(key, "%v", err)
		}
	}
}
