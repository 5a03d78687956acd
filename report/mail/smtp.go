package mail

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/tlsroots"
)

// acceptWait is how long a server may take to accept a message that it has whole. To give up sooner would
// only deliver it twice (RFC 5321, 4.5.3.2.6).
const acceptWait = 10 * time.Minute

// The replies that need more than their first digit to be understood.
const (
	replyClosing = 421
	replyTooMany = 452
	// replyTooManyOld is what older servers say for replyTooMany (RFC 5321, 4.5.3.1.10).
	replyTooManyOld = 552
)

// errHungUp marks a failure after which the connection is of no more use.
var errHungUp = errors.New("the connection was lost")

type smtpSession struct {
	settings config.Mail
	dir      string // that secret files are relative to
	tls      *tls.Config
	conn     net.Conn
	client   *smtp.Client
}

func dialSMTP(ctx context.Context, c *config.Config) (carrier, error) {
	m := c.Mail
	roots, err := tlsroots.Roots(m.CAFile)
	if err != nil {
		return nil, err
	}
	s := &smtpSession{settings: m, dir: c.Dir()}
	s.tls = &tls.Config{ServerName: m.Host, RootCAs: roots, MinVersion: tls.VersionTLS12}
	if err := s.connect(ctx); err != nil {
		return nil, s.explain(err)
	}
	// go-mail's context covers only the dialling, and it leaves the connection open when a later
	// stage fails, so the connection is ours to close.
	defer context.AfterFunc(ctx, s.close)()
	if err := s.greet(ctx); err != nil {
		s.close()
		return nil, s.explain(err)
	}
	if err := s.login(ctx); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *smtpSession) address() string {
	return net.JoinHostPort(s.settings.Host, strconv.Itoa(s.settings.Port))
}

func (s *smtpSession) connect(ctx context.Context) (err error) {
	dialer := &net.Dialer{Timeout: s.settings.Timeout}
	if s.settings.TLS == "implicit" {
		s.conn, err = (&tls.Dialer{NetDialer: dialer, Config: s.tls}).DialContext(ctx, "tcp", s.address())
	} else {
		s.conn, err = dialer.DialContext(ctx, "tcp", s.address())
	}
	return err
}

func (s *smtpSession) greet(ctx context.Context) error {
	m := s.settings
	policy := gomail.NoTLS
	if m.TLS == "starttls" {
		policy = gomail.TLSMandatory
	}
	hello := m.Hello
	if hello == "" {
		machine, _ := os.Hostname()
		hello = ownName(machine, s.conn.LocalAddr())
	}
	connected := func(context.Context, string, string) (net.Conn, error) { return s.conn, nil }
	client, err := gomail.NewClient(m.Host, gomail.WithPort(m.Port), gomail.WithTimeout(m.Timeout), gomail.WithHELO(hello),
		gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(s.tls), gomail.WithDialContextFunc(connected))
	if err != nil {
		return err
	}
	s.client, err = client.DialToSMTPClientWithContext(ctx)
	return err
}

// ownName is what EHLO must carry: the machine's full name, or for want of one, its address in brackets
// (RFC 5321, 4.1.4).
func ownName(machine string, local net.Addr) string {
	if config.FullHostName(machine) && !strings.HasPrefix(machine, "localhost.") {
		return machine
	}
	host, _, _ := net.SplitHostPort(local.String())
	host, _, _ = strings.Cut(host, "%")
	if strings.Contains(host, ":") {
		return "[IPv6:" + host + "]"
	}
	return "[" + host + "]"
}

func (s *smtpSession) quit() {
	_ = s.client.UpdateDeadline(time.Second)
	_ = s.client.Quit()
	s.close()
}

func (s *smtpSession) close() { _ = s.conn.Close() }

func (s *smtpSession) send(ctx context.Context, m Message, recipients []string) Failures {
	failures := Failures{}
	body, err := compose(s.settings.From, m)
	if err != nil {
		return failures.add(recipients, err)
	}
	defer context.AfterFunc(ctx, s.close)()
	if err := s.nameSender(); err != nil {
		return failures.add(recipients, Outage(err))
	}

	var accepted []string
	for i, recipient := range recipients {
		err := s.nameRecipient(recipient)
		if err == nil {
			accepted = append(accepted, recipient)
			continue
		}
		failures[recipient] = err
		if errors.Is(err, errHungUp) {
			others := slices.Concat(accepted, recipients[i+1:])
			return failures.add(others, marked{err, errShared})
		}
	}
	if len(accepted) > 0 {
		if err := s.data(body, accepted); err != nil {
			failures.add(accepted, err)
		}
	}
	if len(failures) > 0 {
		_ = s.client.UpdateDeadline(s.settings.Timeout)
		_ = s.client.Reset()
	}
	return failures
}

func (s *smtpSession) nameSender() error {
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	err := s.client.Mail(envelope(s.settings.From))
	if replyCode(err) == 0 {
		return s.explain(err)
	}
	refusal := s.explain(fmt.Errorf("the sender %s was refused: %w", s.settings.From, err))
	if replyCode(err) >= 500 {
		return fault.Permanent(refusal)
	}
	return refusal
}

func (s *smtpSession) nameRecipient(recipient string) error {
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	err := s.client.Rcpt(envelope(recipient))
	if err == nil {
		return nil
	}
	failure := notTaken(err, recipient, "correct the address if it is wrong, or ask the mail server's admin")
	switch code := replyCode(err); {
	case code == 0 || code == replyClosing:
		s.close()
		return marked{failure, errHungUp}
	case code == replyTooMany || code == replyTooManyOld:
		return marked{failure, errShared}
	case code >= 500:
		return fault.Permanent(failure)
	}
	return failure
}

// data ends with the server's acceptance. Nothing after it can cause a second delivery.
func (s *smtpSession) data(body []byte, recipients []string) error {
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	w, err := s.client.Data()
	if err == nil {
		_, err = w.Write(body)
	}
	handedOver := err == nil
	if handedOver {
		_ = s.client.UpdateDeadline(acceptWait)
		err = w.Close()
	}
	if err == nil {
		return nil
	}
	if replyCode(err) == 0 {
		s.close()
		lost := marked{s.explain(err), errHungUp}
		if handedOver {
			return marked{lost, ErrUnconfirmed}
		}
		return lost
	}
	// One reply stands for all the recipients, though it may be due to one of them.
	var failure error = marked{notTaken(err, words.And(recipients), "ask the mail server's admin about that reply"), errShared}
	if replyCode(err) >= 500 {
		failure = fault.Permanent(failure)
	}
	return marked{failure, ErrContent}
}

func notTaken(reply error, whom, cure string) error {
	return fault.Causef("the mail server did not take the message for %s (%s)", whom, words.Clip(reply.Error(), 200)).
		Curef("%s", cure)
}

// replyCode returns 0 for an error that is not the server's reply.
func replyCode(err error) int {
	var reply *textproto.Error
	if errors.As(err, &reply) {
		return reply.Code
	}
	return 0
}

func (s *smtpSession) explain(err error) error {
	if err == nil {
		return nil
	}
	cure := "check mail.host and mail.port, and that the server is up"
	switch text := err.Error(); {
	case errors.As(err, new(*tls.CertificateVerificationError)):
		cure = "check that mail.host is the name on its certificate, and name a private authority as mail.ca_file"
	case errors.As(err, new(tls.RecordHeaderError)):
		cure = "this port does not speak TLS from the start, so set mail.tls to starttls"
	case strings.Contains(text, "STARTTLS"):
		cure = "use the server's encrypted port, or on a trusted network set mail.tls to none"
	case errors.Is(err, os.ErrDeadlineExceeded):
		cure = "it stayed silent, so check that it is up, and on port 465 set mail.tls to implicit"
	case strings.Contains(text, "the sender"):
		cure = "check mail.from, and whether the server wants mail.username"
	}
	return fault.Causef("cannot send through %s (%s)", s.address(), words.Clip(err.Error(), 300)).
		Curef("%s", cure)
}
