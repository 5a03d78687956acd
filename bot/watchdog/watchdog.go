// Package watchdog makes sure that nothing fails silently. It bounds and retries steps, keeps
// incidents so that on-call hear of each failure once, and delivers mail through an outbox that
// survives outages and restarts.
package watchdog

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// spareDir holds a second database, in the data folder, while the first cannot be written.
const spareDir = "spare"

// Watchdog keeps one site's incidents and outbox.
//
// They live in the site's database. The failure of that database must be told too, and only once,
// so they then go to a spare one: on disk if possible, and else in memory.
type Watchdog struct {
	log *slog.Logger

	mu       sync.Mutex
	inMemory *store.Store
	// sent remembers deliveries that the database could not record, so that none is made twice.
	sent map[string]bool
	// refused is the mail login that was last rejected, and when.
	refused struct {
		err    error
		at     time.Time
		config *config.Config
	}
}

// New returns a watchdog that logs to log.
func New(log *slog.Logger) *Watchdog { return &Watchdog{log: log, sent: map[string]bool{}} }

// Record updates the incidents from news and queues what is to be sent. It returns the fault of the
// database, if it has one, having queued everything in a spare.
func (w *Watchdog) Record(ctx context.Context, c *config.Config, news News) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	record := func(s *store.Store, news News) error {
		return s.Record(ctx, func(open []store.Incident) (store.Entry, error) { return decide(c, news, open) })
	}
	// The database's own incident is always in a spare, where it can be found when it matters.
	isStore := func(f Finding) bool { return f.Subject == Store }
	own := slices.IndexFunc(news.Findings, isStore)
	var failure error
	if own >= 0 {
		failure = news.Findings[own].Err
	}
	if failure == nil {
		rest := news
		rest.Findings = slices.DeleteFunc(slices.Clone(news.Findings), isStore)
		failure = withStore(ctx, c, c.DataDir, func(s *store.Store) error { return record(s, rest) })
	}
	if failure == nil {
		if own >= 0 {
			w.eachSpare(ctx, c, func(s *store.Store) error { return endAll(ctx, c, s, news) })
		}
		return nil
	}

	if own < 0 || news.Findings[own].Err == nil {
		news.Findings = append(slices.DeleteFunc(slices.Clone(news.Findings), isStore), Finding{Subject: Store, Step: "record", Err: failure})
	}
	if w.inMemory == nil {
		if withStore(ctx, c, filepath.Join(c.DataDir, spareDir), func(s *store.Store) error { return record(s, news) }) == nil {
			return failure
		}
		var err error
		if w.inMemory, err = store.OpenInMemory(context.WithoutCancel(ctx), c.Zone()); err != nil {
			return errors.Join(failure, err)
		}
	}
	return errors.Join(failure, record(w.inMemory, news))
}

// endAll tells of the database's recovery. Other incidents in a spare end without a word, since the
// database has now taken them over, as has a newer status report any that is waiting there.
func endAll(ctx context.Context, c *config.Config, spare *store.Store, news News) error {
	letters, err := spare.Outbox(ctx)
	for _, l := range letters {
		if l.Kind == store.StatusLetter && news.Status != nil {
			err = errors.Join(err, spare.SetWaiting(ctx, l, nil))
		}
	}
	return errors.Join(err, spare.Record(ctx, func(open []store.Incident) (store.Entry, error) {
		entry, err := decide(c, News{At: news.At, Operations: news.Operations, Findings: []Finding{{Subject: Store}}}, open)
		for _, i := range open {
			i.Ended = news.At
			entry.Incidents = append(entry.Incidents, i)
		}
		return entry, err
	}))
}

func withStore(ctx context.Context, c *config.Config, dir string, use func(*store.Store) error) error {
	s, err := store.Open(ctx, dir, c.Zone())
	if err != nil {
		return err
	}
	defer s.Close()
	return use(s)
}

// eachSpare calls use with the spare databases that exist, and drops one that has no more to do.
func (w *Watchdog) eachSpare(ctx context.Context, c *config.Config, use func(*store.Store) error) {
	spent := false
	useAndJudge := func(s *store.Store) error {
		err := use(s)
		letters, lettersErr := s.Outbox(ctx)
		open, openErr := s.OpenIncidents(ctx)
		spent = len(letters)+len(open) == 0 && errors.Join(err, lettersErr, openErr) == nil
		return err
	}
	var err error
	if dir := filepath.Join(c.DataDir, spareDir); exists(filepath.Join(dir, store.FileName)) {
		if err = withStore(ctx, c, dir, useAndJudge); spent {
			_ = os.RemoveAll(dir)
		}
	}
	if w.inMemory != nil {
		if err = errors.Join(err, useAndJudge(w.inMemory)); spent {
			_ = w.inMemory.Close()
			w.inMemory = nil
		}
	}
	if err != nil {
		w.log.Debug("a spare database failed", "error", err)
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// State is what the watchdog has in hand.
type State struct {
	LastRun   store.Run
	Incidents []store.Incident
	Waiting   int // letters in the outbox
}

// State reads the database and its spares. One that cannot be read adds nothing.
func (w *Watchdog) State(ctx context.Context, c *config.Config) State {
	w.mu.Lock()
	defer w.mu.Unlock()
	var state State
	read := func(s *store.Store) error {
		run, runErr := s.LastRun(ctx)
		open, openErr := s.OpenIncidents(ctx)
		letters, lettersErr := s.Outbox(ctx)
		if run.Ended.After(state.LastRun.Ended) {
			state.LastRun = run
		}
		state.Incidents, state.Waiting = append(state.Incidents, open...), state.Waiting+len(letters)
		return errors.Join(runErr, openErr, lettersErr)
	}
	_ = withStore(ctx, c, c.DataDir, read)
	w.eachSpare(ctx, c, read)
	return state
}
