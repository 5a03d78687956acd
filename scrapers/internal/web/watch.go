package web

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/words"
)

// causeWindow is how soon after an input a request must start to be taken as its effect.
const causeWindow = time.Second

const needsBasicAuth = "if the browser itself asks for a login there, set site.basic_auth in the recipe"

var errPageCrashed = errors.New("the page crashed in the browser; check that the machine has memory to spare")

// watch follows what the browser does between the robot's own calls: requests, dialogs, downloads
// and new windows.
type watch struct {
	browser *rod.Browser
	access  access

	mu sync.Mutex
	seen
	ignored []string // parts of addresses
	answer  string   // to a question from the page
}

// seen is what has happened since the last fresh start.
type seen struct {
	tabs       []proto.TargetTargetID // oldest first
	pending    map[proto.NetworkRequestID]request
	sessions   map[proto.TargetSessionID]proto.TargetTargetID
	challenged map[string]bool
	stirred    time.Time // when the network or the robot last did anything
	inputAt    time.Time

	trouble  error // that ends the step at once
	refusal  error // a 4xx, which matters only if the page is then not what the recipe expects
	dataErr  error // a failed request that an input caused, which matters to a table
	alert    string
	download download
}

type request struct {
	url      string
	tab      proto.TargetTargetID
	frame    proto.PageFrameID
	loader   proto.NetworkLoaderID
	topLevel bool // a page, as opposed to a frame or a script's request
	caused   bool // by the last input, in the page that is still shown
	began    time.Time
}

type download struct {
	id, name string
	state    proto.BrowserDownloadProgressState
}

func startWatch(browser *rod.Browser, access access, ignored []string) *watch {
	w := &watch{browser: browser, access: access, ignored: slices.Clone(ignored)}
	w.reset()
	events := browser.Event()
	go func() {
		for event := range events {
			w.mu.Lock()
			w.handle(event)
			w.mu.Unlock()
		}
	}()
	return w
}

func (w *watch) reset() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen = seen{
		pending: map[proto.NetworkRequestID]request{}, sessions: map[proto.TargetSessionID]proto.TargetTargetID{}, challenged: map[string]bool{},
	}
}

// look returns a copy of the state, whose maps the caller must leave alone.
func (w *watch) look() seen {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.seen
	s.tabs = slices.Clone(s.tabs)
	return s
}

// input notes that the robot is about to act, and how to answer a question that this raises.
func (w *watch) input(answer string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inputAt, w.stirred, w.dataErr, w.answer = time.Now(), time.Now(), nil, answer
}

// stir notes that an input has been delivered, so that the page gets time to react from now.
func (w *watch) stir() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stirred = time.Now()
}

// forgetDownload forgets the last download.
func (w *watch) forgetDownload() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.download = download{}
}

// waitingFor returns a request that is worth waiting for. A script's request that outlasts patience
// is taken for a long poll and ignored from then on, unless the last input caused it and strict is
// set: it may be bringing the rows that were asked for.
func (w *watch) waitingFor(patience time.Duration, strict bool) (request, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range w.pending {
		switch {
		case r.topLevel:
			return r, true
		case w.ignores(r.url):
		case time.Since(r.began) < patience || r.caused && strict:
			return r, true
		case !r.caused:
			w.ignored = append(w.ignored, r.url)
		}
	}
	return request{}, false
}

func (w *watch) ignores(url string) bool {
	return slices.ContainsFunc(w.ignored, func(part string) bool { return strings.Contains(url, part) })
}

// withoutQuery keeps tokens in addresses out of messages.
func withoutQuery(address string) string {
	address, _, _ = strings.Cut(address, "?")
	return address
}

func (w *watch) handle(event *rod.Message) {
	var (
		created   proto.TargetTargetCreated
		attached  proto.TargetAttachedToTarget
		destroyed proto.TargetTargetDestroyed
		sent      proto.NetworkRequestWillBeSent
		response  proto.NetworkResponseReceived
		finished  proto.NetworkLoadingFinished
		failed    proto.NetworkLoadingFailed
		navigated proto.PageFrameNavigated
		dialog    proto.PageJavascriptDialogOpening
		begun     proto.BrowserDownloadWillBegin
		progress  proto.BrowserDownloadProgress
		paused    proto.FetchRequestPaused
		challenge proto.FetchAuthRequired
	)
	switch {
	case event.Load(&created) && created.TargetInfo.Type == proto.TargetTargetInfoTypePage:
		w.tabs, w.stirred = append(w.tabs, created.TargetInfo.TargetID), time.Now()
	case event.Load(&attached):
		w.sessions[attached.SessionID] = attached.TargetInfo.TargetID
	case event.Load(&destroyed):
		w.tabs = slices.DeleteFunc(w.tabs, func(id proto.TargetTargetID) bool { return id == destroyed.TargetID })
		w.forget(func(r request) bool { return r.tab == destroyed.TargetID })
	case event.Load(&proto.TargetTargetCrashed{}):
		w.trouble = errPageCrashed
	case event.Load(&sent):
		w.sent(sent, event.SessionID)
	case event.Load(&response):
		w.answered(response)
	case event.Load(&finished):
		w.ended(finished.RequestID, "")
	case event.Load(&failed):
		w.ended(failed.RequestID, failed.ErrorText)
	case event.Load(&navigated):
		// The old page's requests end without a word.
		w.forget(func(r request) bool { return r.frame == navigated.Frame.ID && r.loader != navigated.Frame.LoaderID })
	case event.Load(&dialog):
		w.asked(dialog, event.SessionID)
	case event.Load(&begun):
		w.download = download{id: begun.GUID, name: begun.SuggestedFilename, state: proto.BrowserDownloadProgressStateInProgress}
	case event.Load(&progress) && progress.GUID == w.download.id:
		w.download.state = progress.State
	case event.Load(&paused):
		w.reply(proto.FetchContinueRequest{RequestID: paused.RequestID}, "")
	case event.Load(&challenge):
		w.authenticate(challenge)
	}
}

// reply answers the browser without holding up its events. A failure shows as the step's own.
func (w *watch) reply(call interface{ Call(proto.Client) error }, session proto.TargetSessionID) {
	go func() { _ = call.Call(w.browser.PageFromSession(session)) }()
}

func (w *watch) forget(gone func(request) bool) {
	maps.DeleteFunc(w.pending, func(_ proto.NetworkRequestID, r request) bool { return gone(r) })
}

func (w *watch) sent(e proto.NetworkRequestWillBeSent, session proto.TargetSessionID) {
	document := e.Type == proto.NetworkResourceTypeDocument
	if !document && e.Type != proto.NetworkResourceTypeXHR && e.Type != proto.NetworkResourceTypeFetch {
		return
	}
	r := request{url: withoutQuery(e.Request.URL), began: time.Now(), tab: w.sessions[session], frame: e.FrameID, loader: e.LoaderID}
	r.topLevel = document && string(e.FrameID) == string(r.tab)
	r.caused = time.Since(w.inputAt) < causeWindow
	if r.topLevel {
		w.refusal, w.dataErr, w.inputAt = nil, nil, time.Time{}
	}
	if w.pending[e.RequestID] = r; r.topLevel || !w.ignores(r.url) {
		w.stirred = time.Now()
	}
}

func (w *watch) answered(e proto.NetworkResponseReceived) {
	r, known := w.pending[e.RequestID]
	status := e.Response.Status
	if !known || status < 400 || !r.topLevel && (!r.caused || w.ignores(r.url)) {
		return
	}
	cure := "check the address in the recipe, and that the account may use it"
	switch {
	case status >= 500:
		cure = "the application is in trouble, so check that it works in a browser"
	case status == http.StatusUnauthorized:
		cure = needsBasicAuth
	}
	err := fmt.Errorf("%s answered HTTP %d %s; %s", r.url, status, http.StatusText(status), cure)
	switch {
	case !r.topLevel:
		w.dataErr = err
	case status >= 500:
		w.trouble = err
	default:
		w.refusal = err
	}
}

func (w *watch) ended(id proto.NetworkRequestID, failure string) {
	r, known := w.pending[id]
	if !known {
		return
	}
	if delete(w.pending, id); !w.ignores(r.url) {
		w.stirred = time.Now()
	}
	// A request that turns into a download ends as aborted.
	switch {
	case failure == "" || failure == "net::ERR_ABORTED":
	case r.topLevel && w.trouble == nil && w.refusal == nil:
		w.trouble = unreachable(r.url, failure)
	case r.caused && !w.ignores(r.url) && w.access.origins[originOf(r.url)]:
		w.dataErr = unreachable(r.url, failure)
	}
}

func unreachable(url, failure string) error {
	cure := "check the address, the network, and that the application is up"
	switch {
	case strings.Contains(failure, "CERT"):
		cure = "if the site has a private certificate authority, name its file as site.ca_file in the recipe"
	case strings.Contains(failure, "PROXY"), strings.Contains(failure, "TUNNEL"):
		cure = "check site.proxy and site.proxy_auth in the recipe"
	case strings.Contains(failure, "AUTH"):
		cure = needsBasicAuth
	}
	return fmt.Errorf("%s did not load (%s); %s", url, failure, cure)
}

// asked answers a dialog. A question is never accepted unless the step says so, because it may be
// "Delete this booking?".
func (w *watch) asked(e proto.PageJavascriptDialogOpening, session proto.TargetSessionID) {
	question := e.Type == proto.PageDialogTypeConfirm || e.Type == proto.PageDialogTypePrompt
	if e.Type == proto.PageDialogTypeAlert {
		w.alert = e.Message
	}
	if question && w.answer == "" {
		w.trouble = fault.Permanent(fmt.Errorf("an unexpected dialog asked %s and was dismissed; if that is part of the export, add dialog: accept to the step that raises it",
			words.Quote(e.Message)))
	}
	w.reply(proto.PageHandleJavaScriptDialog{Accept: !question || w.answer == "accept", PromptText: e.DefaultPrompt}, session)
}

// authenticate answers the browser's own login prompt, once.
func (w *watch) authenticate(e proto.FetchAuthRequired) {
	account, setting := w.access.basic, "site.basic_auth"
	if e.AuthChallenge.Source == proto.FetchAuthChallengeSourceProxy {
		account, setting = w.access.proxy, "site.proxy_auth"
	} else if !w.access.origins[originOf(e.AuthChallenge.Origin)] {
		account = nil
	}
	answer := &proto.FetchAuthChallengeResponse{Response: proto.FetchAuthChallengeResponseResponseCancelAuth}
	attempt := string(e.RequestID) + setting
	switch {
	case account == nil:
	case w.challenged[attempt]:
		w.trouble = fmt.Errorf("%w by %s; check the name and password in %s", fault.ErrRejected, e.AuthChallenge.Origin, setting)
	default:
		w.challenged[attempt] = true
		answer.Response, answer.Username, answer.Password = proto.FetchAuthChallengeResponseResponseProvideCredentials, account.Username, account.Password
	}
	w.reply(proto.FetchContinueWithAuth{RequestID: e.RequestID, AuthChallengeResponse: answer}, "")
}
