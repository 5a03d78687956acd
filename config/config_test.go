package config_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"golang.org/x/text/encoding/unicode"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/starter"
	. "github.com/limobot/limobot/internal/testkit"
)

const site = "site: {timezone: UTC}\n"

const tidy = `site: {name: Hôtel, timezone: Asia/Singapore}
job_types: {Single Trip: {mean: 90m}}
advice:
  percentile: 97.5
  overrides: [{days: [fri, sat], hours: 22-02, percentile: 99}]
disposal: {earliest_start: "06:00"}
mail: {operations: [a@example.com, b@example.com], tls: implicit}
`

func TestConfigsAsAdminsTypeThem(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(tidy)
	Must(t, err)
	for name, text := range map[string]string{
		"tidy":         tidy,
		"Notepad":      "\ufeff" + strings.ReplaceAll(tidy, "\n", " \t\r\n"),
		"PowerShell":   utf16,
		"Windows-1252": strings.ReplaceAll(tidy, "ô", "\xf4"),
		"loosely": `---
Site:
    Name: “Hôtel”
    TimeZone: asia/singapore
job-types:
  single trip: 1h 30min
advice:
  percentile: 97,5%
  overrides:
    days: Friday to Saturday
    hours: 10pm - 2am
    percentile: 99 %
disposal:
  earliest start: 6am
mail:
  operations: a@example.com; b@example.com
  tls: Implicit
fleet:
`,
	} {
		c, err := config.Load(Write(t, t.TempDir(), "limobot.yaml", text))
		Must(t, err)
		var percentiles []float64
		// The 27th is a Friday.
		hours := []string{"27 01:00", "27 21:00", "27 22:00", "28 01:00", "28 02:00", "29 01:00", "29 22:00"}
		for _, hour := range hours {
			percentiles = append(percentiles, c.Advice.PercentileAt(Time(t, "UTC", "2026-03-"+hour)))
		}
		Equal(t, name+": name", c.Site.Name, "Hôtel")
		Equal(t, name+": zone", c.Zone().String(), "Asia/Singapore")
		Equal(t, name+": type", c.JobTypes["Single Trip"], config.JobType{Mean: 90 * time.Minute, SD: 15 * time.Minute})
		Equal(t, name+": types", len(c.JobTypes), 7)
		Equal(t, name+": percentiles", percentiles, []float64{97.5, 97.5, 99, 99, 97.5, 99, 97.5})
		Equal(t, name+": earliest start", c.Disposal.Rules().EarliestStart, 6*time.Hour)
		Equal(t, name+": operations", []string(c.Mail.Operations), []string{"a@example.com", "b@example.com"})
		Equal(t, name+": port", c.Mail.Port, 465)
	}
}

func TestFaultsNameLineKeyAndCure(t *testing.T) {
	for text, want := range map[string]string{
		"":                                                ": site.timezone is missing; add it",
		"site: {timezone: SGT}":                           `:1: site.timezone is "SGT"; use a region and city`,
		site + "advise: {}":                               ":2: advise is not a known key; did you mean advice?",
		site + "percentile: 95":                           ":2: percentile is not a known key; it belongs under advice",
		site + "advice:\n  percentile: 0.95":              ":3: advice.percentile is 0.95; use 50 to 99.99",
		site + "advice:\n  percentile: .nan":              "is not a number",
		site + "advice:\n  percentile:95":                 "with a space after the colon",
		site + "advice:\n\tpercentile: 95":                ":3: this line is indented with a tab",
		site + "advice: {}\n\nadvice: {}":                 ":4: advice is already set on line 2",
		site + "advice: {min_buffer: 1.5}":                "use a whole number",
		site + "advice: {horizon: 12}":                    "has no unit; write 12m for minutes or 12h for hours",
		site + "advice: {overrides: {days: fry}}":         `advice.overrides[0].days has "fry", which is no day`,
		site + "schedule: {status: 0 0 30 2 *}":           "never comes",
		site + "bookings: {columns: {starrt: A}}":         "bookings.columns.starrt is not a known key; did you mean start?",
		site + "bookings: {file: a, web: b}":              "bookings has file and web; keep one source",
		site + "bookings: {default_type: Tour}":           "which is not in job_types",
		site + "bookings: {encoding: klingon}":            "not a known encoding",
		site + "bookings:\n  file: \"C:\\temp\\new.csv\"": ":3: a backslash inside double quotes",
		site + "job_types: {Tour: {sd: 5m}}":              "job_types.Tour has no mean",
		site + "disposal: {min_shift: 9h}":                "more than max_shift",
		site + "mail: {tls: ssl}":                         "use starttls, implicit or none",
		site + "mail: {on_call: [duty]}":                  "use addresses such as",
		site + "mail: {password: ${X}}":                   "quotes",
		site + "serve: {listen: '0.0.0.0:80'}":            "use a loopback address",
		"site: {name: \xd0\xe5\xec\xee}":                  ":1: this line is in an old code page; save the file as UTF-8",
		site + "---\nadvice: {}":                          "a second document",
	} {
		_, err := config.Load(Write(t, t.TempDir(), "limobot.yaml", text))
		Contains(t, err, "limobot.yaml", want)
	}
}

func TestPathsAreRelativeToTheConfig(t *testing.T) {
	c := Config(t, `bookings: {file: exports\jobs.csv}`+"\nbrowser: {path: chromium}")
	Equal(t, "data", c.DataDir, filepath.Join(c.Dir(), "data"))
	Equal(t, "bookings", c.Bookings.File, filepath.Join(c.Dir(), "exports", "jobs.csv"))
	Equal(t, "a program on PATH", c.Browser.Path, "chromium")
}

func TestColonsInsideBrackets(t *testing.T) {
	c := Config(t, "watchdog: {webhooks: [http://127.0.0.1:80/a, url: 'http://b']}\n"+
		"roster: {codes: {S: [8:00-12:00, 14:00-18:00]}}")
	Equal(t, "webhooks", c.Watchdog.Webhooks, []config.Webhook{
		{URL: "http://127.0.0.1:80/a", Format: "json"}, {URL: "http://b", Format: "json"},
	})
	Equal(t, "codes", len(c.Roster.Codes), 1)
	Equal(t, "a split shift", c.Roster.Codes["S"].Times, []timeparse.Times{
		{From: 8 * time.Hour, To: 12 * time.Hour}, {From: 14 * time.Hour, To: 18 * time.Hour},
	})
}

func TestFleetsStatedInTheConfig(t *testing.T) {
	c := Config(t, "fleet: {base_vehicles: 10, rotations: [{drivers: 9, hours: 21:00-09:00, first_day: 2026-03-10}]}")
	from := Time(t, "Asia/Singapore", "2026-03-01 12:00")
	type start struct{ cars, day, hour int }
	starts := func(roster ...fleet.Shift) (found []start) {
		for _, s := range c.Fleet.Complete(roster, from, from.AddDate(0, 0, 10)) {
			found = append(found, start{s.Count, s.Start.Day(), s.Start.Hour()})
		}
		return found
	}
	nights := []start{{9, 2, 21}, {9, 3, 21}, {9, 4, 21}, {9, 5, 21}, {9, 10, 21}}
	Equal(t, "alone", starts(), append(nights, start{10, 1, 12}))
	listed := fleet.Shift{Fleet: fleet.Base, Start: from.AddDate(0, 0, -1), End: from.AddDate(0, 0, 11), Count: 8}
	extra := fleet.Shift{Fleet: fleet.InHouse, Start: from, End: from.Add(time.Hour), Count: 1}
	Equal(t, "beside the whole base fleet and an extra driver", starts(listed, extra),
		slices.Concat([]start{{1, 1, 12}}, nights, []start{{8, 28, 12}}))
}

func TestTheSchemaAgreesWithTheDecoder(t *testing.T) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(config.Schema()))
	Must(t, err)
	compiler := jsonschema.NewCompiler()
	Must(t, compiler.AddResource("schema.json", document))
	schema, err := compiler.Compile("schema.json")
	Must(t, err)
	newSite := starter.Site{Name: "Hotel", Zone: "UTC", Bookings: ingest.BookingsProposal{Columns: starter.ExampleColumns}}
	for text, valid := range map[string]bool{
		tidy:                                true,
		string(starter.Config(newSite)):     true,
		"advice: {percentil: 95}":           false,
		"advice: {percentile: 950}":         false,
		"mail: {tls: ssl}":                  false,
		"advice: {overrides: [{day: fri}]}": false,
	} {
		data, err := yaml.YAMLToJSON([]byte(text))
		Must(t, err)
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		Must(t, err)
		Equal(t, text, schema.Validate(value) == nil, valid)
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(tidy)
	f.Add("bookings: &a {file: x, columns: {start: [a, b]}}\nroster: {<<: *a, codes: {D: 8-20}}\nschedule: {status: '0 9 * * 7'}")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := yamlfile.Decode("limobot.yaml", text, &config.Config{})
		if err == nil {
			err = file.Err()
		}
		if err != nil && !strings.HasPrefix(err.Error(), "limobot.yaml:") {
			t.Errorf("the fault has no place: %v", err)
		}
	})
}
