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

// browserState is what has happened since the robot was last reset.
type browserState struct {
	tabs       []proto.TargetTargetID // oldest first
	pending    map[proto.NetworkRequestID]request
	sessions   map[proto.TargetSessionID]proto.TargetTargetID
	challenged map[string]bool // the login prompts that have been answered once

	activeAt      time.Time // when the network or the robot last did anything
	inputAt       time.Time
	messageSentAt time.Time // when an input last sent a WebSocket message that has had no answer

	loadedAt time.Time     // when the last page was asked for
	posted   bool          // that page is the answer to a form that was posted
	replies  []reply       // to the scripts of that page, oldest first
	fileAge  time.Duration // of the last page or file, when the server sent it; 0 if it did not say

	fatalErr  error // ends the step at once
	clientErr error // a page's 4xx status, which matters only if the page is then not what the recipe expects
	dataErr   error // a failed request that an input caused, which matters to a table

	alert    string // the text of the last alert box
	download download
}

type download struct {
	id, name string
	state    proto.BrowserDownloadProgressState
}

func startMonitor(browser *rod.Browser, access access, ignored []string) *monitor {
	m := &monitor{browser: browser, access: access, ignored: slices.Clone(ignored)}
	m.reset()
	events := browser.Event()
	go func() {
		for event := range events {
			m.mu.Lock()
			m.handle(event)
			m.mu.Unlock()
		}
	}()
	return m
}

func (m *monitor) reset() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.browserState = browserState{
		pending:    map[proto.NetworkRequestID]request{},
		sessions:   map[proto.TargetSessionID]proto.TargetTargetID{},
		challenged: map[string]bool{},
	}
}

// snapshot returns a copy of the state, whose maps the caller must leave alone.
func (m *monitor) snapshot() browserState {
	m.mu.Lock()
	defer m.mu.Unlock()
	s := m.browserState
	s.tabs, s.replies = slices.Clone(s.tabs), slices.Clone(s.replies)
	return s
}

// noteInput notes that the robot is about to act, and how to answer a question that this raises.
func (m *monitor) noteInput(answer string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.inputAt = time.Now()
	m.activeAt = m.inputAt
	m.dataErr = nil
	m.dialogAnswer = answer
}

// noteScrolling notes that the requests that follow may be for more of a table's rows.
func (m *monitor) noteScrolling() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.inputAt = time.Now()
}

// noteActivity notes that an input has been delivered, so that the page gets time to react from now.
func (m *monitor) noteActivity() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.activeAt = time.Now()
}

// forgetDownload makes sure that an earlier download is not taken for the next.
func (m *monitor) forgetDownload() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.download = download{}
	m.fileAge = 0
}

// handle takes one event from the browser. The caller holds the lock.
func (m *monitor) handle(event *rod.Message) {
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
		m.tabs = append(m.tabs, created.TargetInfo.TargetID)
		m.activeAt = time.Now()
	case event.Load(&attached):
		m.sessions[attached.SessionID] = attached.TargetInfo.TargetID
	case event.Load(&destroyed):
		m.tabs = slices.DeleteFunc(m.tabs, func(id proto.TargetTargetID) bool { return id == destroyed.TargetID })
		m.forgetRequests(func(r request) bool { return r.tab == destroyed.TargetID })
	case event.Load(&proto.TargetTargetCrashed{}):
		m.fatalErr = errPageCrashed
	case event.Load(&sent):
		m.onRequest(sent, event.SessionID)
	case event.Load(&response):
		m.onResponse(response)
	case event.Load(&finished):
		m.onRequestEnd(finished.RequestID, "")
	case event.Load(&failed):
		m.onRequestEnd(failed.RequestID, failed.ErrorText)
	case event.Load(&proto.NetworkWebSocketFrameSent{}):
		if time.Since(m.inputAt) < causeWindow {
			m.messageSentAt = time.Now()
		}
	case event.Load(&proto.NetworkWebSocketFrameReceived{}):
		if !m.messageSentAt.IsZero() {
			m.messageSentAt = time.Time{}
			m.activeAt = time.Now()
		}
	case event.Load(&navigated):
		// The browser sends no event for the end of the old page's requests.
		m.forgetRequests(func(r request) bool {
			return r.frame == navigated.Frame.ID && r.loader != navigated.Frame.LoaderID
		})
	case event.Load(&dialog):
		m.onDialog(dialog, event.SessionID)
	case event.Load(&begun):
		m.download = download{
			id:    begun.GUID,
			name:  begun.SuggestedFilename,
			state: proto.BrowserDownloadProgressStateInProgress,
		}
	case event.Load(&progress) && progress.GUID == m.download.id:
		m.download.state = progress.State
	case event.Load(&paused):
		m.sendAsync(proto.FetchContinueRequest{RequestID: paused.RequestID}, "")
	case event.Load(&challenge):
		m.onAuthChallenge(challenge)
	}
}

// sendAsync answers the browser without holding up its events. A failure shows as the step's own.
func (m *monitor) sendAsync(call interface{ Call(proto.Client) error }, session proto.TargetSessionID) {
	go func() { _ = call.Call(m.browser.PageFromSession(session)) }()
}

// onDialog answers a dialog. A question is never accepted unless the step says so, because it may be
// "Delete this booking?".
func (m *monitor) onDialog(e proto.PageJavascriptDialogOpening, session proto.TargetSessionID) {
	question := e.Type == proto.PageDialogTypeConfirm || e.Type == proto.PageDialogTypePrompt
	if e.Type == proto.PageDialogTypeAlert {
		m.alert = e.Message
	}
	if question && m.dialogAnswer == "" {
		err := fault.Causef("an unexpected dialog asked %s and was dismissed", words.Quote(e.Message)).
			Curef("if that is part of the export, add dialog: accept to the step that raises it")
		m.fatalErr = fault.Permanent(err)
	}
	accept := !question || m.dialogAnswer == "accept"
	m.sendAsync(proto.PageHandleJavaScriptDialog{Accept: accept, PromptText: e.DefaultPrompt}, session)
}

// onAuthChallenge answers the browser's own login prompt, once.
func (m *monitor) onAuthChallenge(e proto.FetchAuthRequired) {
	account, setting := m.access.basic, "site.basic_auth"
	if e.AuthChallenge.Source == proto.FetchAuthChallengeSourceProxy {
		account, setting = m.access.proxy, "site.proxy_auth"
	} else if !m.access.origins[originOf(e.AuthChallenge.Origin)] {
		account = nil
	}
	answer := &proto.FetchAuthChallengeResponse{Response: proto.FetchAuthChallengeResponseResponseCancelAuth}
	attempt := string(e.RequestID) + setting
	switch {
	case account == nil:
	case m.challenged[attempt]:
		m.fatalErr = fault.Causef("%w by %s", fault.ErrRejected, e.AuthChallenge.Origin).
			Curef("check the name and password in %s", setting)
	default:
		m.challenged[attempt] = true
		answer.Response = proto.FetchAuthChallengeResponseResponseProvideCredentials
		answer.Username = account.Username
		answer.Password = account.Password
	}
	m.sendAsync(proto.FetchContinueWithAuth{RequestID: e.RequestID, AuthChallengeResponse: answer}, "")
}
