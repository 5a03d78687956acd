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
	"github.com/limobot/limobot/internal/format/words"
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

// Site is what is known of a new site. A file is the export that its proposal was made from, or blank.
type Site struct {
	Name, Zone               string
	BookingsFile, RosterFile string
	Bookings                 ingest.Proposal
	Roster                   ingest.RosterProposal
}

// mapping writes a line for each field that has columns.
func mapping(fields []string, columns map[string][]string) (lines []string) {
	for _, field := range fields {
		if names, mapped := columns[field]; len(names) == 1 {
			lines = append(lines, field+": "+quote(names[0]))
		} else if mapped {
			lines = append(lines, field+": "+list(names))
		}
	}
	return lines
}

// typeLines writes the default type and the proposed ones.
func typeLines(types map[string]ingest.Length) (lines []string) {
	const usual = "Single Trip"
	if _, learned := types[usual]; !learned {
		lines = append(lines, usual+": {mean: 70m, sd: 15m, aliases: [One Way]}")
	}
	for _, name := range slices.Sorted(maps.Keys(types)) {
		length := types[name]
		if length.Mean == 0 {
			lines = append(
				lines,
				quote(name)+": {mean: 70m}   # a guess, since the export has no end times: correct it",
			)
			continue
		}
		entry := fmt.Sprintf("mean: %.0fm", length.Mean.Minutes())
		if length.SD > 0 {
			entry += fmt.Sprintf(", sd: %.0fm", length.SD.Minutes())
		}
		if _, isOwnType := types["One Way"]; name == usual && !isOwnType {
			entry += ", aliases: [One Way]"
		}
		lines = append(
			lines,
			fmt.Sprintf("%s: {%s}   # from %s in the export", quote(name), entry, words.Count(length.Jobs, "job")),
		)
	}
	return lines
}

// Config returns a config for a site.
func Config(site Site) []byte {
	view := struct {
		Site
		Columns, RosterColumns, Types []string
	}{site, mapping(fleet.JobFields, site.Bookings.Columns), mapping(fleet.ShiftFields, site.Roster.Columns), typeLines(site.Bookings.Types)}
	var text bytes.Buffer
	parsed := template.Must(
		template.New("").Funcs(template.FuncMap{"quote": quote, "list": list}).Parse(configTemplate),
	)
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
