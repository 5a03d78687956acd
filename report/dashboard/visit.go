package dashboard

import (
	"context"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// visit is one request, with all that is needed to answer it: the config, the open store, the time and the user.
type visit struct {
	decisions.Desk
	w      http.ResponseWriter
	r      *http.Request
	user   user
	server *Server
	// notice, if a form sets it, takes the place of the form's own.
	notice string
	// next, if a form sets it, is where it leads in place of the form's page.
	next *url.URL
	// tables are those that the page shows, and that can therefore be downloaded.
	tables []*pageTable
	// upload is the file that came with the form, if its path takes one.
	upload upload
}

// newVisit reads the request's form, and opens nothing. A slow upload therefore holds up nobody else's change.
func (s *Server) newVisit(w http.ResponseWriter, r *http.Request) (*visit, error) {
	const mostFormBytes = 1 << 20
	c := s.config()
	v := &visit{w: w, r: r, user: userOf(r), server: s}
	v.Desk = decisions.Desk{Config: c, Now: s.now().In(c.Zone()).Truncate(time.Second)}

	var err error
	if r.Method == http.MethodPost && r.URL.Path == invoiceUploadPath {
		v.receiveInvoice()
	} else {
		r.Body = http.MaxBytesReader(w, r.Body, mostFormBytes)
		err = r.ParseForm()
	}
	v.Who = v.authorName()
	return v, err
}

// handle returns a handler that makes a visit of each request, and keeps the store open while it is served.
func (s *Server) handle(serve func(context.Context, *visit)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx := r.Context()
		v, err := s.newVisit(w, r)
		if err != nil {
			v.showFailure(err)
			return
		}
		if v.Store, err = store.Open(ctx, v.Config.DataDir, v.Config.Zone()); err != nil {
			v.showFailure(err)
			return
		}
		defer v.Store.Close()
		if err := v.Store.CheckZone(ctx); err != nil {
			v.showFailure(err)
			return
		}
		serve(ctx, v)
	}
}

// showFailure answers a request that could not be begun. The reason is kept from anybody who has only a link.
func (v *visit) showFailure(err error) {
	status := v.statusOf(err)
	if !v.user.may(config.Viewer) {
		err = fault.Causef("this page cannot be shown just now").Curef("tell the admin, and record the change later")
	}
	v.render(status, page{Title: "Error"}, nil, err)
}

// handlePage returns the handler that shows a page.
func (s *Server) handlePage(p page) http.Handler {
	return s.handle(func(ctx context.Context, v *visit) { v.show(ctx, p, nil) })
}

// handleChange is handle for a request that changes something, and must hold a lock while it does.
func (s *Server) handleChange(lock *sync.Mutex, serve func(context.Context, *visit)) http.HandlerFunc {
	return s.handle(func(ctx context.Context, v *visit) {
		lock.Lock()
		defer lock.Unlock()
		serve(ctx, v)
	})
}
