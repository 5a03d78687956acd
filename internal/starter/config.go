package starter

import (
	"bytes"
	_ "embed" // for the template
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

//go:embed files/limobot.yaml.tmpl
var configTemplate string

// The config always lists this job type with this alias, as an example to copy.
const (
	exampleType  = "Single Trip"
	exampleAlias = "One Way"
)

// configData is what the template is filled from. The lists are lines of YAML.
type configData struct {
	Site
	Columns, RosterColumns, Types []string
}

// Config returns the text of a commented config for a site.
func Config(site Site) []byte {
	data := configData{
		Site:          site,
		Columns:       columnLines(fleet.JobFields, site.Bookings.Columns),
		RosterColumns: columnLines(fleet.ShiftFields, site.Roster.Columns),
		Types:         typeLines(site.Bookings.Types),
	}
	funcs := template.FuncMap{"quote": yamlText, "list": yamlList}
	parsed := template.Must(template.New("").Funcs(funcs).Parse(configTemplate))
	var text bytes.Buffer
	if err := parsed.Execute(&text, data); err != nil {
		panic(err) // the template is ours, so this is a bug
	}
	return text.Bytes()
}

// columnLines returns a line for each field that is mapped, even to an empty list.
func columnLines(fields []string, columns map[string][]string) []string {
	var lines []string
	for _, field := range fields {
		names, isMapped := columns[field]
		if len(names) == 1 {
			lines = append(lines, field+": "+yamlText(names[0]))
		} else if isMapped {
			lines = append(lines, field+": "+yamlList(names))
		}
	}
	return lines
}

// typeLines returns a line for the example type and for each proposed one.
func typeLines(types map[string]ingest.JobLength) []string {
	const aliases = ", aliases: [" + exampleAlias + "]"
	var lines []string
	if _, isProposed := types[exampleType]; !isProposed {
		lines = append(lines, exampleType+": {mean: 70m, sd: 15m"+aliases+"}")
	}
	_, aliasIsAType := types[exampleAlias]

	for _, name := range slices.Sorted(maps.Keys(types)) {
		length := types[name]
		if length.Mean == 0 {
			const guess = "{mean: 70m}   # a guess, since the export has no end times: correct it"
			lines = append(lines, yamlText(name)+": "+guess)
			continue
		}
		entry := fmt.Sprintf("mean: %.0fm", length.Mean.Minutes())
		if length.SD > 0 {
			entry += fmt.Sprintf(", sd: %.0fm", length.SD.Minutes())
		}
		if name == exampleType && !aliasIsAType {
			entry += aliases
		}
		jobs := words.Count(length.Jobs, "job")
		lines = append(lines, fmt.Sprintf("%s: {%s}   # from %s in the export", yamlText(name), entry, jobs))
	}
	return lines
}

var needsNoQuotes = regexp.MustCompile(`^[A-Za-z][\w ./-]*\w$`)

// yamlText writes text from an export so that YAML reads it back as the same text.
func yamlText(text string) string {
	if needsNoQuotes.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}

func yamlList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = yamlText(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
