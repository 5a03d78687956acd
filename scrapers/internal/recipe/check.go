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

type checker struct {
	*Recipe
	file *yamlfile.File
}

func (c checker) check() {
	if c.Kind == "" {
		c.Kind = Web
		c.Walk(func(s *Step) {
			if s.Launch != nil || s.Attach != nil {
				c.Kind = Desktop
			}
		})
	}
	c.checkSteps("login", c.Login)
	c.checkSteps("steps", c.Steps)
	c.checkSite()
	c.checkDismissals()
	if err := checkFormat(c.DateFormat); err != nil {
		c.file.Fail("date_format", "%v", err)
	}
	if c.file.Err() != nil {
		return
	}
	yields := func(s Step) bool { return s.YieldsTable(c.Kind) }
	first := slices.Concat(c.Login, c.Steps, []Step{{}})[0].Action
	switch {
	case !c.isDraft && !slices.ContainsFunc(c.Steps, yields):
		c.file.Fail("steps", "yield no table; end them with %s", map[Kind]string{Web: "download or table", Desktop: "read or clipboard"}[c.Kind])
	case c.Kind == Web && first != "open":
		c.file.Fail("steps", "do not start at a page; make the first step open: ADDRESS")
	case c.Kind == Desktop && first != "launch" && first != "attach" && first != "":
		c.file.Fail("steps", "do not start at a program; make the first step launch or attach")
	}
}

func (c checker) checkSite() {
	if c.Kind == Desktop && c.file.Has("site") {
		c.file.Fail("site", "is for web recipes; remove it")
	}
	if strings.Contains(c.Site.Proxy, "@") || secret.Has(c.Site.Proxy) {
		c.file.Fail("site.proxy", "would show a login in the list of processes; give only the address, and the login as site.proxy_auth")
	}
	if c.Site.CAFile = yamlfile.Resolve(c.Dir(), c.Site.CAFile); c.Site.CAFile != "" {
		c.checkExists("site.ca_file", c.Site.CAFile)
	}
}

func (c checker) checkDismissals() {
	if c.Kind == Web && c.file.Has("dismiss") {
		c.file.Fail("dismiss", "is for desktop recipes; on a page, use a step such as {if: Accept, click: Accept}")
		return
	}
	for i := range c.Dismiss {
		key, d := fmt.Sprintf("dismiss[%d]", i), &c.Dismiss[i]
		d.Window = cmp.Or(d.Window, d.Short)
		if d.Window == "" {
			c.file.Fail(key, "names no dialog; give part of its title as window")
		}
		if d.Click != "" && len(d.Press) > 0 {
			c.file.Fail(key, "has press and click; keep one")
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
		c.file.Fail(key, "names %s, which does not exist; paths are relative to the recipe", path)
	}
}

func (c checker) checkSteps(section string, steps []Step) {
	for i := range steps {
		key, s := fmt.Sprintf("%s[%d]", section, i), &steps[i]
		if s.If != nil {
			c.checkTarget(key+".if", "if", s.If)
		}
		c.checkSteps(key+".then", s.Then)
		switch typed := c.typedActions(key, s); {
		case len(typed) > 1:
			c.file.Fail(key, "has %s; start each action on its own line with a dash", words.And(typed))
		case len(s.Then) > 0 && (s.If == nil || len(typed) > 0):
			c.file.Fail(key+".then", "belongs beside an if, in place of an action")
		case len(typed) == 1:
			c.checkAction(key+"."+typed[0], typed[0], s)
		case len(s.Then) == 0:
			c.file.Fail(key, "does nothing; %s", words.Suggest(s.Bare, c.actions()))
		}
	}
}

// typedActions lists the step's action keys, and takes the arguments of the last.
func (c checker) typedActions(key string, s *Step) (typed []string) {
	keys := reflect.ValueOf(s.actionKeys)
	for field, value := range keys.Fields() {
		if name := field.Tag.Get("yaml"); c.file.Has(key+"."+name) || fleet.Fold(s.Bare) == name {
			if typed = append(typed, name); !value.IsNil() {
				s.Args, _ = reflect.TypeAssert[Args](value.Elem())
			}
		}
	}
	return typed
}

func (c checker) actions() []string {
	var names []string
	for name := range syntaxOf[c.Kind] {
		if name != "if" && name != "next" && name != "total" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (c checker) checkAction(key, typed string, s *Step) {
	if s.Action = typed; synonyms[typed] != "" {
		s.Action = synonyms[typed]
	}
	if _, ok := syntaxOf[c.Kind][s.Action]; !ok {
		c.file.Fail(key, "is not a step of %s recipes; use %s", c.Kind, words.Or(c.actions()))
		return
	}
	a := &s.Args
	if s.Action == "select" && a.Option == "" {
		a.Option, a.Text = a.Text, ""
	}
	if !c.checkArgs(key, s.Action, a) {
		return
	}
	if a.Next != nil {
		c.checkTarget(key+".next", "next", a.Next)
	}
	if a.Total != nil {
		c.checkTarget(key+".total", "total", a.Total)
	}
	c.checkKeys(key, a.Keys)
	switch {
	case a.Optional && a.Next == nil && !a.Gone && s.Action != "download":
		c.file.Fail(key+".optional", "goes only with next, gone or download; to skip a step when something is not there, use if")
	case s.Action == "open" && !strings.HasPrefix(a.URL, "${") && !strings.HasPrefix(a.URL, "http://") && !strings.HasPrefix(a.URL, "https://"):
		c.file.Fail(key, "is %s; start the address with https:// or http://", words.Quote(a.URL))
	case c.Kind == Desktop && (s.Action == "click" || s.Action == "fill") && a.TargetFor(s.Action).String() == "":
		c.file.Fail(key, "does not say where; give picture, label, text or at")
	case slices.ContainsFunc(a.Command, holdsSecret):
		c.file.Fail(key, "has a variable that would show in the list of processes; type secrets into the program's login dialog")
	}
}

func (c checker) checkTarget(key, action string, t *Target) {
	a := Args{Target: *t}
	c.checkArgs(key, action, &a)
	*t = a.Target
}

// checkArgs spells out a lone value, and reports whether the arguments fit the action's form.
func (c checker) checkArgs(key, action string, a *Args) bool {
	f := syntaxOf[c.Kind][action]
	allowed := slices.DeleteFunc(strings.Fields(f.oneOf+" "+f.needs+" "+f.also), func(name string) bool { return name == "-" })
	if len(a.Short) > 0 && !a.expandShortForm(f.short) {
		if action == "pause" {
			c.file.Fail(key, "is not a length of time; write it like 2s or 500ms")
			return false
		}
		c.file.Fail(key, "cannot take a lone value or a list; write it as {%s: ...}, with keys from %s", allowed[0], words.And(allowed))
		return false
	}
	given := a.keysGiven()
	if c.file.Has(key+".text") && action == "fill" && a.Text == "" {
		given = append(given, "text") // to empty the field
	}
	chosen := slices.DeleteFunc(strings.Fields(f.oneOf), func(name string) bool { return !slices.Contains(given, name) })
	choices := strings.Fields(strings.TrimSuffix(f.oneOf, "-"))
	extra := slices.IndexFunc(given, func(name string) bool { return !slices.Contains(allowed, name) })
	switch {
	case extra >= 0:
		c.file.Fail(key+"."+given[extra], "does not go with %s in a %s recipe; use %s", action, c.Kind, words.Or(allowed))
	case f.needs != "" && !slices.Contains(given, f.needs):
		c.file.Fail(key, "has no %s; add it", f.needs)
	case len(chosen) > 1:
		c.file.Fail(key, "has %s; keep one", words.And(chosen))
	case len(chosen) == 0 && f.oneOf != "" && !strings.HasSuffix(f.oneOf, "-"):
		c.file.Fail(key, "does not say what to find; give %s, in quotes if it starts with #", words.Or(choices))
	case a.At != nil && len(a.At) != 2:
		c.file.Fail(key+".at", "is not a point; write it as [x, y]")
	default:
		c.checkValues(key, a)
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
