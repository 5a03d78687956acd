// Package robottest plays recipes for the tests of both robots, which are in two packages so that they
// run side by side.
package robottest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers"
)

// Now is the time at which recipes are played.
var Now = time.Date(2026, 3, 31, 13, 0, 0, 0, time.UTC)

// Robot runs recipes from a folder of its own, for 29 March to 2 April, and checks at the end that
// they left nothing behind.
type Robot struct {
	Config *config.Config
	Dir    string
	// After is called when a step is done.
	After func(step string)
	// Change alters the request before each recipe.
	Change func(*scrapers.Request)
	// Proofs are those of the last recipe that was played.
	Proofs []scrapers.Proof

	t   *testing.T
	tmp string
}

// New returns a robot for a test that needs those programs.
func New(t *testing.T, programs ...string) *Robot {
	testkit.Need(t, programs...)
	r := &Robot{
		t:      t,
		tmp:    testkit.Tidy(t),
		Config: config.Default(time.UTC),
		Dir:    t.TempDir(),
		After:  func(string) {},
		Change: func(*scrapers.Request) {},
	}
	r.Config.DataDir = t.TempDir()
	return r
}

// Request is what each recipe is asked for.
func (r *Robot) Request() scrapers.Request {
	request := scrapers.RequestFor(config.Source{DaysBack: 2, DaysAhead: 2}, Now)
	request.Trace = func(_ int, step string, _ time.Duration) { r.After(step) }
	r.Change(&request)
	return request
}

// Play returns the rows under the header, with their cells joined by bars. A robot's error goes to whoever is on call,
// so Play fails the test if an error has no cure.
func (r *Robot) Play(recipe string) (rows []string, err error) {
	r.t.Helper()
	source, err := scrapers.SourceOf(r.Config, testkit.Write(r.t, r.Dir, "recipe.yaml", recipe))
	testkit.Must(r.t, err)
	collected, err := scrapers.Collect(r.t.Context(), r.Config, source, r.Request())
	r.Proofs = collected.Proofs
	if err != nil {
		HasCure(r.t, err)
		return nil, err
	}

	for _, export := range collected.Exports {
		read, err := table.Read(export, table.Options{})
		testkit.Must(r.t, err)
		testkit.Must(r.t, read.Each(func(row table.Row) error {
			rows = append(rows, strings.Join(row.Cells(), "|"))
			return nil
		}))
	}
	return rows, nil
}

// HasCure checks that fault.Explain finds a cure in err, and that the cause and the cure are the whole message.
func HasCure(t *testing.T, err error) {
	t.Helper()
	cause, cure := fault.Explain(err)
	if cure == "" {
		t.Errorf("this error has no cure: %v", err)
		return
	}
	testkit.Equal(t, "the cause and the cure", cause+"; "+cure, err.Error())
}

// Yields checks the rows of a recipe.
func (r *Robot) Yields(recipe string, want ...string) {
	r.t.Helper()
	rows, err := r.Play(recipe)
	testkit.Must(r.t, err)
	testkit.Equal(r.t, "rows", rows, want)
}

// Fails checks that a recipe fails with those words.
func (r *Robot) Fails(recipe string, parts ...string) error {
	r.t.Helper()
	_, err := r.Play(recipe)
	testkit.Contains(r.t, err, parts...)
	return err
}

// Kill ends the programs of this test's robot whose command lines hold name.
func (r *Robot) Kill(name string) {
	for pid, command := range testkit.Processes(r.tmp) {
		if process, err := os.FindProcess(pid); err == nil && strings.Contains(command, name) {
			_ = process.Kill()
		}
	}
}

// Example returns a recipe from the examples folder.
func Example(t *testing.T, name string) string {
	data, err := os.ReadFile(filepath.Join(testkit.Root(), "examples", name))
	testkit.Must(t, err)
	return string(data)
}
