package dashboard

import (
	"context"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/link"
)

var safetyHeaders = map[string]string{
	"Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; " +
		"img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
	"X-Content-Type-Options": "nosniff",
	"Referrer-Policy":        "same-origin",
	"Cache-Control":          "no-store",
}

// user is who makes a request. The zero user has not signed in, and may use only the link in a report.
type user struct {
	name, role string
	// hasSession means that they came by the sign-in page, and so can sign out.
	hasSession bool
}

// may reports whether the user has a role, or a higher one.
func (u user) may(role string) bool {
	return slices.Index(config.Roles(), u.role) >= slices.Index(config.Roles(), role)
}

type userKey struct{}

func userOf(r *http.Request) user {
	u, _ := r.Context().Value(userKey{}).(user)
	return u
}

// guard lets through only those who may see the dashboard, and refuses forms that are posted from another site.
func (s *Server) guard(next http.Handler) http.Handler {
	next = http.NewCrossOriginProtection().Handler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range safetyHeaders {
			w.Header().Set(name, value)
		}
		c := s.config()
		u, status := s.identify(c, r)
		if status != http.StatusOK && !isPublic(c, r.URL.Path) {
			turnAway(w, r, status)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, u)))
	})
}

// isPublic reports whether a path answers to anybody. A link's page checks its own signature.
func isPublic(c *config.Config, path string) bool {
	isSignIn := path == signInPage.Path || path == "/logout"
	_, isAsset := assets()[path]
	if len(c.Serve.Users) > 0 && (isSignIn || isAsset) {
		return true
	}
	reportsHaveLinks := c.Serve.URL != ""
	return reportsHaveLinks && (isAsset || strings.HasPrefix(path, link.Path))
}

// identify finds the user by their session or by HTTP Basic. Any status but 200 says why there is none.
func (s *Server) identify(c *config.Config, r *http.Request) (u user, status int) {
	if len(c.Serve.Users) == 0 {
		// Another site can point a name of its own at this machine, but cannot be called localhost.
		if !isLoopback(r.RemoteAddr) || !isLoopback(r.Host) {
			return user{}, http.StatusForbidden
		}
		return user{role: config.Manager}, http.StatusOK
	}
	if name, found := s.sessions.find(c, r, s.now()); found {
		return user{name: name, role: c.Serve.RoleOf(name), hasSession: true}, http.StatusOK
	}
	name, password, given := r.BasicAuth()
	if !given {
		return user{}, http.StatusUnauthorized
	}
	if status := s.checkPassword(c, r, name, password); status != http.StatusOK {
		return user{}, status
	}
	return user{name: name, role: c.Serve.RoleOf(name)}, http.StatusOK
}

// turnAway sends a person to the sign-in page, and asks a program for HTTP Basic.
func turnAway(w http.ResponseWriter, r *http.Request, status int) {
	isPerson := strings.HasPrefix(r.UserAgent(), "Mozilla/") && strings.Contains(r.Header.Get("Accept"), "text/html")
	switch {
	case status == http.StatusForbidden:
		const text = "Without a login, the dashboard answers only as localhost; add serve.users to the config."
		http.Error(w, text, status)
	case status == http.StatusTooManyRequests:
		http.Error(w, words.Sentence(errTooManyGuesses.Error()), status)
	case r.Header.Get(refreshHeader) != "": // a challenge would make the browser ask for a password
		http.Error(w, "Sign in again.", status)
	case isPerson && r.URL.Query().Get("login") != "basic":
		query := url.Values{"next": {r.URL.RequestURI()}}
		if r.Method == http.MethodPost {
			query.Set("lost", "yes")
		}
		http.Redirect(w, r, signInPage.Path+"?"+query.Encode(), http.StatusSeeOther)
	default:
		w.Header().Set("WWW-Authenticate", `Basic realm="limobot", charset="UTF-8"`)
		http.Error(w, "Log in with a name from serve.users.", status)
	}
}

// refreshHeader marks the requests by which a page refreshes itself.
const refreshHeader = "Limobot-Refresh"

func hostOf(address string) string { return (&url.URL{Host: address}).Hostname() }

func isLoopback(address string) bool {
	return strings.EqualFold(hostOf(address), "localhost") || net.ParseIP(hostOf(address)).IsLoopback()
}

// nameCookie remembers the name that was typed into a form, at a site that has no logins.
const nameCookie = "limobot-name"

// authorName returns the name under which changes are recorded: the login, or where there is none, the name that was
// typed now or last time.
func (v *visit) authorName() string {
	const (
		mostChars  = 60
		cookieLife = 365 * 24 * time.Hour
	)
	if v.user.name != "" {
		return v.user.name
	}

	if typed := words.Clip(strings.TrimSpace(v.r.PostFormValue("who")), mostChars); typed != "" {
		http.SetCookie(v.w, &http.Cookie{
			Name: nameCookie, Value: url.QueryEscape(typed), Path: "/", MaxAge: int(cookieLife.Seconds()),
			HttpOnly: true, SameSite: http.SameSiteLaxMode,
		})
		return typed
	}

	cookie, err := v.r.Cookie(nameCookie)
	if err != nil {
		return ""
	}
	name, _ := url.QueryUnescape(cookie.Value) // a damaged cookie gives no name
	return words.Clip(name, mostChars)
}
