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

func dialGraph(ctx context.Context, c *config.Config) (transport, error) {
	settings := c.Mail
	roots, err := tlsroots.Roots(settings.CAFile)
	if err != nil {
		return nil, err
	}
	token, err := fetchToken(ctx, httpClient(roots, settings.Timeout), settings.Graph.Login(), c.Dir(), "mail.graph")
	if err != nil {
		return nil, err
	}
	mailbox := cmp.Or(settings.Graph.Mailbox, bareAddress(settings.From))
	return &graphSession{
		client:  httpClient(roots, acceptWait),
		timeout: settings.Timeout,
		from:    settings.From,
		mailbox: mailbox,
		address: strings.TrimRight(settings.Graph.URL, "/") + "/v1.0/users/" + url.PathEscape(mailbox) + "/sendMail",
		token:   token,
	}, nil
}

func (g *graphSession) quit()  {}
func (g *graphSession) close() {}

func (g *graphSession) send(ctx context.Context, m Message, recipients []string) Failures {
	m.To = recipients // there is no envelope, so Graph sends to whoever the header names
	body, err := compose(g.from, m)
	if err != nil {
		return Failures{}.add(recipients, err)
	}
	if err := g.post(ctx, body, recipients); err != nil {
		return Failures{}.add(recipients, err)
	}
	return nil
}

// post waits only for mail.timeout while the message is being written. Once the server has all of it, post waits
// up to acceptWait for the answer, as with SMTP.
func (g *graphSession) post(ctx context.Context, body []byte, recipients []string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	limit := time.AfterFunc(g.timeout, func() { cancel(errors.New("it stayed silent")) })
	defer limit.Stop()
	var handedOver atomic.Bool
	onWritten := func(wrote httptrace.WroteRequestInfo) {
		handedOver.Store(wrote.Err == nil)
		limit.Stop()
	}
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteRequest: onWritten})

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

// explain turns a response other than 202 Accepted into an error.
func (g *graphSession) explain(response *http.Response, recipients []string) error {
	var body struct {
		Error struct{ Code, Message string }
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, 64<<10)).Decode(&body) // a proxy's page leaves it blank
	status := response.StatusCode
	reason := strings.TrimSpace(fmt.Sprintf("HTTP %d %s %s", status, body.Error.Code, body.Error.Message))
	cause := fault.Causef("the Graph service did not take the message for %s (%s)",
		words.And(recipients), words.Clip(reason, 300))

	switch {
	case httpretry.IsTemporary(status):
		err := cause.Curef("see Microsoft 365's service health if it lasts")
		return Outage(fault.Postpone(err, httpretry.RetryAfter(response.Header)))
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		const cure = "check that the application may send as %s (Mail.Send), and that the mailbox is not full"
		return Outage(fault.Permanent(cause.Curef(cure, g.mailbox)))
	case status == http.StatusNotFound:
		err := cause.Curef("check that %s has a mailbox, or name the right one as mail.graph.mailbox", g.mailbox)
		return Outage(fault.Permanent(err))
	case status == http.StatusRequestEntityTooLarge:
		err := cause.Curef("the message is too large, so make the site's templates smaller")
		return marked{fault.Permanent(err), ErrContent}
	case status == http.StatusBadRequest:
		err := cause.Curef("correct the address if it is wrong")
		return marked{fault.Permanent(err), errMaybeOtherRecipient}
	}
	return Outage(fault.Permanent(cause.Curef("check mail.graph.url, and that no proxy answers in Graph's place")))
}
