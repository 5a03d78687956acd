package recipe

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
)

// The first steps of a web recipe and of a desktop recipe.
const (
	open   = "steps:\n- open: https://example.com\n"
	launch = "steps:\n- launch: roster\n"
)

func writeRecipe(t *testing.T, text string) string {
	t.Helper()
	return testkit.Write(t, t.TempDir(), "r.yaml", text)
}

func mustLoad(t *testing.T, text string) *Recipe {
	t.Helper()
	r, err := Load(writeRecipe(t, text), "")
	testkit.Must(t, err)
	return r
}

func TestEveryActionIsDeclaredAndDocumented(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "steps.md"))
	testkit.Must(t, err)

	var keys []string
	for field := range reflect.TypeFor[actionKeys]().Fields() {
		key := field.Tag.Get("yaml")
		if field.Tag.Get("doc") == "" {
			t.Errorf("%s has no doc tag in actionKeys", key)
		}
		inFirstColumn := regexp.MustCompile("(?m)^\\| [^|]*`" + key + "`")
		if !inFirstColumn.Match(manual) {
			t.Errorf("docs/steps.md has no row for %s", key)
		}
		if synonyms[key] == "" {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	withSyntax := slices.Compact(slices.Sorted(slices.Values(slices.Concat(Actions(Web), Actions(Desktop)))))
	testkit.Equal(t, "the actions in syntaxOf, against those in actionKeys", withSyntax, keys)
}

func TestEverySyntaxNamesKeysOfArgs(t *testing.T) {
	var known []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Args]()) {
		known = append(known, field.Tag.Get("yaml"))
	}
	for _, table := range []map[string]syntax{
		syntaxOf[Web], syntaxOf[Desktop], targetSyntaxOf[Web], targetSyntaxOf[Desktop],
	} {
		for name, rules := range table {
			for _, key := range rules.allowedKeys() {
				if !slices.Contains(known, key) {
					t.Errorf("%s takes %s, which is no key of Args", name, key)
				}
			}
			args := Args{Target: Target{Short: []string{"1s"}}}
			if rules.short != "" && !args.expandShortForm(rules.short) {
				t.Errorf("expandShortForm does not know %s, the short form of %s", rules.short, name)
			}
		}
	}
}

func TestStepsAreReadInEveryForm(t *testing.T) {
	for _, c := range []struct {
		step, action, described string
		args                    Args
	}{
		{"click: Search", "click", `click text "Search"`, Args{Target: Target{Text: "Search"}}},
		{"check: Drafts", "check", `check label "Drafts"`, Args{Target: Target{Label: "Drafts"}}},
		{"table: '#jobs'", "table", `table css "#jobs"`, Args{Target: Target{CSS: "#jobs"}}},
		{"table", "table", "table", Args{}},
		{"table: {next: More}", "table", "table", Args{Next: &Target{Text: "More"}}},
		{"expect: Done", "wait", `wait text "Done"`, Args{Target: Target{Text: "Done"}}},
		{"keys: [tab, enter]", "press", "press tab, enter", Args{Keys: []string{"tab", "enter"}}},
		{"pause: 2s", "pause", "pause 2 s", Args{For: 2 * time.Second}},
		{"type: private", "type", "type", Args{Target: Target{Text: "private"}}},
		{"fill: {label: A, text: private}", "fill", `fill label "A"`,
			Args{Target: Target{Label: "A", Text: "private"}}},
		{"fill: {label: A, text: ''}", "fill", `fill label "A"`, Args{Target: Target{Label: "A"}}},
		{"select: {label: A, text: B}", "select", `select label "A"`, Args{Target: Target{Label: "A"}, Option: "B"}},
	} {
		t.Run(c.step, func(t *testing.T) {
			step := mustLoad(t, open+"- "+c.step+"\n- table").Steps[1]
			testkit.Equal(t, "action", step.Action, c.action)
			testkit.Equal(t, "arguments", step.Args, c.args)
			testkit.Equal(t, "description", step.String(), c.described)
		})
	}
}

func TestSplitCommand(t *testing.T) {
	for line, want := range map[string][]string{
		`roster  --export a.csv`:       {"roster", "--export", "a.csv"},
		`"C:\Program Files\r.exe" /q`:  {`C:\Program Files\r.exe`, "/q"},
		`roster --day=${from:D MMM} x`: {"roster", "--day=${from:D MMM}", "x"},
	} {
		testkit.Equal(t, line, splitCommand(line), want)
	}
}

func TestParseChord(t *testing.T) {
	for text, want := range map[string]Chord{
		"A":            {Key: "A"},
		" ":            {Key: "space"},
		"+":            {Key: "+"},
		"Return":       {Key: "enter"},
		"ArrowUp":      {Key: "up"},
		"alt":          {Key: "alt"},
		"Ctrl+Shift+S": {Key: "s", Modifiers: []string{"ctrl", "shift"}},
		"Win + F12":    {Key: "f12", Modifiers: []string{"cmd"}},
		"ctrl++":       {Key: "+", Modifiers: []string{"ctrl"}},
	} {
		got, err := ParseChord(text)
		testkit.Must(t, err)
		testkit.Equal(t, text, got, want)
	}
	for text, want := range map[string]string{"entr": "did you mean enter?", "f+s": "list keys as [alt+f, s]"} {
		_, err := ParseChord(text)
		testkit.Equal(t, "the cure for "+text, cureOf(t, err), want)
	}
}

func cureOf(t *testing.T, err error) string {
	t.Helper()
	if err == nil {
		t.Fatal("there was no error")
	}
	_, cure := fault.Explain(err)
	return cure
}

func TestAMissingRecipeHasACure(t *testing.T) {
	_, err := Load(filepath.Join(t.TempDir(), "none.yaml"), Web)
	testkit.Equal(t, "cure", cureOf(t, err), "check the path, or write examples with `limobot init`")
}

func TestWhichRecipesKeepASession(t *testing.T) {
	const always, ifAsked = "- type: ${PASSWORD}\n", "- {if: Sign in, then: [{type: '${PASSWORD}'}]}\n"
	for _, c := range []struct {
		name, steps, site   string
		keeps, alwaysLogsIn bool
	}{
		{name: "types nothing", steps: "- {if: Accept, click: Accept}\n"},
		{name: "types only a date", steps: "- type: ${from}\n"},
		{name: "always logs in", steps: always, alwaysLogsIn: true},
		{name: "logs in if asked", steps: ifAsked, keeps: true},
		{name: "told to keep", steps: always, site: "site: {keep_session: true}", keeps: true, alwaysLogsIn: true},
		{name: "told not to keep", steps: ifAsked, site: "site: {keep_session: false}"},
	} {
		r := mustLoad(t, open+c.steps+"- table\n"+c.site)
		testkit.Equal(t, c.name+": keeps", r.KeepsSession(), c.keeps)
		testkit.Equal(t, c.name+": always logs in", r.AlwaysLogsIn(), c.alwaysLogsIn)
	}
}

func TestADraftStopsWhereItIsUnfinished(t *testing.T) {
	const focus, picture, copyTable = "- focus: Roster\n", "- click: {picture: new.png}\n", "- clipboard\n"
	for _, c := range []struct {
		name, recipe string
		line, kept   int
	}{
		{name: "at a missing picture", recipe: launch + focus + picture + focus + copyTable, kept: 2},
		{name: "at the table", recipe: launch + focus + focus + copyTable, kept: 3},
		{name: "before a line", recipe: launch + focus + picture, line: 3, kept: 1},
		{name: "nowhere", recipe: launch + focus, kept: 2},
	} {
		r, err := LoadDraft(writeRecipe(t, c.recipe), c.line)
		testkit.Must(t, err)
		testkit.Equal(t, c.name, len(r.Steps), c.kept)
	}
}

func TestAStepWithNoKeysRefusesAValue(t *testing.T) {
	var nothing struct{}
	file, err := yamlfile.Decode("r.yaml", "{}", &nothing)
	testkit.Must(t, err)
	c := checker{&Recipe{Kind: Web}, file}
	withValue := Args{Target: Target{Short: []string{"2"}}}

	testkit.Equal(t, "alone", c.checkArgs("back", "back", syntax{}, &Args{}), true)
	testkit.Equal(t, "with a value", c.checkArgs("back", "back", syntax{}, &withValue), false)
	testkit.Contains(t, file.Err(), "back takes no value; write only - back")
}
