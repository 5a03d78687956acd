// Package smtptest runs a real SMTP server for tests, which can be made to misbehave.
package smtptest

import (
	"bytes"
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/testkit"
)

// Faults are the ways in which a Server misbehaves.
type Faults struct {
	Down             bool           // it hangs up at once
	Silent           bool           // it accepts connections and says nothing
	Busy             bool           // it answers each message with 451
	HangsUpAfterData bool           // it takes each message and hangs up before saying so
	Refuses          map[string]int // reply codes by recipient
	MaxRecipients    int            // it answers 552 to any more recipients of one message, as older servers do
	Delay            time.Duration  // it takes this long to accept a message that it has whole
	// Rejects gives the reply code, or 0, for a message that it has read.
	Rejects func(to []string, message string) int
}

// Server is a real SMTP server on loopback.
type Server struct {
	*demo.Inbox
	Port int

	mu     sync.Mutex
	faults Faults
	logins []string
	hello  string
}

// Options make a Server want encryption or a login.
type Options struct {
	TLS       *tls.Config
	Implicit  bool
	Mechanism string // PLAIN or XOAUTH2
	// Accept is the one login that is let in, as the mechanism sends it.
	Accept string
}

// NewServer starts a server that stops with the test.
func NewServer(t testing.TB, opts *Options) *Server {
	t.Helper()
	if opts == nil {
		opts = &Options{}
	}
	tcp, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	p := &Server{Inbox: &demo.Inbox{}, Port: int(netip.MustParseAddrPort(tcp.Addr().String()).Port())}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		return &session{Session: p.NewSession(), office: p, conn: conn, opts: opts, open: opts.Mechanism == ""}, nil
	}))
	server.ErrorLog, server.TLSConfig, server.AllowInsecureAuth = log.New(io.Discard, "", 0), opts.TLS, true
	var listener net.Listener = faultyListener{tcp, p}
	if opts.Implicit {
		listener = tls.NewListener(listener, opts.TLS)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return p
}

// Set changes how the server behaves from now on.
func (p *Server) Set(faults Faults) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.faults = faults
}

func (p *Server) current() Faults {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.faults
}

// Logins returns how many logins were tried.
func (p *Server) Logins() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.logins)
}

// Hello returns the name by which the last sender greeted the server.
func (p *Server) Hello() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.hello
}

type faultyListener struct {
	net.Listener
	office *Server
}

func (d faultyListener) Accept() (net.Conn, error) {
	for {
		conn, err := d.Listener.Accept()
		faults := d.office.current()
		if err != nil || !faults.Down && !faults.Silent {
			return conn, err
		}
		go func() {
			defer conn.Close()
			if faults.Silent {
				_, _ = io.Copy(io.Discard, conn)
			}
		}()
	}
}

type session struct {
	smtp.Session
	office *Server
	conn   *smtp.Conn
	opts   *Options
	open   bool
	to     []string
}

func (c *session) AuthMechanisms() []string { return strings.Fields(c.opts.Mechanism) }

func (c *session) Auth(string) (sasl.Server, error) { return c, nil }

func (c *session) Next(response []byte) (challenge []byte, done bool, err error) {
	c.office.mu.Lock()
	defer c.office.mu.Unlock()
	c.office.logins = append(c.office.logins, string(response))
	if c.open = string(response) == c.opts.Accept; !c.open {
		return nil, true, smtp.ErrAuthFailed
	}
	return nil, true, nil
}

func (c *session) Mail(string, *smtp.MailOptions) error {
	if !c.open {
		return smtp.ErrAuthRequired
	}
	c.office.mu.Lock()
	defer c.office.mu.Unlock()
	c.office.hello, c.to = c.conn.Hostname(), nil
	return nil
}

func (c *session) Rcpt(to string, opts *smtp.RcptOptions) error {
	faults := c.office.current()
	if code := faults.Refuses[to]; code != 0 {
		return &smtp.SMTPError{Code: code, Message: "mailbox unavailable"}
	}
	if faults.MaxRecipients > 0 && len(c.to) == faults.MaxRecipients {
		return &smtp.SMTPError{Code: 552, Message: "too many recipients"}
	}
	c.to = append(c.to, to)
	return c.Session.Rcpt(to, opts)
}

func (c *session) Data(r io.Reader) error {
	faults := c.office.current()
	if faults.Busy {
		return &smtp.SMTPError{Code: 451, Message: "try again later"}
	}
	message, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	if faults.Rejects != nil {
		if code := faults.Rejects(c.to, string(message)); code != 0 {
			return &smtp.SMTPError{Code: code, Message: "message not accepted"}
		}
	}
	err = c.Session.Data(bytes.NewReader(message))
	time.Sleep(faults.Delay)
	if faults.HangsUpAfterData {
		_ = c.conn.Conn().Close()
	}
	return err
}
