package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// session is what a site has left in the browser, as it is stored between runs.
type session struct {
	ByHand  bool                   `json:"by_hand"` // a person logged in, so the recipe cannot do it again
	Cookies []*proto.NetworkCookie `json:"cookies"`
	Storage []siteStorage          `json:"storage"`
}

type siteStorage struct {
	Origin  string            `json:"origin"`
	Local   map[string]string `json:"local"`
	Session map[string]string `json:"session"`
}

// sessionStore keeps a recipe's session in an owner-only file.
type sessionStore struct {
	path     string // blank where no session is kept
	saved    session
	dropped  bool // this run has gone on without the stored session
	loggedIn bool // the storage has been noted, and only its tokens are followed from here on
}

// openSession reads the stored session, if the recipe keeps one. A file that is damaged counts as none.
func (r *Robot) openSession(path string, byHand bool) {
	var saved session
	if data, err := os.ReadFile(path); err == nil && json.Unmarshal(data, &saved) != nil {
		saved = session{}
	}
	saved.ByHand = saved.ByHand || byHand
	isWanted := saved.ByHand || r.recipe.KeepsSession()
	if path == "" || r.recipe.RefusesSession() || !isWanted {
		return
	}
	// A recipe that always types its password needs the form, so it starts as a browser does after
	// a restart: known to the site, but logged out.
	if r.recipe.AlwaysLogsIn() {
		saved.Cookies = slices.DeleteFunc(saved.Cookies, func(c *proto.NetworkCookie) bool { return c.Session })
		for i := range saved.Storage {
			saved.Storage[i].Session = nil
		}
	}
	r.store = sessionStore{path: path, saved: saved}
}

// restoreCookies gives the stored cookies to a fresh browser.
func (r *Robot) restoreCookies(ctx context.Context) error {
	if len(r.store.saved.Cookies) == 0 {
		return nil
	}
	cookies := proto.CookiesToParams(r.store.saved.Cookies)
	for i, saved := range r.store.saved.Cookies {
		if saved.Session {
			cookies[i].Expires = 0
		}
	}
	return proto.StorageSetCookies{Cookies: cookies, BrowserContextID: r.profile}.Call(r.browser.Context(ctx))
}

// restoreScript is a script that fills a site's storage before the site's own scripts run. It
// runs once for each site, so that what the site removes later stays removed.
func (s sessionStore) restoreScript() string {
	if len(s.saved.Storage) == 0 {
		return ""
	}
	sites, _ := json.Marshal(s.saved.Storage) // texts cannot fail
	return fmt.Sprintf("(%s)(%s)", storageScript, sites)
}

// SaveSession stores the browser's cookies and the storage of the sites that are open.
func (r *Robot) SaveSession(ctx context.Context, finished bool) error {
	// An attempt without the stored login must not replace it unless it works.
	if r.store.path == "" || r.store.dropped && !finished {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), diagnosisTime)
	defer cancel()
	if err := r.gatherSession(ctx); err != nil {
		return fault.Causef("cannot read the browser's session: %w", err).
			Curef("check that the machine is not overloaded")
	}
	if err := r.store.write(); err != nil {
		return fault.Causef("cannot keep the session: %w", err).
			Curef("check that the data folder can be written to")
	}
	return nil
}

// gatherSession copies the browser's cookies, and the storage of the sites that are open, to r.store.saved.
func (r *Robot) gatherSession(ctx context.Context) error {
	cookies, err := proto.StorageGetCookies{BrowserContextID: r.profile}.Call(r.browser.Context(ctx))
	if err != nil {
		return err
	}
	saved := &r.store.saved
	saved.Cookies = cookies.Cookies
	for _, f := range r.frames(ctx) {
		var site siteStorage
		if f.call(&site, "storage") != nil {
			continue // a blank or sandboxed frame has none
		}
		delete(site.Local, restoredMark)
		delete(site.Session, restoredMark)
		isSite := func(other siteStorage) bool { return other.Origin == site.Origin }
		if r.store.loggedIn {
			var noted siteStorage
			if i := slices.IndexFunc(saved.Storage, isSite); i >= 0 {
				noted = saved.Storage[i]
			}
			site.Local = withTokens(noted.Local, site.Local)
			site.Session = withTokens(noted.Session, site.Session)
		}
		saved.Storage = slices.DeleteFunc(saved.Storage, isSite)
		if len(site.Local)+len(site.Session) > 0 {
			saved.Storage = append(saved.Storage, site)
		}
	}
	return nil
}

// LoggedIn notes the site's storage, once in each attempt.
func (r *Robot) LoggedIn(ctx context.Context) {
	if r.store.path == "" || r.store.loggedIn {
		return
	}
	t, end := r.newTask(ctx, recipe.Step{Timeout: r.recipe.Timeout}, nil)
	defer end()
	// Whatever goes wrong here, the step that follows meets too, and reports.
	if _, err := t.awaitSettledWindow(); err == nil && r.gatherSession(t.callCtx) == nil {
		r.store.loggedIn = true
	}
}

var namesToken = regexp.MustCompile(`(?i)token|auth|jwt|session|device|login|msal|oidc`)

// withTokens returns the storage that was noted, with the present value of whatever may be a token.
func withTokens(noted, present map[string]string) map[string]string {
	merged := map[string]string{}
	maps.Copy(merged, noted)
	for key, value := range present {
		if namesToken.MatchString(key) {
			merged[key] = value
		}
	}
	return merged
}

// restoredMark is the key by which storage.js knows a store that it has filled.
const restoredMark = "limobot-restored"

// write replaces the file in one step, so that a crash cannot leave half of it.
func (s sessionStore) write() error {
	data, err := json.Marshal(s.saved)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(s.path), 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(s.path), "draft-*") // which only its owner can read
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), s.path)
}

// DropSession forgets the stored login for this run, if the recipe can log in without it.
func (r *Robot) DropSession() bool {
	needsPerson := r.store.saved.ByHand || r.recipe.AsksPerson()
	recipeDecides := r.recipe.Site.KeepSession != nil
	if !r.sessionRestored || r.store.dropped || needsPerson || recipeDecides {
		return false
	}
	r.store.saved = session{}
	r.store.dropped = true
	return true
}

// LogInByHand opens the recipe's first page for a person, and keeps the session once done is closed or
// the last window is closed.
func (r *Robot) LogInByHand(ctx context.Context, address string, done <-chan struct{}) error {
	open := recipe.Step{Action: "open", Args: recipe.Args{URL: address}, Timeout: r.recipe.Timeout}
	if _, err := r.Do(ctx, open, new(proof.List)); err != nil {
		return err
	}
	for len(r.monitor.snapshot().tabs) > 0 {
		select {
		case <-done:
			return r.SaveSession(ctx, true)
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Second):
		}
		// The browser forgets everything as its window closes, so the session is read beforehand.
		if len(r.monitor.snapshot().tabs) > 0 {
			_ = r.gatherSession(ctx)
		}
	}
	return r.store.write()
}
