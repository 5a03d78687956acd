package scrapers_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

type routes map[string]any

// serve starts a site on loopback. A route is a page's HTML or a handler.
func serve(t *testing.T, pages routes) string {
	server := httptest.NewServer(pages)
	t.Cleanup(server.Close)
	return server.URL
}

func (pages routes) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch page := pages[r.URL.Path].(type) {
	case string:
		fmt.Fprint(w, "<!DOCTYPE html><meta charset=utf-8>", page)
	case func(http.ResponseWriter, *http.Request):
		page(w, r)
	default:
		http.NotFound(w, r)
	}
}

func attachment(w http.ResponseWriter, text string) {
	w.Header().Set("Content-Disposition", `attachment; filename="jobs.csv"`)
	_, _ = io.WriteString(w, text)
}

// echo exports the request's query.
func echo(w http.ResponseWriter, r *http.Request) { attachment(w, "query\n"+r.URL.RawQuery+"\n") }

const smallTable = "<table><tr><th>id<th>type<tr><td>1<td>Tour</table>"

func TestFormControlsAndVariables(t *testing.T) {
	site := serve(t, routes{"/out": echo, "/": `<form action=/out>
		<label for=a>From date *</label><input id=a name=from value=old>
		<table><tr><td>To:<td><input name=to type=date></table>
		<input name=late readonly placeholder="Picked day"> <input name=early disabled aria-label=From>
		<label>Fleet <select name=fleet><option>Any<option value=7>Limousines</select></label>
		<label><input type=checkbox name=all style="display:none"> Include cancelled</label>
		<input type=checkbox name=draft checked> Drafts <br><x-field></x-field><input name=note id=note>
		<button type=button>Export help</button><p>Export</p><div style="height:3000px"></div><input type=submit value=Export></form>
		<script>document.querySelector("x-field").attachShadow({mode:"open"}).innerHTML =
			"<input aria-label=Note oninput='document.getElementById(\"note\").value=this.value'>"</script>`})
	robottest.New(t, "chromium").Yields(`
date_format: D MMM YY
steps:
- open: `+site+`
- fill: {label: from date, text: "${from}"}
- fill: {label: To, text: "${to+1d:YYYY-MM-DD}"}
- fill: {label: Picked day, text: "${now-2h:HH:mm}"}
- select: {label: Fleet, option: limousines}
- check: Include cancelled
- check: Include cancelled
- uncheck: Drafts
- fill: {label: Note, text: "it's \"é\""}
- press: [home, delete]
- expect: {text: Export help}
- download: Export`, "from=29+Mar+26&to=2026-04-03&late=11%3A00&fleet=7&all=on&note=t%27s+%22%C3%A9%22")
}

func TestFramesPopUpsAndOptionalSteps(t *testing.T) {
	other := strings.Replace(serve(t, routes{
		"/":      `<button onclick="window.open('/popup')">Reports</button>`,
		"/popup": `<iframe src="/inner" style="margin:80px"></iframe>`,
		"/inner": `<a href="/out?from=popup">Jobs</a>`, "/out": echo,
	}), "127.0.0.1", "localhost", 1)
	site := serve(t, routes{"/": `<iframe src="` + other + `"></iframe>
		<div style="position:fixed;inset:0;background:#fff"><button onclick="this.parentNode.remove()">Accept cookies</button></div>`})
	robottest.New(t, "chromium").Yields(`
steps:
- open: `+site+`
- if: {text: Maintenance notice}
  click: {text: Never there}
- if: Accept cookies
  then:
  - click: Accept cookies
  - wait: {text: Accept cookies, gone: true}
- click: Reports
- download: Jobs`, "from=popup")
}

func TestTables(t *testing.T) {
	rows := func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(400 * time.Millisecond)
		fmt.Fprintf(w, "<tr><th>id<th>type<tr><td>%s<td>Tour", r.FormValue("page"))
	}
	site := serve(t, routes{
		"/rows": rows,
		"/paged": `<table id=jobs><tr><th>id<th>type<tr><td colspan=2>Loading…</table><li id=item><a href="#" onclick="load()">Next</a></li>
			<script>let page = 0; async function load() { jobs.innerHTML = await (await fetch("/rows?page=" + ++page)).text(); if (page == 3) item.className = "page disabled" }
			setTimeout(load, 700)</script>`,
		"/more": `<table id=jobs><tr><th>id<th>type<tr><td rowspan=2>1<td>Tour<tr><td>Ferry</table>
			<button onclick="jobs.insertRow().innerHTML = '<td>2<td>Tour'; this.remove()">Load more</button>`,
		"/grid": `<table><tr><td>Menu<td>Help</table><div role=grid><div role=row><b role=columnheader>id</b><b role=columnheader>type</b></div>
			<div role=row><i role=gridcell>1</i><i role=gridcell>A long tour</i></div></div>`,
		"/split":   `<table><tr><th>id<th>type</table><table><tr><td><img alt=1><td><select><option>Ferry<option selected>Tour</select></table>`,
		"/first":   smallTable + "<p>Showing 1 to 1 of 57</p><a href=#>Onward</a>",
		"/virtual": strings.Replace(smallTable, "<table", "<table aria-rowcount=500", 1),
	})
	r := robottest.New(t, "chromium")
	r.Yields(`steps: [{open: "`+site+`/paged"}, {table: {css: "#jobs", next: Next}}]`, "1|Tour", "2|Tour", "3|Tour")
	r.Yields(`steps: [{open: "`+site+`/more"}, {table: {text: type, next: Load more}}]`, "1|Tour", "1|Ferry", "2|Tour")
	t.Setenv("MORE_BUTTON", "Load more")
	r.Yields(`steps: [{open: "`+site+`/more"}, {table: {text: type, next: "${MORE_BUTTON}"}}]`, "1|Tour", "1|Ferry",
		"2|Tour")
	r.Yields(`steps: [{open: "`+site+`/grid"}, table]`, "1|A long tour")
	r.Yields(`steps: [{open: "`+site+`/split"}, {table: {text: type}}]`, "1|Tour")
	_ = r.Fails(`timeout: 6s
steps: [{open: "`+site+`/first"}, {table: {next: Next}}]`, "only 1 of its 57 rows",
		`its next was never found (nearest: "Onward")`)
	_ = r.Fails(`timeout: 6s
steps: [{open: "`+site+`/virtual"}, table]`, "only 1 of its 499 rows")
}

func TestDialogs(t *testing.T) {
	site := serve(t, routes{"/out": echo,
		"/": `<script>alert("Welcome")</script><a href="/out?sure" onclick="return confirm('Export everything?')">Export</a>`})
	r := robottest.New(t, "chromium")
	r.Yields(`steps: [{open: "`+site+`"}, {download: Export, dialog: accept}]`, "sure")
	_ = r.Fails(`steps: [{open: "`+site+`"}, {download: Export}]`, `an unexpected dialog asked "Export everything?"`,
		"dialog: accept")
}

func TestOneTimeCodesAndChunksWithOneLogin(t *testing.T) {
	const key = "JBSWY3DPEHPK3PXP"
	t.Setenv("DESK_KEY", key)
	logins := 0
	checkCode := func(w http.ResponseWriter, r *http.Request) {
		logins++
		if totp.Validate(r.FormValue("code"), key) {
			fmt.Fprint(w, "<h1>Welcome</h1>")
		}
	}
	site := serve(t, routes{
		"/":     `<form action=/code><input name=code aria-label=Code></form>`,
		"/code": checkCode,
		"/out":  echo,
	})
	robottest.New(t, "chromium").Yields(`
chunk: 2d
login: [{open: "`+site+`"}, {fill: {label: Code, text: "${totp:DESK_KEY}"}}, {press: enter}, {expect: Welcome}]
steps: [{download: {url: "`+site+`/out?${from}..${to}"}}]`, "2026-03-29..2026-03-30", "2026-03-31..2026-04-01",
		"2026-04-02..2026-04-02")
	Equal(t, "logins", logins, 1)
}
