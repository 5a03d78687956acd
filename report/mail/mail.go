// Package mail sends documents by SMTP (smtp.go) or through Microsoft Graph (graph.go). Start with Deliver, which
// reports for each recipient whether the message was accepted, and if not, whether another try can help.
package mail

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
)

// A failure to deliver may be marked as one of these, for errors.Is.
var (
	// ErrOutage marks a server that takes no mail for anybody.
	ErrOutage = errors.New("no mail can be sent")
	// ErrContent marks a message that was turned down after it had been read.
	ErrContent = errors.New("the message was turned down")
	// ErrUnconfirmed marks a message that was handed over whole with no answer, and so may have arrived.
	ErrUnconfirmed = errors.New("the message was not confirmed")

	// errMaybeOtherRecipient marks a recipient's failure that may be due to the others on the same message.
	errMaybeOtherRecipient = errors.New("the failure may be another recipient's")
)

// marked is an error that is also one of the kinds above, and keeps its own words.
type marked struct {
	error
	kind error
}

func (m marked) Unwrap() []error { return []error{m.error, m.kind} }

// Outage marks err as ErrOutage.
func Outage(err error) error { return marked{err, ErrOutage} }

// Failures says, for each recipient who did not get a message, why not.
type Failures map[string]error

func (f Failures) add(recipients []string, err error) Failures {
	for _, recipient := range recipients {
		f[recipient] = err
	}
	return f
}

// Deliver sends m to recipients on a connection of its own. Whatever the server makes of one of them, the
// others still get it.
func Deliver(ctx context.Context, c *config.Config, m Message, recipients []string) Failures {
	session, err := Dial(ctx, c)
	if err != nil {
		return Failures{}.add(recipients, Outage(err))
	}
	failures := session.send(ctx, m, recipients)
	session.Quit()

	for _, group := range retryGroups(recipients, failures) {
		for _, recipient := range group {
			delete(failures, recipient)
		}
		maps.Copy(failures, Deliver(ctx, c, m, group))
	}
	return failures
}

// retryGroups returns the recipients whose failure may be due to another, in groups to try again. Each group is
// smaller than recipients, so the retries come to an end.
func retryGroups(recipients []string, failures Failures) [][]string {
	var retry []string
	for _, recipient := range recipients {
		if errors.Is(failures[recipient], errMaybeOtherRecipient) {
			retry = append(retry, recipient)
		}
	}
	switch {
	case len(retry) == 0 || len(recipients) == 1:
		return nil
	case len(retry) == len(recipients):
		return slices.Collect(slices.Chunk(retry, 1))
	}
	return [][]string{retry}
}

// Session is a connection to the mail server that is ready to send.
type Session struct{ transport }

// transport is an open connection to an SMTP server or to Graph.
type transport interface {
	send(ctx context.Context, m Message, recipients []string) Failures
	quit()
	close()
}

// Dial connects and logs in.
func Dial(ctx context.Context, c *config.Config) (*Session, error) {
	dial := dialSMTP
	if c.Mail.Graph != nil {
		dial = dialGraph
	}
	connection, err := dial(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Session{connection}, nil
}

// Quit says goodbye to the server and closes the connection.
func (s *Session) Quit() { s.quit() }

// Close drops the connection.
func (s *Session) Close() { s.close() }

// Result says what became of a message that the server was able to judge.
type Result struct {
	// Deferred holds the recipients to try again later. All others are done with.
	Deferred []string
	// Refusal describes each recipient that did not get the message, or is nil.
	Refusal error
}

// Send sends m to recipients, who may be fewer than its To header shows. One who is refused does
// not keep it from the rest. An error means that the connection is lost and nothing is known. The bot
// itself uses Deliver, which says more.
func (s *Session) Send(ctx context.Context, m Message, recipients []string) (Result, error) {
	var result Result
	var refusals []string
	failures := s.send(ctx, m, recipients)
	for _, recipient := range recipients {
		err := failures[recipient]
		switch {
		case err == nil:
			continue
		case errors.Is(err, ErrOutage) || errors.Is(err, errHungUp):
			return Result{}, err
		case fault.Retryable(err):
			result.Deferred = append(result.Deferred, recipient)
		}
		refusals = append(refusals, err.Error())
	}
	if len(refusals) > 0 {
		result.Refusal = errors.New(strings.Join(slices.Compact(refusals), "\n"))
	}
	return result, nil
}
