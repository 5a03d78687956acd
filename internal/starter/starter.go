// Package starter holds the commented config and recipes that a new site begins with.
package starter

import (
	"bytes"
	_ "embed"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
)

var (
	//go:embed files/limobot.yaml.tmpl
	configTemplate string
	// BookingsRecipe works on the demo's practice site once ExampleSite is replaced.
	//go:embed files/bookings.yaml
	BookingsRecipe string
	// RosterRecipe exports roster.xlsx, beside the recipe, from Gnumeric.
	//go:embed files/roster.yaml
	RosterRecipe string
)

// ExampleSite is the address that BookingsRecipe opens.
const ExampleSite = "https://bookings.example.com"

// ExampleColumns is the mapping of the practice site's export.
var ExampleColumns = map[string][]string{
	"id": {"Job No"}, "start": {"Date", "Time"}, "end": {"Finished"}, "booked_at": {"Booked On"}, "type": {"Job Type"},
}

// Config returns a config for a site. File is the export that proposal was made from, or blank.
func Config(name, zone, file string, proposal ingest.Proposal) []byte {
	view := struct {
		Name, Zone, File, DateOrder string
		Columns, Types, Statuses    []string
		UTC                         bool
	}{UTC: proposal.UTC, Name: name, Zone: zone, File: file, DateOrder: string(proposal.DateOrder), Statuses: proposal.Statuses}
	for _, field := range fleet.JobFields {
		if columns, mapped := proposal.Columns[field]; len(columns) == 1 {
			view.Columns = append(view.Columns, field+": "+quote(columns[0]))
		} else if mapped {
			view.Columns = append(view.Columns, field+": "+list(columns))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(proposal.Types)) {
		entry := "{mean: 70m}   # a guess, since the export has no end times: correct it"
		if length := proposal.Types[name]; length > 0 {
			entry = fmt.Sprintf("{mean: %.0fm}   # the median in the export", length.Minutes())
		}
		view.Types = append(view.Types, quote(name)+": "+entry)
	}
	var text bytes.Buffer
	parsed := template.Must(template.New("").Funcs(template.FuncMap{"quote": quote, "list": list}).Parse(configTemplate))
	if err := parsed.Execute(&text, view); err != nil {
		panic(err) // the template is ours
	}
	return text.Bytes()
}

var plain = regexp.MustCompile(`^[A-Za-z][\w ./-]*\w$`)

// quote writes text from an export so that YAML reads it back as the same text.
func quote(text string) string {
	if plain.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}

func list(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
