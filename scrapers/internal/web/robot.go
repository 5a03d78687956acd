package web

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

const (
	// quietPeriod is the silence after which a page is taken to have finished reacting to an input.
	quietPeriod = 80 * time.Millisecond
	// maxQuietWait is the longest that a page that keeps making quick requests is waited for.
	maxQuietWait = 2 * time.Second
	// diagnosisTime is the time past a deadline for finding out why it was missed.
	diagnosisTime = 3 * time.Second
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
	lastInputPage    *rod.Page    // where the last input went
	unconfirmedDates []filledDate // that have not been read back since they were left
	reportOrder      *reportOrder // the click that a download must be newer than

	lastInputAt        time.Time // when the last input began
	loadingBeforeInput bool
}

// Reset swaps the browser's cookies and windows for fresh ones, or for those of the stored session.
func (r *Robot) Reset(ctx context.Context) error {
	browser := r.browser.Context(ctx)
	if r.profile != "" {
		if err := (proto.TargetDisposeBrowserContext{BrowserContextID: r.profile}).Call(browser); err != nil {
			return err
		}
	}
	r.monitor.reset()
	r.attached, r.login, r.lastInputPage = map[proto.TargetTargetID]*rod.Page{}, loginTracker{}, nil
	r.unconfirmedDates, r.reportOrder, r.store.loggedIn = nil, nil, false
	r.sessionRestored = len(r.store.saved.Cookies)+len(r.store.saved.Storage) > 0
	profile, err := proto.TargetCreateBrowserContext{}.Call(browser)
	if err != nil {
		return err
	}
	r.profile = profile.BrowserContextID
	err = proto.BrowserSetDownloadBehavior{
		Behavior: proto.BrowserSetDownloadBehaviorBehaviorAllowAndName, BrowserContextID: r.profile, DownloadPath: r.downloadDir, EventsEnabled: true,
	}.Call(browser)
	if site := r.recipe.Site; err == nil && (site.BasicAuth != nil || site.ProxyAuth != nil) {
		err = proto.FetchEnable{HandleAuthRequests: true}.Call(browser)
	}
	if err == nil {
		err = r.restoreCookies(ctx)
	}
	if err == nil {
		_, err = proto.TargetCreateTarget{URL: "about:blank", BrowserContextID: r.profile}.Call(browser)
	}
	return err
}

// task is one step in progress.
type task struct {
	*Robot
	recipe.Step
	proofs    *proof.List
	recipeCtx context.Context // of the whole recipe
	// callCtx bounds calls to the browser. It ends a little after the step's deadline.
	callCtx           context.Context
	stepCtx           context.Context
	awaitsAllRequests bool // wait for all that the last input asked of the server
	reloads           int
}

func (r *Robot) newTask(ctx context.Context, step recipe.Step, proofs *proof.List) (*task, func()) {
	t := &task{Robot: r, Step: step, proofs: proofs, recipeCtx: ctx, awaitsAllRequests: step.YieldsTable(recipe.Web)}
	var endCalls, endDeadline func()
	limit := step.Timeout
	if step.Action == "table" || step.Action == "response" {
		limit += t.settleTime() // rows that come at the last moment must still be watched for this long
	}
	t.callCtx, endCalls = context.WithTimeout(ctx, limit+diagnosisTime)
	t.stepCtx, endDeadline = context.WithTimeout(t.callCtx, limit)
	return t, func() { endDeadline(); endCalls() }
}

// Do performs a step.
func (r *Robot) Do(ctx context.Context, step recipe.Step, proofs *proof.List) (*table.Export, error) {
	t, end := r.newTask(ctx, step, proofs)
	defer end()
	export, err := t.do()
	return export, r.diagnose(err)
}

func (t *task) do() (*table.Export, error) {
	switch t.Action {
	case "fill", "select", "check", "uncheck", "wait":
	default: // the form is about to be used. Keys go to the field, so for them the cursor stays in it.
		if err := t.confirmDates(t.Action != "press" && t.Action != "type"); err != nil {
			return nil, err
		}
	}
	switch t.Action {
	case "download":
		return t.download()
	case "table":
		return t.readTable()
	case "response":
		return t.readResponse()
	}
	return nil, actions[t.Action](t)
}

// diagnose puts a dead or frozen browser in place of the error that it caused.
func (r *Robot) diagnose(err error) error {
	if err == nil || !fault.Retryable(err) || errors.Is(err, recipe.ErrLoggedOut) {
		return err
	}
	select {
	case <-r.process.Done():
		return r.browserDiedError()
	case <-time.After(300 * time.Millisecond):
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fault.Causef("the page did not answer in time").
			Curef("check that the application works in a browser, or raise the step's timeout")
	}
	return err
}

func (r *Robot) browserDiedError() error {
	_, err := r.process.Exited()
	return fault.Causef("the browser died (%w)", cmp.Or(err, errors.New("closed"))).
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
		m, err := find(frames, target, "any")
		present = m.Found
		return present || time.Since(settled) >= within, err
	}, deadlineError)
	return present, r.diagnose(err)
}

// await calls try on each settled look at the page until it is done. At the deadline it returns
// what the page was still loading, or else missed.
func (t *task) await(try func([]frame) (bool, error), missed func([]frame) error) error {
	var frames []frame
	var stuck request
	idle := time.Now()
	done, err := recipe.Poll(t.stepCtx, func() (bool, error) {
		if exited, _ := t.process.Exited(); exited {
			return false, t.browserDiedError()
		}
		state := t.monitor.snapshot()
		if state.fatalErr != nil {
			return false, state.fatalErr
		}
		var busy bool
		if stuck, busy = t.monitor.pendingRequest(t.Timeout/2, t.awaitsAllRequests); busy || time.Since(state.activeAt) < quietPeriod && time.Since(idle) < maxQuietWait {
			return false, nil
		}
		frames = t.frames(t.callCtx)
		v := viewOf(frames)
		if v.Loading {
			return false, t.callCtx.Err()
		}
		t.login.observe(v)
		// A table on a login page is its layout, never the export.
		onLoginPage := v.Password && t.login.stage != loginNotStarted
		if anyTable := t.Action == "table" && t.Args.String() == ""; !onLoginPage || !anyTable {
			if done, err := try(frames); done || err != nil {
				return done, err
			}
		}
		if err := t.login.failure(v); err != nil || v.Password {
			return false, err
		}
		return false, t.monitor.snapshot().clientErr
	})
	switch {
	case done || err != nil:
		return err
	case stuck.isPage:
		return fault.Causef("%s was still loading after %s", stuck.url, words.Span(t.Timeout)).
			Curef("check that the application works, or raise the recipe's timeout")
	case stuck.url != "" && (frames == nil || t.awaitsAllRequests):
		return fault.Causef("the page was still waiting for %s after %s", stuck.url, words.Span(t.Timeout)).
			Curef("raise the recipe's timeout, or list the request under site.ignore_requests if it never ends")
	}
	return cmp.Or(t.monitor.snapshot().dataErr, missed(frames))
}

// awaitQuiet calls try whenever no request is under way, until it is done. It is for the many short
// waits within one document, for which await is too slow.
func (t *task) awaitQuiet(try func() (bool, error)) error {
	done, err := recipe.Poll(t.stepCtx, func() (bool, error) {
		if trouble := t.monitor.snapshot().fatalErr; trouble != nil {
			return false, trouble
		}
		if _, busy := t.monitor.pendingRequest(t.Timeout/2, t.awaitsAllRequests); busy {
			return false, nil
		}
		return try()
	})
	if !done && err == nil {
		return context.DeadlineExceeded
	}
	return err
}

// deadlineError is await's missed for a step that seeks nothing. explain puts it in words.
func deadlineError([]frame) error { return context.DeadlineExceeded }

// seemsBusy reports whether the page, at a step's deadline, shows any sign that waiting could help.
func (t *task) seemsBusy(frames []frame) bool {
	state := t.monitor.snapshot()
	_, waiting := t.monitor.pendingRequest(t.Timeout, true)
	return waiting || !state.messageSentAt.IsZero() || t.reloads == 0 && time.Since(state.activeAt) < t.Timeout/2 || showsLoading(frames)
}

// notFoundError is the failure of a search for target.
func (t *task) notFoundError(frames []frame, target recipe.Target, purpose string) error {
	said := ""
	if alert := t.monitor.snapshot().alert; alert != "" {
		said = ", and the page had said " + words.Quote(alert)
	}
	cure := recipe.OrWaitLonger("correct this line of the recipe", t.seemsBusy(frames))
	if t.login.stage == loginSubmitted {
		said, cure = said+", and the login form is still shown", checkPasswordCure
	} else if t.store.saved.ByHand && viewOf(frames).Password {
		said, cure = said+", and a login form is shown", "log in again with `limobot recipe login "+t.recipe.Path+"`"
	}
	err := fault.Causef("not found in %s%s%s", words.Span(t.Timeout), recipe.DescribeNearest(cmp.Or(target.Label, target.Text, target.CSS), candidates(frames, target, purpose)), said).
		Curef("%s", cure)
	if t.login.stage == loginSubmitted {
		return fault.Permanent(err)
	}
	return err
}
