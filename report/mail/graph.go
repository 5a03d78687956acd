package mail

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/httpretry"
	"github.com/limobot/limobot/internal/sys/tlsroots"
)

// graphSession sends through Microsoft Graph's sendMail, which takes a whole MIME message in base64.
type graphSession struct {
	client        *http.Client
	timeout       time.Duration
	from, mailbox string
	address       string
	token         string
}

func dialGraph(ctx context.Context, c *config.Config) (carrier, error) {
	m := c.Mail
	roots, err := tlsroots.Roots(m.CAFile)
	if err != nil {
		return nil, err
	}
	g := &graphSession{client: httpClient(roots, acceptWait), timeout: m.Timeout, from: m.From}
	g.mailbox = cmp.Or(m.Graph.Mailbox, bare(m.From))
	g.address = strings.TrimRight(m.Graph.URL, "/") + "/v1.0/users/" + url.PathEscape(g.mailbox) + "/sendMail"
	g.token, err = fetchToken(ctx, httpClient(roots, m.Timeout), m.Graph.Login(), c.Dir(), "mail.graph")
	return g, err
}

func (g *graphSession) quit()  {}
func (g *graphSession) close() {}

func (g *graphSession) send(ctx context.Context, m Message, recipients []string) Failures {
	m.To = recipients // there is no envelope, so Graph sends to whoever the header names
	body, err := compose(g.from, m)
	if err == nil {
		err = g.post(ctx, body, recipients)
	}
	if err != nil {
		return Failures{}.add(recipients, err)
	}
	return nil
}

// post gives up soon on a server that does not take the message. Once it has, the answer is worth a long
// wait, as it is with SMTP.
func (g *graphSession) post(ctx context.Context, body []byte, recipients []string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	limit := time.AfterFunc(g.timeout, func() { cancel(errors.New("it stayed silent")) })
	defer limit.Stop()
	var handedOver atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteRequest: func(wrote httptrace.WroteRequestInfo) {
		handedOver.Store(wrote.Err == nil)
		limit.Stop()
	}})

	encoded := strings.NewReader(base64.StdEncoding.EncodeToString(body))
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, g.address, encoded)
	if err != nil {
		return Outage(err)
	}
	request.Header.Set("Authorization", "Bearer "+g.token)
	request.Header.Set("Content-Type", "text/plain")
	response, err := g.client.Do(request)
	if err != nil {
		err = fault.Causef("cannot send through Microsoft Graph (%s)", words.Clip(err.Error(), 300)).
			Curef("check that this machine can reach %s", request.URL.Host)
		if handedOver.Load() {
			err = marked{err, ErrUnconfirmed}
		}
		return Outage(err)
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusAccepted {
		return nil
	}
	return g.explain(response, recipients)
}

func (g *graphSession) explain(response *http.Response, recipients []string) error {
	var answer struct {
		Error struct{ Code, Message string }
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, 1<<16)).Decode(&answer) // a proxy's page has no more to say
	said := strings.TrimSpace(fmt.Sprintf("HTTP %d %s %s", response.StatusCode, answer.Error.Code, answer.Error.Message))
	failure := func(cure string) error {
		return fault.Causef("the Graph service did not take the message for %s (%s)", words.And(recipients), words.Clip(said, 300)).
			Curef("%s", cure)
	}
	lastingOutage := func(cure string) error { return Outage(fault.Permanent(failure(cure))) }

	switch status := response.StatusCode; {
	case httpretry.IsTemporary(status):
		err := failure("see Microsoft 365's service health if it lasts")
		return Outage(fault.Postpone(err, httpretry.RetryAfter(response.Header)))
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		return lastingOutage("check that the application may send as " + g.mailbox + " (Mail.Send), and that the mailbox is not full")
	case status == http.StatusNotFound:
		return lastingOutage("check that " + g.mailbox + " has a mailbox, or name the right one as mail.graph.mailbox")
	case status == http.StatusRequestEntityTooLarge:
		return marked{fault.Permanent(failure("the message is too large, so make the site's templates smaller")), ErrContent}
	case status == http.StatusBadRequest:
		return marked{fault.Permanent(failure("correct the address if it is wrong")), errShared}
	}
	return lastingOutage("check mail.graph.url, and that no proxy answers in Graph's place")
}
