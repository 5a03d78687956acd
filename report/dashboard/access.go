package dashboard

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/secret"
	"github.com/limobot/limobot/internal/words"
)

const policy = "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

// guard lets through only those who may see the dashboard, and only its own pages' forms.
func (s *server) guard(next http.Handler) http.Handler {
	next = http.NewCrossOriginProtection().Handler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range map[string]string{
			"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin", "Cache-Control": "no-store",
		} {
			w.Header().Set(name, value)
		}
		c := s.config()
		if len(c.Serve.Users) == 0 {
			// Another site can point a name of its own at this machine, but cannot be called localhost.
			if !isLoopback(r.RemoteAddr) || !isLoopback(r.Host) {
				http.Error(w, "Without a login, the dashboard answers only as localhost; add serve.users to the config.", http.StatusForbidden)
				return
			}
		} else if status := s.logIn(c, r); status != http.StatusOK {
			if status == http.StatusUnauthorized {
				w.Header().Set("WWW-Authenticate", `Basic realm="limobot", charset="UTF-8"`)
			}
			http.Error(w, map[bool]string{true: "Log in with a name from serve.users.", false: "Too many wrong passwords; try again in five minutes."}[status == http.StatusUnauthorized], status)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func hostOf(address string) string { return (&url.URL{Host: address}).Hostname() }

func isLoopback(address string) bool {
	return strings.EqualFold(hostOf(address), "localhost") || net.ParseIP(hostOf(address)).IsLoopback()
}

func (s *server) logIn(c *config.Config, r *http.Request) (status int) {
	name, typed, given := r.BasicAuth()
	if !given {
		return http.StatusUnauthorized
	}
	// By name too, so that behind a proxy one person's mistakes do not lock out the rest.
	guesser := hostOf(r.RemoteAddr)
	if _, known := c.Serve.Users[name]; known {
		guesser += " " + name
	}
	password, err := secret.Expand(c.Serve.Users[name], c.Dir())
	if err != nil {
		s.log.Error("a dashboard password cannot be read", "user", name, "error", err)
	}
	want, got := sha256.Sum256([]byte(password)), sha256.Sum256([]byte(typed))
	right := subtle.ConstantTimeCompare(want[:], got[:]) == 1 && err == nil && password != ""
	switch {
	case !s.guesses.allow(guesser, right, s.now()):
		return http.StatusTooManyRequests
	case !right:
		s.log.Warn("a dashboard login was refused", "from", hostOf(r.RemoteAddr))
		return http.StatusUnauthorized
	}
	return http.StatusOK
}

const (
	mostGuesses = 10
	guessWindow = 5 * time.Minute
)

// guesses counts wrong passwords, and forgets them all at the end of each window.
type guesses struct {
	sync.Mutex
	since time.Time
	wrong map[string]int
}

func (g *guesses) allow(guesser string, right bool, now time.Time) bool {
	g.Lock()
	defer g.Unlock()
	if now.Sub(g.since).Abs() > guessWindow {
		g.since, g.wrong = now, map[string]int{}
	}
	allowed := g.wrong[guesser] < mostGuesses
	if !right {
		g.wrong[guesser]++
	}
	return allowed
}

const nameCookie = "limobot-name"

// name returns whom changes are recorded under: the login, or where there is none, what was typed.
func (v *visit) name() string {
	if len(v.Config.Serve.Users) > 0 {
		name, _, _ := v.r.BasicAuth()
		return name
	}
	if typed := words.Clip(strings.TrimSpace(v.r.PostFormValue("who")), 60); typed != "" {
		http.SetCookie(v.w, &http.Cookie{Name: nameCookie, Value: url.QueryEscape(typed), Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode})
		return typed
	}
	cookie, err := v.r.Cookie(nameCookie)
	if err != nil {
		return ""
	}
	name, _ := url.QueryUnescape(cookie.Value)
	return words.Clip(name, 60)
}
