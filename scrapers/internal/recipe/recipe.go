// Package recipe reads the YAML steps that teach a robot to fetch one table, and plays them.
package recipe

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/scrapers/internal/proof"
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

	Path    string
	Kind    Kind
	isDraft bool // it need not yield a table, and its pictures need not exist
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

// Step is one thing to do. Load sets Action and Args from whichever action key was typed.
type Step struct {
	Line int    `yaml:",line"`
	Bare string `yaml:",short"` // a step with no arguments, such as "- close"
	actionKeys
	If      *Target       `yaml:"if" doc:"Run the step only if this is present."`
	Then    []Step        `yaml:"then" doc:"Steps to run, in place of one action, when the if holds."`
	Within  time.Duration `yaml:"within" default:"1s" range:"0..1h" doc:"How long an if looks before it gives up."`
	Timeout time.Duration `yaml:"timeout" range:"100ms..1h" doc:"The step's deadline."`
	Settle  time.Duration `yaml:"settle" range:"100ms..1h" doc:"How long what the step reads must stay the same."`
	Dialog  string        `yaml:"dialog" enum:"accept|dismiss" doc:"The answer to a question that the page asks during this step."`

	Action string
	Args   Args

	// Play sets these.
	Days        []time.Time     // that the step's text stands for, in its order
	Requested   proof.DateRange // of the application, by this step and those before it
	ReadOptions table.Options   // of the source's exports
}

type actionKeys struct {
	Open      *Args `yaml:"open" doc:"Go to an address."`
	Launch    *Args `yaml:"launch" doc:"Start a program."`
	Attach    *Args `yaml:"attach" doc:"Work in a window that is open already."`
	Focus     *Args `yaml:"focus" doc:"Wait for a window and work in it."`
	Fill      *Args `yaml:"fill" doc:"Replace the text of a field."`
	Type      *Args `yaml:"type" doc:"Type text where the cursor is."`
	Select    *Args `yaml:"select" doc:"Choose from a drop-down list."`
	Check     *Args `yaml:"check" doc:"Tick a box or choose a radio button."`
	Uncheck   *Args `yaml:"uncheck" doc:"Clear a box."`
	Click     *Args `yaml:"click" doc:"Click something."`
	Hover     *Args `yaml:"hover" doc:"Rest the mouse on something."`
	Pause     *Args `yaml:"pause" doc:"Do nothing for a time."`
	Press     *Args `yaml:"press" doc:"Press keys, one after another."`
	Keys      *Args `yaml:"keys" doc:"The same as press."`
	Wait      *Args `yaml:"wait" doc:"Wait until something is there, or is gone."`
	Expect    *Args `yaml:"expect" doc:"The same as wait, for a check."`
	Close     *Args `yaml:"close" doc:"Close a window."`
	Download  *Args `yaml:"download" doc:"Click something, or fetch an address, and take the file as the table."`
	Table     *Args `yaml:"table" doc:"Read a table off the page."`
	Response  *Args `yaml:"response" doc:"Take the JSON that the page itself fetched as the table."`
	Read      *Args `yaml:"read" doc:"Wait for a new, complete file and take it as the table."`
	Clipboard *Args `yaml:"clipboard" doc:"Copy, and take the clipboard as the table."`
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
	r.Steps, r.Login = slices.Concat(r.Login, r.Steps), nil
	for i, s := range r.Steps {
		_, missing := os.Stat(yamlfile.Resolve(r.Dir(), cmp.Or(s.Args.Picture, ".")))
		if line > 0 && s.Line >= line || line == 0 && (missing != nil || s.YieldsTable(Desktop)) {
			r.Steps = r.Steps[:i]
			break
		}
	}
	return r, nil
}

func load(r *Recipe) (*Recipe, error) {
	path := r.Path
	file, err := yamlfile.Load(path, r)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, yamlfile.Problems{{File: path, Message: "there is no such recipe; check the path, or write examples with `limobot init`"}}
	} else if err != nil {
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

// KeepsSession reports whether the recipe wants its browser's cookies kept between runs. One that
// types nothing under an if does the same on every run, and so expects a browser that knows nothing.
func (r *Recipe) KeepsSession() bool {
	if r.Site.KeepSession != nil {
		return *r.Site.KeepSession
	}
	keeps := false
	r.Walk(func(s *Step) { keeps = keeps || s.If != nil && s.typesText() })
	return keeps
}

// AlwaysLogsIn reports whether the recipe types a secret whatever the page shows.
func (r *Recipe) AlwaysLogsIn() bool {
	return slices.ContainsFunc(slices.Concat(r.Login, r.Steps), func(s Step) bool {
		return s.If == nil && s.typesText() && holdsSecret(s.Args.Text)
	})
}

func (s Step) typesText() bool {
	return s.Action == "fill" || s.Action == "type" || slices.ContainsFunc(s.Then, Step.typesText)
}

// AsksPerson reports whether a step needs a person to answer a question.
func (r *Recipe) AsksPerson() bool {
	asks := false
	r.Walk(func(s *Step) { asks = asks || strings.Contains(s.Args.Text, "${"+askPrefix) })
	return asks
}
