package web

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/sys/fault"
)

// causeWindow is how soon after an input a request must start to be taken as its effect.
const causeWindow = time.Second

const basicAuthCure = "if the browser itself asks for a login there, set site.basic_auth in the recipe"

// request is a request of the browser's that has not ended.
type request struct {
	url           string // without its query
	tab           proto.TargetTargetID
	frame         proto.PageFrameID
	loader        proto.NetworkLoaderID
	isPage        bool // as opposed to a frame or a script's request
	causedByInput bool
	began         time.Time
	reply         reply // what it will be remembered as, if it is a script's
}

// reply is the answer to a script's request, which the browser can still hand over.
type reply struct {
	id           proto.NetworkRequestID
	session      proto.TargetSessionID
	url          string // with its query
	began, ended time.Time
}

// maxReplies is how many replies are remembered.
const maxReplies = 200

// awaitsMessage reports whether an input has sent a WebSocket message that may yet be answered.
func (m *monitor) awaitsMessage(patience time.Duration) bool {
	sentAt := m.snapshot().messageSentAt
	return !sentAt.IsZero() && time.Since(sentAt) < patience
}

// pendingRequest returns a request that is worth waiting for. A script's request that outlasts patience is taken for a
// long poll, and its address is ignored from then on. That does not go for a request that the last input caused, which
// may be bringing the rows that were asked for: with awaitAll, it is waited for however long it takes.
func (m *monitor) pendingRequest(patience time.Duration, awaitAll bool) (request, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, r := range m.pending {
		switch {
		case r.isPage:
			return r, true
		case m.ignores(r.url):
		case time.Since(r.began) < patience || r.causedByInput && awaitAll:
			return r, true
		case !r.causedByInput:
			m.ignored = append(m.ignored, r.url)
		}
	}
	return request{}, false
}

func (m *monitor) ignores(url string) bool {
	return slices.ContainsFunc(m.ignored, func(part string) bool { return strings.Contains(url, part) })
}

// withoutQuery keeps tokens in addresses out of messages.
func withoutQuery(address string) string {
	address, _, _ = strings.Cut(address, "?")
	return address
}

func (m *monitor) forgetRequests(gone func(request) bool) {
	maps.DeleteFunc(m.pending, func(_ proto.NetworkRequestID, r request) bool { return gone(r) })
}

func (m *monitor) onRequest(e proto.NetworkRequestWillBeSent, session proto.TargetSessionID) {
	isDocument := e.Type == proto.NetworkResourceTypeDocument
	if !isDocument && e.Type != proto.NetworkResourceTypeXHR && e.Type != proto.NetworkResourceTypeFetch {
		return
	}
	tab := m.sessions[session]
	r := request{
		url:           withoutQuery(e.Request.URL),
		tab:           tab,
		frame:         e.FrameID,
		loader:        e.LoaderID,
		isPage:        isDocument && string(e.FrameID) == string(tab),
		causedByInput: time.Since(m.inputAt) < causeWindow,
		began:         time.Now(),
	}
	if r.isPage {
		m.forgetPage()
		m.loadedAt = r.began
		m.posted = e.Request.Method == http.MethodPost
	}
	if !isDocument && e.Request.Method != http.MethodOptions {
		r.reply = reply{id: e.RequestID, session: session, url: e.Request.URL, began: r.began}
	}
	m.pending[e.RequestID] = r
	if r.isPage || !m.ignores(r.url) {
		m.activeAt = time.Now()
	}
}

// forgetPage drops what was known of a page that is being replaced.
func (m *monitor) forgetPage() {
	m.clientErr = nil
	m.dataErr = nil
	m.inputAt = time.Time{}
	m.replies = nil
}

func (m *monitor) onResponse(e proto.NetworkResponseReceived) {
	r := m.pending[e.RequestID] // for an unknown request, none of the cases below holds
	if r.isPage {
		m.fileAge = ageOf(e.Response.Headers)
	}
	switch status := e.Response.Status; {
	case status < http.StatusBadRequest:
	case r.isPage && status >= http.StatusInternalServerError:
		m.fatalErr = statusError(r.url, status)
	case r.isPage:
		m.clientErr = statusError(r.url, status)
	case r.causedByInput && !m.ignores(r.url):
		m.dataErr = statusError(r.url, status)
	}
}

func statusError(url string, status int) error {
	cure := "check the address in the recipe, and that the account may use it"
	switch {
	case status >= http.StatusInternalServerError:
		cure = "the application is in trouble, so check that it works in a browser"
	case status == http.StatusUnauthorized:
		cure = basicAuthCure
	}
	return fault.WithCure(fmt.Errorf("%s answered HTTP %d %s", url, status, http.StatusText(status)), cure)
}

// ageOf is how long before a response its content was last changed, by the server's own clock.
func ageOf(headers proto.NetworkHeaders) time.Duration {
	times := map[string]time.Time{}
	for name, value := range headers {
		times[strings.ToLower(name)], _ = http.ParseTime(value.Str()) // most headers are no times
	}
	if times["date"].IsZero() || times["last-modified"].IsZero() {
		return 0
	}
	return times["date"].Sub(times["last-modified"])
}

// onRequestEnd takes a request that has finished, or has failed with an error of Chrome's such as net::ERR_FAILED.
func (m *monitor) onRequestEnd(id proto.NetworkRequestID, failure string) {
	r, known := m.pending[id]
	if !known {
		return
	}
	delete(m.pending, id)
	if !m.ignores(r.url) {
		m.activeAt = time.Now()
	}
	if r.reply.id != "" && failure == "" {
		r.reply.ended = time.Now()
		m.replies = append(m.replies[max(0, len(m.replies)-maxReplies):], r.reply)
	}
	// A request that turns into a download ends as aborted.
	switch {
	case failure == "" || failure == "net::ERR_ABORTED":
	case r.isPage && m.fatalErr == nil && m.clientErr == nil:
		m.fatalErr = unreachableError(r.url, failure)
	case r.causedByInput && !m.ignores(r.url) && m.access.origins[originOf(r.url)]:
		m.dataErr = unreachableError(r.url, failure)
	}
}

func unreachableError(url, failure string) error {
	cure := "check the address, the network, and that the application is up"
	switch {
	case strings.Contains(failure, "CERT"):
		cure = "if the site has a private certificate authority, name its file as site.ca_file in the recipe"
	case strings.Contains(failure, "PROXY"), strings.Contains(failure, "TUNNEL"):
		cure = "check site.proxy and site.proxy_auth in the recipe"
	case strings.Contains(failure, "AUTH"):
		cure = basicAuthCure
	}
	return fault.WithCure(fmt.Errorf("%s did not load (%s)", url, failure), cure)
}
