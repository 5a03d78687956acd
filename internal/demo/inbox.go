package demo

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net"
	"net/mail"
	"net/netip"
	"net/textproto"
	"slices"
	"strings"
	"sync"

	"github.com/emersion/go-smtp"

	"github.com/limobot/limobot/report"
)

// Received is a message as it arrived.
type Received struct {
	report.Document
	ID  string
	To  []string // the envelope's recipients
	Raw string
}

// Inbox is an SMTP server that keeps what it is sent.
type Inbox struct {
	server *smtp.Server
	Port   int

	mu       sync.Mutex
	received []Received
}

// OpenInbox listens on a free loopback port.
func OpenInbox(ctx context.Context) (*Inbox, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	in := &Inbox{Port: int(netip.MustParseAddrPort(listener.Addr().String()).Port())}
	backend := smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return in.NewSession(), nil })
	in.server = smtp.NewServer(backend)
	in.server.ErrorLog = log.New(io.Discard, "", 0)
	go func() { _ = in.server.Serve(listener) }()
	return in, nil
}

// Close stops listening.
func (in *Inbox) Close() { _ = in.server.Close() }

// Messages returns what has arrived, in order.
func (in *Inbox) Messages() []Received {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.received)
}

// NewSession returns a connection's handler that delivers into the inbox.
func (in *Inbox) NewSession() smtp.Session { return &session{inbox: in} }

type session struct {
	inbox *Inbox
	to    []string
}

func (s *session) Reset()                               { s.to = nil }
func (s *session) Logout() error                        { return nil }
func (s *session) Mail(string, *smtp.MailOptions) error { return nil }

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.to = append(s.to, to)
	return nil
}

func (s *session) Data(r io.Reader) error {
	raw, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	message, err := mail.ReadMessage(strings.NewReader(string(raw)))
	if err != nil {
		return err
	}
	m := Received{ID: message.Header.Get("Message-ID"), To: s.to, Raw: string(raw)}
	m.Pictures = map[string][]byte{}
	if m.Subject, err = new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject")); err != nil {
		return err
	}
	if err := m.readPart(textproto.MIMEHeader(message.Header), message.Body); err != nil {
		return err
	}
	s.inbox.mu.Lock()
	defer s.inbox.mu.Unlock()
	s.inbox.received = append(s.inbox.received, m)
	return nil
}

// readPart decodes one MIME part into the text, the HTML or a picture, or if it holds other parts, each of those.
func (m *Received) readPart(header textproto.MIMEHeader, body io.Reader) error {
	kind, params, _ := mime.ParseMediaType(header.Get("Content-Type"))
	if strings.HasPrefix(kind, "multipart/") {
		return m.readParts(multipart.NewReader(body, params["boundary"]))
	}
	switch strings.ToLower(header.Get("Content-Transfer-Encoding")) {
	case "base64":
		body = base64.NewDecoder(base64.StdEncoding, body)
	case "quoted-printable":
		body = quotedprintable.NewReader(body)
	}
	data, err := io.ReadAll(body)
	if err != nil {
		return err
	}

	switch kind {
	case "text/html":
		m.HTML = string(data)
	case "text/plain":
		m.Text = strings.ReplaceAll(string(data), "\r\n", "\n")
	default:
		m.Pictures[strings.Trim(header.Get("Content-ID"), "<>")] = data
	}
	return nil
}

func (m *Received) readParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextRawPart()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := m.readPart(part.Header, part); err != nil {
			return err
		}
	}
}
