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

type demoHistory struct {
	Config    string `json:"config"`
	Report    string `json:"report"`
	Dashboard string `json:"dashboard,omitempty"`
}

// demoHistory writes the made-up hotel's past under out, and runs one cycle on it. With an address,
// it then serves the dashboard until ctx ends.
func (a *app) demoHistory(ctx context.Context, at time.Time, out, address string) (err error) {
	var listener net.Listener
	if address != "" {
		if !(config.Serve{Listen: address}).Local() {
			return usagef("--listen is %q; the demo has no login, so use a loopback address such as 127.0.0.1:9478", address)
		}
		if listener, err = new(net.ListenConfig).Listen(ctx, "tcp", address); err != nil {
			return fault.WithCure(err, "choose a free port with --listen")
		}
		defer listener.Close()
	}
	if at.IsZero() {
		at = time.Now().Truncate(time.Hour)
	}
	a.log.Info("making the history of this year and the last")
	past := demo.History{At: at, Days: demo.DaysSinceLastYearBegan(at), Weeks: 1, EarlierWeeks: 12, WithClasses: true}
	c, err := past.Write(ctx, filepath.Join(out, "hotel"))
	if err != nil {
		return err
	}
	inbox, err := demo.OpenInbox(ctx)
	if err != nil {
		return err
	}
	defer inbox.Close()
	c.Mail.Port = inbox.Port
	result := demoHistory{Config: filepath.Join(c.Dir(), "limobot.yaml"), Report: filepath.Join(out, "report.html")}
	if listener != nil {
		c.Serve.URL = "http://" + listener.Addr().String()
		result.Dashboard = c.Serve.URL + "/"
	}
	if _, err := bot.New(a.log).Run(ctx, c, bot.RunOptions{At: at, Out: out}); err != nil {
		return err
	}
	err = a.print(result, func(w io.Writer) {
		fmt.Fprintf(w, "The hotel is in %s, where every command can work on it.\n", c.Dir())
		fmt.Fprintf(w, "Its last email is in %s.\n", result.Report)
		if listener != nil {
			fmt.Fprintf(w, "Its dashboard is at %s until you press Ctrl+C.\n", result.Dashboard)
		}
	})
	if err != nil || listener == nil {
		return err
	}
	pages := dashboard.NewServer(func() *config.Config { return c }, slowClock(at), a.log)
	defer pages.Close()
	if err := pages.Prepare(ctx); err != nil && ctx.Err() == nil {
		return err
	}
	// They run while the visitor looks at the other pages.
	if err := pages.StartStudies(ctx, "demo"); err != nil && ctx.Err() == nil {
		return err
	}
	server := &http.Server{Handler: pages, ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err = server.Serve(listener); errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// slowClock runs from at for a quarter of an hour and then stops, so that the one report stays current.
func slowClock(at time.Time) func() time.Time {
	began := time.Now()
	return func() time.Time { return at.Add(min(time.Since(began), 15*time.Minute)) }
}
