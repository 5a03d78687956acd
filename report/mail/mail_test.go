package mail_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

func send(t *testing.T, post *smtptest.Server, settings string) error {
	c := Config(t, fmt.Sprintf("mail: {host: 127.0.0.1, port: %d, timeout: 2s, from: Limo Bot <bot@example.com>, %s}",
		post.Port, settings))
	session, err := mail.Dial(t.Context(), c)
	if err != nil {
		return err
	}
	defer session.Quit()
	to := []string{"Contrôle <ops@example.com>"}
	message := mail.Message{ID: mail.NewID(c.Mail.From), To: to,
		Document: report.Document{Subject: "Hôtel\r\nBcc: x@example.com", Text: "a\n.\nb"}}
	result, err := session.Send(t.Context(), message, to)
	return errors.Join(err, result.Refusal)
}

func TestEachWayToConnectAndLogIn(t *testing.T) {
	Slow(t)
	t.Setenv("MAIL_SECRET", "open-sesame")
	authority := NewAuthority(t)
	tokens := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.PostFormValue("grant_type") != "client_credentials" || r.PostFormValue("client_id") != "app" ||
			r.PostFormValue("client_secret") != "open-sesame" || r.PostFormValue("scope") != "https://outlook.office365.com/.default" {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"error": "invalid_client", "error_description": "The secret has expired."}`)
			return
		}
		fmt.Fprint(w, `{"access_token": "the-token", "token_type": "Bearer", "expires_in": 3599}`)
	}))
	defer tokens.Close()
	trusting := "ca_file: " + authority.File
	password := smtptest.Options{TLS: authority.Server, Mechanism: "PLAIN", Accept: "\x00bot\x00open-sesame"}
	bearer := smtptest.Options{TLS: authority.Server, Mechanism: "XOAUTH2",
		Accept: "user=bot@example.com\x01auth=Bearer the-token\x01\x01"}
	oauth := func(key string) string {
		return trusting + ", oauth2: {token_url: '" + tokens.URL + "', client_id: app, client_secret: '" + key + "'}"
	}
	for _, c := range []struct {
		server            smtptest.Options
		settings, failure string
	}{
		{smtptest.Options{}, "tls: none", ""},
		{smtptest.Options{TLS: authority.Server}, trusting, ""},
		{smtptest.Options{TLS: authority.Server, Implicit: true}, trusting + ", tls: implicit", ""},
		{password, trusting + ", username: bot, password: '${MAIL_SECRET}'", ""},
		{bearer, oauth("${MAIL_SECRET}"), ""},

		{smtptest.Options{}, "tls: starttls", "set mail.tls to none"},
		{smtptest.Options{}, "tls: implicit", "set mail.tls to starttls"},
		{smtptest.Options{TLS: authority.Server, Implicit: true}, trusting, "set mail.tls to implicit"},
		{smtptest.Options{TLS: authority.Server}, "tls: starttls", "mail.ca_file"},
		{password, trusting, "whether the server wants mail.username"},
		{password, trusting + ", username: bot, password: outdated", fault.ErrRejected.Error()},
		{bearer, trusting + ", username: bot, password: outdated", "use mail.oauth2"},
		{bearer, oauth("outdated"), "The secret has expired"},
	} {
		post := smtptest.NewServer(t, &c.server)
		err := send(t, post, c.settings)
		if c.failure != "" {
			Contains(t, err, c.failure)
			Equal(t, "messages", len(post.Messages()), 0)
			continue
		}
		Must(t, err)
		m := post.Messages()[0]
		Equal(t, c.settings+": to", m.To, []string{"ops@example.com"})
		Equal(t, c.settings+": subject", m.Subject, "Hôtel  Bcc: x@example.com")
		Equal(t, c.settings+": text", strings.TrimSpace(m.Text), "a\n.\nb")
	}
}
