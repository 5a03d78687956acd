package webhook_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/webhook"
	. "github.com/limobot/limobot/internal/testkit"
)

// serve returns an address whose last part stands for the secret.
func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL + "/hush"
}

func post(t *testing.T, address string) error {
	return webhook.Post(t.Context(), address, "json", webhook.Message{Data: map[string]string{"id": "the-id"}})
}

func TestARedirectNeverTurnsAPostIntoAGet(t *testing.T) {
	for status, followed := range map[int]bool{301: true, 302: false, 303: false, 307: true, 308: true} {
		var arrived string
		err := post(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/moved" {
				http.Redirect(w, r, "/moved", status)
				return
			}
			body, _ := io.ReadAll(r.Body)
			arrived = r.Method + " " + string(body)
		}))
		if followed {
			Must(t, err)
			Contains(t, arrived, `POST {"id":"the-id"`)
		} else {
			Contains(t, err, "a redirect", "put the final address in the config")
			Equal(t, "arrived", arrived, "")
		}
	}
	endless := serve(t, func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/hush", http.StatusTemporaryRedirect)
	})
	Contains(t, post(t, endless), "a redirect")
}

func TestRetryAfter(t *testing.T) {
	const date = "Tue, 31 Mar 2026 10:00:00 GMT"
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "Tue, 31 Mar 2026 10:05:00 GMT": 5 * time.Minute, "Tue, 31 Mar 2026 09:00:00 GMT": 0,
		"99999999999": time.Hour, "-5": 0, "soon": 0,
	} {
		err := post(t, serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", date)
			w.Header().Set("Retry-After", header)
			w.WriteHeader(http.StatusTooManyRequests)
		}))
		Equal(t, header+": retryable", fault.Retryable(err), true)
		Equal(t, header+": wait", fault.WaitAfter(err), want)
	}
}

func TestAPingCountsOnlyIfTheMonitorKnowsTheCheck(t *testing.T) {
	answering := func(text string) string {
		return serve(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, text) })
	}
	Must(t, webhook.Ping(t.Context(), answering("OK")))
	Must(t, webhook.Ping(t.Context(), answering("OK (rate limited)")))
	Contains(t, webhook.Ping(t.Context(), answering("OK (not found)")), "no such check")
}

func TestALoginPageIsNoAnswer(t *testing.T) {
	redirectingTo := func(page string) string {
		return serve(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/there" {
				http.Redirect(w, r, "/there", http.StatusFound)
				return
			}
			fmt.Fprint(w, page)
		})
	}
	login := redirectingTo("<!doctype html><title>Sign in</title>")
	Contains(t, webhook.Ping(t.Context(), login), "redirects to a web page")
	Contains(t, webhook.Probe(t.Context(), login), "redirects to a web page")
	Must(t, webhook.Ping(t.Context(), redirectingTo("OK")))
}

func TestAProbePostsNoMessage(t *testing.T) {
	for _, c := range []struct {
		toGet, toPost int
		failure       string
	}{{200, 200, ""}, {405, 200, ""}, {400, 200, ""}, {404, 400, ""}, {404, 404, "HTTP 404"}, {410, 410, "HTTP 410"},
		{503, 503, "HTTP 503"}} {
		err := webhook.Probe(t.Context(), serve(t, func(w http.ResponseWriter, r *http.Request) {
			Equal(t, "bytes posted", r.ContentLength, 0)
			if r.Method == http.MethodGet {
				w.WriteHeader(c.toGet)
			} else {
				w.WriteHeader(c.toPost)
			}
		}))
		Equal(t, fmt.Sprint(c, " fails"), err != nil, c.failure != "")
		Contains(t, err, c.failure)
	}
}

func TestAFailureKeepsTheAddressSecret(t *testing.T) {
	for _, address := range []string{"http://" + FreeAddress(t) + "/hush", serve(t, http.NotFound), "hush"} {
		if err := post(t, address); err == nil || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s gave %v", address, err)
		}
	}
}

func TestEachFormatCarriesTheMessage(t *testing.T) {
	message := webhook.Message{
		Title: "A & B", Lead: "Since noon.", Facts: []webhook.Fact{{Title: "Do", Text: "This."}},
		Link: "https://bot.invalid/x", Data: []int{1},
	}
	for format, parts := range map[string][]string{
		"json":  {"[1]"},
		"slack": {`"text":"A \u0026amp; B"`, `"Since noon."`, `"Do: This."`, "https://bot.invalid/x|Confirm or decline"},
		"teams": {`"A \u0026 B. "`, `"Since noon."`, `"Do: "`, `"This."`, `"url":"https://bot.invalid/x"`},
	} {
		address := serve(t, func(_ http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			Contains(t, string(body), parts...)
		})
		Must(t, webhook.Post(t.Context(), address, format, message))
	}
}
