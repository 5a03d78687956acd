package bot

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Stuck is the status of a daemon whose cycle is overdue.
const Stuck = "stuck"

// Health is a daemon's answer on /healthz.
type Health struct {
	Status  string   `json:"status"` // ok, degraded or Stuck
	Failing []string `json:"failing"`
	// LastCycle is when the last cycle ended, once there has been one since the daemon started.
	LastCycle time.Time `json:"last_cycle,omitzero"`
}

// AskHealth asks the daemon that runs on this machine with cfg.
func AskHealth(ctx context.Context, cfg *config.Config) (Health, error) {
	host, port, err := net.SplitHostPort(cfg.Serve.Listen)
	if err != nil {
		return Health{}, fault.WithCure(cfg.Fault("serve.listen", "is off, so the bot cannot be asked"),
			"give it a loopback address")
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	scheme := "http"
	if cfg.Serve.CertFile != "" {
		scheme = "https"
	}
	health, err := getHealth(ctx, scheme+"://"+net.JoinHostPort(host, port)+"/healthz")
	if err != nil {
		return Health{}, fault.Causef("the bot does not answer (%w)", err).Curef("start `limobot serve`")
	}
	return health, nil
}

func getHealth(ctx context.Context, address string) (health Health, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return health, err
	}
	// The certificate is for the name that other machines use, so it cannot be verified here. Nothing secret is sent.
	transport := &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, DisableKeepAlives: true}
	client := &http.Client{Timeout: 5 * time.Second, Transport: transport}
	response, err := client.Do(request)
	if err != nil {
		return health, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK && response.StatusCode != http.StatusServiceUnavailable {
		return health, fmt.Errorf("something else gave HTTP %d", response.StatusCode)
	}
	err = json.NewDecoder(response.Body).Decode(&health)
	return health, err
}
