package config

import (
	"fmt"
	"net/mail"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/secret"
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
	return OAuth2{Tenant: g.Tenant, ClientID: g.ClientID, ClientSecret: g.ClientSecret, TokenURL: g.TokenURL, Scope: scope}
}

// OAuth2 is an application's login by the client credentials grant.
type OAuth2 struct {
	Tenant       string `yaml:"tenant" doc:"The Microsoft 365 tenant's id or domain."`
	ClientID     string `yaml:"client_id" doc:"The application's id. Required."`
	ClientSecret string `yaml:"client_secret" doc:"Its secret, as ${NAME} or ${file:PATH}. Required."`
	TokenURL     string `yaml:"token_url" doc:"Where tokens come from, in place of a tenant."`
	Scope        string `yaml:"scope" default:"https://outlook.office365.com/.default" doc:"What the token is asked for."`
}

func (o OAuth2) complete() bool {
	return o.ClientID != "" && o.ClientSecret != "" && (o.Tenant == "") != (o.TokenURL == "")
}

// Checks sets when data is too unusual to advise on.
type Checks struct {
	MinShare    float64        `yaml:"min_share" default:"30%" range:"0..100" doc:"Share of the usual jobs, or of the last roster's cars, below which a source is not trusted. 0 turns off every comparison with the usual bookings."`
	MinUsual    int            `yaml:"min_usual" default:"20" range:"1..1000000" doc:"Usual number of jobs below which a stretch is too quiet to judge."`
	FrozenAfter time.Duration  `yaml:"frozen_after" default:"6h" range:"0..14d" doc:"Time without any change, when min_usual bookings would be usual, after which the bookings fail. 0 turns the check off."`
	RosterAhead *time.Duration `yaml:"roster_ahead" range:"0..60d" doc:"How far ahead the roster must reach. Without it, advice.horizon."`
	ShortestJob time.Duration  `yaml:"shortest_job" default:"2m" range:"0..24h" doc:"A recorded length under this is implausible."`
	LongestJob  time.Duration  `yaml:"longest_job" default:"12h" range:"1h..14d" doc:"So is one over this, and over three times its type's mean."`
	MaxOddJobs  float64        `yaml:"max_odd_jobs" default:"25%" range:"0..100" doc:"Share of implausible lengths above which the bookings fail."`
	MaxNeed     int            `yaml:"max_need" range:"0..1000000" doc:"Need above which the forecast fails. Without it, three times the busiest hour in history, plus ten."`
}

// Watchdog says how failures are retried and who hears of them.
type Watchdog struct {
	Retries        int           `yaml:"retries" default:"2" range:"0..10" doc:"Further tries at a source, where a try can help."`
	RetryWait      time.Duration `yaml:"retry_wait" default:"2s" range:"0..10m" doc:"Pause before the first of them. It doubles each time."`
	StepTimeout    time.Duration `yaml:"step_timeout" default:"5m" range:"100ms..2h" doc:"Deadline of each step other than collecting."`
	LoginPause     time.Duration `yaml:"login_pause" default:"4h" range:"0..30d" doc:"Time for which a rejected login is not tried again, unless the recipe or a secret changes."`
	RemindEvery    time.Duration `yaml:"remind_every" default:"4h" range:"0..30d" doc:"Time between reminders of a failure. 0 sends none."`
	EscalateAfter  time.Duration `yaml:"escalate_after" default:"2h" range:"0..30d" doc:"Age at which a failure also goes to mail.escalation."`
	ShortageWithin time.Duration `yaml:"shortage_within" range:"0..72h" doc:"Alert when cars are short within this time. Without it, shortages are only in the report."`
	Heartbeat      string        `yaml:"heartbeat" doc:"Address that is fetched after each good cycle, for an outside monitor."`
	Grace          time.Duration `yaml:"grace" default:"20m" range:"1s..24h" doc:"How late a cycle may be before limobot watchdog alerts and /healthz fails, and how long a delivery is retried before anybody is told."`
	Webhooks       []Webhook     `yaml:"webhooks" doc:"Where alerts are posted as well as mailed."`
}

// Webhook is a channel besides mail.
type Webhook struct {
	URL    string `yaml:"url,short" doc:"Its address, as ${NAME} or ${file:PATH}. Required."`
	Format string `yaml:"format" default:"json" enum:"json|slack|teams" doc:"The shape of the message."`
}

// Retention says how long things are kept. Jobs and shifts are kept for good.
type Retention struct {
	Evidence time.Duration `yaml:"evidence" default:"14d" range:"1h..3660d" doc:"Screenshots, pages and exports of failed steps."`
	Runs     time.Duration `yaml:"runs" default:"400d" range:"1d..36600d" doc:"Records of runs, and of incidents that are over."`
}

// Backup says where scheduled backups go.
type Backup struct {
	Dir  string `yaml:"dir" doc:"The folder, best on another disk. Without it, no backup is scheduled."`
	Keep int    `yaml:"keep" default:"14" range:"1..10000" doc:"How many scheduled backups are kept."`
}

func (c *Config) checkMail() {
	m := &c.Mail
	if m.Port == 0 {
		m.Port = map[string]int{"starttls": 587, "implicit": 465, "none": 25}[m.TLS]
	}
	if strings.Count(m.Host, ":") == 1 {
		c.file.Fail("mail.host", "is %s; give only the server's name here, and its port as mail.port", words.Quote(m.Host))
	}
	if _, err := mail.ParseAddress(m.From); m.From != "" && err != nil {
		c.file.Fail("mail.from", "is %s; use one address, such as limobot@example.com", words.Quote(m.From))
	}
	if m.Password != "" && m.Username == "" {
		c.file.Fail("mail.password", "is set without a login name; add mail.username")
	}
	if o := m.OAuth2; o != nil {
		if !o.complete() {
			c.file.Fail("mail.oauth2", "is incomplete; give client_id, client_secret, and either tenant or token_url")
		}
		if m.Password != "" {
			c.file.Fail("mail.password", "is set beside oauth2; keep one of the two")
		}
	}
	if m.Hello != "" && !FullHostName(m.Hello) {
		c.file.Fail("mail.hello", "is %s; use a full name, such as limobot.example.com", words.Quote(m.Hello))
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
	if !m.Graph.Login().complete() {
		c.file.Fail("mail.graph", "is incomplete; give client_id, client_secret, and either tenant or token_url")
	}
	if m.Host != "" || m.Username != "" || m.OAuth2 != nil {
		c.file.Fail("mail.graph", "is set beside the settings of an SMTP server; remove host, username, password and oauth2")
	}
	address, err := url.Parse(m.Graph.URL)
	switch {
	case err != nil || address.Host == "" || strings.Trim(address.Path, "/") != "":
		c.file.Fail("mail.graph.url", "is %s; give only the server, such as https://graph.microsoft.com", words.Quote(m.Graph.URL))
	case address.Scheme != "https" && !loopback(address.Hostname()):
		c.file.Fail("mail.graph.url", "is not encrypted, so the token could be read; start it with https://")
	}
}

func (c *Config) checkWatchdog() {
	addresses := map[string]string{}
	if c.Watchdog.Heartbeat != "" {
		addresses["watchdog.heartbeat"] = c.Watchdog.Heartbeat
	}
	for i, hook := range c.Watchdog.Webhooks {
		addresses[fmt.Sprintf("watchdog.webhooks[%d].url", i)] = hook.URL
	}
	for i, hook := range c.Notify.Webhooks {
		addresses[fmt.Sprintf("notify.webhooks[%d].url", i)] = hook.URL
	}
	for key, address := range addresses {
		if !secret.Has(address) && !strings.HasPrefix(address, "https://") && !strings.HasPrefix(address, "http://") {
			c.file.Fail(key, "is not an address; start it with https://, or use ${NAME}")
		}
	}
}
