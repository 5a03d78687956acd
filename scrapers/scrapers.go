// Package scrapers fetches tables: from a file, from a web application or from a desktop program. Nothing here knows
// any application. Recipes, written in YAML, say what to do. Start at Collect.
//
// The work is done by the packages under internal/:
//
//   - recipe declares the steps, checks a recipe and plays it. Its comment says how to add a step.
//   - web and desktop are the two robots, which perform the steps.
//   - proof checks that what a robot read is whole, and of the right dates.
//   - picture finds a picture on the screen.
package scrapers

import (
	"context"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/desktop"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
	"github.com/limobot/limobot/scrapers/internal/web"
)

// Request says what to fetch. A file ignores it.
type Request struct {
	Now      time.Time
	From, To time.Time // the first and last days
	Visible  bool      // show the browser
	// Trace, if set, is told of each step of a recipe.
	Trace func(line int, step string, took time.Duration)
	// Film, if set, is given a PNG picture after each step, with secrets masked. It is nil where there
	// was nothing to see.
	Film func(line int, step string, picture []byte)
	// Ask, if set, puts a recipe's question to a person, such as for a texted code.
	Ask func(question string) (answer string, err error)
}

// Proof is a check that a robot made on what it typed or read, or one that it could not make.
type Proof = proof.Proof

// Collected is what a source gave.
type Collected struct {
	Exports []table.Export // one for each chunk of the dates
	// Age is how long ago a file was written. It is zero for what a robot has just fetched.
	Age    time.Duration
	Proofs []Proof
}

// Collect fetches a source's table, within the source's timeout. It leaves no process or file behind.
func Collect(ctx context.Context, c *config.Config, source config.Source, request Request) (Collected, error) {
	if source.File != "" {
		return readFile(source.File)
	}
	r, err := loadRecipe(source)
	if err != nil {
		return Collected{}, fault.Permanent(err)
	}
	if source.Timeout > 0 {
		tooSlow := fault.Causef("the source took over %s in all", words.Span(source.Timeout)).
			Curef("check that the application works, or raise the source's timeout in the config")
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, source.Timeout, tooSlow)
		defer cancel()
	}

	recipeRequest := request.forRecipe()
	recipeRequest.ReadOptions = readOptionsOf(source)
	var collected Collected
	play := func(robot recipe.Robot, scratch string) (err error) {
		collected.Exports, collected.Proofs, err = r.Play(ctx, robot, recipeRequest, scratch)
		return err
	}
	err = withRobot(ctx, c, r, web.Options{Visible: request.Visible}, play)
	return collected, err
}

// Between returns the request for the days from from up to, but not including, to. A zero time
// leaves that end as it is.
func (r Request) Between(from, to time.Time) Request {
	if !from.IsZero() {
		r.From = fleet.DayOf(from)
	}
	if !to.IsZero() {
		r.To = fleet.DayOf(to.Add(-time.Second))
	}
	return r
}

// RequestFor returns the dates that a source is usually asked for at a time.
func RequestFor(source config.Source, at time.Time) Request {
	today := fleet.DayOf(at)
	return Request{Now: at, From: fleet.AddDays(today, -source.DaysBack), To: fleet.AddDays(today, source.DaysAhead)}
}

func (r Request) forRecipe() recipe.Request {
	return recipe.Request{Now: r.Now, From: r.From, To: r.To, Trace: r.Trace, Film: r.Film, Ask: r.Ask}
}

// readOptionsOf finds the header by the columns that the source maps, so that the checks look at the
// sheet that will be used.
func readOptionsOf(source config.Source) table.Options {
	opts := table.Options{Encoding: source.Encoding, Sheet: source.Sheet}
	names := slices.Concat(slices.Collect(maps.Values(source.Columns))...)
	opts.Score = func(cells []string) (found int) {
		for _, name := range append(names, "start", "driver") {
			isPosition := strings.HasPrefix(name, "#")
			if !isPosition && len(table.Columns(cells, name)) > 0 {
				found++
			}
		}
		return found
	}
	return opts
}

func readFile(path string) (Collected, error) {
	before, _ := os.Stat(path) // if that fails, Load says why
	export, err := table.Load(path)
	if err != nil {
		return Collected{}, err
	}
	after, err := os.Stat(path)
	if err != nil {
		return Collected{}, err
	}
	changed := before == nil || !after.ModTime().Equal(before.ModTime()) || after.Size() != before.Size()
	if changed && after.Mode().IsRegular() {
		return Collected{}, fault.Causef("%s changed while it was being read", path).
			Curef("have it written under another name and then renamed")
	}
	return Collected{Exports: []table.Export{export}, Age: max(0, time.Since(after.ModTime()))}, nil
}

func loadRecipe(source config.Source) (*recipe.Recipe, error) {
	if source.Web != "" {
		return recipe.Load(source.Web, recipe.Web)
	}
	return recipe.Load(source.Desktop, recipe.Desktop)
}

// withRobot starts the robot that r needs, and ends it and its files after use.
func withRobot(
	ctx context.Context, c *config.Config, r *recipe.Recipe, browser web.Options,
	use func(robot recipe.Robot, scratch string) error,
) error {
	if _, err := r.Secrets(); err != nil {
		return err
	}
	scratch, err := proc.NewScratch()
	if err != nil {
		return err
	}
	defer scratch.Remove()

	if r.Kind == recipe.Web {
		browser.Path = c.Browser.Path
		browser.NoSandbox = c.Browser.NoSandbox
		browser.SessionFile = sessionFile(c, r)
		robot, err := web.Start(ctx, r, browser, scratch.Dir)
		if err != nil {
			return err
		}
		defer robot.Close()
		return use(robot, scratch.Dir)
	}
	robot, err := desktop.Start(ctx, r, desktop.Options(c.Desktop), scratch.Dir)
	if err != nil {
		return err
	}
	defer robot.Close()
	return use(robot, scratch.Dir)
}

// sessionFile is where a recipe's login is kept. The hash tells apart recipes of the same name in different folders.
func sessionFile(c *config.Config, r *recipe.Recipe) string {
	name := strings.TrimSuffix(filepath.Base(r.Path), filepath.Ext(r.Path))
	folderHash := sha256.Sum256([]byte(r.Dir()))
	return filepath.Join(c.DataDir, "sessions", fmt.Sprintf("%s-%x.json", name, folderHash[:4]))
}

// Check reads a source's recipe without running it. The error lists the recipe's faults, and unset
// names a secret that it could not read.
func Check(source config.Source) (unset, err error) {
	if source.Web == "" && source.Desktop == "" {
		return nil, nil
	}
	r, err := loadRecipe(source)
	if err != nil {
		return nil, err
	}
	_, unset = r.Secrets()
	return unset, nil
}

// RecipeSchema returns the JSON Schema of recipes, for editors.
func RecipeSchema() []byte { return yamlfile.Schema(&recipe.Recipe{}, "limobot recipe") }

// Missing says what the machine lacks for a source's robot, or returns nil.
func Missing(c *config.Config, source config.Source) (err error) {
	switch {
	case source.Web != "":
		_, err = web.FindBrowser(c.Browser.Path)
	case source.Desktop != "":
		err = desktop.Missing(desktop.Options(c.Desktop))
	}
	return err
}

// Fingerprint changes when a source's recipe or secrets do. It is slow to compute and short, so
// that it is of little use for guessing them.
func Fingerprint(source config.Source) string {
	r, err := loadRecipe(source)
	if err != nil {
		return ""
	}
	const iterations, length = 200_000, 3
	// What cannot be read counts as blank, so the fingerprint also changes when it is mended.
	text, _ := os.ReadFile(r.Path)
	secrets, _ := r.Secrets()
	sum, _ := pbkdf2.Key(sha256.New, strings.Join(secrets, "\x00"), text, iterations, length)
	return hex.EncodeToString(sum)
}
