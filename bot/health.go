package bot

import (
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// health is what the daemon shows on /healthz and /metrics.
type health struct {
	registry                  *prometheus.Registry
	cycles                    *prometheus.CounterVec
	lastCycle, lastGood       prometheus.Gauge
	outbox, lowestBalance     prometheus.Gauge
	steps, sources, incidents *prometheus.GaugeVec

	updating sync.Mutex // held by update

	mu        sync.Mutex
	deadline  time.Time // when the next cycle should have finished
	lastEnded time.Time
	failing   []string
}

func newHealth() *health {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	opts := func(name, help string) prometheus.GaugeOpts {
		return prometheus.GaugeOpts{Namespace: "limobot", Name: name, Help: help}
	}
	gauge := func(name, help string) prometheus.Gauge { return factory.NewGauge(opts(name, help)) }
	gaugeBy := func(label, name, help string) *prometheus.GaugeVec {
		return factory.NewGaugeVec(opts(name, help), []string{label})
	}

	cyclesOpts := prometheus.CounterOpts(opts("cycles_total", "Cycles since the daemon started."))
	cycles := factory.NewCounterVec(cyclesOpts, []string{"result"})
	// Both results are shown from the start, at 0.
	cycles.WithLabelValues("good")
	cycles.WithLabelValues("failed")

	return &health{
		registry:      registry,
		cycles:        cycles,
		lastCycle:     gauge("last_cycle_timestamp_seconds", "When the last cycle ended."),
		lastGood:      gauge("last_good_cycle_timestamp_seconds", "When the last cycle with no failure ended."),
		outbox:        gauge("outbox_messages", "Messages waiting to be sent."),
		lowestBalance: gauge("lowest_balance_vehicles", "Lowest supply less need in the last report."),
		steps:         gaugeBy("step", "step_duration_seconds", "Time that each step took in the last cycle."),
		sources:       gaugeBy("source", "source_timestamp_seconds", "When each source last gave a good export."),
		incidents:     gaugeBy("subject", "incident_open", "1 for each subject that is failing."),
		failing:       []string{},
	}
}

// timestamp is a time as a gauge shows it. The zero time is 0.
func timestamp(t time.Time) float64 { return float64(max(t.Unix(), 0)) }

func (h *health) setDeadline(by time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.deadline = by
}

func (h *health) recordCycle(status *report.Status, good bool) {
	if good {
		h.cycles.WithLabelValues("good").Inc()
		h.lastGood.SetToCurrentTime()
	} else {
		h.cycles.WithLabelValues("failed").Inc()
	}
	h.setReportGauges(status)
}

// restore sets the gauges as they were before a restart. A database that cannot be read leaves them at 0, and
// the first cycle tells of it.
func (h *health) restore(ctx context.Context, cfg *config.Config) {
	db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
	if err != nil {
		return
	}
	defer db.Close()
	good, _ := db.Reporting.LastGoodRun(ctx)
	last, _ := db.Reporting.LastRun(ctx)
	h.lastGood.Set(timestamp(good.Ended))
	// The good run has figures that a failed one may lack.
	for _, run := range []store.Run{good, last} {
		var status report.Status
		if json.Unmarshal(run.Report, &status) == nil {
			h.setReportGauges(&status)
		}
	}
}

func (h *health) setReportGauges(status *report.Status) {
	for _, s := range status.Steps {
		h.steps.WithLabelValues(s.Name).Set(s.Seconds)
	}
	for _, s := range status.Sources {
		h.sources.WithLabelValues(s.Name).Set(timestamp(s.AsOf))
	}
	if status.SupplyKnown && len(status.Hours) > 0 {
		lowest := status.Hours[0].Balance
		for _, hour := range status.Hours {
			lowest = min(lowest, hour.Balance)
		}
		h.lowestBalance.Set(float64(lowest))
	}
}

func (h *health) setLastCycle(at time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.lastEnded = at
}

// update shows the watchdog's state. It calls read under a lock, so that an older reading never replaces a newer.
func (h *health) update(read func() watchdog.State) {
	h.updating.Lock()
	defer h.updating.Unlock()
	state := read()
	h.mu.Lock()
	defer h.mu.Unlock()
	h.outbox.Set(float64(state.Waiting))
	h.lastCycle.Set(timestamp(state.LastRun.Ended))
	h.incidents.Reset()
	h.failing = []string{}
	for _, i := range state.Incidents {
		h.incidents.WithLabelValues(i.Subject).Set(1)
		h.failing = append(h.failing, i.Subject)
	}
}

// ServeHTTP answers 503 only when the daemon is stuck, which a restart may cure. A failing source
// is named in the body, and restarting would not help it.
func (h *health) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	h.mu.Lock()
	answer := Health{Status: "ok", Failing: h.failing, LastCycle: h.lastEnded.Truncate(time.Second)}
	code := http.StatusOK
	switch {
	case !h.deadline.IsZero() && time.Now().After(h.deadline):
		answer.Status = Stuck
		code = http.StatusServiceUnavailable
	case len(answer.Failing) > 0:
		answer.Status = "degraded"
	}
	h.mu.Unlock()
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(answer)
}
