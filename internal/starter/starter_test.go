package starter

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/testkit"
)

func TestTextFromAnExportIsQuotedWhereYAMLNeedsIt(t *testing.T) {
	for text, want := range map[string]string{
		"Job No": "Job No", "Job #": `"Job #"`, "From: time": `"From: time"`, "Null": `"Null"`, "2026": `"2026"`,
	} {
		testkit.Equal(t, text, yamlText(text), want)
	}
}

func TestTheExampleTypeIsAlwaysListed(t *testing.T) {
	const builtIn = "Single Trip: {mean: 70m, sd: 15m, aliases: [One Way]}"
	const guess = ": {mean: 70m}   # a guess, since the export has no end times: correct it"
	hour := ingest.JobLength{Mean: time.Hour, Jobs: 3}
	for _, c := range []struct {
		name  string
		types map[string]ingest.JobLength
		want  []string
	}{
		{"a type with no ends", map[string]ingest.JobLength{"Tour": {}}, []string{builtIn, "Tour" + guess}},
		{
			"the example type was measured", map[string]ingest.JobLength{"Single Trip": hour},
			[]string{"Single Trip: {mean: 60m, aliases: [One Way]}   # from 3 jobs in the export"},
		},
		{
			"its alias is a type too", map[string]ingest.JobLength{"Single Trip": hour, "One Way": {}},
			[]string{"One Way" + guess, "Single Trip: {mean: 60m}   # from 3 jobs in the export"},
		},
	} {
		testkit.Equal(t, c.name, typeLines(c.types), c.want)
	}
}

func TestAProposedConfigLoadsAndOtherFilesAreLeftAlone(t *testing.T) {
	dir := t.TempDir()
	export := testkit.Write(t, dir, "exports/jobs.csv", "Job No,Pickup Time\nJ1,13/03/2026 09:00\n")
	ownRecipe := testkit.Write(t, dir, "recipes/bookings.yaml", "mine")
	site, err := Propose("Inn: #1", time.UTC, Exports{Bookings: export}, dir)
	testkit.Must(t, err)
	path := filepath.Join(dir, "limobot.yaml")
	written, err := WriteFiles(path, site, []byte("{}"))
	testkit.Must(t, err)
	testkit.Equal(t, "files written", len(written), 4)
	testkit.Equal(t, "the admin's recipe was replaced", slices.Contains(written, ownRecipe), false)
	testkit.Equal(t, "the export's name in the config", site.BookingsFile, "exports/jobs.csv")

	c, err := config.Load(path)
	testkit.Must(t, err)
	testkit.Equal(t, "name", c.Site.Name, "Inn: #1")
	testkit.Equal(t, "start", c.Bookings.Columns["start"], []string{"Pickup Time"})
	testkit.Equal(t, "date order", c.Bookings.DateOrder, "dmy")
	testkit.Contains(t, site.ExampleJobs(time.UTC), "line 2: Fri 13 Mar 2026 09:00")
}

func TestTheToDoListHasOnlyWhatIsLeft(t *testing.T) {
	const last = "Run `limobot check`, then `limobot run --dry-run --out report`."
	site := Site{BookingsFile: "jobs.csv"}
	testkit.Equal(t, "clean bookings", site.ToDo(), []string{"Fill in roster, fleet and mail.", last})

	site.Bookings.Statuses = []string{"CX"}
	site.RosterFile = "roster.csv"
	site.Roster.UnknownCodes = []string{"D"}
	testkit.Equal(t, "unknown words", site.ToDo(), []string{
		"Check the statuses that are already taken as cancelled: none.",
		`Say under bookings.statuses which of these mean cancelled: "CX".`,
		`Give under roster.codes the times of each of these, or off: "D".`,
		"Fill in fleet and mail.",
		last,
	})
}

func TestTheToDoListSaysHowStatusesWereRead(t *testing.T) {
	const check = "Check the statuses that are already taken as cancelled: "
	for _, c := range []struct {
		statuses []string
		want     string
	}{
		{[]string{"CXL", "No Show", "Definite", "cxl", "Void", "No Car"},
			check + `"CXL" and "Void". These count as demand: "No Show" and "No Car".`},
		{[]string{"CXL", ""}, check + `"CXL".`},
		{[]string{"Tentative"}, check + `none. These count as demand: "Tentative".`},
		{[]string{""}, "Fill in roster, fleet and mail."},
	} {
		data := "start,status\n"
		for _, status := range c.statuses {
			data += "2026-03-13 09:00," + status + "\n"
		}
		dir := t.TempDir()
		site, err := Propose("Inn", time.UTC, Exports{Bookings: testkit.Write(t, dir, "jobs.csv", data)}, dir)
		testkit.Must(t, err)
		testkit.Equal(t, data, site.ToDo()[0], c.want)
	}
}
