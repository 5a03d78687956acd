package config

import (
	"net/mail"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// Mail says how and to whom mail is sent.
type Mail struct {
	Host       string        `yaml:"host" doc:"The name of the SMTP server. Leave it out if you use mail.graph."`
	Port       int           `yaml:"port" range:"1..65535" doc:"The SMTP server's port. If it is not set, it follows mail.tls: 587 for starttls, 465 for implicit and 25 for none."`
	TLS        string        `yaml:"tls" default:"starttls" enum:"starttls|implicit|none" doc:"How the connection to the SMTP server is encrypted."`
	CAFile     string        `yaml:"ca_file" doc:"The PEM file of a private certificate authority, which is trusted in addition to the usual ones."`
	Username   string        `yaml:"username" doc:"The login name, if the SMTP server wants one. With mail.oauth2 it names the mailbox, and mail.from is used if it is not set."`
	Password   string        `yaml:"password" doc:"The password for mail.username, written as ${NAME} or ${file:PATH}."`
	OAuth2     *OAuth2       `yaml:"oauth2" doc:"Set this section to log in to the SMTP server with a token (XOAUTH2) in place of a password."`
	Graph      *Graph        `yaml:"graph" doc:"Set this section to send mail through Microsoft Graph in place of an SMTP server."`
	Hello      string        `yaml:"hello" doc:"The full host name with which the bot greets the SMTP server. If it is not set, the bot uses the machine's name if that includes a domain, and otherwise the machine's address."`
	Timeout    time.Duration `yaml:"timeout" default:"30s" range:"100ms..10m" doc:"The longest wait for each answer from the mail server or a webhook. An SMTP server is given ten minutes to accept a whole message."`
	From       string        `yaml:"from" doc:"The address from which the bot's mail is sent."`
	Operations addresses     `yaml:"operations" doc:"The addresses that get the status report."`
	OnCall     addresses     `yaml:"on_call" doc:"The addresses that get alerts."`
	Escalation addresses     `yaml:"escalation" doc:"The addresses that also get alerts once a failure has lasted for watchdog.escalate_after."`
	Planners   addresses     `yaml:"planners" doc:"The addresses that get the weekly plan. If it is not set, no weekly plan is made."`
	Managers   addresses     `yaml:"managers" doc:"The addresses that get the daily summary. If it is not set, no summary is sent."`
	Admin      addresses     `yaml:"admin" doc:"The addresses that are told of a bad edit to this file, and of a failed webhook, heartbeat or backup. If it is not set, mail.on_call is told."`
}

// Configured reports whether there is a way to send mail.
func (m Mail) Configured() bool { return m.Host != "" || m.Graph != nil }

// Graph is an application that may send mail through Microsoft Graph.
type Graph struct {
	Tenant       string `yaml:"tenant" doc:"The id or the domain of your Microsoft 365 tenant."`
	ClientID     string `yaml:"client_id" doc:"The id of the registered application. It is required."`
	ClientSecret string `yaml:"client_secret" doc:"The application's secret, written as ${NAME} or ${file:PATH}. It is required."`
	Mailbox      string `yaml:"mailbox" doc:"The user principal name or the id of the mailbox that sends the mail. If it is not set, the address in mail.from is used."`
	TokenURL     string `yaml:"token_url" doc:"The address from which tokens are fetched. Give either this or tenant."`
	URL          string `yaml:"url" default:"https://graph.microsoft.com" doc:"The address of Microsoft Graph, which is different in the national clouds."`
}

// Login returns the application's login, for a token that Graph accepts.
func (g Graph) Login() OAuth2 {
	scope := strings.TrimRight(g.URL, "/") + "/.default"
	return OAuth2{
		Tenant:       g.Tenant,
		ClientID:     g.ClientID,
		ClientSecret: g.ClientSecret,
		TokenURL:     g.TokenURL,
		Scope:        scope,
	}
}

// OAuth2 is an application's login by the client credentials grant.
type OAuth2 struct {
	Tenant       string `yaml:"tenant" doc:"The id or the domain of your Microsoft 365 tenant."`
	ClientID     string `yaml:"client_id" doc:"The id of the registered application. It is required."`
	ClientSecret string `yaml:"client_secret" doc:"The application's secret, written as ${NAME} or ${file:PATH}. It is required."`
	TokenURL     string `yaml:"token_url" doc:"The address from which tokens are fetched. Give either this or tenant."`
	Scope        string `yaml:"scope" default:"https://outlook.office365.com/.default" doc:"The scope for which the token is requested."`
}

func (o OAuth2) isComplete() bool {
	hasOneTokenSource := (o.Tenant == "") != (o.TokenURL == "")
	return o.ClientID != "" && o.ClientSecret != "" && hasOneTokenSource
}

// defaultPorts are by the value of mail.tls.
var defaultPorts = map[string]int{"starttls": 587, "implicit": 465, "none": 25}

func (c *Config) checkMail() {
	m := &c.Mail
	if m.Port == 0 {
		m.Port = defaultPorts[m.TLS]
	}
	if strings.Count(m.Host, ":") == 1 {
		c.file.Fail("mail.host", "is %s", words.Quote(m.Host)).
			Curef("give only the server's name here, and its port as mail.port")
	}
	if _, err := mail.ParseAddress(m.From); m.From != "" && err != nil {
		c.file.Fail("mail.from", "is %s", words.Quote(m.From)).Curef("use one address, such as limobot@example.com")
	}
	if m.Password != "" && m.Username == "" {
		c.file.Fail("mail.password", "is set without a login name").Curef("add mail.username")
	}
	if o := m.OAuth2; o != nil {
		if !o.isComplete() {
			c.file.Fail("mail.oauth2", "is incomplete").
				Curef("give client_id, client_secret, and either tenant or token_url")
		}
		if m.Password != "" {
			c.file.Fail("mail.password", "is set beside oauth2").Curef("keep one of the two")
		}
	}
	if m.Hello != "" && !FullHostName(m.Hello) {
		c.file.Fail("mail.hello", "is %s", words.Quote(m.Hello)).Curef("use a full name, such as limobot.example.com")
	}
	if m.Graph != nil {
		c.checkGraph()
	}
}

var fullHostName = regexp.MustCompile(`^(?i)([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z]([a-z0-9-]*[a-z0-9])?$`)

// FullHostName reports whether name is a machine's name with its domain.
func FullHostName(name string) bool { return fullHostName.MatchString(name) }

func (c *Config) checkGraph() {
	m := c.Mail
	if !m.Graph.Login().isComplete() {
		c.file.Fail("mail.graph", "is incomplete").
			Curef("give client_id, client_secret, and either tenant or token_url")
	}
	if m.Host != "" || m.Username != "" || m.OAuth2 != nil {
		c.file.Fail("mail.graph", "is set beside the settings of an SMTP server").
			Curef("remove host, username, password and oauth2")
	}
	address, err := url.Parse(m.Graph.URL)
	switch {
	case err != nil || address.Host == "" || strings.Trim(address.Path, "/") != "":
		c.file.Fail("mail.graph.url", "is %s", words.Quote(m.Graph.URL)).
			Curef("give only the server, such as https://graph.microsoft.com")
	case address.Scheme != "https" && !isLoopback(address.Hostname()):
		c.file.Fail("mail.graph.url", "is not encrypted, so the token could be read").Curef("start it with https://")
	}
}
