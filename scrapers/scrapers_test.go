package scrapers_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

func TestRecipeFaultsNameTheirLine(t *testing.T) {
	const open, launch = "steps:\n- open: https://example.com\n", "steps:\n- launch: roster\n"
	for recipe, want := range map[string]string{
		open:                                        ":1: steps yield no table; end them with download or table",
		"steps:\n- table: x":                        "make the first step open",
		"steps:\n- open: example.com":               ":2: steps[0].open is \"example.com\"; start the address with https://",
		open + "- click:\n    css: #export":         ":3: steps[1].click does not say what to find; give label, text or css, in quotes if it starts with #",
		open + "- click: {text: A, css: b}":         "has text and css; keep one",
		open + "- click: A\n  wait: B":              "has click and wait; start each action on its own line",
		open + "- fill: {label: A}":                 "has no text",
		open + "- click: {picture: a.png}":          "picture does not go with click in a web recipe",
		open + "- press: entr":                      "did you mean enter?",
		open + "- type: ${from:DD/mm/YYYY}":         "MM (month)",
		open + "- type: ${from+2}":                  "which is no variable",
		open + "- pause: soon":                      "write it like 2s",
		open + "- table: {optional: true}":          "goes only with next",
		open + "dismiss: [Tip]":                     "is for desktop recipes",
		launch + "dismiss: [{press: enter}]":        "names no dialog",
		open + "- tabel":                            "did you mean table?",
		launch + "- table: x":                       "is not a step of desktop recipes",
		launch + "- click: {picture: a.png}":        "a.png, which does not exist",
		"steps:\n- launch: roster -p ${PASSWORD}":   "would show in the list of processes",
		open + "site: {proxy: 'http://a:b@proxy/'}": "site.proxy_auth",
	} {
		_, err := scrapers.SourceOf(config.Default(time.UTC), Write(t, t.TempDir(), "r.yaml", recipe))
		Contains(t, err, "r.yaml:", want)
		robottest.HasCure(t, err)
	}
}

func TestCheckFindsUnsetSecretsInIfAndNext(t *testing.T) {
	for _, step := range []string{`{if: "${NEVER_SET}", table: x}`, `table: {next: "${NEVER_SET}"}`} {
		unset, err := scrapers.Check(config.Source{Web: Write(t, t.TempDir(), "r.yaml",
			"steps:\n- open: https://example.com\n- "+step)})
		Must(t, err)
		Contains(t, unset, "r.yaml:3", "NEVER_SET is not set")
	}
}

func TestWindowsFoldersMayBeInACommand(t *testing.T) {
	recipe := Write(t, t.TempDir(), "r.yaml",
		`steps: [{launch: '"${ProgramFiles(x86)}\Roster\roster.exe"'}, clipboard]`)
	unset, err := scrapers.Check(config.Source{Desktop: recipe})
	Must(t, err)
	Must(t, unset)
}
