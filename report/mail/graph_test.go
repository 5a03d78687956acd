package mail_test

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	netmail "net/mail"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report/mail"
)

// graph stands in for Microsoft's token service and for sendMail, as their documentation describes them.
type graph struct {
	*httptest.Server
	// instead answers in place of sendMail, if it returns true.
	instead func(w http.ResponseWriter, to string) bool
	sent    []string // to whom
}

func newGraph(t *testing.T) *graph {
	g := &graph{instead: func(http.ResponseWriter, string) bool { return false }}
	routes := http.NewServeMux()
	routes.HandleFunc("POST /token", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.PostFormValue("grant_type") != "client_credentials" || r.PostFormValue("client_secret") != "open-sesame" ||
			r.PostFormValue("scope") != g.URL+"/.default" {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"error": "invalid_client", "error_description": "AADSTS7000222: The secret has expired."}`)
			return
		}
		fmt.Fprint(w, `{"access_token": "the-token", "token_type": "Bearer", "expires_in": 3599}`)
	})
	routes.HandleFunc("POST /v1.0/users/bot@example.com/sendMail", func(w http.ResponseWriter, r *http.Request) {
		message, err := netmail.ReadMessage(base64.NewDecoder(base64.StdEncoding, r.Body))
		switch {
		case r.Header.Get("Authorization") != "Bearer the-token":
			graphError(w, http.StatusUnauthorized, "InvalidAuthenticationToken")
		case err != nil || r.Header.Get("Content-Type") != "text/plain" || message.Header.Get("Message-ID") == "":
			graphError(w, http.StatusBadRequest, "ErrorMimeContentInvalidBase64String")
		case !g.instead(w, message.Header.Get("To")):
			g.sent = append(g.sent, message.Header.Get("To"))
			w.WriteHeader(http.StatusAccepted)
		}
	})
	g.Server = httptest.NewServer(routes)
	t.Cleanup(g.Close)
	return g
}

func graphError(w http.ResponseWriter, status int, code string) {
	w.WriteHeader(status)
	fmt.Fprintf(w, `{"error": {"code": %q, "message": "No."}}`, code)
}

func (g *graph) config(t *testing.T, settings string) *config.Config {
	const text = "mail: {from: Limo Bot <bot@example.com>, graph: {url: '%s', token_url: '%[1]s/token', client_id: app, %s}}"
	return Config(t, fmt.Sprintf(text, g.URL, settings))
}

func TestGraphTakesAMessage(t *testing.T) {
	g := newGraph(t)
	Equal(t, "failures", describe(deliver(t, g.config(t, "client_secret: open-sesame"), ann, bob)), nil)
	Equal(t, "sent", g.sent, []string{"<ann@example.com>, <bob@example.com>"})

	expired := deliver(t, g.config(t, "client_secret: outdated"), ann)[ann]
	Contains(t, expired, fault.ErrRejected.Error(), "The secret has expired", "check mail.graph")
	Contains(t, deliver(t, g.config(t, "client_secret: open-sesame, mailbox: nobody@example.com"), ann)[ann], "404",
		"mail.graph.mailbox")
}

func TestOnlyGraphsAcceptanceCountsAsSent(t *testing.T) {
	for status, want := range map[int]struct {
		cure      string
		retryable bool
		wait      time.Duration
	}{
		http.StatusTooManyRequests:    {"service health", true, 90 * time.Second},
		http.StatusServiceUnavailable: {"service health", true, 90 * time.Second},
		http.StatusForbidden:          {"Mail.Send", false, 0},
		http.StatusFound:              {"no proxy", false, 0},
		http.StatusOK:                 {"no proxy", false, 0},
	} {
		g := newGraph(t)
		g.instead = func(w http.ResponseWriter, _ string) bool {
			w.Header().Set("Retry-After", "90")
			w.Header().Set("Location", "/token")
			graphError(w, status, "Trouble")
			return true
		}
		err := deliver(t, g.config(t, "client_secret: open-sesame"), ann)[ann]
		Contains(t, err, fmt.Sprint("HTTP ", status, " Trouble"), want.cure)
		Equal(t, fmt.Sprint(status, ": outage"), errors.Is(err, mail.ErrOutage), true)
		Equal(t, fmt.Sprint(status, ": retryable"), fault.Retryable(err), want.retryable)
		Equal(t, fmt.Sprint(status, ": wait"), fault.WaitAfter(err), want.wait)
	}
}

func TestOneAddressThatGraphRefusesKeepsNothingFromTheRest(t *testing.T) {
	g := newGraph(t)
	g.instead = func(w http.ResponseWriter, to string) bool {
		if strings.Contains(to, bob) {
			graphError(w, http.StatusBadRequest, "ErrorInvalidRecipients")
		}
		return strings.Contains(to, bob)
	}
	failures := deliver(t, g.config(t, "client_secret: open-sesame"), ann, bob, cyd)
	Equal(t, "failures", describe(failures), []string{"bob refused"})
	Equal(t, "sent", g.sent, []string{"<ann@example.com>", "<cyd@example.com>"})
}
