package main

import (
	"cmp"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/words"
)

type healthResult struct {
	Status  string   `json:"status"`
	Failing []string `json:"failing"`
}

func (a *app) healthCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "health",
		Short:   "Ask the running bot whether it is well",
		Long:    "Ask the running bot's /healthz. The exit status is 1 if it is dead or stuck, which a restart may cure.",
		Example: "  limobot health",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			host, port, err := net.SplitHostPort(c.Serve.Listen)
			if err != nil {
				return c.Fault("serve.listen", "is off, so the bot cannot be asked; give it a loopback address")
			}
			if host == "" || net.ParseIP(host).IsUnspecified() {
				host = "localhost"
			}
			address := map[bool]string{true: "http://", false: "https://"}[c.Serve.CertFile == ""] + net.JoinHostPort(host, port) + "/healthz"
			// Nothing secret is sent, and the certificate is for the name that others use.
			client := http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}
			var r healthResult
			response, err := client.Get(address)
			if err == nil {
				defer response.Body.Close()
				err = json.NewDecoder(response.Body).Decode(&r)
			}
			if err != nil {
				return fmt.Errorf("the bot does not answer (%w); start `limobot serve`", err)
			}
			if response.StatusCode != http.StatusOK {
				err = errors.New("the bot's cycle is overdue; restart it")
			}
			return cmp.Or(a.print(r, func(w io.Writer) {
				fmt.Fprintf(w, "%s; failing: %s\n", r.Status, cmp.Or(words.And(r.Failing), "nothing"))
			}), err)
		},
	}
}
