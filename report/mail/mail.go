// Package mail sends documents by SMTP.
package mail

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	netmail "net/mail"
	"net/textproto"
	"slices"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// Message is a document with its headers.
type Message struct {
	report.Document
	ID   string    `json:"-"` // without angle brackets
	Date time.Time `json:"date"`
	To   []string  `json:"to"`
}

// Result says what became of a message that the server was able to judge.
type Result struct {
	// Deferred holds the recipients to try again later. All others are done with.
	Deferred []string
	// Refusal describes each recipient that did not get the message, or is nil.
	Refusal error
}

// Send sends m to recipients, who may be fewer than its To header shows. One who is refused does
// not keep it from the rest. An error means that the connection is lost and nothing is known.
func (s *Session) Send(ctx context.Context, m Message, recipients []string) (Result, error) {
	body, err := s.compose(m)
	if err != nil {
		return Result{Refusal: err}, nil
	}
	defer context.AfterFunc(ctx, s.Close)()
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	if err := s.client.Mail(envelope(s.settings.From)); err != nil {
		return Result{}, s.explain(fmt.Errorf("the sender %s was refused: %w", s.settings.From, err))
	}

	var result Result
	var accepted, refusals []string
	refuse := func(who []string, err error) bool {
		var reply *textproto.Error
		if !errors.As(err, &reply) {
			return false
		}
		if refusals = append(refusals, fmt.Sprintf("%s (%s)", words.And(who), words.Clip(err.Error(), 200))); reply.Code < 500 {
			result.Deferred = append(result.Deferred, who...)
		}
		return true
	}
	for _, recipient := range recipients {
		if err := s.client.Rcpt(envelope(recipient)); err == nil {
			accepted = append(accepted, recipient)
		} else if !refuse([]string{recipient}, err) {
			return Result{}, s.explain(err)
		}
	}
	if len(accepted) > 0 {
		if err := s.data(body); err != nil && !refuse(accepted, err) {
			return Result{}, s.explain(err)
		}
	}
	if len(refusals) > 0 {
		_ = s.client.Reset()
		result.Refusal = fmt.Errorf("the mail server did not take the message for %s; correct the address if it is wrong (a reply of 4xx is tried again)", words.And(refusals))
	}
	return result, nil
}

// data ends with the server's acceptance. Nothing after it can cause a second delivery.
func (s *Session) data(body []byte) error {
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	w, err := s.client.Data()
	if err != nil {
		return err
	}
	if _, err := w.Write(body); err != nil {
		return err
	}
	return w.Close()
}

func envelope(address string) string {
	parsed, err := netmail.ParseAddress(address)
	if err != nil {
		return "<>"
	}
	return (&netmail.Address{Address: parsed.Address}).String()
}

func (s *Session) compose(m Message) ([]byte, error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	err := errors.Join(msg.From(s.settings.From), msg.To(m.To...))
	msg.SetMessageIDWithValue(m.ID)
	msg.SetDateWithValue(m.Date)
	msg.Subject(words.Clip(m.Subject, 250))
	// These keep out-of-office replies away.
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetGenHeader("X-Auto-Response-Suppress", "All")
	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	if m.HTML != "" {
		msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	}
	for _, name := range slices.Sorted(maps.Keys(m.Pictures)) {
		// go-mail adds no angle brackets, and Outlook needs them.
		err = errors.Join(err, msg.EmbedReader(name, bytes.NewReader(m.Pictures[name]), gomail.WithFileContentID("<"+name+">")))
	}
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		err = errors.Join(err, msg.AttachReader(name, bytes.NewReader(m.Files[name])))
	}
	var body bytes.Buffer
	if err == nil {
		_, err = msg.WriteTo(&body)
	}
	if err != nil {
		return nil, fmt.Errorf("the message cannot be written (%w); check the addresses under mail", err)
	}
	return body.Bytes(), nil
}

// NewID returns a Message-ID in the domain of the address from.
func NewID(from string) string {
	_, domain, _ := strings.Cut(strings.Trim(envelope(from), "<>"), "@")
	return strings.ToLower(rand.Text()) + "@" + cmp.Or(domain, "limobot.invalid")
}
