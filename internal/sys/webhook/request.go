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

const mostRedirects = 5

// client leaves redirects to request, since Go's own way turns a POST into a GET.
var client = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// answer is a response that has been read.
type answer struct {
	host   string
	status int
	header http.Header
	text   string
}

// Ping fetches the address of an outside monitor.
func Ping(ctx context.Context, address string) error { return send(ctx, http.MethodGet, address, nil) }

// Probe finds out, with no message posted, whether a webhook is there. Some services deny a GET all
// knowledge of a good address, so one that does is asked again by a POST with nothing in it.
func Probe(ctx context.Context, address string) error {
	unknown := []int{http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusGone}
	a, err := request(ctx, http.MethodGet, address, nil)
	if err == nil && slices.Contains(unknown, a.status) {
		a, err = request(ctx, http.MethodPost, address, nil)
	}
	switch {
	case err != nil:
		return err
	case a.status < 300 || slices.Contains(unknown, a.status):
		return a.err()
	case httpretry.IsTemporary(a.status) && a.status != http.StatusNotImplemented:
		return a.err()
	}
	return nil // it is there, and wants a real message
}

func send(ctx context.Context, method, address string, body []byte) error {
	a, err := request(ctx, method, address, body)
	if err != nil {
		return err
	}
	return a.err()
}

// request repeats itself, method and body, wherever it is redirected to. Its errors name only the host,
// since the rest of the address is the password.
func request(ctx context.Context, method, address string, body []byte) (answer, error) {
	at, err := url.Parse(address)
	if err != nil || at.Host == "" {
		return answer{}, fault.Permanent(fault.Causef("its address is not valid").
			Curef("start it with https://"))
	}
	for redirects := 0; ; redirects++ {
		a, err := requestOnce(ctx, method, at, body)
		if err == nil && redirects > 0 && a.isWebPage() {
			const astray = "it redirects to a web page at %s, perhaps for a login; put the final address in the config"
			return a, fault.Permanent(fmt.Errorf(astray, at.Host))
		}
		if err != nil || !a.moved(method) || redirects == mostRedirects {
			return a, err
		}
		next, err := at.Parse(a.header.Get("Location"))
		if err != nil {
			return a, nil
		}
		if at.Scheme == "https" && next.Scheme != "https" {
			const unsafe = "%s redirects to an address without encryption; put the right https address in the config"
			return a, fault.Permanent(fmt.Errorf(unsafe, at.Host))
		}
		at = next
	}
}

func requestOnce(ctx context.Context, method string, at *url.URL, body []byte) (answer, error) {
	unreachable := func(err error) error {
		if withAddress := new(url.Error); errors.As(err, &withAddress) {
			err = withAddress.Err
		}
		if errors.Is(err, context.DeadlineExceeded) {
			return fault.Causef("%s did not answer in time", at.Host).Curef("check that the service is up")
		}
		return fault.Causef("%s cannot be reached (%w)", at.Host, err).
			Curef("check the address and the network")
	}
	r, err := http.NewRequestWithContext(ctx, method, at.String(), bytes.NewReader(body))
	if err != nil {
		return answer{}, unreachable(err)
	}
	r.Close = true
	if method == http.MethodPost {
		r.Header.Set("Content-Type", "application/json")
	}
	response, err := client.Do(r)
	if err != nil {
		return answer{}, unreachable(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(io.LimitReader(response.Body, 1<<16)) // the status stands without it
	return answer{at.Host, response.StatusCode, response.Header, strings.TrimSpace(string(text))}, nil
}

func (a answer) isWebPage() bool {
	return a.status == http.StatusOK && strings.HasPrefix(http.DetectContentType([]byte(a.text)), "text/html")
}

// moved reports whether the request belongs at another address. A POST is not repeated after 302 or 303,
// which may lead to a login page that would answer 200 and drop it.
func (a answer) moved(method string) bool {
	if a.header.Get("Location") == "" {
		return false
	}
	switch a.status {
	case http.StatusMovedPermanently, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		return true
	case http.StatusFound, http.StatusSeeOther:
		return method == http.MethodGet
	}
	return false
}

func (a answer) err() error {
	failure := func(said, cure string) error {
		return fault.Causef("%s answered %s", a.host, said).
			Curef("%s", cure)
	}
	status := fmt.Sprint("HTTP ", a.status)
	switch {
	case httpretry.IsTemporary(a.status):
		return fault.Postpone(failure(status, "check that the service is up"), httpretry.RetryAfter(a.header))
	case a.status >= 400:
		return fault.Permanent(failure(status, "check that the address is still valid"))
	case a.status >= 300:
		return fault.Permanent(failure(status+", a redirect", "put the final address in the config, and check that it needs no login"))
	// Two services answer 200 to what they have thrown away: Healthchecks, and the connectors of Teams.
	case a.text == "OK (not found)":
		return fault.Permanent(failure(words.Quote(a.text), "it has no such check, so copy the address from it again"))
	case strings.HasPrefix(a.text, "Webhook message delivery failed"):
		return failure("that the delivery failed", "check that the address is still valid")
	}
	return nil
}
