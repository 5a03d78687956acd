// Package dashboard serves the controller's desk and the managers' pages. They are rendered on the server from
// embedded files, can be read without scripts, and load nothing from another host.
//
// Start at pages.go, which lists every page and form, and says how to add one. A request passes through access.go,
// becomes a visit (visit.go), and is either shown (render.go) or submitted (forms.go). Each page has a file of its own
// name, and a large one has several: plan.go, plan_approve.go and so on. The templates, styles and scripts are in the
// folder pages.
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
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/store"
)

// Server is the dashboard of one site.
type Server struct {
	config  func() *config.Config
	now     func() time.Time
	log     *slog.Logger
	handler http.Handler

	// changeLock makes changes take turns, so that a double click finds the first one done.
	// Invoices have a lock of their own, since a long one would keep the controller waiting.
	changeLock, invoiceLock sync.Mutex
	// Each queue holds a token for every page that is being worked out.
	deskQueue, managersQueue chan struct{}

	guesses     guessLimiter
	sessions    sessions
	freshAdvice freshAdviceCache
	history     history.Cache
	forecasts   forecastCache
	studies     studies.Queue
}

// New returns the dashboard of the site whose settings current gives, on the clock that now reads.
func New(current func() *config.Config, now func() time.Time, log *slog.Logger) http.Handler {
	return NewServer(current, now, log)
}

// NewServer is New for a program that also calls Prepare and Close.
func NewServer(current func() *config.Config, now func() time.Time, log *slog.Logger) *Server {
	s := &Server{
		config: current, now: now, log: log,
		deskQueue:     make(chan struct{}, 1),
		managersQueue: make(chan struct{}, runtime.GOMAXPROCS(0)),
	}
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

	now := s.now().In(c.Zone())
	ledger := invoices.Ledger{Config: c, Store: db, Now: now}
	if err := ledger.RecheckRecent(ctx); err != nil {
		return err
	}
	// The Year page reaches furthest back: to the start of the year before yesterday's.
	yearBefore := monthStart(yearStart(fleet.DaysOn(now, -1)), -12)
	if _, err := s.history.Book(ctx, db, c, yearBefore, fleet.DaysOn(now, 1), now); err != nil {
		return err
	}
	return s.forecasts.prepare(ctx, decisions.Desk{Config: c, Store: db, Now: now})
}

// GiveWay pauses the studies until resume is called, so that a cycle has the machine to itself. It returns at once.
func (s *Server) GiveWay() (resume func()) { return s.studies.Pause() }

// Close stops the studies that are running, and waits for them to end.
func (s *Server) Close() { s.studies.Close() }
