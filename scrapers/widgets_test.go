package scrapers_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

// jobs returns n rows, an hour apart from 29 March, as play gives them and as a script's JOBS.
func jobs(n int) (rows []string, script string) {
	var objects []map[string]string
	for i := range n {
		ref, pickup := fmt.Sprint("J", i), time.Date(2026, 3, 29, i%120, 0, 0, 0, time.UTC).Format("2006-01-02 15:04")
		rows, objects = append(rows, ref+"|"+pickup), append(objects, map[string]string{"Ref": ref, "Pickup": pickup})
	}
	data, _ := json.Marshal(objects)
	return rows, "<script>const JOBS = " + string(data) + `; const cells = job => "<tr><td>" + job.Ref + "<td>" + job.Pickup</script>`
}

// serveWidgets also serves the pinned packages of testdata/widgets, under /npm/.
func serveWidgets(t *testing.T, pages routes) string {
	modules := filepath.Join("testdata", "widgets", "node_modules")
	if _, err := os.Stat(modules); err != nil {
		Need(t, modules)
	}
	site := http.NewServeMux()
	site.Handle("/", pages)
	site.Handle("/npm/", http.StripPrefix("/npm/", http.FileServer(http.Dir(modules))))
	server := httptest.NewServer(site)
	t.Cleanup(server.Close)
	return server.URL
}

func TestAGGrid(t *testing.T) {
	rows, data := jobs(130)
	grid := func(options string) string {
		return data + `<script src=/npm/ag-grid-community/dist/ag-grid-community.min.js></script><div id=grid style="height:700px"></div>
			<script>const columnDefs = [{field: "Ref"}, {field: "Pickup"}]; agGrid.createGrid(grid, {` + options + `})</script>`
	}
	site := serveWidgets(t, routes{
		"/paged": grid("columnDefs, rowData: JOBS, pagination: true, paginationPageSize: 50"),
		"/wide": grid(`rowData: JOBS.slice(0, 40), defaultColDef: {filter: true, floatingFilter: true}, columnDefs: [{field: "Ref", pinned: "left"},
			...[..."abcdefghij"].map(headerName => ({headerName, width: 300})), {field: "Pickup"}]`),
		"/fetched": grid(`columnDefs, rowModelType: "infinite", cacheBlockSize: 60, datasource: {getRows: asked =>
			setTimeout(() => asked.successCallback(JOBS.slice(asked.startRow, asked.endRow), asked.endRow < 130 ? -1 : 130), 700)}`),
	})
	r := robottest.New(t, "chromium")
	r.Yields(`steps: [{open: "`+site+`/paged"}, {table: {text: Pickup, next: Next Page}}]`, rows...)
	Contains(t, r.Proofs, "proved: 130 rows", "page 3 is the last")
	_ = r.Fails(`{timeout: 9s, steps: [{open: "`+site+`/paged"}, {table: {text: Pickup}}]}`, "only 50 of its 130 rows",
		"add next")
	r.Yields(`steps: [{open: "`+site+`/fetched"}, {table: {text: Pickup}}]`, rows...)

	var wide []string
	for _, row := range rows[:40] {
		wide = append(wide, strings.Replace(row, "|", strings.Repeat("|", 11), 1))
	}
	r.Yields(`steps: [{open: "`+site+`/wide"}, {table: {text: Ref}}]`, wide...)
}

func TestPickersAndMasks(t *testing.T) {
	// The export is of what each widget holds, whatever its field shows.
	form := func(readOnly, script string) string {
		return `<label>From <input id=a ` + readOnly + ` value=10/12/2025></label> <label>To <input id=b ` + readOnly + ` value=11/12/2025></label>
			<p><button onclick="location = '/out?' + held.a + '..' + held.b">Export</button>
			<script>const held = {}, day = date => date.toLocaleDateString("en-GB")</script>` + script
	}
	const flatpickr = `<link rel=stylesheet href=/npm/flatpickr/dist/flatpickr.min.css><script src=/npm/flatpickr/dist/flatpickr.min.js></script>
		<script src=/npm/flatpickr/dist/l10n/de.js></script>`
	site := serveWidgets(t, routes{
		"/out": echo,
		// From cannot be later than To, so it can be set only afterwards.
		"/flatpickr": form("",
			flatpickr+`<script>const first = flatpickr(a, {dateFormat: "d/m/Y", locale: "de", maxDate: b.value, onChange: ([d]) => held.a = day(d)});
			flatpickr(b, {dateFormat: "d/m/Y", onChange([d]) { held.b = day(d); first.set("maxDate", d) }})</script>`),
		"/pikaday": form("readonly",
			`<link rel=stylesheet href=/npm/pikaday/css/pikaday.css><script src=/npm/pikaday/pikaday.js></script>
			<script>for (const field of [a, b]) new Pikaday({field, toString: day, showWeekNumber: true, numberOfMonths: 2,
				parse: text => new Date(text.split("/").reverse().join("/")), onSelect: d => held[field.id] = day(d)})</script>`),
		"/inputmask": form("", `<script src=/npm/inputmask/dist/inputmask.min.js></script>
			<script>Inputmask({alias: "datetime", inputFormat: "dd/MM/yyyy", oncomplete() { held[this.id] = this.value }}).mask([a, b])</script>`),
		"/range": `<div class=date-range>` + form("readonly",
			flatpickr+`<script src=/npm/flatpickr/dist/plugins/rangePlugin.js></script><script>
			flatpickr(a, {dateFormat: "d/m/Y", plugins: [rangePlugin({input: b})], onChange: days => [held.a, held.b] = days.map(day)})</script>`),
		"/limited": form("",
			flatpickr+`<script>flatpickr("input", {dateFormat: "d/m/Y", maxDate: "31/03/2026"})</script>`),
		"/forgets": form("", `<script>a.onblur = () => a.value = "10/12/2025"</script>`),
	})
	recipe := func(page string) string {
		return "date_format: DD/MM/YYYY\nsteps:\n- open: " + site + page + "\n- fill: {label: From, text: '${from}'}\n- fill: {label: To, text: '${to}'}\n- download: Export"
	}
	r := robottest.New(t, "chromium")
	for _, page := range []string{"/flatpickr", "/pikaday", "/inputmask", "/range"} {
		r.Yields(recipe(page), "29/03/2026..02/04/2026")
		Contains(t, r.Proofs, `line 4, proved: label "From" reads back`, `line 5, proved: label "To" reads back`)
	}
	_ = r.Fails(recipe("/limited"),
		`fill label "To", on line 5: the field shows "11/12/2025" after "02/04/2026" was entered`)
	_ = r.Fails(recipe("/forgets"), `fill label "From", on line 4: the field shows "10/12/2025"`)
}
