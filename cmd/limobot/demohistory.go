package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report/dashboard"
)

type demoHistoryResult struct {
	Config    string `json:"config"`
	Report    string `json:"report"`
	Dashboard string `json:"dashboard,omitempty"`
}

// runHistory writes the made-up hotel's past, and runs one cycle on it. With --serve, it then serves the dashboard
// until ctx ends.
func (d *demoCommand) runHistory(ctx context.Context, at time.Time) (err error) {
	// The port is taken first, so that a busy one is found before the slow work.
	var listener net.Listener
	if d.serve && d.listen != "" {
		if listener, err = listenOnLoopback(ctx, d.listen); err != nil {
			return err
		}
		defer listener.Close()
	}
	if at.IsZero() {
		at = time.Now().Truncate(time.Hour)
	}

	d.log.Info("making the history of this year and the last")
	past := demo.History{At: at, Days: demo.DaysSinceLastYearBegan(at), Weeks: 1, EarlierWeeks: 12, WithClasses: true}
	c, err := past.Write(ctx, filepath.Join(d.out, "hotel"))
	if err != nil {
		return err
	}
	inbox, err := demo.OpenInbox(ctx)
	if err != nil {
		return err
	}
	defer inbox.Close()
	c.Mail.Port = inbox.Port

	result := demoHistoryResult{
		Config: filepath.Join(c.Dir(), "limobot.yaml"),
		Report: filepath.Join(d.out, "report.html"),
	}
	if listener != nil {
		c.Serve.URL = "http://" + listener.Addr().String()
		result.Dashboard = c.Serve.URL + "/"
	}
	if _, err := bot.New(d.log).Run(ctx, c, bot.RunOptions{At: at, Out: d.out}); err != nil {
		return err
	}
	if err := d.print(result, result.print); err != nil {
		return err
	}
	if listener == nil {
		return nil
	}
	return d.serveDashboard(ctx, c, at, listener)
}

func (r demoHistoryResult) print(w io.Writer) {
	fmt.Fprintf(w, "The hotel is in %s, where every command can work on it.\n", filepath.Dir(r.Config))
	fmt.Fprintf(w, "Its last email is in %s.\n", r.Report)
	if r.Dashboard != "" {
		fmt.Fprintf(w, "Its dashboard is at %s until you press Ctrl+C.\n", r.Dashboard)
	}
}

func listenOnLoopback(ctx context.Context, address string) (net.Listener, error) {
	if !(config.Serve{Listen: address}).Local() {
		return nil, usagef("--listen is %q; the demo has no login, so use a loopback address such as 127.0.0.1:9478",
			address)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	return listener, fault.WithCure(err, "choose a free port with --listen")
}

// serveDashboard serves until ctx ends. That is how the visitor leaves, so it is no failure at any stage.
func (d *demoCommand) serveDashboard(ctx context.Context, c *config.Config, at time.Time, listener net.Listener) error {
	pages := dashboard.NewServer(func() *config.Config { return c }, stoppingClock(at), d.log)
	defer pages.Close()
	if err := pages.Prepare(ctx); err != nil && ctx.Err() == nil {
		return err
	}
	// The studies run while the visitor looks at the other pages.
	if err := pages.StartStudies(ctx, "demo"); err != nil && ctx.Err() == nil {
		return err
	}

	server := &http.Server{Handler: pages, ReadHeaderTimeout: 10 * time.Second}
	stopWatching := context.AfterFunc(ctx, func() { _ = server.Close() })
	defer stopWatching()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// stoppingClock runs from at for a quarter of an hour and then stops, so that the demo's only report stays current.
func stoppingClock(at time.Time) func() time.Time {
	began := time.Now()
	return func() time.Time { return at.Add(min(time.Since(began), 15*time.Minute)) }
}
