package watchdog

import (
	"context"
	"path/filepath"
	"reflect"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// spareDir holds a second database, in the data folder, while the first cannot be written.
const spareDir = "spare"

// stateStore is one of the stores in which a watchdog keeps its state: the site's database, or a spare. A new
// incident or message goes to the first store that can be written, and stays there until it is done with.
type stateStore struct {
	storage storage
	spare   bool // it is removed once it is empty
	// unsaved holds the changes that could not be written. They are applied to every read, so nothing is sent twice.
	unsaved []func(state)
}

func botStores(dataDir string) []*stateStore {
	const wait = 30 * time.Second
	return []*stateStore{
		{storage: &onDisk{dir: dataDir, wait: wait}},
		{storage: &onDisk{dir: filepath.Join(dataDir, spareDir), wait: wait}, spare: true},
		{storage: &inMemory{}, spare: true},
	}
}

func lookoutStores(dataDir string) []*stateStore {
	return []*stateStore{
		{storage: &onDisk{dir: filepath.Join(dataDir, store.WatchdogDir), wait: 2 * time.Second}},
		{storage: &inMemory{}, spare: true},
	}
}

// stateOf returns the state of a stored ledger, with the unsaved changes applied to it.
func (st *stateStore) stateOf(c *config.Config, ledger *store.Ledger) state {
	s := newState(ledger, c)
	for _, change := range st.unsaved {
		change(s)
	}
	return s
}

// read returns the state as it stands, less what is no longer to be sent.
func (st *stateStore) read(ctx context.Context, c *config.Config) (state, error) {
	ledger, err := st.storage.read(ctx, c.Zone())
	if err != nil {
		return newState(&store.Ledger{}, c), err
	}
	s := st.stateOf(c, &ledger)
	s.prune()
	return s, nil
}

// update changes the state, all or nothing.
func (st *stateStore) update(ctx context.Context, c *config.Config, change func(state) error) error {
	err := st.storage.update(ctx, c.Zone(), func(ledger *store.Ledger) error {
		s := st.stateOf(c, ledger)
		s.prune()
		if err := change(s); err != nil {
			return err
		}
		s.prune()
		return s.queueMissedAlerts()
	})
	if err == nil {
		st.unsaved = nil
	}
	return err
}

// updateOrBuffer makes a change that holds even if it cannot be written, or the bot is being stopped.
func (st *stateStore) updateOrBuffer(ctx context.Context, c *config.Config, change func(state)) {
	st.unsaved = append(st.unsaved, change)
	_ = st.update(context.WithoutCancel(ctx), c, unchanged) // the next update tries again
}

// clearHourlyFailures clears the failures in s that a successful attempt from another store has disproved. Reports
// move between stores whenever the database fails or recovers.
func (st *stateStore) clearHourlyFailures(ctx context.Context, c *config.Config, s state, a attempt) {
	topic := topicOf(a.message)
	if !isHourly(topic) {
		return
	}
	for _, recipient := range a.recipients {
		if a.failures[recipient] == nil && s.failureOf(recipient, topic) != nil {
			st.updateOrBuffer(ctx, c, func(s state) { s.clearFailure(recipient, topic) })
		}
	}
}

// dropOlderReports drops the reports in s, which a newer report in another store has overtaken.
func (st *stateStore) dropOlderReports(ctx context.Context, c *config.Config, s state) {
	if overtaken := s.hourlyMessageIDs(); len(overtaken) > 0 {
		st.updateOrBuffer(ctx, c, func(s state) { s.dropMessages(overtaken) })
	}
}

// updateIncidents applies what news says of the incidents that are open in s, and nothing else.
func (st *stateStore) updateIncidents(ctx context.Context, c *config.Config, s state, news News) {
	findings := news.only(func(f Finding) bool { return s.openIncident(f.Subject) != nil }).Findings
	if len(findings) == 0 {
		return
	}
	update := News{At: news.At, Operations: news.Operations, Findings: findings}
	_ = st.update(ctx, c, func(s state) error { return s.applyNews(update) }) // the next news tries again
}

func unchanged(state) error { return nil }

// refresh saves what the passing of time or an edit to the config has changed, and returns the state. It also removes
// a spare that is empty.
func (st *stateStore) refresh(ctx context.Context, c *config.Config) (state, error) {
	stored, err := st.storage.read(ctx, c.Zone())
	if err != nil {
		return st.read(ctx, c)
	}
	copied := stored.Clone()
	s := st.stateOf(c, &copied)
	s.prune()
	hasChanged := !reflect.DeepEqual(stored, copied)
	if hasChanged || len(s.missedAlerts()) > 0 {
		_ = st.update(ctx, c, unchanged) // a state that cannot be written still has messages to send
		return st.read(ctx, c)
	}
	if st.spare && len(stored.Outbox)+len(stored.Incidents) == 0 {
		st.storage.discard()
	}
	return s, nil
}

// lastRun returns the zero Run where none can be read.
func (st *stateStore) lastRun(ctx context.Context, c *config.Config) store.Run {
	disk, ok := st.storage.(*onDisk)
	if !ok || !store.Exists(disk.dir) {
		return store.Run{}
	}
	db, err := disk.open(ctx, c.Zone())
	if err != nil {
		return store.Run{}
	}
	defer db.Close()
	run, _ := db.Reporting.LastRun(ctx)
	return run
}
