package dashboard_test

import (
	"net/http"
	"net/url"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

var concert = url.Values{"name": {"Concert"}, "start": {"2026-04-08T18:00"}, "end": {"2026-04-08T23:00"}, "who": {"desk"}}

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
	Contains(t, s.ask("/plan/events", url.Values{"start": concert["start"], "end": concert["end"]}).Body, "enter your name")
	Equal(t, "changes", s.journal(), "[]")
	for range 2 {
		Equal(t, "its own form", s.ask("/plan/events", concert, header("Sec-Fetch-Site", "same-origin")).Code, http.StatusSeeOther)
	}
	Equal(t, "changes", s.journal(), "[desk: Added the event Concert, Wed 8 Apr 18:00 to Wed 8 Apr 23:00 (no adjustment)]")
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
	for _, login := range [][2]string{{"manager", ""}, {"planner", ""}, {"planner", "${NOT_SET_ANYWHERE}"}, {"nobody", ""}, {"nobody", "correct horse"}} {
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
	s := newSite(t, Config(t, "fleet: {base_vehicles: 5}"))
	for path, want := range map[string]string{
		"/": "No report yet", "/day": "no bookings", "/month": "No bookings are stored", "/demand": "No bookings are stored",
		"/drivers": "No bookings are stored", "/plan": "Not planned", "/journal": "Nothing has been changed",
		"/day?date=soon": "The date &#34;soon&#34;", "/plan?week=31/02": "The week", "/elsewhere": "no such page", "/plan/order.xlsx": "no such plan",
	} {
		Contains(t, s.ask(path, nil).Body, want, "<nav")
	}
	for path, want := range map[string]string{"/plan/make": "too little recent history", "/plan/approve": "plan it first", "/follow": "newer report", "/undo": "No change 0", "/plan/events/remove": "removed already"} {
		Contains(t, s.ask(path, url.Values{"who": {"desk"}}).Body, want)
	}
}
