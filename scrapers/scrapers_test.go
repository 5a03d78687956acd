package scrapers_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/table"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers"
)

func TestMain(m *testing.M) { RunWithPrograms(m, "limobot-desktop") }

var now = time.Date(2026, 3, 31, 13, 0, 0, 0, time.UTC)

// robot runs recipes from a folder of its own, for 29 March to 2 April, and checks at the end that
// they left nothing behind.
type robot struct {
	t        *testing.T
	config   *config.Config
	dir, tmp string
	// after is called when a step is done.
	after func(step string)
	// change alters the request, and proofs are those of the last recipe that was played.
	change func(*scrapers.Request)
	proofs []scrapers.Proof
}

func newRobot(t *testing.T, programs ...string) *robot {
	Need(t, programs...)
	r := &robot{t: t, config: config.Default(time.UTC), tmp: Tidy(t), dir: t.TempDir(), after: func(string) {}, change: func(*scrapers.Request) {}}
	r.config.DataDir = t.TempDir()
	return r
}

func (r *robot) request() scrapers.Request {
	request := scrapers.RequestFor(config.Source{DaysBack: 2, DaysAhead: 2}, now)
	request.Trace = func(_ int, step string, _ time.Duration) { r.after(step) }
	r.change(&request)
	return request
}

// play returns the rows under the header, with their cells joined by bars.
func (r *robot) play(recipe string) (rows []string, err error) {
	r.t.Helper()
	source, err := scrapers.SourceOf(r.config, Write(r.t, r.dir, "recipe.yaml", recipe))
	Must(r.t, err)
	collected, err := scrapers.Collect(r.t.Context(), r.config, source, r.request())
	r.proofs = collected.Proofs
	for _, export := range collected.Exports {
		read, err := table.Read(export, table.Options{})
		Must(r.t, err)
		Must(r.t, read.Each(func(row table.Row) error { rows = append(rows, strings.Join(row.Cells(), "|")); return nil }))
	}
	return rows, err
}

func (r *robot) yields(recipe string, want ...string) {
	r.t.Helper()
	rows, err := r.play(recipe)
	Must(r.t, err)
	Equal(r.t, "rows", rows, want)
}

func (r *robot) fails(recipe string, parts ...string) error {
	r.t.Helper()
	_, err := r.play(recipe)
	Contains(r.t, err, parts...)
	return err
}

// kill ends the programs of this test's robot whose command lines hold name.
func (r *robot) kill(name string) {
	for pid, command := range Processes(r.tmp) {
		if process, err := os.FindProcess(pid); err == nil && strings.Contains(command, name) {
			_ = process.Kill()
		}
	}
}

func example(t *testing.T, name string) string {
	data, err := os.ReadFile(filepath.Join(Root(), "examples", name))
	Must(t, err)
	return string(data)
}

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
	}
}

func TestCheckFindsUnsetSecretsInIfAndNext(t *testing.T) {
	for _, step := range []string{`{if: "${NEVER_SET}", table: x}`, `table: {next: "${NEVER_SET}"}`} {
		unset, err := scrapers.Check(config.Source{Web: Write(t, t.TempDir(), "r.yaml", "steps:\n- open: https://example.com\n- "+step)})
		Must(t, err)
		Contains(t, unset, "r.yaml:3", "NEVER_SET is not set")
	}
}

func TestWindowsFoldersMayBeInACommand(t *testing.T) {
	recipe := Write(t, t.TempDir(), "r.yaml", `steps: [{launch: '"${ProgramFiles(x86)}\Roster\roster.exe"'}, clipboard]`)
	unset, err := scrapers.Check(config.Source{Desktop: recipe})
	Equal(t, "faults", []error{unset, err}, "[<nil> <nil>]")
}
