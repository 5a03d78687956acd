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

// handle gives one event from the browser to the handler for its type, if there is one. The caller holds the lock.
func (m *monitor) handle(event *rod.Message) {
	dispatch(event, m.onTargetCreated)
	dispatch(event, m.onTargetAttached)
	dispatch(event, m.onTargetDestroyed)
	dispatch(event, m.onTargetCrashed)

	dispatch(event, func(e proto.NetworkRequestWillBeSent) { m.onRequest(e, event.SessionID) })
	dispatch(event, m.onResponse)
	dispatch(event, func(e proto.NetworkLoadingFinished) { m.onRequestEnd(e.RequestID, "") })
	dispatch(event, func(e proto.NetworkLoadingFailed) { m.onRequestEnd(e.RequestID, e.ErrorText) })
	dispatch(event, m.onMessageSent)
	dispatch(event, m.onMessageReceived)
	dispatch(event, m.onNavigated)

	dispatch(event, m.onDownloadBegun)
	dispatch(event, m.onDownloadProgress)

	dispatch(event, func(e proto.PageJavascriptDialogOpening) { m.onDialog(e, event.SessionID) })
	dispatch(event, m.onRequestPaused)
	dispatch(event, m.onAuthChallenge)
}

// eventPointer is a pointer to an event of type E, which is what rod decodes into.
type eventPointer[E any] interface {
	*E
	proto.Event
}

// dispatch calls handler if the event is of the type that handler takes.
func dispatch[E any, P eventPointer[E]](event *rod.Message, handler func(E)) {
	var decoded E
	if event.Load(P(&decoded)) {
		handler(decoded)
	}
}

func (m *monitor) onTargetCreated(e proto.TargetTargetCreated) {
	if e.TargetInfo.Type == proto.TargetTargetInfoTypePage {
		m.tabs = append(m.tabs, e.TargetInfo.TargetID)
		m.activeAt = time.Now()
	}
}

func (m *monitor) onTargetAttached(e proto.TargetAttachedToTarget) {
	m.sessions[e.SessionID] = e.TargetInfo.TargetID
}

func (m *monitor) onTargetDestroyed(e proto.TargetTargetDestroyed) {
	m.tabs = slices.DeleteFunc(m.tabs, func(id proto.TargetTargetID) bool { return id == e.TargetID })
	m.forgetRequests(func(r request) bool { return r.tab == e.TargetID })
}

func (m *monitor) onTargetCrashed(proto.TargetTargetCrashed) { m.fatalErr = errPageCrashed }

func (m *monitor) onMessageSent(proto.NetworkWebSocketFrameSent) {
	if time.Since(m.inputAt) < causeWindow {
		m.messageSentAt = time.Now()
	}
}

func (m *monitor) onMessageReceived(proto.NetworkWebSocketFrameReceived) {
	if !m.messageSentAt.IsZero() {
		m.messageSentAt = time.Time{}
		m.activeAt = time.Now()
	}
}

// onNavigated forgets the old page's requests, since the browser sends no event for their end.
func (m *monitor) onNavigated(e proto.PageFrameNavigated) {
	m.forgetRequests(func(r request) bool { return r.frame == e.Frame.ID && r.loader != e.Frame.LoaderID })
}

func (m *monitor) onDownloadBegun(e proto.BrowserDownloadWillBegin) {
	m.download = download{id: e.GUID, name: e.SuggestedFilename, state: proto.BrowserDownloadProgressStateInProgress}
}

func (m *monitor) onDownloadProgress(e proto.BrowserDownloadProgress) {
	if e.GUID == m.download.id {
		m.download.state = e.State
	}
}

func (m *monitor) onRequestPaused(e proto.FetchRequestPaused) {
	m.sendAsync(proto.FetchContinueRequest{RequestID: e.RequestID}, "")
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
