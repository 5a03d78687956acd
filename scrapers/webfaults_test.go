package scrapers_test

import (
	"bytes"
	"fmt"
	"html"
	"image/png"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/starter"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

const theJob = "J1|2026-03-31|13:00||Tour|Confirmed||||Guest of room 1000|||"

// interference is called before the practice site answers a request. It returns true if it has answered itself.
type interference func(site *demo.Site, w http.ResponseWriter, r *http.Request) bool

// practice serves the practice site with one job, and returns the starter recipe for it.
func practice(t *testing.T, interfere interference) string {
	t.Setenv("BOOKINGS_USER", "night-desk")
	t.Setenv("BOOKINGS_PASSWORD", "pässword <&> 1")
	site := &demo.Site{
		Username: "night-desk",
		Password: "pässword <&> 1",
		Now:      robottest.Now,
		Jobs:     []fleet.Job{{ID: "J1", Start: robottest.Now, Type: "Tour"}},
	}
	pages := site.Handler()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !interfere(site, w, r) {
			pages.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return strings.ReplaceAll(starter.BookingsRecipe, starter.ExampleSite, server.URL)
}

// on interferes with the first so many requests whose path and query hold part.
func on(part string, times int32, do interference) interference {
	var seen atomic.Int32
	return func(site *demo.Site, w http.ResponseWriter, r *http.Request) bool {
		return strings.Contains(r.URL.String(), part) && seen.Add(1) <= times && do(site, w, r)
	}
}

func TestASlowPage(t *testing.T) {
	slow := func(wait time.Duration) string {
		return practice(t, on("/jobs?", 1, func(_ *demo.Site, _ http.ResponseWriter, r *http.Request) bool {
			select {
			case <-time.After(wait):
			case <-r.Context().Done():
			}
			return false
		}))
	}
	r := robottest.New(t, "chromium")
	r.Yields(slow(3*time.Second), theJob)
	err := r.Fails(strings.Replace(slow(time.Hour), "{text: Export CSV}", "{text: Export CSV}\n    timeout: 2s", 1),
		"recipe.yaml:17: download", "/jobs was still loading after 2 s")
	Equal(t, "worth another try", fault.Retryable(err), true)
}

func TestHTTP500(t *testing.T) {
	broken := func(_ *demo.Site, w http.ResponseWriter, _ *http.Request) bool {
		http.Error(w, "Oops", http.StatusInternalServerError)
		return true
	}
	r := robottest.New(t, "chromium")
	_ = r.Fails(practice(t, on("/login", 1, broken)), "recipe.yaml:7: open", "HTTP 500")
	_ = r.Fails(practice(t, on("/export", 1, broken)), "recipe.yaml:17: download", "/export answered HTTP 500")

	// The old rows stay on show, and must not pass for the ones that were asked for.
	site := serve(t, routes{
		"/":     smallTable + `<button onclick="fetch('/rows')">Search</button>`,
		"/rows": func(w http.ResponseWriter, r *http.Request) { broken(nil, w, r) },
	})
	_ = r.Fails(`steps: [{open: "`+site+`"}, {click: Search}, table]`, "/rows answered HTTP 500")
}

func TestALoginThatExpiresIsRenewed(t *testing.T) {
	expire := func(site *demo.Site, _ http.ResponseWriter, _ *http.Request) bool { site.LogOut(); return false }
	loginAsFile := func(_ *demo.Site, w http.ResponseWriter, _ *http.Request) bool {
		attachment(w, `<html><form><input type="password"></form>`)
		return true
	}
	r := robottest.New(t, "chromium")
	r.Yields(practice(t, on("/jobs?", 1, expire)), theJob)
	r.Yields(practice(t, on("/export", 1, expire)), theJob)
	r.Yields(practice(t, on("/export", 1, loginAsFile)), theJob)
	_ = r.Fails(practice(t, on("/export", 99, loginAsFile)), "a login page came in place of the export",
		"after each of 2 new logins")
}

func TestACutOffDownload(t *testing.T) {
	recipe := practice(t, on("/export", 99, func(_ *demo.Site, w http.ResponseWriter, _ *http.Request) bool {
		w.Header().Set("Content-Length", "100000")
		attachment(w, strings.Repeat("id,start\n1,2026-03-31 10:00\n", 100))
		return true
	}))
	_ = robottest.New(t, "chromium").Fails(recipe, "recipe.yaml:17: download", "the download was cut off")
}

func TestARenamedButtonAndItsEvidence(t *testing.T) {
	recipe := practice(t, on("/jobs?", 1, func(site *demo.Site, w http.ResponseWriter, _ *http.Request) bool {
		fmt.Fprintf(w, `<!DOCTYPE html><meta charset=utf-8><a href=/help>Help</a><a href=/export>Save as CSV</a><p>Signed in as night-desk</p>
			<input value="%s"><input type=hidden value=form-token><script>const key = "script-token"</script>`,
			html.EscapeString(site.Password))
		return true
	}))
	err := robottest.New(t,
		"chromium").Fails(strings.Replace(recipe, "{text: Export CSV}", "{text: Export CSV}\n    timeout: 2s", 1),
		`recipe.yaml:17: download text "Export CSV": not found in 2 s (nearest: "Save as CSV" and "Help")`)
	evidence := fault.EvidenceOf(err)
	Contains(t, evidence.Page, "Save as CSV", "Signed in as [secret]")
	for _, hidden := range []string{"night-desk", "pässword", "-token"} {
		Equal(t, hidden+" is in the page", strings.Contains(evidence.Page, hidden), false)
	}
	_, err = png.Decode(bytes.NewReader(evidence.Screenshot))
	Must(t, err)
}

func TestACoveredButton(t *testing.T) {
	site := serve(t, routes{"/": `<a href=/>Export</a><div style="position:fixed;inset:0">We use cookies</div>`})
	_ = robottest.New(t, "chromium").Fails(`steps: [{open: "`+site+`"}, {download: Export, timeout: 1s}]`,
		`covered by "We use cookies"`)
}

func TestAKilledBrowser(t *testing.T) {
	r := robottest.New(t, "chromium")
	kill := func(*demo.Site, http.ResponseWriter, *http.Request) bool {
		r.Kill("--headless")
		return false
	}
	_ = r.Fails(practice(t, on("/jobs?", 1, kill)), "the browser died")
}

func TestALongPollIsNotWaitedFor(t *testing.T) {
	site := serve(t, routes{
		"/":     smallTable + `<script>fetch("/poll")</script>`,
		"/poll": func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	})
	robottest.New(t, "chromium").Yields(`{timeout: 6s, steps: [{open: "`+site+`"}, table]}`, "1|Tour")
}

func TestALoginOfTwoPagesThatIsRejected(t *testing.T) {
	site := serve(t, routes{
		"/":      `<form action=/check method=post><input type=password aria-label=Password></form>`,
		"/check": `<p>Wrong email or password.</p><input type=email>`,
	})
	err := robottest.New(t,
		"chromium").Fails(`steps: [{open: "`+site+`"}, {fill: {label: Password, text: outdated}}, {press: enter}, {download: Export}]`, "Wrong email or password")
	Equal(t, "worth another try", fault.Retryable(err), false)
}
