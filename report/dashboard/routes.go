package dashboard

import (
	"context"
	"maps"
	"net/http"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/link"
)

// A page reads what its template shows.
type page struct {
	Path, Title string
	// Under is the path of the menu's page that it belongs to, if it is not in the menu itself.
	Under    string
	template string
	read     func(context.Context, *visit) (any, error)
	// isBare leaves out the menu, for those who may not have signed in.
	isBare bool
	// isUrgent marks the pages on which a controller acts.
	isUrgent bool
}

var (
	nowPage     = page{Path: "/", Title: "Now", template: "now.html", read: readNow, isUrgent: true}
	journalPage = page{Path: "/journal", Title: "Who changed what", template: "journal.html", read: readJournal}

	menu = []page{
		nowPage,
		{Path: "/day", Title: "Day", template: "day.html", read: readDay},
		{Path: "/month", Title: "Month", template: "month.html", read: readMonth},
		{Path: "/year", Title: "Year", template: "year.html", read: readYear},
		{Path: "/drivers", Title: "Drivers", template: "drivers.html", read: readDrivers},
		{Path: "/demand", Title: "Demand", template: "demand.html", read: readDemand},
		forecastPage,
		planPage,
		invoicesPage,
		studiesPage,
	}
	otherPages = []page{journalPage, driverPage}
)

var deskForms = map[string]form{
	"/answer":    {nowPage, config.Controller, "followed", answerAtDesk},
	"/follow":    {nowPage, config.Controller, "followed", follow},
	"/change":    {nowPage, config.Controller, "followed", changeShift},
	"/call-in":   {nowPage, config.Controller, "followed", callIn},
	"/undo":      {nowPage, config.Controller, "undone", undo},
	"/mail":      {nowPage, config.Controller, "mailed", mailChanges},
	"/raise":     {nowPage, config.Controller, "raised", raise},
	"/raise/end": {nowPage, config.Controller, "lowered", endRaise},
	"/settle":    {nowPage, config.Controller, "settled", settle},
}

// forms returns every form, by the path to which it is posted.
func forms() map[string]form {
	all := map[string]form{}
	for _, some := range []map[string]form{deskForms, planForms, invoiceForms, studyForms} {
		maps.Copy(all, some)
	}
	return all
}

func (s *Server) routes() *http.ServeMux {
	routes := http.NewServeMux()
	for _, pages := range [][]page{menu, otherPages} {
		for _, p := range pages {
			pattern := "GET " + p.Path
			if p.Path == "/" {
				pattern += "{$}"
			}
			routes.Handle(pattern, s.page(p))
		}
	}
	for path, f := range forms() {
		turn := &s.changing
		if _, isForInvoices := invoiceForms[path]; isForInvoices {
			turn = &s.invoicing
		}
		routes.Handle("POST "+path, s.change(turn, func(ctx context.Context, v *visit) { v.submit(ctx, f) }))
		// A refused form leaves its address in the browser.
		routes.Handle("GET "+path, http.RedirectHandler(f.page.Path, http.StatusSeeOther))
	}
	s.addPlanRoutes(routes)
	s.addInvoiceRoutes(routes)
	s.addStudyRoutes(routes)

	routes.Handle("GET "+link.Path+"{token...}", s.page(linkPage))
	routes.Handle("POST "+link.Path+"{token...}", s.change(&s.changing, answerByLink))
	routes.HandleFunc("GET /login", s.signIn)
	routes.HandleFunc("POST /login", s.signIn)
	routes.HandleFunc("POST /logout", s.signOut)
	for path, a := range assets() {
		routes.Handle("GET "+path, a)
	}
	routes.Handle("GET /", s.visit(func(_ context.Context, v *visit) {
		v.render(http.StatusNotFound, page{Title: "Not found"}, nil, fault.Causef("there is no such page").
			Curef("choose one above"))
	}))
	return routes
}

// page returns the handler that shows a page.
func (s *Server) page(p page) http.Handler {
	return s.visit(func(ctx context.Context, v *visit) { v.show(ctx, p, nil) })
}
