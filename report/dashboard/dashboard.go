// Package dashboard serves the controller's desk and the managers' pages. They are rendered on the server from
// embedded files, read without scripts, and load nothing from another host.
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
	"github.com/limobot/limobot/internal/sys/link"
)

// A page reads what its template shows.
type page struct {
	Path, Title string
	template    string
	read        func(context.Context, *visit) (any, error)
	// isBare leaves out the menu, for those who may not have signed in.
	isBare bool
}

var (
	nowPage  = page{Path: "/", Title: "Now", template: "now.html", read: readNow}
	planPage = page{Path: "/plan", Title: "Plan", template: "plan.html", read: readPlan}
	menu     = []page{
		nowPage,
		{Path: "/day", Title: "Day", template: "day.html", read: readDay},
		{Path: "/month", Title: "Month", template: "month.html", read: readMonth},
		{Path: "/demand", Title: "Demand", template: "demand.html", read: readDemand},
		{Path: "/drivers", Title: "Drivers", template: "drivers.html", read: readDrivers},
		planPage,
	}
	journalPage = page{Path: "/journal", Title: "Who changed what", template: "journal.html", read: readJournal}
)

// forms are by the path to which they are posted.
var forms = map[string]form{
	"/answer":             {nowPage, config.Controller, "followed", answerAtDesk},
	"/follow":             {nowPage, config.Controller, "followed", follow},
	"/change":             {nowPage, config.Controller, "followed", changeShift},
	"/call-in":            {nowPage, config.Controller, "followed", callIn},
	"/undo":               {nowPage, config.Controller, "undone", undo},
	"/mail":               {nowPage, config.Controller, "mailed", mailChanges},
	"/raise":              {nowPage, config.Controller, "raised", raise},
	"/raise/end":          {nowPage, config.Controller, "lowered", endRaise},
	"/settle":             {nowPage, config.Controller, "settled", settle},
	"/plan/mail":          {planPage, config.Controller, "mailed", mailOrder},
	"/plan/make":          {planPage, config.Manager, "planned", makePlan},
	"/plan/approve":       {planPage, config.Manager, "approved", approve},
	"/plan/events":        {planPage, config.Manager, "added", addEvent},
	"/plan/events/remove": {planPage, config.Manager, "removed", removeEvent},
}

type server struct {
	config func() *config.Config
	now    func() time.Time
	log    *slog.Logger

	// changing makes changes take turns, so that a double click finds the first one done.
	changing sync.Mutex
	guesses  guesses
	sessions sessions
	fresh    freshAdvice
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
	for path, f := range forms {
		routes.Handle("POST "+path, s.change(func(ctx context.Context, v *visit) { v.submit(ctx, f) }))
		// A refused form leaves its address in the browser.
		routes.Handle("GET "+path, http.RedirectHandler(f.page.Path, http.StatusSeeOther))
	}
	routes.Handle("POST /plan", s.visit(func(ctx context.Context, v *visit) { v.show(ctx, planPage, nil) }))
	routes.Handle("GET /plan/order.xlsx", s.visit(sendOrder))
	routes.Handle("GET "+link.Path+"{token...}", s.visit(func(ctx context.Context, v *visit) { v.show(ctx, linkPage, nil) }))
	routes.Handle("POST "+link.Path+"{token...}", s.change(answerByLink))
	routes.HandleFunc("GET /login", s.signIn)
	routes.HandleFunc("POST /login", s.signIn)
	routes.HandleFunc("POST /logout", s.signOut)
	for _, asset := range []string{"style.css", "desk.js"} {
		routes.HandleFunc("GET /"+asset, func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, files, "pages/"+asset) })
	}
	routes.Handle("GET /", s.visit(func(_ context.Context, v *visit) {
		v.render(http.StatusNotFound, page{Title: "Not found"}, nil, errors.New("there is no such page; choose one above"))
	}))
	return s.guard(routes)
}

// visit is one request, with the site's store open.
type visit struct {
	decisions.Desk
	w      http.ResponseWriter
	r      *http.Request
	user   user
	server *server
	// notice, if a form sets it, takes the place of the form's own.
	notice string
}

// newVisit reads the request's form, and opens nothing.
func (s *server) newVisit(w http.ResponseWriter, r *http.Request) (*visit, error) {
	c := s.config()
	v := &visit{w: w, r: r, user: userOf(r), server: s}
	v.Desk = decisions.Desk{Config: c, Now: s.now().In(c.Zone()).Truncate(time.Second)}
	r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
	err := r.ParseForm()
	v.Who = v.name()
	return v, err
}

func (s *server) visit(serve func(context.Context, *visit)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v, err := s.newVisit(w, r)
		if err == nil {
			v.Store, err = store.Open(r.Context(), v.Config.DataDir, v.Config.Zone())
		}
		if err == nil {
			defer v.Store.Close()
			err = v.Store.CheckZone(r.Context())
		}
		if err == nil {
			serve(r.Context(), v)
			return
		}
		status := v.statusOf(err)
		if !v.user.may(config.Viewer) {
			err = errors.New("this page cannot be shown just now; tell the admin, and record the change later")
		}
		v.render(status, page{Title: "Error"}, nil, err)
	}
}

// change is a visit that waits for its turn.
func (s *server) change(serve func(context.Context, *visit)) http.HandlerFunc {
	return s.visit(func(ctx context.Context, v *visit) {
		s.changing.Lock()
		defer s.changing.Unlock()
		serve(ctx, v)
	})
}
