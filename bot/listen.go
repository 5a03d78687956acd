package bot

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/report/dashboard"
)

// quiet is the time after the last page at which the memory that it took is given back.
const quiet = 10 * time.Second

// listen serves the dashboard, /healthz and /metrics until stop is called. A port that is taken is
// logged, and must not keep the hotel from its reports.
func (d *daemon) listen(ctx context.Context, cfg *config.Config) (stop func()) {
	if cfg.Serve.Listen == "" {
		return func() {}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cfg.Serve.Listen)
	if err != nil {
		d.log.Error("there is no dashboard, /healthz or /metrics; give serve.listen a free port", "error", err)
		return func() {}
	}
	scheme := "http"
	if cfg.Serve.CertFile != "" {
		// Read for each connection, so that a renewal needs no restart.
		read := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return cfg.Serve.Certificate() }
		scheme, listener = "https", tls.NewListener(listener, &tls.Config{GetCertificate: read})
	}

	pages, idle := dashboard.NewServer(d.shown.Load, time.Now, d.log), time.AfterFunc(quiet, proc.Shrink)
	d.pages = pages
	routes := http.NewServeMux()
	routes.Handle("GET /healthz", d.health)
	routes.Handle("GET /metrics", promhttp.HandlerFor(d.health.registry, promhttp.HandlerOpts{DisableCompression: true}))
	routes.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		defer idle.Reset(quiet)
		pages.ServeHTTP(w, r)
	})
	server := &http.Server{
		Handler: routes, ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, IdleTimeout: time.Minute,
		ErrorLog: slog.NewLogLogger(d.log.Handler(), slog.LevelWarn),
	}
	go func() { _ = server.Serve(listener) }()
	d.log.Info("listening", "address", listener.Addr().String(), "dashboard", scheme+"://"+listener.Addr().String()+"/")
	return func() {
		_ = server.Close()
		pages.Close()
	}
}

// pauseStudies leaves the machine to a cycle.
func (d *daemon) pauseStudies() (resume func()) {
	if d.pages == nil {
		return func() {}
	}
	return d.pages.GiveWay()
}

// preparePages spares the next reader the slow work. A failure shows on the page that meets it again.
func (d *daemon) preparePages(ctx context.Context) {
	defer proc.Shrink()
	if d.pages == nil {
		return
	}
	policy := watchdog.Policy{Timeout: d.shown.Load().Watchdog.StepTimeout}
	_, _, err := watchdog.Step(ctx, d.log, policy, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, d.pages.Prepare(ctx)
	})
	if err != nil && ctx.Err() == nil {
		d.log.Warn("cannot prepare the dashboard's pages", "error", err)
	}
}
