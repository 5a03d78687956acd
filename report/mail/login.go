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
	settings := s.settings
	if settings.Username == "" && settings.OAuth2 == nil {
		return nil
	}
	isLocal := settings.Host == "localhost" || net.ParseIP(settings.Host).IsLoopback()
	if settings.TLS == "none" && !isLocal {
		return fault.Causef("the mail login would cross the network unencrypted").
			Curef("set mail.tls to starttls or implicit, or remove the login")
	}
	auth, err := s.chooseAuth(ctx)
	if err != nil {
		return err
	}

	_ = s.client.UpdateDeadline(settings.Timeout)
	err = s.client.Auth(auth)
	if reply, found := errors.AsType[*textproto.Error](err); found && reply.Code >= replyPermanent {
		return s.explainRejectedLogin(reply)
	}
	return s.explain(err)
}

func (s *smtpSession) explainRejectedLogin(reply *textproto.Error) error {
	// Only the first line is quoted: some servers go on to repeat what they were sent.
	firstLine, _, _ := strings.Cut(reply.Msg, "\n")
	cause := fault.Causef("%w by the mail server (%d %s)",
		fault.ErrRejected, reply.Code, words.Clip(secret.Redact(firstLine), 100))
	if s.settings.OAuth2 != nil {
		return cause.Curef("check that the application has the SMTP.SendAsApp permission and access to the mailbox, " +
			"and that SMTP AUTH is on for it")
	}
	return cause.Curef("check mail.username and mail.password, " +
		"and note that Microsoft 365 may allow only mail.oauth2 or mail.graph")
}

// chooseAuth picks OAuth2 if it is configured, and otherwise a password mechanism that the server offers.
func (s *smtpSession) chooseAuth(ctx context.Context) (smtp.Auth, error) {
	settings := s.settings
	username, err := secret.Expand(cmp.Or(settings.Username, bareAddress(settings.From)), s.dir)
	if err != nil {
		return nil, err
	}
	if settings.OAuth2 != nil {
		client := httpClient(s.tls.RootCAs, settings.Timeout)
		token, err := fetchToken(ctx, client, *settings.OAuth2, s.dir, "mail.oauth2")
		if err != nil {
			return nil, err
		}
		return smtp.XOAuth2Auth(username, token), nil
	}

	password, err := secret.Expand(settings.Password, s.dir)
	if err != nil {
		return nil, err
	}
	_, offered := s.client.Extension("AUTH")
	mechanisms := strings.Fields(strings.ToUpper(offered))
	const allowUnencrypted = true // login has checked that the server is then on this machine
	switch {
	case slices.Contains(mechanisms, "PLAIN"):
		return smtp.PlainAuth("", username, password, settings.Host, allowUnencrypted), nil
	case slices.Contains(mechanisms, "LOGIN"):
		return smtp.LoginAuth(username, password, settings.Host, allowUnencrypted), nil
	case slices.Contains(mechanisms, "CRAM-MD5"):
		return smtp.CRAMMD5Auth(username, password), nil
	}
	return nil, fault.Causef("the mail server takes no password (it offers %s)", cmp.Or(offered, "no login")).
		Curef("remove mail.username, or use mail.oauth2")
}
