// Package web plays recipes in headless Chrome, through rod.
//
// Start at steps.go, which names the method that performs each step. The comment of package recipe says how to add one.
// Those methods belong to a task, which is one step in progress, and are built from these parts:
//
//   - await (task.go) waits for the page to settle, and explains a timeout.
//   - locate and clickOn (mouse.go) find an element that can take input, and click it.
//   - frame.call (frames.go) runs a function of the scripts in js/ inside the page.
//   - monitor (monitor.go) follows requests, dialogs and downloads between the robot's own calls.
package web

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// Robot drives one browser.
type Robot struct {
	process     *proc.Process
	browser     *rod.Browser
	disconnect  func()
	recipe      *recipe.Recipe
	monitor     *monitor
	downloadDir string

	store           sessionStore
	sessionRestored bool // the browser was given a stored session

	profile          proto.BrowserBrowserContextID
	attached         map[proto.TargetTargetID]*rod.Page
	login            loginTracker
	unconfirmedDates []filledDate // filled in since the form was last used
	reportOrder      *reportOrder // the click that a download must be newer than

	lastInputPage      *rod.Page
	lastInputAt        time.Time
	loadingBeforeInput bool // the page showed a sign of loading already before the last input
}

// Reset swaps the browser's cookies and windows for fresh ones, or for those of the stored session.
func (r *Robot) Reset(ctx context.Context) error {
	browser := r.browser.Context(ctx)
	if r.profile != "" {
		if err := (proto.TargetDisposeBrowserContext{BrowserContextID: r.profile}).Call(browser); err != nil {
			return err
		}
	}
	r.forgetPages()
	if err := r.createProfile(browser); err != nil {
		return err
	}
	if err := r.restoreCookies(ctx); err != nil {
		return err
	}
	_, err := proto.TargetCreateTarget{URL: "about:blank", BrowserContextID: r.profile}.Call(browser)
	return err
}

func (r *Robot) forgetPages() {
	r.monitor.reset()
	r.attached = map[proto.TargetTargetID]*rod.Page{}
	r.login = loginTracker{}
	r.lastInputPage = nil
	r.unconfirmedDates = nil
	r.reportOrder = nil
	r.store.loggedIn = false
	r.sessionRestored = len(r.store.saved.Cookies) > 0 || len(r.store.saved.Storage) > 0
}

// createProfile makes an empty set of cookies and storage, like that of a private window.
func (r *Robot) createProfile(browser *rod.Browser) error {
	profile, err := proto.TargetCreateBrowserContext{}.Call(browser)
	if err != nil {
		return err
	}
	r.profile = profile.BrowserContextID

	err = proto.BrowserSetDownloadBehavior{
		Behavior:         proto.BrowserSetDownloadBehaviorBehaviorAllowAndName,
		BrowserContextID: r.profile,
		DownloadPath:     r.downloadDir,
		EventsEnabled:    true,
	}.Call(browser)
	if err != nil {
		return err
	}
	if site := r.recipe.Site; site.BasicAuth != nil || site.ProxyAuth != nil {
		return proto.FetchEnable{HandleAuthRequests: true}.Call(browser)
	}
	return nil
}

// diagnose replaces an error that a dead or frozen browser caused with an error that says so.
func (r *Robot) diagnose(err error) error {
	const exitDelay = 300 * time.Millisecond // a browser's connection breaks a moment before its process ends
	if err == nil || !fault.Retryable(err) || errors.Is(err, recipe.ErrLoggedOut) {
		return err
	}
	select {
	case <-r.process.Done():
		return r.browserDiedError()
	case <-time.After(exitDelay):
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fault.Causef("the page did not answer in time").
			Curef("check that the application works in a browser, or raise the step's timeout")
	}
	return err
}

func (r *Robot) browserDiedError() error {
	_, err := r.process.Exited()
	if err == nil {
		err = errors.New("closed")
	}
	return fault.Causef("the browser died (%w)", err).
		Curef("check that the machine has memory to spare, and that nothing else stops it")
}

// Present reports whether target is on a settled page, or appears soon after.
func (r *Robot) Present(ctx context.Context, target recipe.Target, within time.Duration) (bool, error) {
	t, end := r.newTask(ctx, recipe.Step{Timeout: r.recipe.Timeout + within}, nil)
	defer end()
	var present bool
	var settled time.Time
	err := t.await(func(frames []frame) (bool, error) {
		if settled.IsZero() {
			settled = time.Now()
		}
		m, err := find(frames, target, toSee)
		present = m.Found
		return present || time.Since(settled) >= within, err
	}, deadlineError)
	return present, r.diagnose(err)
}

// Options set up the browser.
type Options struct {
	Path      string
	NoSandbox bool
	Visible   bool
	// SessionFile is where the login is kept between runs, if the recipe or ByHand wants that.
	SessionFile string
	ByHand      bool // a person is about to log in
}

// Start launches a browser for r. The caller must Close the robot.
func Start(ctx context.Context, r *recipe.Recipe, opts Options, scratch string) (*Robot, error) {
	access, err := newAccess(r)
	if err != nil {
		return nil, err
	}
	flags, err := access.flags(ctx)
	if err != nil {
		return nil, err
	}
	process, address, err := launch(ctx, opts, flags, scratch)
	if err != nil {
		return nil, err
	}
	robot := &Robot{process: process, recipe: r, downloadDir: filepath.Join(scratch, "downloads")}
	robot.openSession(opts.SessionFile, opts.ByHand)
	if err := robot.connect(ctx, address, access); err != nil {
		robot.Close()
		return nil, fault.Causef("cannot control the browser: %w", err).
			Curef("check that it is a recent Chromium, Chrome or Edge")
	}
	return robot, nil
}

// connect takes control of the browser, and gives up if ctx ends first. Once made, the connection outlives ctx, so
// that evidence can still be taken after a deadline.
func (r *Robot) connect(ctx context.Context, address string, access access) error {
	connection, disconnect := context.WithCancel(context.WithoutCancel(ctx))
	r.disconnect = disconnect
	stopWatching := context.AfterFunc(ctx, disconnect)
	defer stopWatching()

	r.browser = rod.New().Context(connection).ControlURL(address).NoDefaultDevice()
	if err := r.browser.Connect(); err != nil {
		return err
	}
	r.monitor = startMonitor(r.browser, access, r.recipe.Site.IgnoreRequests)
	return r.Reset(ctx)
}

// Close ends the browser. Its profile is thrown away, so there is nothing for it to save.
func (r *Robot) Close() {
	r.process.Kill()
	r.disconnect()
}
