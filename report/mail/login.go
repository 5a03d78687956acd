package mail

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/textproto"
	"slices"
	"strings"

	"github.com/wneessen/go-mail/smtp"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

func (s *smtpSession) login(ctx context.Context) error {
	m := s.settings
	if m.Username == "" && m.OAuth2 == nil {
		return nil
	}
	if m.TLS == "none" && m.Host != "localhost" && !net.ParseIP(m.Host).IsLoopback() {
		return fault.Causef("the mail login would cross the network unencrypted").
			Curef("set mail.tls to starttls or implicit, or remove the login")
	}
	auth, err := s.chooseAuth(ctx)
	if err != nil {
		return err
	}
	_ = s.client.UpdateDeadline(m.Timeout)
	var reply *textproto.Error
	if err = s.client.Auth(auth); errors.As(err, &reply) && reply.Code >= 500 {
		cure := "check mail.username and mail.password, and note that Microsoft 365 may allow only mail.oauth2 or mail.graph"
		if m.OAuth2 != nil {
			cure = "check that the application has the SMTP.SendAsApp permission and access to the mailbox, and that SMTP AUTH is on for it"
		}
		// Only the first line, which has the code: some servers go on to repeat what they were sent.
		said, _, _ := strings.Cut(reply.Msg, "\n")
		return fault.Causef("%w by the mail server (%d %s)", fault.ErrRejected, reply.Code, words.Clip(secret.Redact(said), 100)).
			Curef("%s", cure)
	}
	return s.explain(err)
}

func (s *smtpSession) chooseAuth(ctx context.Context) (smtp.Auth, error) {
	m := s.settings
	username, err := secret.Expand(cmp.Or(m.Username, bare(m.From)), s.dir)
	if err != nil {
		return nil, err
	}
	if m.OAuth2 != nil {
		token, err := fetchToken(ctx, httpClient(s.tls.RootCAs, m.Timeout), *m.OAuth2, s.dir, "mail.oauth2")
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
	return nil, fault.Causef("the mail server takes no password (it offers %s)", cmp.Or(offered, "no login")).
		Curef("remove mail.username, or use mail.oauth2")
}
