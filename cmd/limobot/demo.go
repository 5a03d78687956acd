package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/report"
)

type demoResult struct {
	*report.Status
	Report string   `json:"report"`
	Notes  []string `json:"notes"`
}

func (a *app) demoCommand() *cobra.Command {
	var opts demo.Options
	var out, at, server, address string
	var history, serve bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run one real cycle on a made-up hotel",
		Long: "Start a practice booking site, a spreadsheet program that holds a roster, and an inbox, all on this\n" +
			"machine. Run one cycle against them, and save the email that arrives. It needs no config.",
		Example: "  limobot demo\n  limobot demo --serve\n  limobot demo --bookings export.csv --config limobot.yaml --at 2013-08-20T10:00",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			zone := demo.ReferenceConfig().Zone()
			if cmd.Flags().Changed("config") {
				if opts.Config, err = a.loadConfig(); err != nil {
					return err
				}
				zone = opts.Config.Zone()
			}
			if opts.At, err = timeFlag("at", at, zone); err != nil {
				return err
			}
			switch {
			case opts.Config != nil && (serve || history):
				return usagef("--serve and --history make a hotel of their own; leave out --config, or run `limobot serve` for yours")
			case serve:
				return a.demoHistory(cmd.Context(), opts.At, out, address)
			case history:
				return a.demoHistory(cmd.Context(), opts.At, out, "")
			}
			return a.demo(cmd.Context(), opts, out, server)
		},
	}
	cmd.Flags().StringVar(&out, "out", "demo-output", "save the email in `DIR`")
	cmd.Flags().StringVar(&opts.Bookings, "bookings", "", "load this export `FILE` into the practice site; --config, if given, says how to read it")
	cmd.Flags().StringVar(&at, "at", "", "report as of `TIME`")
	cmd.Flags().StringVar(&server, "smtp", "", "send to the test mail server at `HOST:PORT`, such as Mailpit, in place of the demo's inbox")
	cmd.Flags().BoolVar(&history, "history", false, "in place of the cycle, write the hotel's config and past into DIR/hotel, to try other commands on")
	cmd.Flags().BoolVar(&serve, "serve", false, "as --history, and then serve the dashboard")
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:9478", "serve it on `HOST:PORT`")
	for _, flag := range []string{"bookings", "smtp"} {
		cmd.MarkFlagsMutuallyExclusive("history", flag)
		cmd.MarkFlagsMutuallyExclusive("serve", flag)
	}
	return cmd
}

func (a *app) demo(ctx context.Context, opts demo.Options, out, server string) error {
	scratch, err := proc.NewScratch()
	if err != nil {
		return err
	}
	defer scratch.Remove()
	hotel, err := demo.Open(ctx, scratch.Dir, opts)
	if err != nil {
		return err
	}
	defer hotel.Close()
	c, run := hotel.Config, bot.RunOptions{At: hotel.At}
	c.DataDir = cmp.Or(a.dataDir, c.DataDir)
	if server != "" {
		host, port, _ := net.SplitHostPort(server)
		if c.Mail.Port, err = strconv.Atoi(port); err != nil {
			return usagef("--smtp is %q; write it like 127.0.0.1:1025", server)
		}
		c.Mail.Host, run.Out = host, out
	}

	status, failure := bot.New(a.log).Run(ctx, c, run)
	if status == nil {
		return failure
	}
	for _, message := range hotel.Inbox.Messages() {
		name := "alert"
		if slices.Equal(message.To, c.Mail.Operations) {
			name = "report"
		}
		failure = errors.Join(failure, message.Save(out, name))
	}
	result := demoResult{status, filepath.Join(out, "report.html"), append([]string{}, hotel.Notes...)}
	return cmp.Or(a.print(result, result.print), failure)
}

func (r demoResult) print(w io.Writer) {
	for _, note := range r.Notes {
		fmt.Fprintln(w, note)
	}
	for _, step := range r.Steps {
		fmt.Fprintf(w, "  %-17s %6.2f s\n", step.Name, step.Seconds)
	}
	fmt.Fprintf(w, "\n%s\n\nThe email is in %s\n", r.Verdict, r.Report)
}
