package webhook

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/httpretry"
)

const maxRedirects = 5

// maxReplyBytes is how much of a response's body is read.
const maxReplyBytes = 64 << 10

// client leaves redirects to request, since Go's own way turns a POST into a GET.
var client = &http.Client{
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// reply is a response that has been read.
type reply struct {
	host   string
	status int
	header http.Header
	text   string
}

// Ping fetches the address of an outside monitor.
func Ping(ctx context.Context, address string) error { return send(ctx, http.MethodGet, address, nil) }

// Probe finds out, with no message posted, whether a webhook is there. Some services answer a GET as if a good
// address were unknown, so such an answer is checked by a POST with an empty body.
func Probe(ctx context.Context, address string) error {
	r, err := request(ctx, http.MethodGet, address, nil)
	if err == nil && r.deniesAddress() {
		r, err = request(ctx, http.MethodPost, address, nil)
	}
	switch {
	case err != nil:
		return err
	case r.status < 300 || r.deniesAddress():
		return r.err()
	case httpretry.IsTemporary(r.status) && r.status != http.StatusNotImplemented:
		return r.err()
	}
	return nil // it is there, and wants a real message
}

func send(ctx context.Context, method, address string, body []byte) error {
	r, err := request(ctx, method, address, body)
	if err != nil {
		return err
	}
	return r.err()
}

// request follows redirects with the same method and body.
func request(ctx context.Context, method, address string, body []byte) (reply, error) {
	target, err := url.Parse(address)
	if err != nil || target.Host == "" {
		return reply{}, fault.Permanent(fault.Causef("its address is not valid").Curef("start it with https://"))
	}
	for redirects := 0; ; redirects++ {
		r, err := requestOnce(ctx, method, target, body)
		if err != nil {
			return reply{}, err
		}
		if redirects > 0 && r.isWebPage() {
			return r, fault.Permanent(fault.Causef("it redirects to a web page at %s, perhaps for a login", r.host).
				Curef("put the final address in the config"))
		}
		if !r.shouldFollow(method) || redirects == maxRedirects {
			return r, nil
		}

		next, err := target.Parse(r.header.Get("Location"))
		if err != nil {
			return r, nil // the redirect's status is then the failure
		}
		if target.Scheme == "https" && next.Scheme != "https" {
			return r, fault.Permanent(fault.Causef("%s redirects to an address without encryption", r.host).
				Curef("put the right https address in the config"))
		}
		target = next
	}
}

func requestOnce(ctx context.Context, method string, target *url.URL, body []byte) (reply, error) {
	req, err := http.NewRequestWithContext(ctx, method, target.String(), bytes.NewReader(body))
	if err != nil {
		return reply{}, unreachable(target.Host, err)
	}
	req.Close = true
	if method == http.MethodPost {
		req.Header.Set("Content-Type", "application/json")
	}
	response, err := client.Do(req)
	if err != nil {
		return reply{}, unreachable(target.Host, err)
	}
	defer response.Body.Close()

	text, _ := io.ReadAll(io.LimitReader(response.Body, maxReplyBytes)) // the status is enough without it
	return reply{
		host:   target.Host,
		status: response.StatusCode,
		header: response.Header,
		text:   strings.TrimSpace(string(text)),
	}, nil
}

// unreachable explains a request that got no reply.
func unreachable(host string, err error) error {
	if withAddress, found := errors.AsType[*url.Error](err); found {
		err = withAddress.Err // the address is a secret
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fault.Causef("%s did not answer in time", host).Curef("check that the service is up")
	}
	return fault.Causef("%s cannot be reached (%w)", host, err).Curef("check the address and the network")
}

// deniesAddress reports whether the service says that it has no such webhook, or none for this caller.
func (r reply) deniesAddress() bool {
	denials := []int{http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusGone}
	return slices.Contains(denials, r.status)
}

func (r reply) isWebPage() bool {
	return r.status == http.StatusOK && strings.HasPrefix(http.DetectContentType([]byte(r.text)), "text/html")
}

// shouldFollow reports whether the request is to be repeated at another address. A POST is not repeated after
// 302 or 303, which may lead to a login page that would answer 200 and drop it.
func (r reply) shouldFollow(method string) bool {
	if r.header.Get("Location") == "" {
		return false
	}
	switch r.status {
	case http.StatusMovedPermanently, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		return true
	case http.StatusFound, http.StatusSeeOther:
		return method == http.MethodGet
	}
	return false
}

// err returns nil if the service has accepted the request.
func (r reply) err() error {
	failure := func(said, cure string) error {
		return fault.WithCure(fmt.Errorf("%s answered %s", r.host, said), cure)
	}
	status := fmt.Sprint("HTTP ", r.status)
	switch {
	case httpretry.IsTemporary(r.status):
		return fault.Postpone(failure(status, "check that the service is up"), httpretry.RetryAfter(r.header))
	case r.status >= 400:
		return fault.Permanent(failure(status, "check that the address is still valid"))
	case r.status >= 300:
		const cure = "put the final address in the config, and check that it needs no login"
		return fault.Permanent(failure(status+", a redirect", cure))
	// Two services answer 200 to what they have thrown away: Healthchecks, and the connectors of Teams.
	case r.text == "OK (not found)":
		return fault.Permanent(failure(words.Quote(r.text), "it has no such check, so copy the address from it again"))
	case strings.HasPrefix(r.text, "Webhook message delivery failed"):
		return failure("that the delivery failed", "check that the address is still valid")
	}
	return nil
}
