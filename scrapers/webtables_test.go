package scrapers_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/websocket"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

const emptyTable = "<table><thead><tr><th>Ref<th>Pickup<tbody id=body></table>"

func TestPagers(t *testing.T) {
	rows, data := jobs(30)
	// paged shows ten rows at a time. Its script runs after each turn.
	paged := func(button, script string) string {
		return data + emptyTable + button + `<p id=note></p><script>let at = 0;
			function show() { body.innerHTML = JOBS.slice(at, at + 10).map(cells).join(""); const last = at == 20; ` + script + `}
			onward.addEventListener("click", () => { if (at < 20) { at += 10; show() } }); show()</script>`
	}
	site := serve(t, routes{
		"/tailwind": paged(`<button id=onward class="disabled:opacity-50">Next</button>`, "onward.disabled = last"),
		"/classy":   paged(`<div class=text-select-disabled><span id=onward>Next</span></div>`, ""),
		"/german":   paged(`<button id=onward>›</button>`, "note.textContent = `${at + 1} bis ${at + 10} von 30`"),
		"/silent":   paged(`<button id=onward>Weiter</button>`, ""),
		"/stuck":    paged(`<button id=onward>Next</button>`, "note.textContent = `Seite ${at / 10 + 1} von 4`"),
		"/shifting": paged(`<button id=onward>Next</button>`,
			"note.textContent = `${at + 1}-${at + 10} of ${at ? 30 : 31}`"),
		"/full": paged(`<button id=onward>Next</button>`,
			`if (last) body.innerHTML = JOBS.slice(15, 25).map(cells).join("");
			note.textContent = last ? "16 to 25 of 25" : (at + 1) + " to " + (at + 10) + " of 25"`),
		"/numbers": `<h1>Bookings 2026</h1><div><select><option>50</select> rows</div><div id=box></div><script>
			const draw = () => box.innerHTML = "<table><tr><th>id<th>due<tr><td>1<td>in " + (99 - performance.now() / 700 | 0) +
				" s<tfoot><tr><td>Total<td>9</table>"; draw(); setInterval(draw, 700)</script>`,
		"/single": smallTable,
	})
	r := robottest.New(t, "chromium")
	read := func(page, args string) string {
		return `{timeout: 9s, steps: [{open: "` + site + page + `"}, {table: {` + args + `}}]}`
	}
	r.Yields(read("/tailwind", "next: Next"), rows...)
	r.Yields(read("/classy", "next: Next"), rows...)
	_ = r.Fails(read("/german", ""), `only 10 of its 30 rows were read (it says "1 bis 10 von 30"); add next`)
	r.Yields(read("/german", "total: none"), rows[:10]...)
	_ = r.Fails(read("/silent", ""), `more pages, behind "Weiter"`)
	_ = r.Fails(read("/silent", "next: Next, optional: true"), `its next was never found (nearest: "Weiter")`)
	_ = r.Fails(read("/stuck", "next: Next"), "only 3 of its 4 pages", "brings no new rows")
	_ = r.Fails(read("/shifting", "next: Next"), "its total went from 31 to 30")
	r.Yields(read("/full", "next: Next"), rows[:25]...)
	ticking, err := r.Play(read("/numbers", ""))
	Must(t, err)
	Equal(t, "rows of a table among other numbers", len(ticking), 2)
	_ = r.Fails(read("/single", "next: Next"), "nothing shows that this is the only page")
	r.Yields(read("/single", "next: Next, optional: true"), "1|Tour")
}

func TestEndlessListsAndCards(t *testing.T) {
	rows, data := jobs(150)
	site := serve(t, routes{
		"/endless": data + emptyTable + `<p id=end>Loading…</p><script>let at = 0;
			const more = () => { body.insertAdjacentHTML("beforeend", JOBS.slice(at, at += 50).map(cells).join("")); end.hidden = at == 150 };
			more(); new IntersectionObserver(([seen]) => seen.isIntersecting && setTimeout(more, 1500)).observe(end)</script>`,
		// Like rows follow one another, and none has a number.
		"/virtual": data + `<div id=list style="height:600px;overflow:auto"><div id=tall style="position:relative;height:3000px"></div></div><script>
			(list.onscroll = () => { const from = Math.floor(list.scrollTop / 50); tall.innerHTML = JOBS.slice(from, Math.min(from + 13, 60)).map((_, i) =>
				"<div style='position:absolute;height:50px;top:" + (from + i) * 50 + "px'><div>Ref: " + JOBS[(from + i) >> 2].Ref +
				"</div><div>Pickup: " + JOBS[(from + i) >> 2].Pickup + "</div></div>").join("") })()</script>`,
		"/cards": `<main><section><h2>Monday</h2>
			<div class=card><dl><dt>Ref<dd>J1<dt>Status<dd>Confirmed</dl><span class=car>Van</span><button>Edit</button></div>
			<div class="card late"><dl><dt>Ref<dd>J2<dt>Note<dd>VIP<dt>Status<dd>Confirmed</dl><span class=car>Van</span></div></section>
			<section><h2>Tuesday</h2><div class=card><dl><dt>Ref<dd>J3<dt>Status<dd>Confirmed</dl><span class=car>Saloon</span></div></section></main>`,
	})
	r := robottest.New(t, "chromium")
	r.Yields(`steps: [{open: "`+site+`/endless"}, table]`, rows...)
	var fourEach []string
	for i := range 60 {
		fourEach = append(fourEach, rows[i/4])
	}
	r.Yields(`steps: [{open: "`+site+`/virtual"}, {table: "#list"}]`, fourEach...)
	for _, target := range []string{"main", "{text: Status}"} {
		r.Yields(`steps: [{open: "`+site+`/cards"}, {table: `+target+`}]`, "J1|Confirmed|Van|Monday|",
			"J2|Confirmed|Van|Monday|VIP", "J3|Confirmed|Saloon|Tuesday|")
	}
}

func TestGridsThatAreDrawnInParts(t *testing.T) {
	rows, data := jobs(4)
	const style = `<style>table { border-collapse: collapse } th, td, i { width: 200px; padding: 0 } p { display: flex; margin: 0 }</style>`
	site := serve(t, routes{
		"/apart": data + style + `<div><table><tr><th>Ref<th>Pickup</table><div id=body></div></div>
			<script>body.innerHTML = JOBS.map(job => "<p><i>" + job.Ref + "</i><i>" + job.Pickup + "</i></p>").join("")</script>`,
		"/frozen": data + style + `<div style="display:flex"><table id=left></table><table id=right></table></div><script>
			left.innerHTML = "<tr><th>Ref" + JOBS.map(job => "<tr><td>" + job.Ref).join("");
			right.innerHTML = "<tr><th>Pickup" + JOBS.map(job => "<tr><td>" + job.Pickup).join("")</script>`,
		"/days": `<main><h2>Monday</h2>` + smallTable + `<h2>Tuesday</h2>` +
			strings.Replace(smallTable, "1", "2", 1) + `</main>`,
	})
	r := robottest.New(t, "chromium")
	r.Yields(`steps: [{open: "`+site+`/apart"}, {table: {text: Pickup}}]`, rows...)
	r.Yields(`steps: [{open: "`+site+`/frozen"}, {table: {text: Pickup}}]`, rows...)
	_ = r.Fails(`steps: [{open: "`+site+`/days"}, {table: {text: type}}]`, "2 tables have these columns")
	r.Yields(`steps: [{open: "`+site+`/days"}, {table: main}]`, "1|Tour|Monday", "2|Tour|Tuesday")
}

func TestOldRowsDoNotPassForLateResults(t *testing.T) {
	rows, data := jobs(3)
	search := func(script string) string {
		return data + `<input aria-label=From><button id=search>Search</button><p id=note></p>` + emptyTable + `<script>
			body.innerHTML = cells({Ref: "Old", Pickup: "2026-01-05 09:00"});
			const show = () => { body.innerHTML = JOBS.map(cells).join(""); note.textContent = "" };` + script + `</script>`
	}
	answer := websocket.Handler(func(socket *websocket.Conn) {
		for message := ""; websocket.Message.Receive(socket, &message) == nil; _ = websocket.Message.Send(socket, "rows") {
			time.Sleep(4 * time.Second)
		}
	})
	site := serve(t, routes{
		"/ws":     answer.ServeHTTP,
		"/socket": search(`const socket = new WebSocket("ws://" + location.host + "/ws"); socket.onmessage = show; search.onclick = () => socket.send("search")`),
		"/timer":  search(`search.onclick = () => setTimeout(show, 2500)`),
		"/sign":   search(`search.onclick = () => { note.textContent = "Wird geladen…"; body.innerHTML = ""; setTimeout(show, 4000) }`),
		"/never":  search(``),
	})
	r := robottest.New(t, "chromium")
	recipe := func(page, from string) string {
		return `{timeout: 10s, steps: [{open: "` + site + page + `"}, {fill: {label: From, text: "` + from + `"}}, {click: Search}, table]}`
	}
	for _, page := range []string{"/socket", "/timer", "/sign"} {
		r.Yields(recipe(page, "today"), rows...)
	}
	_ = r.Fails(recipe("/never", "${from}"),
		`asked for the days from 29 Mar 2026, but the column "Pickup" runs from 5 Jan 2026 to 5 Jan 2026`)
}

func TestTheResponseThatAPageFetches(t *testing.T) {
	site := serve(t, routes{
		"/api/jobs": func(w http.ResponseWriter, r *http.Request) {
			page, _ := strconv.Atoi(r.FormValue("page"))
			w.Header().Set("Content-Type", "application/json")
			fmt.Fprintf(w, `{"total": 3, "items": [{"id": %d, "car": {"type": "Van"}}]}`, page)
		},
		"/api/batch": func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, `{"count": 1, "has_more": %t, "items": [{"id": %s}]}`, r.FormValue("page") != "3",
				r.FormValue("page"))
		},
		"/batches": `<script>(async () => { for (const page of [1, 2, 3]) await (await fetch("/api/batch?page=" + page)).text() })()</script>`,
		"/lost":    `<button onclick='fetch("/api/batch?page=2").then(r => r.text()); this.remove()'>Next</button><script>fetch("/api/batch?page=1").then(r => r.text())</script>`,
		"/endless": `<button onclick='fetch("/api/batch?page=3").then(r => r.text())'>Next</button><script>fetch("/api/batch?page=2").then(r => r.text())</script>`,
		"/": `<button id=search>Search</button><button id=onward>Next</button><script>let page = 0; fetch("/api/jobs?page=99");
			search.onclick = onward.onclick = () => { fetch("/api/jobs?page=" + ++page).then(r => r.json()); onward.disabled = page == 3 }</script>`,
	})
	r := robottest.New(t, "chromium")
	start := `{timeout: 6s, steps: [{open: "` + site + `"}, {pause: 300ms}, {click: Search}, `
	r.Yields(start+`{response: {url: /api/jobs, next: Next}}]}`, "1|Van", "2|Van", "3|Van")
	_ = r.Fails(start+`{response: /api/jobs}]}`, "only 1 of its 3 rows")
	r.Yields(`steps: [{open: "`+site+`/batches"}, {response: /api/batch}]`, "1", "2", "3")
	r.Yields(`steps: [{open: "`+site+`/endless"}, {response: {url: /api/batch, next: Next}}]`, "2", "3")
	_ = r.Fails(`steps: [{open: "`+site+`/lost"}, {response: {url: /api/batch, next: Next}}]`,
		"page 2 says that more rows follow")
	_ = r.Fails(start+`{response: /api/trips, timeout: 1s}]}`, `no such address (nearest: "/api/jobs")`)
}
