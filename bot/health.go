package bot

import (
	"encoding/json"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/report"
)

// health is what the daemon shows on /healthz and /metrics.
type health struct {
	registry                  *prometheus.Registry
	cycles                    *prometheus.CounterVec
	lastCycle, lastGood       prometheus.Gauge
	outbox, lowestBalance     prometheus.Gauge
	steps, sources, incidents *prometheus.GaugeVec

	mu      sync.Mutex
	overdue time.Time // when the next cycle should have finished
	failing []string
}

func newHealth() *health {
	h := &health{registry: prometheus.NewRegistry(), failing: []string{}}
	h.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(h.registry)
	named := func(name, help string) prometheus.GaugeOpts {
		return prometheus.GaugeOpts{Namespace: "limobot", Name: name, Help: help}
	}
	h.cycles = add.NewCounterVec(prometheus.CounterOpts(named("cycles_total", "Cycles since the daemon started.")), []string{"result"})
	h.cycles.WithLabelValues("good")
	h.cycles.WithLabelValues("failed")
	h.lastCycle = add.NewGauge(named("last_cycle_timestamp_seconds", "When the last cycle ended."))
	h.lastGood = add.NewGauge(named("last_good_cycle_timestamp_seconds", "When the last cycle with no failure ended."))
	h.outbox = add.NewGauge(named("outbox_messages", "Messages waiting to be sent."))
	h.lowestBalance = add.NewGauge(named("lowest_balance_vehicles", "Lowest supply less need in the last report."))
	h.steps = add.NewGaugeVec(named("step_duration_seconds", "Time that each step took in the last cycle."), []string{"step"})
	h.sources = add.NewGaugeVec(named("source_timestamp_seconds", "When each source last gave a good export."), []string{"source"})
	h.incidents = add.NewGaugeVec(named("incident_open", "1 for each subject that is failing."), []string{"subject"})
	return h
}

func (h *health) expect(by time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.overdue = by
}

func (h *health) cycled(status *report.Status, good bool) {
	h.cycles.WithLabelValues(map[bool]string{true: "good", false: "failed"}[good]).Inc()
	if good {
		h.lastGood.SetToCurrentTime()
	}
	for _, s := range status.Steps {
		h.steps.WithLabelValues(s.Name).Set(s.Seconds)
	}
	for _, s := range status.Sources {
		h.sources.WithLabelValues(s.Name).Set(float64(max(s.AsOf.Unix(), 0)))
	}
	if status.SupplyKnown && len(status.Hours) > 0 {
		lowest := status.Hours[0].Balance
		for _, hour := range status.Hours {
			lowest = min(lowest, hour.Balance)
		}
		h.lowestBalance.Set(float64(lowest))
	}
}

func (h *health) observe(state watchdog.State) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.outbox.Set(float64(state.Waiting))
	h.lastCycle.Set(float64(max(state.LastRun.Ended.Unix(), 0)))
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
	status, code, failing := "ok", http.StatusOK, h.failing
	switch {
	case !h.overdue.IsZero() && time.Now().After(h.overdue):
		status, code = "stuck", http.StatusServiceUnavailable
	case len(failing) > 0:
		status = "degraded"
	}
	h.mu.Unlock()
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(map[string]any{"status": status, "failing": failing})
}
