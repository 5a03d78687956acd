package config

import (
	"cmp"
	"crypto/tls"
	"maps"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Serve sets up the daemon's web server.
type Serve struct {
	Listen   string            `yaml:"listen" default:"127.0.0.1:9477" doc:"The address and port of the dashboard, /healthz and /metrics, or the word off. Any address that is not a loopback one also needs serve.users."`
	Users    map[string]string `yaml:"users" doc:"The people who may log in to the dashboard, each written as name: ${PASSWORD}."`
	Roles    map[string]string `yaml:"roles" doc:"The role of each user, which is viewer, controller or manager. A user who is not listed here is a manager."`
	URL      string            `yaml:"url" doc:"The address at which controllers reach the dashboard, such as https://limobot.example.com. If it is set, each report links to a page on which its advice can be confirmed."`
	CertFile string            `yaml:"cert_file" doc:"The PEM file of the certificate with which the dashboard is served over HTTPS."`
	KeyFile  string            `yaml:"key_file" doc:"The PEM file of that certificate's private key."`
}

// Local reports whether only this machine can reach the server.
func (s Serve) Local() bool {
	host, _, _ := net.SplitHostPort(s.Listen)
	return isLoopback(host)
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

// Certificate reads the files for HTTPS.
func (s Serve) Certificate() (*tls.Certificate, error) {
	certificate, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
	if err != nil {
		return nil, fault.Causef("the certificate cannot be used (%w)", err).
			Curef("check serve.cert_file and serve.key_file")
	}
	return &certificate, nil
}

func (c *Config) checkServe() {
	s := &c.Serve
	for name, password := range s.Users {
		if password == "" || name == "" || strings.Contains(name, ":") {
			c.file.Fail("serve.users."+name, "needs a password, and a name with no colon").
				Curef(`write it like manager: "${MANAGER_PASSWORD}"`)
		}
	}
	if (s.CertFile == "") != (s.KeyFile == "") {
		c.file.Fail("serve", "has only one of cert_file and key_file").Curef("give both")
	}
	c.checkListen()
	c.overrideListen()
	c.checkRoles()
	c.checkURL()
}

func (c *Config) checkListen() {
	s := &c.Serve
	switch _, _, err := net.SplitHostPort(s.Listen); {
	case strings.EqualFold(s.Listen, "off"):
		s.Listen = ""
	case err != nil:
		c.file.Fail("serve.listen", "is %s", words.Quote(s.Listen)).
			Curef("use an address and port such as 127.0.0.1:9477, or off")
	case !s.Local() && len(s.Users) == 0:
		c.file.Fail("serve.listen", "is %s, which other machines can reach, and there is no login",
			words.Quote(s.Listen)).
			Curef("add serve.users, or use a loopback address such as 127.0.0.1:9477")
	}
}

// The roles of the dashboard's users.
const (
	Viewer     = "viewer"
	Controller = "controller"
	Manager    = "manager"
)

// Roles lists the roles in rising order: each may do all that the one before it may.
func Roles() []string { return []string{Viewer, Controller, Manager} }

// RoleOf returns a user's role.
func (s Serve) RoleOf(user string) string { return cmp.Or(s.Roles[user], Manager) }

func (c *Config) checkRoles() {
	roles, users := Roles(), slices.Sorted(maps.Keys(c.Serve.Users))
	for _, name := range slices.Sorted(maps.Keys(c.Serve.Roles)) {
		key, role := "serve.roles."+name, fleet.Fold(c.Serve.Roles[name])
		switch {
		case len(users) == 0:
			c.file.Fail(key, "is for a user, and there are none").Curef("add serve.users")
		case !slices.Contains(users, name):
			c.file.Fail(key, "is not in serve.users").Curef("%s", words.Suggest(name, users))
		case !slices.Contains(roles, role):
			c.file.Fail(key, "is %s", words.Quote(c.Serve.Roles[name])).Curef("use %s", words.Or(roles))
		}
		c.Serve.Roles[name] = role
	}
}

func (c *Config) checkURL() {
	s := &c.Serve
	if s.URL == "" {
		return
	}
	address, err := url.Parse(s.URL)
	switch {
	case err != nil || address.Hostname() == "" || !slices.Contains([]string{"https", "http"}, address.Scheme):
		c.file.Fail("serve.url", "is %s", words.Quote(s.URL)).
			Curef("use an address such as https://limobot.example.com")
	case hasMoreThanServer(address):
		c.file.Fail("serve.url", "has more than a server's name and port").
			Curef("the dashboard needs a name or a port of its own")
	case s.Listen == "":
		c.file.Fail("serve.url", "is set, but serve.listen is off, so its links would lead nowhere").
			Curef("remove one of the two")
	default:
		s.URL = address.Scheme + "://" + address.Host
	}
}

func hasMoreThanServer(address *url.URL) bool {
	hasPath := strings.Trim(address.Path, "/") != ""
	return hasPath || address.RawQuery != "" || address.Fragment != "" || address.User != nil
}

// listenVariable lets a container listen where its published port arrives, whatever the config says. It
// needs no users, since without them the dashboard turns away all but loopback.
const listenVariable = "LIMOBOT_LISTEN"

// overrideListen applies listenVariable, unless the server is off.
func (c *Config) overrideListen() {
	address := os.Getenv(listenVariable)
	if address == "" || c.Serve.Listen == "" {
		return
	}
	if _, _, err := net.SplitHostPort(address); err != nil {
		c.file.Fail("serve.listen", "is overridden by %s, which is %s", listenVariable, words.Quote(address)).
			Curef("set that to an address and port such as 0.0.0.0:9477")
	}
	c.Serve.Listen = address
}
