package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/internal/sys/tlsroots"
)

// secrets returns, by key, the settings that may be or hold a secret.
func (c *Config) secrets() map[string]string {
	all := map[string]string{"mail.password": c.Mail.Password, "watchdog.heartbeat": c.Watchdog.Heartbeat}
	if o := c.Mail.OAuth2; o != nil {
		all["mail.oauth2.client_secret"] = o.ClientSecret
	}
	if g := c.Mail.Graph; g != nil {
		all["mail.graph.client_secret"] = g.ClientSecret
	}
	for i, hook := range c.Watchdog.Webhooks {
		all[fmt.Sprintf("watchdog.webhooks[%d].url", i)] = hook.URL
	}
	for i, hook := range c.Notify.Webhooks {
		all[fmt.Sprintf("notify.webhooks[%d].url", i)] = hook.URL
	}
	for name, password := range c.Serve.Users {
		all["serve.users."+name] = password
	}
	return all
}

// hideSecrets makes sure that they are masked, and kept from child programs, before their first use.
// One that cannot be read is reported when it is needed.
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

// Doubts lists what is allowed in the config but probably not meant.
func (c *Config) Doubts() []error {
	var doubts []error
	secrets := c.secrets()
	for _, key := range slices.Sorted(maps.Keys(secrets)) {
		if _, err := secret.Expand(secrets[key], c.Dir()); err != nil {
			doubts = append(doubts, c.Fault(key, "cannot be read: %v", err))
		} else if secrets[key] != "" && !secret.Has(secrets[key]) && !isAddress(key) {
			doubts = append(doubts, c.Fault(key, "is written in this file; move it out, and put ${NAME} or ${file:PATH} here"))
		}
	}
	if c.Mail.Configured() && len(c.Mail.OnCall) == 0 && len(c.Watchdog.Webhooks) == 0 {
		doubts = append(doubts, c.Fault("mail.on_call", "is empty, so nobody is alerted when a step fails; list who should be"))
	}
	if c.Fleet.InHouseVehicles == nil && c.Roster.Configured() {
		doubts = append(doubts, c.Fault("fleet.in_house_vehicles", "is not set, so each in-house driver counts as a car; set it if cars can be fewer"))
	}
	if c.Serve.Listen != "" && !c.Serve.Local() && len(c.Serve.Users) > 0 && c.Serve.CertFile == "" {
		doubts = append(doubts, c.Fault("serve.listen", "is open to the network without TLS, so passwords cross it in the clear; set serve.cert_file and key_file, or put a TLS proxy in front"))
	}
	return doubts
}

// isAddress reports whether a key of secrets holds a web address, which need not be secret.
func isAddress(key string) bool {
	return strings.HasPrefix(key, "watchdog.") || strings.HasPrefix(key, "notify.")
}
