package config

import (
	"maps"
	"slices"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

// Doubts lists what is allowed in the config but probably not meant.
func (c *Config) Doubts() []error {
	doubts := c.doubtsAboutSecrets()
	doubt := func(key, what, cure string) { doubts = append(doubts, fault.WithCure(c.Fault(key, "%s", what), cure)) }

	if c.Mail.Configured() && len(c.Mail.OnCall) == 0 && len(c.Watchdog.Webhooks) == 0 {
		doubt("mail.on_call", "is empty, so nobody is alerted when a step fails", "list who should be")
	}
	if c.Fleet.InHouseVehicles == nil && c.Roster.Configured() {
		doubt("fleet.in_house_vehicles", "is not set, so each in-house driver counts as a car",
			"set it if cars can be fewer")
	}
	isOnNetwork := c.Serve.Listen != "" && !c.Serve.Local()
	if isOnNetwork && len(c.Serve.Users) > 0 && c.Serve.CertFile == "" {
		doubt("serve.listen", "is open to the network without TLS, so passwords cross it in the clear",
			"set serve.cert_file and key_file, or put a TLS proxy in front")
	}
	return doubts
}

// doubtsAboutSecrets finds the secrets that cannot be read, and those that are written in the file itself.
func (c *Config) doubtsAboutSecrets() []error {
	var doubts []error
	secrets, addresses := c.secrets(), c.webAddresses()
	for _, key := range slices.Sorted(maps.Keys(secrets)) {
		text := secrets[key]
		_, isAddress := addresses[key] // which need not be secret
		if _, err := secret.Expand(text, c.Dir()); err != nil {
			doubts = append(doubts, c.Fault(key, "cannot be read: %v", err))
		} else if text != "" && !secret.HasReference(text) && !isAddress {
			const cure = "move it out, and put ${NAME} or ${file:PATH} here"
			doubts = append(doubts, fault.WithCure(c.Fault(key, "is written in this file"), cure))
		}
	}
	return doubts
}
