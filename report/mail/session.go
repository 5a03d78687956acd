package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/textproto"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/secret"
	"github.com/limobot/limobot/internal/trust"
	"github.com/limobot/limobot/internal/words"
)

// Session is a connection to the mail server that is ready to send.
type Session struct {
	settings config.Mail
	dir      string // that secret files are relative to
	tls      *tls.Config
	conn     net.Conn
	client   *smtp.Client
}

// Dial connects and logs in.
func Dial(ctx context.Context, c *config.Config) (*Session, error) {
	m := c.Mail
	roots, err := trust.Roots(m.CAFile)
	if err != nil {
		return nil, err
	}
	s := &Session{settings: m, dir: c.Dir(), tls: &tls.Config{ServerName: m.Host, RootCAs: roots, MinVersion: tls.VersionTLS12}}
	// go-mail's context covers only the dialling, and it leaves the connection open when a later
	// stage fails, so the connection is ours to close.
	stop := func() bool { return true }
	dial := func(dialling context.Context, network, address string) (net.Conn, error) {
		conn, err := s.dial(dialling, network, address)
		if err == nil {
			s.conn, stop = conn, context.AfterFunc(ctx, func() { _ = conn.Close() })
		}
		return conn, err
	}
	policy := gomail.NoTLS
	if m.TLS == "starttls" {
		policy = gomail.TLSMandatory
	}
	client, err := gomail.NewClient(m.Host, gomail.WithPort(m.Port), gomail.WithTimeout(m.Timeout),
		gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(s.tls), gomail.WithDialContextFunc(dial))
	if err == nil {
		s.client, err = client.DialToSMTPClientWithContext(ctx)
	}
	if err != nil {
		err = s.explain(err)
	} else {
		err = s.login(ctx)
	}
	if stop(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Session) dial(ctx context.Context, network, address string) (net.Conn, error) {
	if s.settings.TLS == "implicit" {
		return (&tls.Dialer{Config: s.tls}).DialContext(ctx, network, address)
	}
	return (&net.Dialer{}).DialContext(ctx, network, address)
}

// Quit says goodbye to the server and closes the connection.
func (s *Session) Quit() {
	_ = s.client.UpdateDeadline(time.Second)
	_ = s.client.Quit()
	s.Close()
}

// Close drops the connection.
func (s *Session) Close() {
	if s.conn != nil {
		_ = s.conn.Close()
	}
}

func (s *Session) login(ctx context.Context) error {
	m := s.settings
	if m.Username == "" && m.OAuth2 == nil {
		return nil
	}
	if m.TLS == "none" && m.Host != "localhost" && !net.ParseIP(m.Host).IsLoopback() {
		return errors.New("the mail login would cross the network unencrypted; set mail.tls to starttls or implicit, or remove the login")
	}
	auth, err := s.chooseAuth(ctx)
	if err != nil {
		return err
	}
	_ = s.client.UpdateDeadline(m.Timeout)
	var reply *textproto.Error
	if err = s.client.Auth(auth); errors.As(err, &reply) && reply.Code >= 500 {
		cure := "check mail.username and mail.password, and note that Microsoft 365 may allow only mail.oauth2"
		if m.OAuth2 != nil {
			cure = "check that the application has the SMTP.SendAsApp permission and access to the mailbox, and that SMTP AUTH is on for it"
		}
		// Only the first line, which has the code: some servers go on to repeat what they were sent.
		said, _, _ := strings.Cut(reply.Msg, "\n")
		return fmt.Errorf("%w by the mail server (%d %s); %s", fault.ErrRejected, reply.Code, words.Clip(secret.Redact(said), 100), cure)
	}
	return s.explain(err)
}

func (s *Session) chooseAuth(ctx context.Context) (smtp.Auth, error) {
	m := s.settings
	username, err := secret.Expand(cmp.Or(m.Username, strings.Trim(envelope(m.From), "<>")), s.dir)
	if err != nil {
		return nil, err
	}
	if m.OAuth2 != nil {
		token, err := s.token(ctx)
		return smtp.XOAuth2Auth(username, token), err
	}
	password, err := secret.Expand(m.Password, s.dir)
	_, offered := s.client.Extension("AUTH")
	switch offers := strings.Fields(strings.ToUpper(offered)); {
	case err != nil:
		return nil, err
	case slices.Contains(offers, "PLAIN"):
		return smtp.PlainAuth("", username, password, m.Host, true), nil
	case slices.Contains(offers, "LOGIN"):
		return smtp.LoginAuth(username, password, m.Host, true), nil
	case slices.Contains(offers, "CRAM-MD5"):
		return smtp.CRAMMD5Auth(username, password), nil
	}
	return nil, fmt.Errorf("the mail server takes no password (it offers %s); remove mail.username, or use mail.oauth2", cmp.Or(offered, "no login"))
}

// token fetches a new one for each connection. They last about an hour, which is the usual time
// between two connections.
func (s *Session) token(ctx context.Context) (string, error) {
	o := s.settings.OAuth2
	id, idErr := secret.Expand(o.ClientID, s.dir)
	key, keyErr := secret.Expand(o.ClientSecret, s.dir)
	tenant, tenantErr := secret.Expand(o.Tenant, s.dir)
	if err := cmp.Or(idErr, keyErr, tenantErr); err != nil {
		return "", err
	}
	grant := clientcredentials.Config{
		ClientID: id, ClientSecret: key, Scopes: strings.Fields(o.Scope), AuthStyle: oauth2.AuthStyleInParams,
		TokenURL: cmp.Or(o.TokenURL, "https://login.microsoftonline.com/"+url.PathEscape(tenant)+"/oauth2/v2.0/token"),
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: s.tls.RootCAs, MinVersion: tls.VersionTLS12}}
	token, err := grant.Token(context.WithValue(ctx, oauth2.HTTPClient, &http.Client{Timeout: s.settings.Timeout, Transport: transport}))
	var refusal *oauth2.RetrieveError
	switch {
	case errors.As(err, &refusal) && refusal.ErrorCode != "" && refusal.Response.StatusCode < 500:
		return "", fmt.Errorf("%w by the token service (%s: %s); check mail.oauth2, and that the client secret has not expired",
			fault.ErrRejected, refusal.ErrorCode, words.Clip(refusal.ErrorDescription, 200))
	case err != nil:
		return "", fmt.Errorf("no token came for the mail login (%s); check that this machine can reach the token service", words.Clip(err.Error(), 300))
	}
	return token.AccessToken, nil
}

func (s *Session) explain(err error) error {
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
	address := net.JoinHostPort(s.settings.Host, strconv.Itoa(s.settings.Port))
	return fmt.Errorf("cannot send through %s (%s); %s", address, words.Clip(err.Error(), 300), cure)
}
