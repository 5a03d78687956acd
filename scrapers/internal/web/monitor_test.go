package web

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// monitorWith returns a monitor that has seen one request begin, whose ID is 1.
func monitorWith(kind proto.NetworkResourceType, afterInput bool) *monitor {
	m := &monitor{access: access{origins: map[string]bool{"https://example.com": true}}}
	m.reset()
	m.sessions["session"] = "tab"
	if afterInput {
		m.noteInput("")
	}
	m.onRequest(proto.NetworkRequestWillBeSent{
		RequestID: "1",
		FrameID:   "tab",
		Type:      kind,
		Request:   &proto.NetworkRequest{URL: "https://example.com/jobs?token=1"},
	}, "session")
	return m
}

const (
	pageRequest   = proto.NetworkResourceTypeDocument
	scriptRequest = proto.NetworkResourceTypeFetch
)

func TestHowAFailedRequestCounts(t *testing.T) {
	for _, c := range []struct {
		name       string
		kind       proto.NetworkResourceType
		afterInput bool
		status     int
		failure    string
		want, cure string // the field that holds the error, and a part of its cure
	}{
		{name: "page 399", kind: pageRequest, status: 399},
		{name: "page 400", kind: pageRequest, status: 400, want: "client", cure: "check the address"},
		{name: "page 401", kind: pageRequest, status: 401, want: "client", cure: "site.basic_auth"},
		{name: "page 499", kind: pageRequest, status: 499, want: "client", cure: "check the address"},
		{name: "page 500", kind: pageRequest, status: 500, want: "fatal", cure: "in trouble"},
		{name: "rows 500", kind: scriptRequest, afterInput: true, status: 500, want: "data", cure: "in trouble"},
		{name: "background 500", kind: scriptRequest, status: 500},
		{name: "picture 500", kind: proto.NetworkResourceTypeImage, afterInput: true, status: 500},
		{name: "a download", kind: pageRequest, failure: "net::ERR_ABORTED"},
		{name: "certificate", kind: pageRequest, failure: "net::ERR_CERT_INVALID", want: "fatal", cure: "site.ca_file"},
		{name: "proxy", kind: pageRequest, failure: "net::ERR_TUNNEL_FAILED", want: "fatal", cure: "site.proxy"},
		{name: "rows lost", kind: scriptRequest, afterInput: true, failure: "ERR", want: "data", cure: "the network"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := monitorWith(c.kind, c.afterInput)
			response := &proto.NetworkResponse{Status: c.status}
			m.onResponse(proto.NetworkResponseReceived{RequestID: "1", Response: response})
			m.onRequestEnd("1", c.failure)
			for field, err := range map[string]error{"fatal": m.fatalErr, "client": m.clientErr, "data": m.dataErr} {
				testkit.Equal(t, "has a "+field+" error", err != nil, field == c.want)
				if err != nil {
					testkit.Contains(t, cureOf(err), c.cure)
					testkit.Equal(t, "shows the query", strings.Contains(err.Error(), "token"), false)
				}
			}
		})
	}
}

func TestWhichRequestsAreWaitedFor(t *testing.T) {
	for _, c := range []struct {
		name                 string
		kind                 proto.NetworkResourceType
		patience             time.Duration
		afterInput, awaitAll bool
		awaited, ignored     bool
	}{
		{name: "a slow page", kind: pageRequest, awaited: true},
		{name: "a new request", kind: scriptRequest, patience: time.Hour, awaited: true},
		{name: "a long poll", kind: scriptRequest, awaitAll: true, ignored: true},
		{name: "slow rows before a click", kind: scriptRequest, afterInput: true},
		{name: "slow rows before a table", kind: scriptRequest, afterInput: true, awaitAll: true, awaited: true},
	} {
		m := monitorWith(c.kind, c.afterInput)
		_, awaited := m.pendingRequest(c.patience, c.awaitAll)
		testkit.Equal(t, c.name+" is awaited", awaited, c.awaited)
		testkit.Equal(t, c.name+" is ignored from now on", m.ignores("https://example.com/jobs"), c.ignored)
	}
}

func TestOriginOf(t *testing.T) {
	for address, want := range map[string]string{
		"HTTPS://Example.com:443/a?b": "https://example.com",
		"http://example.com:80":       "http://example.com",
		"http://example.com:443":      "http://example.com:443",
		"sso.example.com":             "https://sso.example.com",
		"":                            "",
	} {
		testkit.Equal(t, address, originOf(address), want)
	}
}

func TestARejectedLoginIsToldFromAnExpiredOne(t *testing.T) {
	form := pageView{Password: true, Document: "first"}
	formAgain := pageView{Password: true, Document: "second"}
	complaint := pageView{Password: true, Document: "first", Complaint: "Wrong password"}
	for _, c := range []struct {
		name  string
		views []pageView // after the password was submitted
		want  error
	}{
		{"the form has not gone yet", []pageView{form}, nil},
		{"another page came", []pageView{{}}, nil},
		{"the form came back", []pageView{formAgain}, fault.ErrRejected},
		{"the form complains", []pageView{complaint}, fault.ErrRejected},
		{"the form came back after another page", []pageView{{}, formAgain}, recipe.ErrLoggedOut},
	} {
		var login loginTracker
		login.notePassword(form)
		login.noteSubmit()
		for _, view := range c.views {
			login.observe(view)
		}
		last := c.views[len(c.views)-1]
		testkit.Equal(t, c.name+", at first", login.failure(last), nil)

		login.formSince = time.Now().Add(-loginGrace)
		err := login.failure(last)
		testkit.Equal(t, c.name, err, c.want)
		if errors.Is(err, fault.ErrRejected) {
			testkit.Equal(t, c.name+": cure", cureOf(err), checkPasswordCure)
		}
	}
}
