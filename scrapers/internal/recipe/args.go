package recipe

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"time"
)

// Target says how to find something.
type Target struct {
	Short   []string `yaml:",short"`
	Label   string   `yaml:"label" doc:"The words beside a field."`
	Text    string   `yaml:"text" doc:"The words on the thing itself; in fill and type, what to type."`
	CSS     string   `yaml:"css" doc:"A CSS selector."`
	Picture string   `yaml:"picture" doc:"A PNG file of the thing."`
	At      []int    `yaml:"at" doc:"[x, y] from the window's top left corner, or from the middle of what was found."`
	Window  string   `yaml:"window" doc:"Part of a window's title."`
	File    string   `yaml:"file" doc:"A path, which may hold *."`
	Nth     int      `yaml:"nth" range:"1..10000" doc:"Which one, where several match."`
}

// String names the target as a message would.
func (t Target) String() string {
	ways := []struct{ key, value string }{
		{"label", t.Label},
		{"css", t.CSS},
		{"picture", t.Picture},
		{"file", t.File},
		{"text", t.Text},
		{"window", t.Window},
	}
	for _, way := range ways {
		if way.value != "" {
			return fmt.Sprintf(`%s "%s"`, way.key, way.value)
		}
	}
	if len(t.At) == 2 {
		return fmt.Sprintf("at %d,%d", t.At[0], t.At[1])
	}
	return ""
}

// Args are an action's arguments.
type Args struct {
	Target
	URL     string   `yaml:"url" doc:"An address."`
	Command []string `yaml:"command" doc:"The program and its arguments."`
	Keys    []string `yaml:"keys" doc:"Keys such as enter or ctrl+a."`
	Option  string   `yaml:"option" doc:"The choice in a drop-down list."`
	Gone    bool     `yaml:"gone" doc:"Wait for the thing to go."`
	Button  string   `yaml:"button" enum:"left|right|double" doc:"The kind of click."`
	Next    *Target  `yaml:"next" doc:"What leads to the table's next page."`

	Total    *Target       `yaml:"total" doc:"Where the application states the number of rows, or none to use no total."`
	Optional bool          `yaml:"optional" doc:"A table's next, the thing that is to be gone, or a new link to a download need never be seen."`
	Reload   bool          `yaml:"reload" doc:"Load the page again and again until the thing is there."`
	List     string        `yaml:"list" doc:"The path to the rows in a JSON response, such as data.items."`
	For      time.Duration `yaml:"for" range:"1ms..1h" doc:"How long to pause."`
}

// keysGiven lists the YAML keys that have a value.
func (a *Args) keysGiven() []string {
	var keys []string
	value := reflect.ValueOf(a).Elem()
	for _, field := range reflect.VisibleFields(value.Type()) {
		key := field.Tag.Get("yaml")
		isKey := key != "" && !strings.HasPrefix(key, ",")
		if isKey && !value.FieldByIndex(field.Index).IsZero() {
			keys = append(keys, key)
		}
	}
	return keys
}

// expandShortForm moves a lone value, or a bare list, to the field of key. It reports whether the value fits there.
func (a *Args) expandShortForm(key string) bool {
	values := a.Short
	a.Short = nil
	switch {
	case key == "keys":
		a.Keys = values
		return true
	case key == "command" && len(values) > 1:
		a.Command = values
		return true
	case len(values) != 1:
		return false
	}

	switch value := values[0]; key {
	case "for":
		var err error
		a.For, err = time.ParseDuration(value)
		return err == nil && a.For > 0
	case "command":
		a.Command = splitCommand(value)
	case "url":
		a.URL = value
	case "text":
		a.Text = value
	case "label":
		a.Label = value
	case "css":
		a.CSS = value
	case "window":
		a.Window = value
	case "file":
		a.File = value
	default:
		return false
	}
	return true
}

var commandWord = regexp.MustCompile(`(?:\$\{[^{}]*\}|"[^"]*"|[^\s"])+`)

// splitCommand splits a command line at spaces outside double quotes and variables. Backslashes are
// ordinary characters, as Windows paths need.
func splitCommand(line string) []string {
	var args []string
	for _, arg := range commandWord.FindAllString(line, -1) {
		args = append(args, strings.ReplaceAll(arg, `"`, ""))
	}
	return args
}

// TargetFor returns the part of the arguments that says where an action acts. In fill and type, text is no part of
// that: it is what to type.
func (a *Args) TargetFor(action string) Target {
	t := a.Target
	if action == "fill" || action == "type" {
		t.Text = ""
	}
	return t
}

// expandableTexts returns the values that may hold variables.
func (a *Args) expandableTexts() []*string {
	texts := []*string{&a.Label, &a.Text, &a.CSS, &a.Window, &a.File, &a.URL, &a.Option}
	for i := range a.Command {
		texts = append(texts, &a.Command[i])
	}
	return texts
}

// otherTargets returns the fields for what a step looks for beside the thing that it acts on. They may hold nil.
func (a *Args) otherTargets() []**Target { return []**Target{&a.Next, &a.Total} }

// IgnoresTotal reports whether the step says total: none.
func (a *Args) IgnoresTotal() bool { return a.Total != nil && strings.EqualFold(a.Total.Text, "none") }

// NamesTotal reports whether the step says where the application states its total.
func (a *Args) NamesTotal() bool { return a.Total != nil && !a.IgnoresTotal() }

// IsWebAddress reports whether a browser can be sent to address.
func IsWebAddress(address string) bool {
	return strings.HasPrefix(address, "http://") || strings.HasPrefix(address, "https://")
}
