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

// idleBeforeShrink is how long after the last page the memory that the dashboard took is given back.
const idleBeforeShrink = 10 * time.Second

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
		// The certificate is read for each connection, so that a renewal needs no restart.
		readCertificate := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return cfg.Serve.Certificate() }
		listener = tls.NewListener(listener, &tls.Config{GetCertificate: readCertificate})
		scheme = "https"
	}

	d.pages = dashboard.NewServer(d.liveConfig.Load, time.Now, d.log)
	server := &http.Server{
		Handler:           d.routes(),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute,
		IdleTimeout:       time.Minute,
		ErrorLog:          slog.NewLogLogger(d.log.Handler(), slog.LevelWarn),
	}
	go func() { _ = server.Serve(listener) }()
	address := listener.Addr().String()
	d.log.Info("listening", "address", address, "dashboard", scheme+"://"+address+"/")
	return func() {
		_ = server.Close()
		d.pages.Close()
	}
}

func (d *daemon) routes() http.Handler {
	shrinkWhenIdle := time.AfterFunc(idleBeforeShrink, proc.ReleaseMemory)
	metrics := promhttp.HandlerFor(d.health.registry, promhttp.HandlerOpts{DisableCompression: true})
	routes := http.NewServeMux()
	routes.Handle("GET /healthz", d.health)
	routes.Handle("GET /metrics", metrics)
	routes.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		defer shrinkWhenIdle.Reset(idleBeforeShrink)
		d.pages.ServeHTTP(w, r)
	})
	return routes
}

// pauseStudies pauses the dashboard's long calculations, so that a cycle has the machine to itself.
func (d *daemon) pauseStudies() (resume func()) {
	if d.pages == nil {
		return func() {}
	}
	return d.pages.GiveWay()
}

// preparePages does the dashboard's slow work ahead of the next visitor. A failure is only logged, since the page
// that needs the work will meet it again and show it.
func (d *daemon) preparePages(ctx context.Context) {
	defer proc.ReleaseMemory()
	if d.pages == nil {
		return
	}
	policy := watchdog.Policy{Timeout: d.liveConfig.Load().Watchdog.StepTimeout}
	_, _, err := watchdog.Step(ctx, d.log, policy, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, d.pages.Prepare(ctx)
	})
	if err != nil && ctx.Err() == nil {
		d.log.Warn("cannot prepare the dashboard's pages", "error", err)
	}
}
