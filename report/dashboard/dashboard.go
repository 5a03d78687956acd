// Package dashboard serves the controller's desk and the managers' pages. They are rendered on the server from
// embedded files, read without scripts, and load nothing from another host.
package dashboard

import (
	"context"
	"log/slog"
	"net/http"
	"runtime"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/history"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
)

// Server is the dashboard of one site.
type Server struct {
	config  func() *config.Config
	now     func() time.Time
	log     *slog.Logger
	handler http.Handler

	// changing makes changes take turns, so that a double click finds the first one done.
	// Invoices take their own turns, since a long one would keep the controller waiting.
	changing, invoicing sync.Mutex
	// Each queue holds a token for every page that is being worked out.
	deskQueue, managersQueue chan struct{}

	guesses  guesses
	sessions sessions
	fresh    freshAdvice
	history  history.Cache
	ahead    longForecast
	studies  studyDesk
}

// New returns the dashboard of the site whose settings current gives, on the clock that now reads.
func New(current func() *config.Config, now func() time.Time, log *slog.Logger) http.Handler {
	return NewServer(current, now, log)
}

// NewServer is New for a program that also calls Prepare and Close.
func NewServer(current func() *config.Config, now func() time.Time, log *slog.Logger) *Server {
	s := &Server{config: current, now: now, log: log}
	s.deskQueue, s.managersQueue = make(chan struct{}, 1), make(chan struct{}, runtime.GOMAXPROCS(0))
	s.handler = s.guard(s.routes())
	return s
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler.ServeHTTP(w, r) }

// Prepare works out ahead what the slowest pages need, so that no reader waits for it, and checks the recent invoices
// against the latest bookings. Call it after each cycle.
func (s *Server) Prepare(ctx context.Context) error {
	c := s.config()
	db, err := store.Open(ctx, c.DataDir, c.Zone())
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.CheckZone(ctx); err != nil {
		return err
	}
	desk := decisions.Desk{Config: c, Store: db, Now: s.now().In(c.Zone())}
	if err := (invoices.Ledger{Config: c, Store: db, Now: desk.Now}).RecheckRecent(ctx); err != nil {
		return err
	}
	yearBefore := monthsOn(yearOf(fleet.DaysOn(desk.Now, -1)), -12)
	if _, err := s.history.Book(ctx, db, c, yearBefore, fleet.DaysOn(desk.Now, 1), desk.Now); err != nil {
		return err
	}
	return s.ahead.prepare(ctx, desk)
}

// Close stops the studies that are running, and waits for them to end.
func (s *Server) Close() { s.studies.close() }
