package web

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

func TestEveryDeclaredStepIsPerformed(t *testing.T) {
	declared := slices.DeleteFunc(recipe.Actions(recipe.Web), func(name string) bool { return name == "pause" })
	testkit.Equal(t, "the keys of actions", slices.Sorted(maps.Keys(actions)), declared)
	for name, a := range actions {
		yieldsTable := recipe.Step{Action: name}.YieldsTable(recipe.Web)
		testkit.Equal(t, name+" has fetch", a.fetch != nil, yieldsTable)
		testkit.Equal(t, name+" has perform", a.perform != nil, !yieldsTable)
	}
}

// Many calls take an error for a page that has gone, so a misspelt name would pass unnoticed.
func TestEveryScriptThatIsCalledExists(t *testing.T) {
	call := regexp.MustCompile(`\.(?:is\(|(?:call|evaluate|clickInCalendar)\([^,]+, )"(\w+)"`)
	files, err := filepath.Glob("*.go")
	testkit.Must(t, err)
	calls := 0
	for _, file := range files {
		source, err := os.ReadFile(file)
		testkit.Must(t, err)
		for _, match := range call.FindAllStringSubmatch(string(source), -1) {
			calls++
			inAPI := regexp.MustCompile(`(?m)^  (async )?` + match[1] + `(\(.*\{$|: .*=>|,$)`)
			if !inAPI.MatchString(installer()) {
				t.Errorf("%s calls %s, which no script in js/ adds to api", file, match[1])
			}
		}
	}
	if calls == 0 {
		t.Error("no calls were found")
	}
}
