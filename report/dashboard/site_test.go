package dashboard_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/dashboard"
)

var (
	quiet = slog.New(slog.DiscardHandler)
	paths = []string{
		"/", "/day", "/month", "/year", "/drivers", "/demand", "/forecast", "/plan", "/invoices", "/studies",
		"/journal",
	}
)

// site is a dashboard whose clock moves a second at each request.
type site struct {
	*dashboard.Server
	t      testing.TB
	config *config.Config
	at     time.Time
	late   atomic.Int64 // seconds since at
}

func newSite(t testing.TB, c *config.Config) *site {
	s := &site{t: t, config: c, at: Time(t, "Asia/Singapore", "2026-03-31 13:00")}
	now := func() time.Time { return s.at.Add(time.Duration(s.late.Add(1)) * time.Second) }
	s.Server = dashboard.NewServer(func() *config.Config { return c }, now, quiet)
	t.Cleanup(s.Close)
	return s
}

// hotel is the demo's history, with a report just sent.
func hotel(t testing.TB, days int) *site {
	c, err := demo.History{At: Time(t, "Asia/Singapore", "2026-03-31 13:00"), Days: days}.Write(t.Context(),
		t.TempDir())
	Must(t, err)
	c.Mail.Port = smtptest.NewServer(t, nil).Port
	s := newSite(t, c)
	s.run(bot.RunOptions{At: s.at})
	return s
}

func (s *site) run(opts bot.RunOptions) *report.Status {
	status, err := bot.New(quiet).Run(s.t.Context(), s.config, opts)
	Must(s.t, err)
	return status
}

func (s *site) journal() (entries []string) {
	db, err := store.Open(s.t.Context(), s.config.DataDir, s.config.Zone())
	Must(s.t, err)
	defer db.Close()
	all, err := db.Decisions.Journal(s.t.Context(), 0, 1000)
	Must(s.t, err)
	for _, d := range all {
		entries = append(entries, d.Who+": "+d.What)
	}
	return entries
}

// ask makes a request from this machine, which is a POST if it has a form.
func (s *site) ask(path string, form url.Values, change ...func(*http.Request)) *httptest.ResponseRecorder {
	method := http.MethodPost
	if form == nil {
		method = http.MethodGet
	}
	r := httptest.NewRequest(method, "http://localhost:9477"+path, strings.NewReader(form.Encode()))
	r.RemoteAddr = "127.0.0.1:50000"
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for _, change := range change {
		change(r)
	}
	w := httptest.NewRecorder()
	s.ServeHTTP(w, r)
	return w
}
