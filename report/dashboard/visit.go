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

// visit is one request, with the site's store open.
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
	tables []*table
	// upload is the file that came with the form, if its path takes one.
	upload upload
}

// newVisit reads the request's form, and opens nothing. A slow upload therefore holds up nobody else's change.
func (s *Server) newVisit(w http.ResponseWriter, r *http.Request) (*visit, error) {
	c := s.config()
	v := &visit{w: w, r: r, user: userOf(r), server: s}
	v.Desk = decisions.Desk{Config: c, Now: s.now().In(c.Zone()).Truncate(time.Second)}
	var err error
	if r.Method == http.MethodPost && r.URL.Path == invoiceUploadPath {
		v.receiveInvoice()
	} else {
		r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
		err = r.ParseForm()
	}
	v.Who = v.name()
	return v, err
}

func (s *Server) visit(serve func(context.Context, *visit)) http.HandlerFunc {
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
			err = fault.Causef("this page cannot be shown just now").
				Curef("tell the admin, and record the change later")
		}
		v.render(status, page{Title: "Error"}, nil, err)
	}
}

// change is a visit that waits for its turn.
func (s *Server) change(turn *sync.Mutex, serve func(context.Context, *visit)) http.HandlerFunc {
	return s.visit(func(ctx context.Context, v *visit) {
		turn.Lock()
		defer turn.Unlock()
		serve(ctx, v)
	})
}
