package web

import (
	"slices"
	"sync"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

var errPageCrashed = fault.Causef("the page crashed in the browser").
	Curef("check that the machine has memory to spare")

// monitor follows what the browser does between the robot's own calls: requests, dialogs, downloads
// and new windows.
type monitor struct {
	browser *rod.Browser
	access  access

	mu sync.Mutex
	browserState
	ignored      []string // parts of addresses
	dialogAnswer string   // to a question from the page
}

// browserState is what has happened since the last fresh start.
type browserState struct {
	tabs          []proto.TargetTargetID // oldest first
	pending       map[proto.NetworkRequestID]request
	sessions      map[proto.TargetSessionID]proto.TargetTargetID
	challenged    map[string]bool
	activeAt      time.Time // when the network or the robot last did anything
	inputAt       time.Time
	messageSentAt time.Time     // when an input last sent a WebSocket message that has had no answer
	loadedAt      time.Time     // when the last page was asked for
	posted        bool          // by sending a form
	replies       []reply       // to the scripts of that page, oldest first
	fileAge       time.Duration // of the last page or file, when the server sent it; 0 if it did not say

	fatalErr  error // that ends the step at once
	clientErr error // a 4xx, which matters only if the page is then not what the recipe expects
	dataErr   error // a failed request that an input caused, which matters to a table
	alert     string
	download  download
}

type download struct {
	id, name string
	state    proto.BrowserDownloadProgressState
}

func startMonitor(browser *rod.Browser, access access, ignored []string) *monitor {
	w := &monitor{browser: browser, access: access, ignored: slices.Clone(ignored)}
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

func (w *monitor) reset() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.browserState = browserState{
		pending: map[proto.NetworkRequestID]request{}, sessions: map[proto.TargetSessionID]proto.TargetTargetID{}, challenged: map[string]bool{},
	}
}

// snapshot returns a copy of the state, whose maps the caller must leave alone.
func (w *monitor) snapshot() browserState {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.browserState
	s.tabs, s.replies = slices.Clone(s.tabs), slices.Clone(s.replies)
	return s
}

// noteInput notes that the robot is about to act, and how to answer a question that this raises.
func (w *monitor) noteInput(answer string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inputAt, w.activeAt, w.dataErr, w.dialogAnswer = time.Now(), time.Now(), nil, answer
}

// noteScrolling notes that the requests that follow may be for more of a table's rows.
func (w *monitor) noteScrolling() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inputAt = time.Now()
}

// noteActivity notes that an input has been delivered, so that the page gets time to react from now.
func (w *monitor) noteActivity() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.activeAt = time.Now()
}

// forgetDownload forgets the last download.
func (w *monitor) forgetDownload() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.download, w.fileAge = download{}, 0
}

func (w *monitor) handle(event *rod.Message) {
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
		w.tabs, w.activeAt = append(w.tabs, created.TargetInfo.TargetID), time.Now()
	case event.Load(&attached):
		w.sessions[attached.SessionID] = attached.TargetInfo.TargetID
	case event.Load(&destroyed):
		w.tabs = slices.DeleteFunc(w.tabs, func(id proto.TargetTargetID) bool { return id == destroyed.TargetID })
		w.forgetRequests(func(r request) bool { return r.tab == destroyed.TargetID })
	case event.Load(&proto.TargetTargetCrashed{}):
		w.fatalErr = errPageCrashed
	case event.Load(&sent):
		w.onRequest(sent, event.SessionID)
	case event.Load(&response):
		w.onResponse(response)
	case event.Load(&finished):
		w.onRequestEnd(finished.RequestID, "")
	case event.Load(&failed):
		w.onRequestEnd(failed.RequestID, failed.ErrorText)
	case event.Load(&proto.NetworkWebSocketFrameSent{}):
		if time.Since(w.inputAt) < causeWindow {
			w.messageSentAt = time.Now()
		}
	case event.Load(&proto.NetworkWebSocketFrameReceived{}):
		if !w.messageSentAt.IsZero() {
			w.messageSentAt, w.activeAt = time.Time{}, time.Now()
		}
	case event.Load(&navigated):
		// The old page's requests end without a word.
		w.forgetRequests(func(r request) bool { return r.frame == navigated.Frame.ID && r.loader != navigated.Frame.LoaderID })
	case event.Load(&dialog):
		w.onDialog(dialog, event.SessionID)
	case event.Load(&begun):
		w.download = download{id: begun.GUID, name: begun.SuggestedFilename, state: proto.BrowserDownloadProgressStateInProgress}
	case event.Load(&progress) && progress.GUID == w.download.id:
		w.download.state = progress.State
	case event.Load(&paused):
		w.sendAsync(proto.FetchContinueRequest{RequestID: paused.RequestID}, "")
	case event.Load(&challenge):
		w.onAuthChallenge(challenge)
	}
}

// sendAsync answers the browser without holding up its events. A failure shows as the step's own.
func (w *monitor) sendAsync(call interface{ Call(proto.Client) error }, session proto.TargetSessionID) {
	go func() { _ = call.Call(w.browser.PageFromSession(session)) }()
}

// onDialog answers a dialog. A question is never accepted unless the step says so, because it may be
// "Delete this booking?".
func (w *monitor) onDialog(e proto.PageJavascriptDialogOpening, session proto.TargetSessionID) {
	question := e.Type == proto.PageDialogTypeConfirm || e.Type == proto.PageDialogTypePrompt
	if e.Type == proto.PageDialogTypeAlert {
		w.alert = e.Message
	}
	if question && w.dialogAnswer == "" {
		w.fatalErr = fault.Permanent(fault.Causef("an unexpected dialog asked %s and was dismissed", words.Quote(e.Message)).
			Curef("if that is part of the export, add dialog: accept to the step that raises it"))
	}
	w.sendAsync(proto.PageHandleJavaScriptDialog{Accept: !question || w.dialogAnswer == "accept", PromptText: e.DefaultPrompt}, session)
}

// onAuthChallenge answers the browser's own login prompt, once.
func (w *monitor) onAuthChallenge(e proto.FetchAuthRequired) {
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
		w.fatalErr = fault.Causef("%w by %s", fault.ErrRejected, e.AuthChallenge.Origin).
			Curef("check the name and password in %s", setting)
	default:
		w.challenged[attempt] = true
		answer.Response, answer.Username, answer.Password = proto.FetchAuthChallengeResponseResponseProvideCredentials, account.Username, account.Password
	}
	w.sendAsync(proto.FetchContinueWithAuth{RequestID: e.RequestID, AuthChallengeResponse: answer}, "")
}
