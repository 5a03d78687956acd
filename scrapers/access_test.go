package scrapers_test

import (
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/robottest"
)

func TestBasicAuthGoesOnlyToTheRecipesHost(t *testing.T) {
	t.Setenv("GATE_PASSWORD", "gate-secret")
	var leaked atomic.Bool
	stranger := serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) {
		leaked.Store(leaked.Load() || r.Header.Get("Authorization") != "")
		w.Header().Set("WWW-Authenticate", "Basic")
		w.WriteHeader(http.StatusUnauthorized)
	}})
	site := serve(t, routes{"/": func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "gate-secret" {
			w.Header().Set("WWW-Authenticate", "Basic")
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		routes{"/": smallTable + `<iframe src="` + stranger + `"></iframe>`}.ServeHTTP(w, r)
	}})
	r, steps := robottest.New(t, "chromium"), `steps: [{open: "`+site+`"}, {wait: Tour}, table]`
	r.Yields(steps+"\nsite: {basic_auth: {username: desk, password: '${GATE_PASSWORD}'}}", "1|Tour")
	Equal(t, "another host was sent the password", leaked.Load(), false)
	err := r.Fails(steps+"\nsite: {basic_auth: {username: desk, password: wrong}}", "site.basic_auth")
	Equal(t, "rejected", errors.Is(err, fault.ErrRejected), true)
	_ = r.Fails(steps, "site.basic_auth")
}

func TestAPrivateAuthority(t *testing.T) {
	r := robottest.New(t, "chromium")
	authority, other := NewAuthority(t), NewAuthority(t)
	server := httptest.NewUnstartedServer(routes{"/": smallTable})
	server.TLS, server.Config.ErrorLog = authority.Server, log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	steps := `steps: [{open: "` + server.URL + `"}, table]`
	r.Yields(steps+"\nsite: {ca_file: "+authority.File+"}", "1|Tour")
	_ = r.Fails(steps, "ERR_CERT", "site.ca_file")
	_ = r.Fails(steps+"\nsite: {ca_file: "+other.File+"}", "cannot verify")
}

func TestAProxyWithALogin(t *testing.T) {
	site := "http://" + FreeAddress(t) // nothing is there, so only the proxy can answer
	proxy := serve(t, routes{"/jobs": func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Proxy-Authorization") != "Basic ZGVzazpwcm94eS1zZWNyZXQ=" {
			w.Header().Set("Proxy-Authenticate", "Basic")
			w.WriteHeader(http.StatusProxyAuthRequired)
			return
		}
		routes{"/jobs": smallTable}.ServeHTTP(w, r)
	}})
	r, steps := robottest.New(t, "chromium"), `steps: [{open: "`+site+`/jobs"}, table]`
	r.Yields(steps+"\nsite: {proxy: '"+proxy+"', proxy_auth: {username: desk, password: proxy-secret}}", "1|Tour")
	_ = r.Fails(steps, "ERR_CONNECTION_REFUSED", "that the application is up")
}
