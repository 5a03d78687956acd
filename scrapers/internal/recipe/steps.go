package recipe

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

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
	Days        []time.Time     // the days that the date variables in Args.Text stand for, in their order
	Requested   proof.DateRange // the dates that this step and those before it have given to the application
	ReadOptions table.Options   // how the source's exports are read
}

// actionKeys has a field for each action of either robot. Its doc tag describes the action in the JSON Schema.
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

// syntaxOf says which actions each robot has, and how they are written. Each is a key of actionKeys.
var syntaxOf = map[Kind]map[string]syntax{
	Web: {
		"open":     {short: "url", required: "url"},
		"fill":     {oneOf: "label css", required: "text", optional: "nth"},
		"select":   {oneOf: "label css", required: "option", optional: "nth"},
		"check":    {short: "label", oneOf: onPage, optional: "nth"},
		"uncheck":  {short: "label", oneOf: onPage, optional: "nth"},
		"click":    {short: "text", oneOf: onPage, optional: "nth button"},
		"hover":    {short: "text", oneOf: onPage, optional: "nth"},
		"pause":    {short: "for", required: "for"},
		"press":    {short: "keys", required: "keys"},
		"type":     {short: "text", required: "text"},
		"wait":     {short: "text", oneOf: onPage, optional: "gone optional reload"},
		"download": {short: "text", oneOf: onPage + " url", optional: "nth total reload optional", yieldsTable: true},
		"table":    {short: "css", oneOf: onPage, orNone: true, optional: "nth next optional total", yieldsTable: true},
		"response": {short: "url", required: "url", optional: "list next optional total", yieldsTable: true},
	},
	Desktop: {
		"launch":    {short: "command", required: "command"},
		"attach":    {short: "window", required: "window"},
		"focus":     {short: "window", required: "window"},
		"fill":      {oneOf: "label picture", orNone: true, required: "text", optional: "at nth"},
		"type":      {short: "text", required: "text"},
		"click":     {short: "text", oneOf: "picture text label", orNone: true, optional: "at nth button"},
		"press":     {short: "keys", required: "keys"},
		"wait":      {short: "window", oneOf: onScreen + " file", optional: "gone optional"},
		"pause":     {short: "for", required: "for"},
		"close":     {short: "window", oneOf: "window", orNone: true},
		"read":      {short: "file", required: "file", optional: "total", yieldsTable: true},
		"clipboard": {short: "keys", oneOf: "keys", orNone: true, optional: "total", yieldsTable: true},
	},
}

// targetSyntaxOf says how the keys are written that hold a Target and are no actions.
var targetSyntaxOf = map[Kind]map[string]syntax{
	Web: {
		"if":    {short: "text", oneOf: onPage},
		"next":  {short: "text", oneOf: onPage, optional: "nth"},
		"total": {short: "text", oneOf: "text css"},
	},
	Desktop: {
		"if":    {short: "window", oneOf: onScreen},
		"total": {short: "text", required: "text"},
	},
}

// synonyms gives the action that each other spelling stands for.
var synonyms = map[string]string{"keys": "press", "expect": "wait"}

// The keys by which something is found.
const (
	onPage   = "label text css"
	onScreen = "picture text label window"
)

// syntax is how an action's arguments may be written. The keys are those of Args, and spaces separate a list of them.
type syntax struct {
	short    string // the key that a lone value stands for: "click: Search" is "click: {text: Search}"
	oneOf    string // exactly one of these keys must be given
	orNone   bool   // all of oneOf may be left out
	required string // one key that must be given
	optional string // keys that may be given

	yieldsTable bool
}

func (s syntax) allowedKeys() []string {
	return strings.Fields(s.oneOf + " " + s.required + " " + s.optional)
}

// Actions lists the actions of one kind of recipe in alphabetical order, without synonyms.
func Actions(kind Kind) []string { return slices.Sorted(maps.Keys(syntaxOf[kind])) }

// YieldsTable reports whether the step, or a step under its then, gives the table.
func (s Step) YieldsTable(kind Kind) bool {
	if syntaxOf[kind][s.Action].yieldsTable {
		return true
	}
	return slices.ContainsFunc(s.Then, func(nested Step) bool { return nested.YieldsTable(kind) })
}

func (s Step) typesText() bool {
	return s.Action == "fill" || s.Action == "type" || slices.ContainsFunc(s.Then, Step.typesText)
}

// String describes the step for messages. It leaves out any text that the step types, which may be a secret.
func (s Step) String() string {
	if s.Action == "" && s.If != nil {
		return "if " + s.If.String()
	}
	var object string
	switch {
	case len(s.Args.Command) > 0:
		object = s.Args.Command[0]
	case s.Args.For > 0:
		object = words.Span(s.Args.For)
	default:
		target := s.Args.TargetFor(s.Action)
		object = cmp.Or(target.String(), words.Clip(s.Args.URL, 100), strings.Join(s.Args.Keys, ", "))
	}
	return strings.TrimSpace(s.Action + " " + object)
}
