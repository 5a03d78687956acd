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
	Host       string        `yaml:"host" doc:"The SMTP server. Leave it out with graph."`
	Port       int           `yaml:"port" range:"1..65535" doc:"Its port. Without it: 587 for starttls, 465 for implicit, 25 for none."`
	TLS        string        `yaml:"tls" default:"starttls" enum:"starttls|implicit|none" doc:"How the connection is encrypted."`
	CAFile     string        `yaml:"ca_file" doc:"PEM file of a private certificate authority to trust as well."`
	Username   string        `yaml:"username" doc:"Login name, where the server wants one. With oauth2, the mailbox; without it, from."`
	Password   string        `yaml:"password" doc:"Its password, as ${NAME} or ${file:PATH}."`
	OAuth2     *OAuth2       `yaml:"oauth2" doc:"Log in with a token (XOAUTH2) in place of a password."`
	Graph      *Graph        `yaml:"graph" doc:"Send through Microsoft Graph in place of an SMTP server."`
	Hello      string        `yaml:"hello" doc:"The full name by which the bot greets the SMTP server. Without it, the machine's name if that is a full one, or else its address."`
	Timeout    time.Duration `yaml:"timeout" default:"30s" range:"100ms..10m" doc:"Longest wait for each answer of the server or a webhook. An SMTP server has ten minutes to accept a whole message."`
	From       string        `yaml:"from" doc:"The sender's address."`
	Operations addresses     `yaml:"operations" doc:"Who gets the status report."`
	OnCall     addresses     `yaml:"on_call" doc:"Who gets alerts."`
	Escalation addresses     `yaml:"escalation" doc:"Who also gets them once a failure has lasted watchdog.escalate_after."`
	Planners   addresses     `yaml:"planners" doc:"Who gets the weekly plan. Without it, none is made."`
	Managers   addresses     `yaml:"managers" doc:"Who gets the daily summary. Without it, none is sent."`
	Admin      addresses     `yaml:"admin" doc:"Who is told of a bad edit to this file, and of a failed webhook, heartbeat or backup. Without it, on_call."`
}

// Configured reports whether there is a way to send mail.
func (m Mail) Configured() bool { return m.Host != "" || m.Graph != nil }

// Graph is an application that may send mail through Microsoft Graph.
type Graph struct {
	Tenant       string `yaml:"tenant" doc:"The Microsoft 365 tenant's id or domain."`
	ClientID     string `yaml:"client_id" doc:"The application's id. Required."`
	ClientSecret string `yaml:"client_secret" doc:"Its secret, as ${NAME} or ${file:PATH}. Required."`
	Mailbox      string `yaml:"mailbox" doc:"The user principal name or id of the mailbox that sends. Without it, the address in mail.from."`
	TokenURL     string `yaml:"token_url" doc:"Where tokens come from, in place of a tenant."`
	URL          string `yaml:"url" default:"https://graph.microsoft.com" doc:"Graph's address, which differs in the national clouds."`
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
	Tenant       string `yaml:"tenant" doc:"The Microsoft 365 tenant's id or domain."`
	ClientID     string `yaml:"client_id" doc:"The application's id. Required."`
	ClientSecret string `yaml:"client_secret" doc:"Its secret, as ${NAME} or ${file:PATH}. Required."`
	TokenURL     string `yaml:"token_url" doc:"Where tokens come from, in place of a tenant."`
	Scope        string `yaml:"scope" default:"https://outlook.office365.com/.default" doc:"What the token is asked for."`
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
