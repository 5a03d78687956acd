// Package watchdog makes sure that nothing fails silently. It bounds and retries steps, keeps
// incidents so that on-call hear of each failure once, and delivers mail through an outbox that
// survives outages and restarts.
//
// Start with Watchdog.Record, which turns what a cycle found (News) into incidents and outbox messages, and then
// Watchdog.Deliver, which sends them. Step stands apart: it runs one piece of work with a timeout and retries.
//
// The rules of who is told what are methods of state, which does no I/O. A stateStore keeps a state in a database
// or in memory, a pass goes once over the outbox, and a sender talks to the servers.
package watchdog

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// Watchdog keeps one site's incidents and outbox.
//
// They live in the site's database. A failure of that database must be announced too, and only once,
// so they then go to a spare store: on disk if possible, and otherwise in memory.
type Watchdog struct {
	log        *slog.Logger
	watchesBot bool // it was made by NewLookout
	newStores  func(dataDir string) []*stateStore
	sender     sender
	followed   atomic.Pointer[config.Config]

	// mu guards the fields below it, and the stores themselves. It is never held while a server is waited for.
	mu      sync.Mutex
	stores  map[string][]*stateStore // by data folder
	sending map[lane]bool
	lastRun store.Run // in case it could not be stored
	retryAt time.Time // when a waiting message is next due, or zero
	// settings is the deliveryFingerprint with which the outbox was last tried.
	settings string
}

// New returns a watchdog that logs to log.
func New(log *slog.Logger) *Watchdog {
	return &Watchdog{
		log: log, newStores: botStores, sender: &networkSender{log: log},
		stores: map[string][]*stateStore{}, sending: map[lane]bool{},
	}
}

// NewLookout returns a watchdog for a process that watches the bot. Its incidents and outbox are its own,
// so that it never waits on the bot's database.
func NewLookout(log *slog.Logger) *Watchdog {
	w := New(log)
	w.watchesBot, w.newStores = true, lookoutStores
	return w
}

// Follow makes c the config in force, in place of the one that a call was given. A daemon calls it after
// each edit, so that work that began before the edit does not write to the old addresses.
func (w *Watchdog) Follow(c *config.Config) { w.followed.Store(c) }

func (w *Watchdog) currentConfig(given *config.Config) *config.Config {
	if c := w.followed.Load(); c != nil && c.DataDir == given.DataDir {
		return c
	}
	return given
}

// storesOf returns a site's main store, and then its spares in order of preference.
func (w *Watchdog) storesOf(c *config.Config) []*stateStore {
	if w.stores[c.DataDir] == nil {
		w.stores[c.DataDir] = w.newStores(c.DataDir)
	}
	return w.stores[c.DataDir]
}

// states returns the state in each store. A store that cannot be read gives an empty state.
func (w *Watchdog) states(ctx context.Context, c *config.Config) []state {
	var states []state
	for _, st := range w.storesOf(c) {
		s, _ := st.read(ctx, c)
		states = append(states, s)
	}
	return states
}

func anyOpen(states []state, subject string) bool {
	return slices.ContainsFunc(states, func(s state) bool { return s.openIncident(subject) != nil })
}

// Record updates the incidents from news and queues what is to be sent. If the database has failed, Record queues
// everything in a spare store instead, and returns that failure.
func (w *Watchdog) Record(ctx context.Context, c *config.Config, news News) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if news.Run != nil {
		w.lastRun = store.Run{At: news.Run.At, Began: news.Run.Began, Ended: news.Run.Ended, Good: news.Run.Good}
	}
	w.retryAt = time.Now().Add(shortestRetry)
	return w.record(ctx, w.currentConfig(c), news)
}

// These stand for an index into the result of storesOf.
const (
	noStore    = -1
	mainStore  = 0
	firstSpare = 1
)

func (w *Watchdog) record(ctx context.Context, c *config.Config, news News) error {
	stores, states := w.storesOf(c), w.states(ctx, c)
	isOpen := func(f Finding) bool { return anyOpen(states, f.Subject) }
	if !news.needsRecording(isOpen) {
		return nil
	}
	// A finding about an open incident belongs to the store that has the incident. The rest of the news goes to
	// the first store that can be written.
	writeTo := func(st *stateStore) error {
		return st.update(ctx, c, func(s state) error {
			belongsHere := func(f Finding) bool { return s.openIncident(f.Subject) != nil || !isOpen(f) }
			return s.applyNews(news.only(belongsHere))
		})
	}

	storeErr := news.failureOf(Store)
	if storeErr == nil {
		storeErr = writeTo(stores[mainStore])
	}
	if storeErr == nil {
		w.updateOtherStores(ctx, c, states, news, mainStore)
		return nil
	}
	if ctx.Err() != nil {
		return storeErr
	}

	news.Ping = false
	if !w.watchesBot && news.failureOf(Store) == nil {
		news = news.with(Finding{Subject: Store, Step: "record", Err: storeErr})
	}
	takenBy := noStore
	for i := firstSpare; i < len(stores); i++ {
		if writeTo(stores[i]) == nil {
			takenBy = i
			break
		}
	}
	w.updateOtherStores(ctx, c, states, news, takenBy)
	return storeErr
}

// updateOtherStores sees to the stores that did not take the news. They may hold reports that are now out of date,
// and incidents that the news is about. If no store took the news, only the spares are updated.
func (w *Watchdog) updateOtherStores(ctx context.Context, c *config.Config, states []state, news News, takenBy int) {
	stores := w.storesOf(c)
	for i, s := range states {
		if i == takenBy || (i == mainStore && takenBy == noStore) {
			continue
		}
		if news.Status != nil {
			stores[i].dropOlderReports(ctx, c, s)
		}
		if i > takenBy {
			stores[i].updateIncidents(ctx, c, s, news)
		}
	}
}

// State is a summary of the last cycle, the open incidents and the outbox.
type State struct {
	LastRun   store.Run
	Incidents []store.Incident
	Waiting   int // messages in the outbox
}

// State reads the database and its spares. One that cannot be read adds nothing.
func (w *Watchdog) State(ctx context.Context, c *config.Config) State {
	w.mu.Lock()
	defer w.mu.Unlock()
	summary := State{LastRun: w.lastRun}
	for _, st := range w.storesOf(c) {
		latest := summary.LastRun.Ended.Truncate(time.Second) // stored times are in whole seconds
		if run := st.lastRun(ctx, c); !run.Ended.Before(latest) {
			summary.LastRun = run
		}
	}
	for _, s := range w.states(ctx, w.currentConfig(c)) {
		for _, incident := range s.Incidents {
			if incident.Open() {
				summary.Incidents = append(summary.Incidents, incident)
			}
		}
		summary.Waiting += store.CountMessages(s.Outbox)
	}
	return summary
}
