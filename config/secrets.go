package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/internal/sys/tlsroots"
)

// secrets returns, by key, the settings that may be a secret or hold one.
func (c *Config) secrets() map[string]string {
	all := c.webAddresses()
	all["mail.password"] = c.Mail.Password
	if c.Mail.OAuth2 != nil {
		all["mail.oauth2.client_secret"] = c.Mail.OAuth2.ClientSecret
	}
	if c.Mail.Graph != nil {
		all["mail.graph.client_secret"] = c.Mail.Graph.ClientSecret
	}
	for name, password := range c.Serve.Users {
		all["serve.users."+name] = password
	}
	return all
}

// webAddresses returns, by key, the addresses of the heartbeat and the webhooks.
func (c *Config) webAddresses() map[string]string {
	all := map[string]string{}
	if c.Watchdog.Heartbeat != "" {
		all["watchdog.heartbeat"] = c.Watchdog.Heartbeat
	}
	for i, hook := range c.Watchdog.Webhooks {
		all[fmt.Sprintf("watchdog.webhooks[%d].url", i)] = hook.URL
	}
	for i, hook := range c.Notify.Webhooks {
		all[fmt.Sprintf("notify.webhooks[%d].url", i)] = hook.URL
	}
	return all
}

// hideSecrets makes sure that the secrets are masked, and kept from child programs, before their first use.
// A secret that cannot be read is reported when it is needed.
func (c *Config) hideSecrets() {
	for _, text := range c.secrets() {
		if value, err := secret.Expand(text, c.Dir()); err == nil {
			secret.Hide(value)
		}
	}
}

// CheckChannelFiles makes sure that this process can read what mail, the webhooks and the heartbeat need.
func (c *Config) CheckChannelFiles() error {
	secrets := c.secrets()
	for _, key := range slices.Sorted(maps.Keys(secrets)) {
		if _, err := secret.Expand(secrets[key], c.Dir()); err != nil && !strings.HasPrefix(key, "serve.") {
			return c.Fault(key, "cannot be read: %v", err)
		}
	}
	if _, err := tlsroots.Roots(c.Mail.CAFile); err != nil {
		return c.Fault("mail.ca_file", "cannot be used: %v", err)
	}
	return nil
}
