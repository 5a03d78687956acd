package web

import (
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

type request struct {
	url           string
	tab           proto.TargetTargetID
	frame         proto.PageFrameID
	loader        proto.NetworkLoaderID
	isPage        bool // a page, as opposed to a frame or a script's request
	causedByInput bool // by the last input, in the page that is still shown
	began         time.Time
	reply         reply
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
func (w *monitor) awaitsMessage(patience time.Duration) bool {
	askedAt := w.snapshot().messageSentAt
	return !askedAt.IsZero() && time.Since(askedAt) < patience
}

// pendingRequest returns a request that is worth waiting for. A script's request that outlasts patience
// is taken for a long poll and ignored from then on, unless the last input caused it and strict is
// set: it may be bringing the rows that were asked for.
func (w *monitor) pendingRequest(patience time.Duration, strict bool) (request, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range w.pending {
		switch {
		case r.isPage:
			return r, true
		case w.ignores(r.url):
		case time.Since(r.began) < patience || r.causedByInput && strict:
			return r, true
		case !r.causedByInput:
			w.ignored = append(w.ignored, r.url)
		}
	}
	return request{}, false
}

func (w *monitor) ignores(url string) bool {
	return slices.ContainsFunc(w.ignored, func(part string) bool { return strings.Contains(url, part) })
}

// withoutQuery keeps tokens in addresses out of messages.
func withoutQuery(address string) string {
	address, _, _ = strings.Cut(address, "?")
	return address
}

func (w *monitor) forgetRequests(gone func(request) bool) {
	maps.DeleteFunc(w.pending, func(_ proto.NetworkRequestID, r request) bool { return gone(r) })
}

func (w *monitor) onRequest(e proto.NetworkRequestWillBeSent, session proto.TargetSessionID) {
	document := e.Type == proto.NetworkResourceTypeDocument
	if !document && e.Type != proto.NetworkResourceTypeXHR && e.Type != proto.NetworkResourceTypeFetch {
		return
	}
	r := request{url: withoutQuery(e.Request.URL), began: time.Now(), tab: w.sessions[session], frame: e.FrameID, loader: e.LoaderID}
	r.isPage = document && string(e.FrameID) == string(r.tab)
	r.causedByInput = time.Since(w.inputAt) < causeWindow
	if r.isPage {
		w.clientErr, w.dataErr, w.inputAt = nil, nil, time.Time{}
		w.loadedAt, w.posted, w.replies = r.began, e.Request.Method == http.MethodPost, nil
	}
	if !document && e.Request.Method != http.MethodOptions {
		r.reply = reply{id: e.RequestID, session: session, url: e.Request.URL, began: r.began}
	}
	if w.pending[e.RequestID] = r; r.isPage || !w.ignores(r.url) {
		w.activeAt = time.Now()
	}
}

func (w *monitor) onResponse(e proto.NetworkResponseReceived) {
	r, known := w.pending[e.RequestID]
	status := e.Response.Status
	if r.isPage {
		w.fileAge = ageOf(e.Response.Headers)
	}
	if !known || status < 400 || !r.isPage && (!r.causedByInput || w.ignores(r.url)) {
		return
	}
	cure := "check the address in the recipe, and that the account may use it"
	switch {
	case status >= 500:
		cure = "the application is in trouble, so check that it works in a browser"
	case status == http.StatusUnauthorized:
		cure = basicAuthCure
	}
	err := fault.Causef("%s answered HTTP %d %s", r.url, status, http.StatusText(status)).Curef("%s", cure)
	switch {
	case !r.isPage:
		w.dataErr = err
	case status >= 500:
		w.fatalErr = err
	default:
		w.clientErr = err
	}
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

func (w *monitor) onRequestEnd(id proto.NetworkRequestID, failure string) {
	r, known := w.pending[id]
	if !known {
		return
	}
	if delete(w.pending, id); !w.ignores(r.url) {
		w.activeAt = time.Now()
	}
	if r.reply.id != "" && failure == "" {
		r.reply.ended = time.Now()
		w.replies = append(w.replies[max(0, len(w.replies)-maxReplies):], r.reply)
	}
	// A request that turns into a download ends as aborted.
	switch {
	case failure == "" || failure == "net::ERR_ABORTED":
	case r.isPage && w.fatalErr == nil && w.clientErr == nil:
		w.fatalErr = unreachableError(r.url, failure)
	case r.causedByInput && !w.ignores(r.url) && w.access.origins[originOf(r.url)]:
		w.dataErr = unreachableError(r.url, failure)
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
	return fault.Causef("%s did not load (%s)", url, failure).Curef("%s", cure)
}
