package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/report"
)

type demoCommand struct {
	*app
	out      string
	bookings string
	at       string
	smtp     string
	history  bool
	serve    bool
	listen   string
}

type demoResult struct {
	*report.Status
	Report string   `json:"report"`
	Notes  []string `json:"notes"`
}

func newDemoCommand(a *app) *cobra.Command {
	d := &demoCommand{app: a}
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run one real cycle on a made-up hotel",
		Long: "Start a practice booking site, a spreadsheet program that holds a roster, and an inbox, all on this\n" +
			"machine. Run one cycle against them, and save the email that arrives. It needs no config.",
		Example: examples(
			"limobot demo",
			"limobot demo --serve",
			"limobot demo --bookings export.csv --config limobot.yaml --at 2013-08-20T10:00",
		),
		Args: cobra.NoArgs,
		RunE: d.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&d.out, "out", "demo-output", "save the email in `DIR`")
	flags.StringVar(&d.bookings, "bookings", "",
		"load this export `FILE` into the practice site; --config, if given, says how to read it")
	flags.StringVar(&d.at, "at", "", "report as of `TIME`")
	flags.StringVar(&d.smtp, "smtp", "",
		"send to the test mail server at `HOST:PORT`, such as Mailpit, in place of the demo's inbox")
	flags.BoolVar(&d.history, "history", false,
		"in place of the cycle, write the hotel's config and past into DIR/hotel, to try other commands on")
	flags.BoolVar(&d.serve, "serve", false, "as --history, and then serve the dashboard")
	flags.StringVar(&d.listen, "listen", "127.0.0.1:9478", "serve it on `HOST:PORT`")
	for _, flagForCycle := range []string{"bookings", "smtp"} {
		cmd.MarkFlagsMutuallyExclusive("history", flagForCycle)
		cmd.MarkFlagsMutuallyExclusive("serve", flagForCycle)
	}
	return cmd
}

func (d *demoCommand) run(cmd *cobra.Command, _ []string) (err error) {
	opts := demo.Options{Bookings: d.bookings}
	zone := demo.ReferenceConfig().Zone()
	if cmd.Flags().Changed("config") {
		if opts.Config, err = d.loadConfig(); err != nil {
			return err
		}
		zone = opts.Config.Zone()
	}
	if opts.At, err = timeFlag("at", d.at, zone); err != nil {
		return err
	}

	if !d.serve && !d.history {
		return d.runCycle(cmd.Context(), opts)
	}
	if opts.Config != nil {
		return usagef("--serve and --history make a hotel of their own; " +
			"leave out --config, or run `limobot serve` for yours")
	}
	return d.runHistory(cmd.Context(), opts.At)
}

// runCycle runs the bot once against the practice applications, and saves the mail that it sends.
func (d *demoCommand) runCycle(ctx context.Context, opts demo.Options) error {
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

	c := hotel.Config
	c.DataDir = cmp.Or(d.dataDir, c.DataDir)
	runOpts := bot.RunOptions{At: hotel.At}
	if d.smtp != "" {
		host, port, _ := net.SplitHostPort(d.smtp) // on failure the port is blank, which is refused below
		if c.Mail.Port, err = strconv.Atoi(port); err != nil {
			return usagef("--smtp is %q; write it like 127.0.0.1:1025", d.smtp)
		}
		c.Mail.Host = host
		runOpts.Out = d.out // the demo's inbox will have nothing to save
	}

	// A run whose source failed still has a stale report and an alert to show.
	status, failure := bot.New(d.log).Run(ctx, c, runOpts)
	if status == nil {
		return failure
	}
	failure = errors.Join(failure, hotel.SaveMail(d.out))
	result := demoResult{
		Status: status,
		Report: filepath.Join(d.out, "report.html"),
		Notes:  append([]string{}, hotel.Notes...),
	}
	if err := d.print(result, result.print); err != nil {
		return err
	}
	return failure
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
