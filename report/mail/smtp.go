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

// acceptWait is how long a server may take to accept a message after it has received all of it.
// To give up sooner would only deliver it twice (RFC 5321, 4.5.3.2.6).
const acceptWait = 10 * time.Minute

// SMTP reply codes.
const (
	// replyPermanent is the lowest code that says that another try will not help.
	replyPermanent = 500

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

func dialSMTP(ctx context.Context, c *config.Config) (transport, error) {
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

// greet says EHLO on the open connection, and starts TLS if the settings ask for that.
func (s *smtpSession) greet(ctx context.Context) error {
	m := s.settings
	policy := gomail.NoTLS
	if m.TLS == "starttls" {
		policy = gomail.TLSMandatory
	}
	hello := m.Hello
	if hello == "" {
		machine, _ := os.Hostname()
		hello = helloName(machine, s.conn.LocalAddr())
	}
	connected := func(context.Context, string, string) (net.Conn, error) { return s.conn, nil }
	client, err := gomail.NewClient(m.Host,
		gomail.WithPort(m.Port), gomail.WithTimeout(m.Timeout), gomail.WithHELO(hello),
		gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(s.tls), gomail.WithDialContextFunc(connected))
	if err != nil {
		return err
	}
	s.client, err = client.DialToSMTPClientWithContext(ctx)
	return err
}

// helloName is what EHLO must carry: the machine's full name, or for want of one, its address in brackets
// (RFC 5321, 4.1.4).
func helloName(machine string, local net.Addr) string {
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
	if err := s.mailFrom(); err != nil {
		return failures.add(recipients, Outage(err))
	}

	var accepted []string
	for i, recipient := range recipients {
		err := s.rcptTo(recipient)
		if err == nil {
			accepted = append(accepted, recipient)
			continue
		}
		failures[recipient] = err
		if errors.Is(err, errHungUp) {
			others := slices.Concat(accepted, recipients[i+1:])
			return failures.add(others, marked{err, errMaybeOtherRecipient})
		}
	}
	if len(accepted) > 0 {
		if err := s.sendData(body, accepted); err != nil {
			failures.add(accepted, err)
		}
	}
	if len(failures) > 0 {
		_ = s.client.UpdateDeadline(s.settings.Timeout)
		_ = s.client.Reset()
	}
	return failures
}

// senderRefused is the server's refusal of MAIL FROM.
type senderRefused struct{ error }

func (s *smtpSession) mailFrom() error {
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	err := s.client.Mail(envelopeAddress(s.settings.From))
	if replyCode(err) == 0 {
		return s.explain(err)
	}
	refusal := s.explain(senderRefused{fmt.Errorf("the sender %s was refused: %w", s.settings.From, err)})
	if replyCode(err) >= replyPermanent {
		return fault.Permanent(refusal)
	}
	return refusal
}

func (s *smtpSession) rcptTo(recipient string) error {
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	err := s.client.Rcpt(envelopeAddress(recipient))
	if err == nil {
		return nil
	}
	failure := notTaken(err, recipient, "correct the address if it is wrong, or ask the mail server's admin")
	switch code := replyCode(err); {
	case code == 0 || code == replyClosing:
		s.close()
		return marked{failure, errHungUp}
	case code == replyTooMany || code == replyTooManyOld:
		return marked{failure, errMaybeOtherRecipient}
	case code >= replyPermanent:
		return fault.Permanent(failure)
	}
	return failure
}

// sendData ends with the server's acceptance. Nothing after it can cause a second delivery.
func (s *smtpSession) sendData(body []byte, recipients []string) error {
	handedOver, err := s.writeData(body)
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
	failure := notTaken(err, words.And(recipients), "ask the mail server's admin about that reply")
	failure = marked{failure, errMaybeOtherRecipient}
	if replyCode(err) >= replyPermanent {
		failure = fault.Permanent(failure)
	}
	return marked{failure, ErrContent}
}

// writeData runs the DATA command. It also reports whether the whole body was written, in which case the message
// may have arrived despite an error.
func (s *smtpSession) writeData(body []byte) (handedOver bool, err error) {
	_ = s.client.UpdateDeadline(s.settings.Timeout)
	w, err := s.client.Data()
	if err != nil {
		return false, err
	}
	if _, err := w.Write(body); err != nil {
		return false, err
	}
	_ = s.client.UpdateDeadline(acceptWait)
	return true, w.Close()
}

func notTaken(reply error, recipients, cure string) error {
	reason := words.Clip(reply.Error(), 200)
	cause := fmt.Errorf("the mail server did not take the message for %s (%s)", recipients, reason)
	return fault.WithCure(cause, cure)
}

// replyCode returns 0 for an error that is not the server's reply.
func replyCode(err error) int {
	var reply *textproto.Error
	if errors.As(err, &reply) {
		return reply.Code
	}
	return 0
}

// explain gives a failure of the connection its place and its likeliest cure.
func (s *smtpSession) explain(err error) error {
	if err == nil {
		return nil
	}
	cure := "check mail.host and mail.port, and that the server is up"
	switch {
	case errors.As(err, new(*tls.CertificateVerificationError)):
		cure = "check that mail.host is the name on its certificate, and name a private authority as mail.ca_file"
	case errors.As(err, new(tls.RecordHeaderError)):
		cure = "this port does not speak TLS from the start, so set mail.tls to starttls"
	case strings.Contains(err.Error(), "STARTTLS"): // go-mail has no error type for this
		cure = "use the server's encrypted port, or on a trusted network set mail.tls to none"
	case errors.Is(err, os.ErrDeadlineExceeded):
		cure = "it stayed silent, so check that it is up, and on port 465 set mail.tls to implicit"
	case errors.As(err, new(senderRefused)):
		cure = "check mail.from, and whether the server wants mail.username"
	}
	return fault.WithCure(fmt.Errorf("cannot send through %s (%s)", s.address(), words.Clip(err.Error(), 300)), cure)
}
