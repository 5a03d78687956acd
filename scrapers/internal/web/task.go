package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-rod/rod"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

const (
	// quietPeriod is the silence after which a page is taken to have finished reacting to an input.
	quietPeriod = 80 * time.Millisecond
	// maxQuietWait is how long the robot waits for that silence on a page that keeps making quick requests.
	maxQuietWait = 2 * time.Second
	// diagnosisTime is the time past a deadline for finding out why it was missed.
	diagnosisTime = 3 * time.Second
)

// task is one step in progress.
type task struct {
	*Robot
	recipe.Step
	proofs *proof.List

	recipeCtx context.Context // ends with the whole recipe
	stepCtx   context.Context // ends at the step's deadline
	callCtx   context.Context // for calls to the browser; ends diagnosisTime after stepCtx

	// awaitsAllRequests makes the task wait for every request that the last input caused, however long it takes.
	awaitsAllRequests bool
	reloads           int // how often the task has loaded the page again
}

// newTask starts the step's deadline. The caller must call end.
func (r *Robot) newTask(ctx context.Context, step recipe.Step, proofs *proof.List) (t *task, end func()) {
	t = &task{Robot: r, Step: step, proofs: proofs, recipeCtx: ctx, awaitsAllRequests: step.YieldsTable(recipe.Web)}
	limit := step.Timeout
	if step.Action == "table" || step.Action == "response" {
		limit += t.settleTime() // rows that come at the last moment must still be watched for this long
	}
	var endCalls, endStep func()
	t.callCtx, endCalls = context.WithTimeout(ctx, limit+diagnosisTime)
	t.stepCtx, endStep = context.WithTimeout(t.callCtx, limit)
	return t, func() {
		endStep()
		endCalls()
	}
}

// withNewDeadline returns a task for the same step, whose deadline starts now.
func (t *task) withNewDeadline() (fresh *task, end func()) {
	return t.newTask(t.recipeCtx, t.Step, t.proofs)
}

// await calls try each time that it finds the page settled, until try is done. At the deadline it blames a request
// that is still under way, or one that failed, or else returns onTimeout's error.
func (t *task) await(try func([]frame) (bool, error), onTimeout func([]frame) error) error {
	var frames []frame
	var pending request
	began := time.Now()
	done, err := recipe.Poll(t.stepCtx, func() (bool, error) {
		if exited, _ := t.process.Exited(); exited {
			return false, t.browserDiedError()
		}
		state := t.monitor.snapshot()
		if state.fatalErr != nil {
			return false, state.fatalErr
		}
		var busy bool
		pending, busy = t.monitor.pendingRequest(t.Timeout/2, t.awaitsAllRequests)
		stillReacting := time.Since(state.activeAt) < quietPeriod && time.Since(began) < maxQuietWait
		if busy || stillReacting {
			return false, nil
		}
		frames = t.frames(t.callCtx)
		return t.tryOnPage(frames, try)
	})

	switch {
	case done || err != nil:
		return err
	case pending.isPage:
		return fault.Causef("%s was still loading after %s", pending.url, words.Span(t.Timeout)).
			Curef("check that the application works, or raise the recipe's timeout")
	case pending.url != "" && (frames == nil || t.awaitsAllRequests):
		return fault.Causef("the page was still waiting for %s after %s", pending.url, words.Span(t.Timeout)).
			Curef("raise the recipe's timeout, or list the request under site.ignore_requests if it never ends")
	}
	if err := t.monitor.snapshot().dataErr; err != nil {
		return err
	}
	return onTimeout(frames)
}

// tryOnPage calls try once the page has loaded. If try is not done, and a login form or an error page is the reason,
// tryOnPage fails without waiting for the deadline.
func (t *task) tryOnPage(frames []frame, try func([]frame) (bool, error)) (bool, error) {
	view := viewOf(frames)
	if view.Loading {
		return false, t.callCtx.Err()
	}
	t.login.observe(view)

	// A table on a login page is its layout, never the export.
	onLoginPage := view.Password && t.login.stage != loginNotStarted
	takesAnyTable := t.Action == "table" && t.Args.String() == ""
	if !onLoginPage || !takesAnyTable {
		if done, err := try(frames); done || err != nil {
			return done, err
		}
	}
	if err := t.login.failure(view); err != nil {
		return false, err
	}
	if view.Password {
		return false, nil // a login form may come with any status
	}
	return false, t.monitor.snapshot().clientErr
}

// awaitQuiet calls try whenever no request is under way, until it is done. It is for the many short
// waits within one document, for which await is too slow.
func (t *task) awaitQuiet(try func() (bool, error)) error {
	done, err := recipe.Poll(t.stepCtx, func() (bool, error) {
		if err := t.monitor.snapshot().fatalErr; err != nil {
			return false, err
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

// deadlineError is await's onTimeout for a step that seeks nothing. Robot.diagnose puts the error in words.
func deadlineError([]frame) error { return context.DeadlineExceeded }

// seemsBusy reports whether the page, at a step's deadline, shows any sign that waiting could help.
func (t *task) seemsBusy(frames []frame) bool {
	state := t.monitor.snapshot()
	_, hasRequest := t.monitor.pendingRequest(t.Timeout, true)
	awaitsMessage := !state.messageSentAt.IsZero()
	// The robot's own reloads are no sign of work.
	activeLately := t.reloads == 0 && time.Since(state.activeAt) < t.Timeout/2
	return hasRequest || awaitsMessage || activeLately || showsLoading(frames)
}

// notFoundError is the failure of a search for target.
func (t *task) notFoundError(frames []frame, target recipe.Target, purpose purpose) error {
	sought := cmp.Or(target.Label, target.Text, target.CSS)
	nearest := recipe.DescribeNearest(sought, candidates(frames, target, purpose))
	cause := fmt.Sprintf("not found in %s%s", words.Span(t.Timeout), nearest)
	if alert := t.monitor.snapshot().alert; alert != "" {
		cause += ", and the page had said " + words.Quote(alert)
	}

	switch {
	case t.login.stage == loginSubmitted:
		// Another try could lock the account.
		return fault.Permanent(fault.Causef("%s, and the login form is still shown", cause).Curef(checkPasswordCure))
	case t.store.saved.ByHand && viewOf(frames).Password:
		return fault.Causef("%s, and a login form is shown", cause).
			Curef("log in again with `limobot recipe login %s`", t.recipe.Path)
	}
	cure := recipe.OrWaitLonger("correct this line of the recipe", t.seemsBusy(frames))
	return fault.WithCure(errors.New(cause), cure)
}

// awaitSettledWindow waits for the page to finish what the last step began, and returns the window that keys
// go to.
func (t *task) awaitSettledWindow() (page *rod.Page, err error) {
	err = t.await(func(frames []frame) (bool, error) {
		page = frames[0].page
		for _, f := range frames {
			if t.lastInputPage != nil && f.page.TargetID == t.lastInputPage.TargetID {
				page = f.page
			}
		}
		// Going on from a refused login would lose the page's own reason.
		return !t.login.isRefused(viewOf(frames)), nil
	}, deadlineError)
	return page, err
}

// beginInput notes how things stand before an input, so that its effect can be told from what was there.
func (t *task) beginInput(frames []frame) {
	for _, f := range frames {
		_ = f.call(nil, "noteInput") // a page that has gone has nothing to compare with
	}
	t.loadingBeforeInput = showsLoading(frames)
	t.lastInputAt = time.Now()
	t.monitor.noteInput(t.Dialog)
}
