package dashboard_test

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report/dashboard"
)

var concert = url.Values{"name": {"Concert"}, "start": {"2026-04-08T18:00"}, "end": {"2026-04-08T23:00"},
	"who": {"desk"}}

func header(name, value string) func(*http.Request) {
	return func(r *http.Request) { r.Header.Set(name, value) }
}

func TestWithoutALoginOnlyThisMachinesOwnPagesGetIn(t *testing.T) {
	s := newSite(t, Config(t, ""))
	for name, change := range map[string]func(*http.Request){
		"another site":     header("Sec-Fetch-Site", "cross-site"),
		"another port":     header("Sec-Fetch-Site", "same-site"),
		"an older browser": header("Origin", "https://example.com"),
		"a rebound name":   func(r *http.Request) { r.Host = "example.com:9477" },
		"another machine":  func(r *http.Request) { r.RemoteAddr = "192.0.2.1:50000" },
	} {
		Equal(t, name, s.ask("/plan/events", concert, change).Code, http.StatusForbidden)
	}
	Contains(t, s.ask("/plan/events", url.Values{"start": concert["start"], "end": concert["end"]}).Body,
		"enter your name")
	Equal(t, "changes", s.journal(), nil)
	for range 2 {
		Equal(t, "its own form", s.ask("/plan/events", concert, header("Sec-Fetch-Site", "same-origin")).Code,
			http.StatusSeeOther)
	}
	Equal(t, "changes", s.journal(),
		[]string{"desk: Added the event Concert, Wed 8 Apr 18:00 to Wed 8 Apr 23:00 (no adjustment)"})
}

func TestALoginIsNeededAndRecorded(t *testing.T) {
	t.Setenv("MANAGER_PASSWORD", "correct horse")
	s := newSite(t, Config(t, `serve: {listen: "0.0.0.0:9477", users: {manager: "${MANAGER_PASSWORD}", planner: "${NOT_SET_ANYWHERE}"}}`))
	as := func(name, password string) func(*http.Request) {
		return func(r *http.Request) { r.SetBasicAuth(name, password); r.RemoteAddr = "192.0.2.1:50000" }
	}
	for _, path := range append(paths, "/plan/order.xlsx") {
		Equal(t, path, s.ask(path, nil).Code, http.StatusUnauthorized)
	}
	for _, login := range [][2]string{
		{"manager", ""}, {"planner", ""}, {"planner", "${NOT_SET_ANYWHERE}"},
		{"nobody", ""}, {"nobody", "correct horse"},
	} {
		Equal(t, login[0]+":"+login[1], s.ask("/", nil, as(login[0], login[1])).Code, http.StatusUnauthorized)
	}
	Equal(t, "logged in", s.ask("/plan/events", concert, as("manager", "correct horse")).Code, http.StatusSeeOther)
	Contains(t, s.journal(), "manager: Added")

	for range 10 {
		s.ask("/", nil, as("manager", "guess"))
	}
	Equal(t, "after many guesses", s.ask("/", nil, as("manager", "correct horse")).Code, http.StatusTooManyRequests)
	s.late.Add(301)
	Equal(t, "five minutes later", s.ask("/", nil, as("manager", "correct horse")).Code, http.StatusOK)
}

func TestAnEmptySiteAndBadAddressesAreExplained(t *testing.T) {
	Slow(t)
	s := newSite(t, Config(t, "fleet: {base_vehicles: 5}"))
	for path, want := range map[string]string{
		"/": "No report yet", "/day": "No bookings are stored", "/year": "No bookings are stored",
		"/month": "No bookings are stored", "/demand": "No bookings are stored",
		"/drivers": "No bookings are stored", "/plan": "Not planned", "/journal": "Nothing has been changed",
		"/day?date=soon": "The date &#34;soon&#34;", "/plan?week=31/02": "The week", "/elsewhere": "no such page",
		"/plan/order.xlsx": "no such plan",
	} {
		Contains(t, s.ask(path, nil).Body, want, "<nav")
	}
	for path, want := range map[string]string{
		"/plan/make": "too little recent history", "/plan/approve": "plan it first", "/follow": "newer report",
		"/undo": "No change 0", "/plan/events/remove": "removed already",
	} {
		Contains(t, s.ask(path, url.Values{"who": {"desk"}}).Body, want)
	}
}

const threeRoles = `users: {vi: "${PASSWORD}", co: "${PASSWORD}", ma: "${PASSWORD}", old: "${PASSWORD}"},
  roles: {vi: viewer, co: controller, ma: manager}`

func basic(name string) func(*http.Request) {
	return func(r *http.Request) { r.SetBasicAuth(name, "correct horse") }
}

func TestEachRoleIsRefusedWhatItMayNotDo(t *testing.T) {
	Slow(t)
	t.Setenv("PASSWORD", "correct horse")
	s := newDeskSite(t, threeRoles)
	confirm := s.answer(s.link(), "do", "confirm")
	forControllers := strings.Fields("/answer /follow /change /call-in /undo /mail /raise /raise/end /settle /plan/mail")
	forManagers := strings.Fields("/plan/make /plan/approve /plan/events /plan/events/remove")
	for _, action := range strings.Fields("upload mark check replace separate remove") {
		forManagers = append(forManagers, "/invoices/"+action)
	}
	for _, action := range strings.Fields("roster reserve capacity replay stop") {
		forManagers = append(forManagers, "/studies/"+action)
	}
	Equal(t, "every form is tried", slices.Sorted(maps.Keys(dashboard.Forms)),
		slices.Sorted(slices.Values(slices.Concat(forControllers, forManagers))))

	for name, refused := range map[string][]string{
		"vi": slices.Concat(forControllers, forManagers), "co": forManagers, "ma": nil, "old": nil,
	} {
		for path := range dashboard.Forms {
			status := s.ask(path, url.Values{"week": {"1999-01-04"}}, basic(name)).Code
			Equal(t, name+" is refused "+path, status == http.StatusForbidden, slices.Contains(refused, path))
		}
		for _, path := range paths {
			page := s.ask(path, nil, basic(name))
			Equal(t, name+" sees "+path, page.Code, http.StatusOK)
			for _, form := range refused {
				Equal(t, name+" is offered "+form, strings.Contains(page.Body.String(), `action="`+form+`"`), false)
			}
		}
	}
	Equal(t, "a viewer's event", s.ask("/plan/events", concert, basic("vi")).Code, http.StatusForbidden)
	Equal(t, "a controller's event", s.ask("/plan/events", concert, basic("co")).Code, http.StatusForbidden)
	Equal(t, "a viewer with the link", s.ask(s.link(), confirm, basic("vi")).Code, http.StatusForbidden)
	Equal(t, "changes", s.journal(), nil)
	s.ask(s.link(), confirm, basic("co"))
	Contains(t, s.journal(), "[co: Recorded: Stand down")
}

func TestSigningInAndOut(t *testing.T) {
	t.Setenv("PASSWORD", "correct horse")
	s := newSite(t, Config(t, "serve: {"+threeRoles+"}"))
	browser := func(r *http.Request) { r.Header.Set("Accept", "text/html"); r.Header.Set("User-Agent", "Mozilla/5.0") }
	Equal(t, "a person is sent to", s.ask("/month?date=2026-03-01", nil, browser).Header().Get("Location"),
		"/login?next=%2Fmonth%3Fdate%3D2026-03-01")
	Contains(t, s.ask("/month", nil).Header().Get("WWW-Authenticate"), "Basic")
	Contains(t, s.ask("/?login=basic", nil, browser).Header().Get("WWW-Authenticate"), "Basic")
	Contains(t, s.ask("/login", url.Values{"name": {"co"}, "password": {"guess"}}).Body, "name or password is wrong")

	signIn := func(next, want string) func(*http.Request) {
		response := s.ask("/login", url.Values{"name": {"co"}, "password": {"correct horse"}, "next": {next}})
		Equal(t, "after signing in", response.Header().Get("Location"), want)
		Contains(t, response.Header().Get("Set-Cookie"), "HttpOnly", "SameSite=Lax")
		cookie, _, _ := strings.Cut(response.Header().Get("Set-Cookie"), ";")
		return header("Cookie", cookie)
	}
	session := signIn("/month", "/month")
	Contains(t, s.ask("/", nil, session).Body, "Signed in as co, a controller", "Sign out")
	Equal(t, "a manager's form", s.ask("/plan/events", concert, session).Code, http.StatusForbidden)
	s.ask("/logout", url.Values{}, session)
	Equal(t, "the same cookie, after signing out", s.ask("/", nil, session).Code, http.StatusUnauthorized)

	for _, elsewhere := range []string{"//example.com", "///example.com", `/\example.com`, "https://example.com"} {
		session = signIn(elsewhere, "/")
	}
	s.late.Add(31 * 24 * 3600)
	Equal(t, "a month later", s.ask("/", nil, session).Code, http.StatusUnauthorized)
	session = signIn("", "/")
	t.Setenv("PASSWORD", "another")
	Equal(t, "after a new password", s.ask("/", nil, session).Code, http.StatusUnauthorized)
}
