package watchdog

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/internal/store"
)

// storage holds a ledger. Times come back in zone.
type storage interface {
	// read returns an empty ledger if nothing has been stored yet.
	read(ctx context.Context, zone *time.Location) (store.Ledger, error)
	update(ctx context.Context, zone *time.Location, change func(*store.Ledger) error) error
	content(ctx context.Context, msg store.Message) ([]byte, error)
	// lock keeps other processes from sending in a lane.
	lock(lane string) (unlock func(), locked bool)
	// discard deletes the storage. It is for a spare that is empty.
	discard()
}

// onDisk is a database that other processes share.
type onDisk struct {
	dir  string
	wait time.Duration // for one of them to finish writing
	// wasBusy is set once that wait has run out. Until the next write works, nothing waits so long again.
	wasBusy bool
}

func (d *onDisk) open(ctx context.Context, zone *time.Location) (*store.Store, error) {
	wait := d.wait
	if d.wasBusy {
		wait = min(wait, 100*time.Millisecond)
	}
	db, err := store.OpenWaiting(ctx, d.dir, zone, wait)
	if store.IsBusy(err) {
		d.wasBusy = true
	}
	return db, err
}

func (d *onDisk) read(ctx context.Context, zone *time.Location) (store.Ledger, error) {
	if !store.Exists(d.dir) {
		return store.Ledger{}, nil
	}
	db, err := d.open(ctx, zone)
	if err != nil {
		return store.Ledger{}, err
	}
	defer db.Close()
	return db.Alerts.Ledger(ctx)
}

func (d *onDisk) update(ctx context.Context, zone *time.Location, change func(*store.Ledger) error) error {
	db, err := d.open(ctx, zone)
	if err != nil {
		return err
	}
	defer db.Close()
	err = db.Alerts.UpdateLedger(ctx, change)
	d.wasBusy = store.IsBusy(err)
	return err
}

func (d *onDisk) content(ctx context.Context, msg store.Message) ([]byte, error) {
	db, err := d.open(ctx, time.UTC)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	return db.Alerts.MessageContent(ctx, msg)
}

// lock uses a file for each lane, which the system releases however the process ends.
func (d *onDisk) lock(lane string) (unlock func(), locked bool) {
	path := filepath.Join(d.dir, "sending", digest(lane)+".lock")
	_ = os.Mkdir(filepath.Dir(path), 0o700)
	file := flock.New(path)
	locked, err := file.TryLock()
	if err != nil {
		return func() {}, true // with a disk too full for the lock, a second copy is better than silence
	}
	if !locked {
		return nil, false
	}
	if !isStillAtPath(file) { // its last holder has just removed it
		_ = file.Close()
		return nil, false
	}
	return func() {
		err := os.Remove(path)
		_ = file.Close()
		if err != nil { // Windows removes no file that is open
			_ = os.Remove(path)
		}
	}, true
}

// isStillAtPath reports whether the file that is locked is the one that other processes would find.
func isStillAtPath(lock *flock.Flock) bool {
	locked, err := lock.Stat()
	if err != nil {
		return false
	}
	atPath, err := os.Stat(lock.Path())
	return err == nil && os.SameFile(locked, atPath)
}

func (d *onDisk) discard() {
	if store.Exists(d.dir) {
		_ = os.RemoveAll(d.dir)
	}
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:8])
}

// inMemory is the last resort, for when nothing can be written to the disk.
type inMemory struct{ ledger store.Ledger }

func (m *inMemory) read(context.Context, *time.Location) (store.Ledger, error) {
	return m.ledger.Clone(), nil
}

func (m *inMemory) update(_ context.Context, _ *time.Location, change func(*store.Ledger) error) error {
	ledger := m.ledger.Clone()
	if err := change(&ledger); err != nil {
		return err
	}
	// Only what a database would read back is kept.
	ledger.NewRun = nil
	ledger.Incidents = slices.DeleteFunc(ledger.Incidents, func(i store.Incident) bool {
		return !i.Open() && !slices.ContainsFunc(ledger.Outbox, aboutIncident(i.ID))
	})
	m.ledger = ledger
	return nil
}

func (m *inMemory) content(_ context.Context, msg store.Message) ([]byte, error) {
	for _, kept := range m.ledger.Outbox {
		if kept.MessageID == msg.MessageID {
			return kept.Content, nil
		}
	}
	return nil, nil
}

func (m *inMemory) lock(string) (unlock func(), locked bool) { return func() {}, true }

func (m *inMemory) discard() {}
