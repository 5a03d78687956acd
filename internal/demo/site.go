package demo

import (
	"cmp"
	"crypto/rand"
	_ "embed" // for the template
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

var parsedSiteTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Parse(siteTemplate))
})

// Site is a booking application with a login, a search by dates, a paged table and an export.
type Site struct {
	Jobs               []fleet.Job
	Now                time.Time // the time on the application's clock, in its zone
	Username, Password string

	sessions sync.Map
}

// sitePage is what the template shows: the login form, or a page of jobs.
type sitePage struct {
	Login, Refused bool
	From, To       string
	Header         []string
	Rows           [][]string
	Next           int // the number of the next page, or 0
}

func (p sitePage) write(w http.ResponseWriter) { _ = parsedSiteTemplate().Execute(w, p) }

// Handler returns the site's pages.
func (s *Site) Handler() http.Handler {
	routes := http.NewServeMux()
	routes.Handle("GET /{$}", http.RedirectHandler("/jobs", http.StatusSeeOther))
	routes.HandleFunc("GET /login", func(w http.ResponseWriter, _ *http.Request) { sitePage{Login: true}.write(w) })
	routes.HandleFunc("POST /login", s.logIn)
	routes.Handle("GET /jobs", s.search(showPage))
	routes.Handle("GET /export", s.search(sendExport))
	return routes
}

func (s *Site) logIn(w http.ResponseWriter, r *http.Request) {
	if r.PostFormValue("username") != s.Username || r.PostFormValue("password") != s.Password {
		sitePage{Login: true, Refused: true}.write(w)
		return
	}
	session := rand.Text()
	s.sessions.Store(session, true)
	http.SetCookie(w, &http.Cookie{Name: "session", Value: session, HttpOnly: true, SameSite: http.SameSiteLaxMode})
	http.Redirect(w, r, "/jobs", http.StatusSeeOther)
}

func (s *Site) isLoggedIn(r *http.Request) bool {
	cookie, err := r.Cookie("session")
	if err != nil {
		return false
	}
	_, known := s.sessions.Load(cookie.Value)
	return known
}

// LogOut ends every session.
func (s *Site) LogOut() { s.sessions.Clear() }

// search checks the login, and gives show the jobs of the requested days.
func (s *Site) search(show func(http.ResponseWriter, *http.Request, sitePage)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !s.isLoggedIn(r) {
			http.Redirect(w, r, "/login", http.StatusSeeOther)
			return
		}
		today := s.Now.Format(time.DateOnly)
		found := sitePage{
			From:   cmp.Or(r.FormValue("from"), today),
			To:     cmp.Or(r.FormValue("to"), today),
			Header: Header,
		}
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

func showPage(w http.ResponseWriter, r *http.Request, found sitePage) {
	number, _ := strconv.Atoi(r.FormValue("page")) // anything but a number means the first page
	number = min(max(number, 1), len(found.Rows)/rowsPerPage+1)
	found.Rows = found.Rows[(number-1)*rowsPerPage:]
	if len(found.Rows) > rowsPerPage {
		found.Rows = found.Rows[:rowsPerPage]
		found.Next = number + 1
	}
	found.write(w)
}

func sendExport(w http.ResponseWriter, _ *http.Request, found sitePage) {
	w.Header().Set("Content-Type", "text/csv")
	w.Header().Set("Content-Disposition", `attachment; filename="jobs.csv"`)
	_ = WriteBookings(w, found.Rows)
}
