package demo

import (
	"cmp"
	"crypto/rand"
	_ "embed"
	"html/template"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
)

const rowsPerPage = 100

//go:embed site.html
var siteTemplate string

// Site is a booking application with a login, a search by dates, a paged table and an export.
type Site struct {
	Jobs               []fleet.Job
	Now                time.Time // that the application believes it is, in its zone
	Username, Password string

	sessions sync.Map
}

type sitePage struct {
	Login, Refused bool
	From, To       string
	Header         []string
	Rows           [][]string
	Next           int
}

// Handler returns the site's pages.
func (s *Site) Handler() http.Handler {
	page := template.Must(template.New("").Parse(siteTemplate))
	routes := http.NewServeMux()
	routes.Handle("GET /{$}", http.RedirectHandler("/jobs", http.StatusSeeOther))
	routes.HandleFunc("GET /login", func(w http.ResponseWriter, _ *http.Request) { _ = page.Execute(w, sitePage{Login: true}) })
	routes.HandleFunc("POST /login", func(w http.ResponseWriter, r *http.Request) {
		if r.PostFormValue("username") != s.Username || r.PostFormValue("password") != s.Password {
			_ = page.Execute(w, sitePage{Login: true, Refused: true})
			return
		}
		session := rand.Text()
		s.sessions.Store(session, true)
		http.SetCookie(w, &http.Cookie{Name: "session", Value: session, HttpOnly: true, SameSite: http.SameSiteLaxMode})
		http.Redirect(w, r, "/jobs", http.StatusSeeOther)
	})
	routes.Handle("GET /jobs", s.search(func(w http.ResponseWriter, r *http.Request, found sitePage) {
		number, _ := strconv.Atoi(r.FormValue("page"))
		number = min(max(number, 1), len(found.Rows)/rowsPerPage+1)
		if found.Rows = found.Rows[(number-1)*rowsPerPage:]; len(found.Rows) > rowsPerPage {
			found.Rows, found.Next = found.Rows[:rowsPerPage], number+1
		}
		_ = page.Execute(w, found)
	}))
	routes.Handle("GET /export", s.search(func(w http.ResponseWriter, _ *http.Request, found sitePage) {
		w.Header().Set("Content-Type", "text/csv")
		w.Header().Set("Content-Disposition", `attachment; filename="jobs.csv"`)
		_ = WriteBookings(w, found.Rows)
	}))
	return routes
}

// LogOut ends every session.
func (s *Site) LogOut() { s.sessions.Clear() }

// search checks the login, and gives show the jobs of the requested days.
func (s *Site) search(show func(http.ResponseWriter, *http.Request, sitePage)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		known := false
		if cookie, err := r.Cookie("session"); err == nil {
			_, known = s.sessions.Load(cookie.Value)
		}
		if !known {
			http.Redirect(w, r, "/login", http.StatusSeeOther)
			return
		}
		today := s.Now.Format(time.DateOnly)
		found := sitePage{From: cmp.Or(r.FormValue("from"), today), To: cmp.Or(r.FormValue("to"), today), Header: Header}
		from, fromErr := timeparse.Moment(found.From, s.Now.Location())
		to, toErr := timeparse.Moment(found.To, s.Now.Location())
		if fromErr != nil || toErr != nil {
			http.Error(w, "Write dates as 2026-03-31.", http.StatusBadRequest)
			return
		}
		found.Rows = Rows(s.Jobs, from, fleet.AddDays(to, 1), s.Now)
		show(w, r, found)
	})
}
