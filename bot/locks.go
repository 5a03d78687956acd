package bot

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The lock files in the data folder. The system releases a lock however its process ends.
const (
	serveLock = "serve.lock" // held by the daemon for as long as it runs
	cycleLock = "cycle.lock" // held by any process while it makes a report
)

// briefLockWait is how long to wait for the database when a hung bot may be holding it.
const briefLockWait = 250 * time.Millisecond

// lockCycle waits until no other process is in a cycle for this data folder.
// Where the lock cannot be made at all, the cycle goes ahead and reports the folder's fault.
func (b *Bot) lockCycle(ctx context.Context, cfg *config.Config) (unlock func()) {
	_ = os.MkdirAll(cfg.DataDir, 0o700)
	lock := flock.New(filepath.Join(cfg.DataDir, cycleLock))
	if locked, err := lock.TryLock(); !locked && err == nil {
		b.log.Info("waiting for another cycle to finish")
		_, _ = lock.TryLockContext(ctx, 200*time.Millisecond)
	}
	return func() { _ = lock.Close() }
}

// lockDaemon makes this the only daemon of a data folder.
func lockDaemon(ctx context.Context, dataDir string) (unlock func(), err error) {
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return nil, fault.Causef("cannot make the data folder: %w", err).Curef("check data_dir")
	}
	lock := flock.New(filepath.Join(dataDir, serveLock))
	locked, err := tryBriefly(ctx, lock)
	if err != nil {
		return nil, err
	}
	if !locked {
		return nil, fault.Causef("another limobot serve is already running on %s", dataDir).
			Curef("stop that one, or give this one its own data_dir")
	}
	return func() { _ = lock.Close() }, nil
}

// tryBriefly waits a moment for a lock, since isServing in another process may be holding it for an instant.
func tryBriefly(ctx context.Context, lock *flock.Flock) (locked bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	locked, err = lock.TryLockContext(ctx, 20*time.Millisecond)
	if err != nil && ctx.Err() == nil {
		return false, fault.Causef("cannot lock the data folder: %w", err).Curef("check that this user may write there")
	}
	return locked, nil
}

// isServing reports whether a daemon is running on a data folder.
func isServing(dataDir string) bool {
	lock := flock.New(filepath.Join(dataDir, serveLock))
	defer lock.Close()
	free, err := lock.TryRLock()
	return !free && err == nil
}

// isDatabaseBusy reports whether another process is holding the database's write lock.
func isDatabaseBusy(ctx context.Context, cfg *config.Config) bool {
	if !store.Exists(cfg.DataDir) {
		return false
	}
	db, err := store.OpenWaiting(ctx, cfg.DataDir, cfg.Zone(), briefLockWait)
	if err != nil {
		return store.IsBusy(err)
	}
	defer db.Close()
	return store.IsBusy(db.CheckWritable(ctx))
}
