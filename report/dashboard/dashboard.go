// Package dashboard serves the managers' pages. They are rendered on the server from embedded files,
// run no script, and load nothing from another host.
package dashboard

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/decisions"
	"github.com/limobot/limobot/internal/store"
)

// A page reads what its template shows.
type page struct {
	Path, Title string
	template    string
	read        func(context.Context, *visit) (any, error)
}

var (
	nowPage  = page{"/", "Now", "now.html", readNow}
	planPage = page{"/plan", "Plan", "plan.html", readPlan}
	menu     = []page{
		nowPage,
		{"/day", "Day", "day.html", readDay},
		{"/month", "Month", "month.html", readMonth},
		{"/demand", "Demand", "demand.html", readDemand},
		{"/drivers", "Drivers", "drivers.html", readDrivers},
		planPage,
	}
	journalPage = page{"/journal", "Who changed what", "journal.html", readJournal}
)

type server struct {
	config func() *config.Config
	now    func() time.Time
	log    *slog.Logger

	// changing makes changes take turns, so that a double click finds the first one done.
	changing sync.Mutex
	guesses  guesses
}

// New returns the dashboard of the site whose settings current gives, on the clock that now reads.
func New(current func() *config.Config, now func() time.Time, log *slog.Logger) http.Handler {
	s := &server{config: current, now: now, log: log}
	routes := http.NewServeMux()
	for _, p := range append([]page{journalPage}, menu...) {
		pattern := "GET " + p.Path
		if p.Path == "/" {
			pattern += "{$}"
		}
		routes.Handle(pattern, s.visit(func(ctx context.Context, v *visit) { v.show(ctx, p, nil) }))
	}
	for path, f := range map[string]form{
		"/follow":             {nowPage, "followed", follow},
		"/settle":             {nowPage, "settled", settle},
		"/undo":               {nowPage, "undone", undo},
		"/plan/make":          {planPage, "planned", makePlan},
		"/plan/approve":       {planPage, "approved", approve},
		"/plan/events":        {planPage, "added", addEvent},
		"/plan/events/remove": {planPage, "removed", removeEvent},
	} {
		routes.Handle("POST "+path, s.visit(func(ctx context.Context, v *visit) {
			s.changing.Lock()
			defer s.changing.Unlock()
			v.submit(ctx, f)
		}))
		// A refused form leaves its address in the browser.
		routes.Handle("GET "+path, http.RedirectHandler(f.page.Path, http.StatusSeeOther))
	}
	routes.Handle("POST /plan", s.visit(func(ctx context.Context, v *visit) { v.show(ctx, planPage, nil) }))
	routes.Handle("GET /plan/order.xlsx", s.visit(sendOrder))
	routes.HandleFunc("GET /style.css", func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, files, "pages/style.css") })
	routes.Handle("GET /", s.visit(func(_ context.Context, v *visit) {
		v.render(http.StatusNotFound, page{Title: "Not found"}, nil, errors.New("there is no such page; choose one above"))
	}))
	return s.guard(routes)
}

// visit is one request, with the site's store open.
type visit struct {
	decisions.Desk
	w   http.ResponseWriter
	r   *http.Request
	log *slog.Logger
}

func (s *server) visit(serve func(context.Context, *visit)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c := s.config()
		v := &visit{w: w, r: r, log: s.log, Desk: decisions.Desk{Config: c, Now: s.now().In(c.Zone()).Truncate(time.Second)}}
		r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
		err := r.ParseForm()
		if v.Who = v.name(); err == nil {
			v.Store, err = store.Open(r.Context(), c.DataDir, c.Zone())
		}
		if err != nil {
			v.render(v.statusOf(err), page{Title: "Error"}, nil, err)
			return
		}
		defer v.Store.Close()
		if err := v.Store.CheckZone(r.Context()); err != nil {
			v.render(v.statusOf(err), page{Title: "Error"}, nil, err)
			return
		}
		serve(r.Context(), v)
	}
}
