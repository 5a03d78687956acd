package dashboard

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

var signInPage = page{Path: "/login", Title: "Sign in", template: "signin.html", isBare: true}

var errTooManyGuesses = fault.Causef("too many wrong passwords").Curef("try again in five minutes")

type signInView struct {
	Name, Next string
	// Lost means that a form was sent after the sign-in had ended.
	Lost bool
}

// signIn shows its form, or checks what was typed in it. It needs no database.
func (s *Server) signIn(w http.ResponseWriter, r *http.Request) {
	v, _ := s.newVisit(w, r) // a form that cannot be read has no password in it
	form := signInView{Name: v.field("name"), Next: localPath(v.field("next")), Lost: v.field("lost") != ""}
	if len(v.Config.Serve.Users) == 0 {
		http.Redirect(w, r, form.Next, http.StatusSeeOther)
		return
	}
	if r.Method != http.MethodPost {
		v.render(http.StatusOK, signInPage, form, nil)
		return
	}

	switch status := s.checkPassword(v.Config, r, form.Name, r.PostFormValue("password")); status {
	case http.StatusOK:
		s.sessions.end(r)
		token := s.sessions.begin(v.Config, form.Name, s.now())
		http.SetCookie(w, v.sessionCookie(token, sessionLife))
		http.Redirect(w, r, form.Next, http.StatusSeeOther)
	case http.StatusTooManyRequests:
		v.render(status, signInPage, form, errTooManyGuesses)
	default:
		err := fault.Causef("that name or password is wrong").Curef("try again, or ask the admin")
		v.render(http.StatusForbidden, signInPage, form, err)
	}
}

func (s *Server) signOut(w http.ResponseWriter, r *http.Request) {
	v, _ := s.newVisit(w, r) // its form has nothing to read
	s.sessions.end(r)
	http.SetCookie(w, v.sessionCookie("", -time.Second))
	http.Redirect(w, r, signInPage.Path+"?done=signed-out", http.StatusSeeOther)
}

// localPath returns an address if it is on this server, and otherwise the first page.
func localPath(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(address, "/") || parsed.Host != "" {
		return "/"
	}
	// Browsers read more slashes, or a backslash, as the start of another server's name.
	if strings.Contains(parsed.Path, "//") || strings.Contains(address, `\`) {
		return "/"
	}
	return address
}

// passwordDigest returns a digest of a user's password. A password that is blank or cannot be read is not usable, and
// lets nobody in.
func passwordDigest(c *config.Config, name string) (digest [sha256.Size]byte, usable bool, err error) {
	password, err := secret.Expand(c.Serve.Users[name], c.Dir())
	return sha256.Sum256([]byte(password)), err == nil && password != "", err
}

// checkPassword returns 200 for the right password, 401 for a wrong one, and 429 for either after too many wrong ones.
func (s *Server) checkPassword(c *config.Config, r *http.Request, name, typed string) (status int) {
	// Guesses are counted by name as well as by address, so that behind a proxy one person cannot lock out the rest.
	guesser := hostOf(r.RemoteAddr)
	if _, known := c.Serve.Users[name]; known {
		guesser += " " + name
	}

	want, usable, err := passwordDigest(c, name)
	if err != nil {
		s.log.Error("a dashboard password cannot be read", "user", name, "error", err)
	}
	got := sha256.Sum256([]byte(typed))
	right := subtle.ConstantTimeCompare(want[:], got[:]) == 1 && usable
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

// guessLimiter counts wrong passwords, and forgets them all at the end of each window.
type guessLimiter struct {
	sync.Mutex
	since time.Time
	wrong map[string]int
}

// allow counts a guess if it is wrong, and reports whether the guesser was still allowed to make it.
func (g *guessLimiter) allow(guesser string, right bool, now time.Time) bool {
	g.Lock()
	defer g.Unlock()
	if now.Sub(g.since).Abs() > guessWindow {
		g.since = now
		g.wrong = map[string]int{}
	}
	allowed := g.wrong[guesser] < mostGuesses
	if !right {
		g.wrong[guesser]++
	}
	return allowed
}

const (
	sessionCookie = "limobot-session"
	sessionLife   = 30 * 24 * time.Hour
)

func (v *visit) sessionCookie(token string, life time.Duration) *http.Cookie {
	isEncrypted := v.r.TLS != nil || v.Config.Serve.URL == "https://"+v.r.Host
	return &http.Cookie{
		Name: sessionCookie, Value: token, Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, Secure: isEncrypted, SameSite: http.SameSiteLaxMode,
	}
}

// sessions holds who is signed in, by the token in their cookie. They end with the process.
type sessions struct {
	sync.Mutex
	byToken map[string]session
}

type session struct {
	name     string
	password [sha256.Size]byte // so that a new password ends the session
	expires  time.Time
}

func (s *sessions) begin(c *config.Config, name string, now time.Time) (token string) {
	s.Lock()
	defer s.Unlock()
	if s.byToken == nil {
		s.byToken = map[string]session{}
	}
	maps.DeleteFunc(s.byToken, func(_ string, old session) bool { return now.After(old.expires) })
	password, _, _ := passwordDigest(c, name) // which has just been checked
	token = rand.Text()
	s.byToken[token] = session{name: name, password: password, expires: now.Add(sessionLife)}
	return token
}

func (s *sessions) find(c *config.Config, r *http.Request, now time.Time) (name string, found bool) {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return "", false
	}
	s.Lock()
	known, found := s.byToken[cookie.Value]
	s.Unlock()
	if !found || now.After(known.expires) {
		return "", false
	}
	password, usable, _ := passwordDigest(c, known.name)
	return known.name, usable && password == known.password
}

func (s *sessions) end(r *http.Request) {
	if cookie, err := r.Cookie(sessionCookie); err == nil {
		s.Lock()
		defer s.Unlock()
		delete(s.byToken, cookie.Value)
	}
}
