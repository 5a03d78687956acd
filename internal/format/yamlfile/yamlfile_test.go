package yamlfile_test

import (
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

type stop struct {
	Name string        `yaml:"name,short" doc:"Its name."`
	Wait time.Duration `yaml:"wait" default:"5m" range:"1m..1h" doc:"Its wait."`
	Line int           `yaml:",line"`
}

type route struct {
	Mode  string          `yaml:"mode" default:"car" enum:"car|mini_bus" doc:"Its mode."`
	Seats int             `yaml:"max_seats" default:"4" range:"1..9"`
	Share float64         `yaml:"share"`
	Open  bool            `yaml:"open"`
	Note  string          `yaml:"note"`
	First *stop           `yaml:"first"`
	Stops []stop          `yaml:"stops"`
	Depot map[string]stop `yaml:"depots"`
}

func decode(text string) (route, *yamlfile.File, error) {
	var r route
	file, err := yamlfile.Decode("r.yaml", text, &r)
	if err != nil {
		return r, nil, err
	}
	return r, file, file.Err()
}

func TestValuesAreReadOverTheDefaults(t *testing.T) {
	const usual = 5 * time.Minute
	for _, c := range []struct {
		name, text string
		change     func(*route)
	}{
		{"an empty file", "", func(*route) {}},
		{"a key with no value", "max_seats:", func(*route) {}},
		{"loose spelling", "Max Seats: 9\nMODE: Mini-Bus", func(r *route) { r.Seats, r.Mode = 9, "mini_bus" }},
		{"the low end of a range", "max_seats: 1", func(r *route) { r.Seats = 1 }},
		{"a point is decimal", "share: 99.999%", func(r *route) { r.Share = 99.999 }},
		{"a decimal comma", "share: 97,5", func(r *route) { r.Share = 97.5 }},
		{"yes", "open: Yes", func(r *route) { r.Open = true }},
		{"text stays as typed", "note: 05:00", func(r *route) { r.Note = "05:00" }},
		{"curly quotes", "note: “a: b”", func(r *route) { r.Note = "a: b" }},
		{"a short form", "\nfirst: Pier", func(r *route) { r.First = &stop{"Pier", usual, 2} }},
		{"a lone value as a list", "stops: Pier", func(r *route) { r.Stops = []stop{{"Pier", usual, 1}} }},
		{"a merge yields to own keys", "first: &a {name: A, wait: 9m}\nstops: [{<<: *a, name: B}]", func(r *route) {
			r.First = &stop{"A", 9 * time.Minute, 1}
			r.Stops = []stop{{"B", 9 * time.Minute, 2}}
		}},
	} {
		want := route{Mode: "car", Seats: 4}
		c.change(&want)
		got, _, err := decode(c.text)
		Must(t, err)
		Equal(t, c.name, got, want)
	}
}

func TestEachFaultHasItsLineAndItsCureApart(t *testing.T) {
	for _, c := range []struct{ text, cause, cure string }{
		{"max_seats: 0", "r.yaml:1: max_seats is 0", "use 1 to 9"},
		{"\nmax_seats: 10", "r.yaml:2: max_seats is 10", "use 1 to 9"},
		{"max_seats: 1.5", "r.yaml:1: max_seats is 1.5", "use a whole number"},
		{"stops:\n- A\n- wait: 61m", "r.yaml:3: stops[1].wait is 61m", "use 1m to 1h"},
		{"mode: boat", `r.yaml:1: mode is "boat"`, "use car or mini_bus"},
		{"open: maybe", `r.yaml:1: open is "maybe"`, "use true or false"},
		{"shere: 1", "r.yaml:1: shere is not a known key", "did you mean share?"},
		{"note: a\nNote: b", "r.yaml:2: note is already set on line 1", "keep one of the two"},
		{"depots: a", "r.yaml:1: depots must hold entries written as name: value", ""},
		{"first:\n\tname: a", "r.yaml:2: this line is indented with a tab, which YAML forbids", "use spaces"},
		{"note: a\n---\nnote: b", "r.yaml:3: a second document starts here", "remove the --- line above it"},
		{
			"max_seats: 0\nopen: maybe",
			"r.yaml:1: max_seats is 0; use 1 to 9\n" + `r.yaml:2: open is "maybe"`, "use true or false",
		},
	} {
		_, _, err := decode(c.text)
		if err == nil {
			t.Fatalf("%q was accepted", c.text)
		}
		cause, cure := fault.Explain(err)
		Equal(t, c.text, []string{cause, cure}, []string{c.cause, c.cure})
	}
}

func TestLaterChecksPointToTheNearestLineAndAreSortedByIt(t *testing.T) {
	_, file, err := decode("note: a\ndepots:\n  West: A\n  East: B")
	Must(t, err)
	Equal(t, "the file's order", file.InOrder("depots", []string{"East", "West"}), []string{"West", "East"})
	file.Fail("depots.East.wait", "is %s", "long").Curef("halve it")
	file.Fail("note", "is short")
	file.Fail("mode", "is missing")
	Equal(t, "faults", file.Err().Error(),
		"r.yaml: mode is missing\nr.yaml:1: note is short\nr.yaml:4: depots.East.wait is long; halve it")
}

func TestAnEntryChangesOneFieldOfABuiltInOne(t *testing.T) {
	r := route{Depot: map[string]stop{"North Gate": {Name: "N", Wait: time.Hour}}}
	_, err := yamlfile.Decode("r.yaml", "depots: {north gate: {name: M}}", &r)
	Must(t, err)
	Equal(t, "depots", r.Depot, map[string]stop{"North Gate": {"M", time.Hour, 1}})
}

func TestAFileMayHaveAMegabyteAndNoMore(t *testing.T) {
	_, err := yamlfile.Read(Write(t, t.TempDir(), "a", strings.Repeat("#", 1<<20)))
	Must(t, err)
	_, err = yamlfile.Read(Write(t, t.TempDir(), "a", strings.Repeat("#", 1<<20+1)))
	Contains(t, err, "the file is over 1 MB")
}

func TestKeysListsTheDocumentedSettings(t *testing.T) {
	keys := yamlfile.Keys(&route{})
	var paths []string
	for _, key := range keys {
		paths = append(paths, key.Path)
	}
	Equal(t, "paths", paths, []string{
		"mode", "first.name", "first.wait", "stops[].name", "stops[].wait", "depots.NAME.name", "depots.NAME.wait",
	})
	Equal(t, "choices", keys[0], yamlfile.Key{Path: "mode", Default: "car", Allowed: "car, mini_bus", Doc: "Its mode."})
	Equal(t, "a range", keys[2].Allowed, "1m to 1h")
}
