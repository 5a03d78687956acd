// Package recipe reads the YAML steps that teach a robot to fetch one table, and plays them.
//
// A step passes through these files:
//
//   - steps.go declares it: its YAML key, its description for editors, and the arguments that it takes.
//   - check.go checks it against that declaration when the recipe is loaded.
//   - play.go fills in its variables (variables.go) and hands it to a Robot.
//   - steps.go of package web or desktop names the method that performs it.
//
// So a new step needs entries in the two steps.go files, its method, and a row in docs/steps.md. Tests fail if one is
// missing. A new argument is a field of Args, in args.go.
package recipe

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Kind says which robot a recipe is for.
type Kind string

// The robots.
const (
	Web     Kind = "web"
	Desktop Kind = "desktop"
)

// Recipe is a list of steps that yields one table.
type Recipe struct {
	Timeout    time.Duration `yaml:"timeout" default:"30s" range:"100ms..1h" doc:"Deadline of each step that sets none."`
	DateFormat string        `yaml:"date_format" default:"YYYY-MM-DD" doc:"How date variables are written where they name no format."`
	Chunk      time.Duration `yaml:"chunk" range:"1d..3660d" doc:"Longest range of dates to fetch at once. A longer one is fetched in pieces."`
	Settle     time.Duration `yaml:"settle" range:"100ms..1h" doc:"How long a table, a copy or a file must stay the same before it is taken."`
	CheckDates bool          `yaml:"check_dates" default:"true" doc:"Fail if the rows are not of the dates that were asked for."`
	Dismiss    []Dismissal   `yaml:"dismiss" doc:"Stray dialogs of a desktop program, to close whenever they appear."`
	Site       Site          `yaml:"site"`
	Login      []Step        `yaml:"login" doc:"Steps that run once, before the steps of all chunks."`
	Steps      []Step        `yaml:"steps" doc:"The steps. One of them yields the table."`

	// Load sets these.
	Path    string
	Kind    Kind
	isDraft bool // the recipe need not yield a table, and its pictures need not exist
}

// Site is how the web robot reaches the application.
type Site struct {
	BasicAuth      *Account `yaml:"basic_auth" doc:"Answer to the browser's own login prompt. It is sent only to the hosts that the recipe opens."`
	CAFile         string   `yaml:"ca_file" doc:"PEM file of a private certificate authority to trust."`
	OtherHosts     []string `yaml:"other_hosts" doc:"Addresses that the application redirects to, to which ca_file and basic_auth also apply."`
	Proxy          string   `yaml:"proxy" doc:"Proxy for all requests, such as http://proxy.example.com:3128."`
	ProxyAuth      *Account `yaml:"proxy_auth" doc:"Login for the proxy."`
	IgnoreRequests []string `yaml:"ignore_requests" doc:"Parts of the addresses of background requests that the robot need not wait for."`
	KeepSession    *bool    `yaml:"keep_session" doc:"Keep cookies and site storage between runs. By default they are kept if a login step is under an if."`
}

// Dismissal names a dialog that may appear at any time. With neither keys nor words, it is closed.
type Dismissal struct {
	Short  string   `yaml:",short"`
	Window string   `yaml:"window" doc:"Part of the dialog's title."`
	Press  []string `yaml:"press" doc:"Keys that close it."`
	Click  string   `yaml:"click" doc:"The words on the button that closes it."`
}

// Account is a login.
type Account struct {
	Username string `yaml:"username" doc:"The login name."`
	Password string `yaml:"password" doc:"Its password, as ${NAME} or ${file:PATH}."`
}

// Load reads and checks the recipe at path. With a blank kind, the steps decide it.
func Load(path string, kind Kind) (*Recipe, error) { return load(&Recipe{Path: path, Kind: kind}) }

// LoadDraft reads a desktop recipe that is still being written, and keeps the steps before line.
// With line 0 it stops at the first picture that does not exist, or else at the table.
func LoadDraft(path string, line int) (*Recipe, error) {
	r, err := load(&Recipe{Path: path, Kind: Desktop, isDraft: true})
	if err != nil {
		return nil, err
	}
	r.Steps = slices.Concat(r.Login, r.Steps)
	r.Login = nil

	stopsHere := func(s Step) bool {
		if line > 0 {
			return s.Line >= line
		}
		return line == 0 && (r.lacksPicture(s) || s.YieldsTable(Desktop))
	}
	if stop := slices.IndexFunc(r.Steps, stopsHere); stop >= 0 {
		r.Steps = r.Steps[:stop]
	}
	return r, nil
}

func (r *Recipe) lacksPicture(s Step) bool {
	if s.Args.Picture == "" {
		return false
	}
	_, err := os.Stat(yamlfile.Resolve(r.Dir(), s.Args.Picture))
	return err != nil
}

func load(r *Recipe) (*Recipe, error) {
	file, err := yamlfile.Load(r.Path, r)
	if errors.Is(err, fs.ErrNotExist) {
		missing := yamlfile.Problems{{File: r.Path, Message: "there is no such recipe"}}
		return nil, fault.WithCure(missing, "check the path, or write examples with `limobot init`")
	}
	if err != nil {
		return nil, err
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	checker{r, file}.check()
	return r, file.Err()
}

// Dir is the folder that the recipe's paths are relative to.
func (r *Recipe) Dir() string {
	dir, _ := filepath.Abs(filepath.Dir(r.Path))
	return dir
}

// Walk calls visit with every step, nested ones too.
func (r *Recipe) Walk(visit func(*Step)) {
	var walk func([]Step)
	walk = func(steps []Step) {
		for i := range steps {
			visit(&steps[i])
			walk(steps[i].Then)
		}
	}
	walk(r.Login)
	walk(r.Steps)
}

// KeepsSession reports whether the recipe wants its browser's cookies kept between runs. A recipe that types nothing
// under an if does the same on every run, and so expects a browser that the site has not seen before.
func (r *Recipe) KeepsSession() bool {
	if r.Site.KeepSession != nil {
		return *r.Site.KeepSession
	}
	return r.hasStep(func(s *Step) bool { return s.If != nil && s.typesText() })
}

// RefusesSession reports whether the recipe says keep_session: false.
func (r *Recipe) RefusesSession() bool { return r.Site.KeepSession != nil && !*r.Site.KeepSession }

// AlwaysLogsIn reports whether the recipe types a secret whatever the page shows.
func (r *Recipe) AlwaysLogsIn() bool {
	return slices.ContainsFunc(slices.Concat(r.Login, r.Steps), func(s Step) bool {
		return s.If == nil && s.typesText() && holdsSecret(s.Args.Text)
	})
}

// AsksPerson reports whether a step needs a person to answer a question.
func (r *Recipe) AsksPerson() bool {
	return r.hasStep(func(s *Step) bool { return strings.Contains(s.Args.Text, "${"+askPrefix) })
}

// hasStep reports whether any step matches, nested ones included.
func (r *Recipe) hasStep(matches func(*Step) bool) bool {
	found := false
	r.Walk(func(s *Step) {
		if matches(s) {
			found = true
		}
	})
	return found
}
