package scrapers_test

import (
	"bytes"
	"fmt"
	"image/png"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

func TestAQueuedReportIsNewerThanItsRequest(t *testing.T) {
	const old = `<li>Monday 09:00 <a href="/out?old">Download</a>`
	var orders, looks atomic.Int32
	site := serve(t, routes{
		"/out":  echo,
		"/form": `<form action=/order method=post><button>Request export</button></form>`,
		"/order": func(w http.ResponseWriter, r *http.Request) {
			orders.Add(1)
			http.Redirect(w, r, "/list", http.StatusSeeOther)
		},
		"/list": func(w http.ResponseWriter, _ *http.Request) {
			state := "Scheduled"
			if looks.Add(1) > 2 {
				state = `<a href="/out?new">Download</a>`
			}
			fmt.Fprint(w, "<!DOCTYPE html><ul>", old, "<li>Tuesday 13:00 ", state)
		},
		"/later": `<button onclick='setTimeout(() => list.innerHTML += "<li>Tuesday 13:00 <a href=/out?new>Download</a>", 2000)'>Generate</button><ul id=list>` + old,
		"/start": `<a href=/slow>Export</a>`,
		"/slow":  `<script>setTimeout(() => document.body.innerHTML = "<span onmouseup='location = \"/out?slow\"'>Download as CSV</span>", 3000)</script>`,
		"/other": `<button onclick='setTimeout(() => theirs.innerHTML = "Report #2 <a href=/out?theirs>Download</a>", 500);
			setTimeout(() => list.innerHTML += "<li>Report #3 <a href=/out?ours>Download</a>", 2000)'>Generate</button>
			<ul id=list><li id=theirs>Report #2 running`,
		"/never": `<button>Generate</button><ul>` + old,
		"/plain": `<button onclick='note.textContent = "Pending"'>Generate</button><p id=note></p><a href="/out?live">Download</a>`,
	})
	r := robottest.New(t, "chromium")
	r.Yields(`steps: [{open: "`+site+`/form"}, {click: Request export}, {download: Download}]`, "new")
	Equal(t, "reports that were ordered", orders.Load(), 1)
	r.Yields(`steps: [{open: "`+site+`/later"}, {click: Generate}, {download: Download}]`, "new")
	r.Yields(`steps: [{open: "`+site+`/plain"}, {click: Generate}, {download: Download}]`, "live")
	r.Yields(`steps: [{open: "`+site+`/start"}, {click: Export}, {download: Download}]`, "slow")
	r.Yields(`steps: [{open: "`+site+`/other"}, {click: Generate}, {download: Download}]`, "ours")
	_ = r.Fails(`steps: [{open: "`+site+`/never"}, {click: Generate}, {download: Download, timeout: 3s}]`,
		"the only links were from before")
}

func TestASavePickerBehindAMenuAndJSONAtAnAddress(t *testing.T) {
	site := serve(t, routes{
		"/": `<style>nav:not(:hover) button { display: none }</style><nav><p>Reports</p><button id=save>Save</button></nav><script>
			save.onclick = async () => { const file = await (await showSaveFilePicker()).createWritable();
				await file.write("id\n"); await file.write({type: "write", data: new Blob(["7\n"])}); await file.close() }</script>`,
		"/api": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			fmt.Fprint(w, `{"data": [{"id": 7, "type": "Tour"}]}`)
		},
	})
	r := robottest.New(t, "chromium")
	r.Yields(`steps: [{open: "`+site+`"}, {hover: Reports}, {download: Save}]`, "7")
	r.Yields(`steps: [{open: "`+site+`"}, {download: {url: "`+site+`/api"}}]`, "7|Tour")
	err := r.Fails(`steps: [{open: "`+site+`"}, {download: Save, timeout: 3s}]`, "not found in 3 s")
	Equal(t, "advises a longer timeout for a page at rest", strings.Contains(err.Error(), "timeout"), false)
}

func TestAnExportOfOnePageFails(t *testing.T) {
	site := serve(t, routes{
		"/":    smallTable + `<p>Showing 1 to 1 of 57</p><a href=/out>Export</a>`,
		"/out": func(w http.ResponseWriter, _ *http.Request) { attachment(w, "id,type\n1,Tour\n") },
	})
	r := robottest.New(t, "chromium")
	_ = r.Fails(`steps: [{open: "`+site+`"}, {download: Export}]`, "the export is cut short: only 1 of its 57 rows")
	r.Yields(`steps: [{open: "`+site+`"}, {download: {text: Export, total: none}}]`, "1|Tour")
}

func TestASessionIsKeptForATextedCode(t *testing.T) {
	// The site knows a device by a cookie and a stored token together.
	site := serve(t, routes{"/out": echo,
		"/": `<input aria-label=Code id=code><a id=jobs href=/out?in>Export</a><script>
		const show = () => code.hidden = !(jobs.hidden = !(document.cookie == "device=1" && localStorage.token));
		code.oninput = () => { if (code.value == "481516") { document.cookie = "device=1"; localStorage.token = "t"; show() } }; show()</script>`})
	recipe := `steps: [{open: "` + site + `"}, {if: {label: Code}, fill: {label: Code, text: "${ask:Texted code}"}}, {download: Export}]`
	r := robottest.New(t, "chromium")
	err := r.Fails(recipe, `wants "Texted code" from a person`, "limobot recipe run")
	Equal(t, "worth another try", fault.Retryable(err), false)

	r.Change = func(request *scrapers.Request) { request.Ask = func(string) (string, error) { return "481516", nil } }
	r.Yields(recipe, "in")
	r.Change = func(*scrapers.Request) {}
	r.Yields(recipe, "in")
	files, _ := filepath.Glob(filepath.Join(r.Config.DataDir, "sessions", "*"))
	Equal(t, "session files", len(files), 1)
	info, err := os.Stat(files[0])
	Must(t, err)
	Equal(t, "its mode", info.Mode(), os.FileMode(0o600))
	_ = r.Fails("site: {keep_session: false}\n"+recipe, "from a person")
}

func TestARecipeThatExpectsAFreshBrowserStillGetsOne(t *testing.T) {
	site := serve(t, routes{"/out": echo,
		"/": `<a href=/out?in>Export</a><button id=accept onclick="localStorage.accepted = 1">Accept</button>
		<script>accept.hidden = Boolean(localStorage.accepted)</script>`})
	r := robottest.New(t, "chromium")
	for range 2 {
		r.Yields(`steps: [{open: "`+site+`"}, {if: Code, type: "1"}, {click: Accept, timeout: 3s}, {download: Export}]`, "in")
	}
}

func TestAKeptSessionStartsAtTheFirstPage(t *testing.T) {
	rows, data := jobs(6)
	remembering := func(store, recall string) string {
		return data + emptyTable + `<p><button id=back>Previous</button><button id=onward>Next</button><script>let at = Number(` + recall + `);
			function show(by) { at += by; ` + store + `; body.innerHTML = JOBS.slice(at, at + 2).map(cells).join("");
				back.disabled = at == 0; onward.disabled = at == 4 }
			back.onclick = () => show(-2); onward.onclick = () => show(2); show(0)</script>`
	}
	site := serve(t, routes{
		"/storage": strings.Replace(remembering("localStorage.at = at", "localStorage.at ?? 0"), "id=back",
			"id=back hidden", 1),
		"/cookie": remembering(`document.cookie = "at=" + at`, "document.cookie.slice(3)"),
	})
	r := robottest.New(t, "chromium")
	for _, page := range []string{"/storage", "/storage", "/cookie", "/cookie"} {
		r.Yields(`{site: {keep_session: true}, steps: [{open: "`+site+page+`"}, {table: {next: Next}}]}`, rows...)
	}
}

func TestALoginByHandIsKept(t *testing.T) {
	r := robottest.New(t, "chromium", "Xvfb", "openbox")
	t.Setenv("DISPLAY", robottest.StartDisplay(t).Name)
	var person atomic.Bool
	done := make(chan struct{})
	site := serve(t, routes{"/out": echo, "/": func(w http.ResponseWriter, r *http.Request) {
		if _, err := r.Cookie("user"); err == nil {
			fmt.Fprint(w, "<!DOCTYPE html><a href=/out?in>Export</a>")
		} else if person.CompareAndSwap(false, true) {
			http.SetCookie(w, &http.Cookie{Name: "user", Value: "desk", HttpOnly: true})
			time.AfterFunc(time.Second, func() { close(done) })
		}
	}})
	recipe := `steps: [{open: "` + site + `"}, {download: Export}]`
	_, err := scrapers.LogInByHand(t.Context(), r.Config, Write(t, r.Dir, "recipe.yaml", recipe), done)
	Must(t, err)
	r.Yields(recipe, "in")
}

func TestAFilmShowsNoSecretAndDisturbsNothing(t *testing.T) {
	site := serve(t, routes{"/out": echo,
		"/": `<form action=/out><input name=user aria-label=User style="caret-color:transparent"
		oninput="echo.textContent = this.value"><p id=echo></p><button>Export</button></form>`})
	r := robottest.New(t, "chromium")
	var typed [][]byte
	r.Change = func(request *scrapers.Request) {
		request.Film = func(_ int, step string, picture []byte) {
			_, err := png.Decode(bytes.NewReader(picture))
			if Must(t, err); strings.HasPrefix(step, "fill") {
				typed = append(typed, picture)
			}
		}
	}
	for _, user := range []string{"first-name", "other-name"} {
		t.Setenv("DESK_USER", user)
		r.Yields(`steps: [{open: "`+site+`"}, {fill: {label: User, text: "${DESK_USER}"}}, {download: Export}]`,
			"user="+user)
	}
	Equal(t, "two secrets look the same", len(typed) == 2 && bytes.Equal(typed[0], typed[1]), true)
}
