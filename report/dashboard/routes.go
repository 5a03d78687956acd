package dashboard

import (
	"context"
	"net/http"
	"slices"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/link"
)

// routes serves all that pages.go lists, and the addresses that need a handler of their own.
func (s *Server) routes() *http.ServeMux {
	routes := http.NewServeMux()
	s.addPageRoutes(routes)
	s.addFormRoutes(routes)
	s.addPlanRoutes(routes)
	s.addInvoiceRoutes(routes)
	s.addStudyRoutes(routes)

	routes.Handle("GET "+link.Path+"{token...}", s.handlePage(linkPage))
	routes.Handle("POST "+link.Path+"{token...}", s.handleChange(&s.changeLock, answerByLink))
	routes.HandleFunc("GET /login", s.signIn)
	routes.HandleFunc("POST /login", s.signIn)
	routes.HandleFunc("POST /logout", s.signOut)
	for path, asset := range assets() {
		routes.Handle("GET "+path, asset)
	}
	routes.Handle("GET /", s.handle(showNotFound))
	return routes
}

func (s *Server) addPageRoutes(routes *http.ServeMux) {
	for _, p := range slices.Concat(menu, otherPages) {
		pattern := "GET " + p.Path
		if p.Path == "/" {
			pattern += "{$}" // or it would match every path
		}
		routes.Handle(pattern, s.handlePage(p))
	}
}

func (s *Server) addFormRoutes(routes *http.ServeMux) {
	for path, f := range forms() {
		lock := &s.changeLock
		if _, isForInvoices := invoiceForms[path]; isForInvoices {
			lock = &s.invoiceLock
		}
		routes.Handle("POST "+path, s.handleChange(lock, func(ctx context.Context, v *visit) { v.submit(ctx, f) }))
		// A refused form leaves its address in the browser, from where it may be opened again.
		routes.Handle("GET "+path, http.RedirectHandler(f.page.Path, http.StatusSeeOther))
	}
}

func showNotFound(_ context.Context, v *visit) {
	err := fault.Causef("there is no such page").Curef("choose one above")
	v.render(http.StatusNotFound, page{Title: "Not found"}, nil, err)
}
