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

// Restored says what Restore has put in place.
type Restored struct {
	Jobs    int       `json:"jobs"`
	LastRun time.Time `json:"last_run,omitzero"`
	// Replaced is the folder that now holds the database that was there, if there was one.
	Replaced string `json:"replaced,omitempty"`
}

// Restore puts a backup in place of the site's database. It refuses while the bot is at work.
func Restore(ctx context.Context, cfg *config.Config, backup string) (Restored, error) {
	if err := os.MkdirAll(cfg.DataDir, 0o700); err != nil {
		return Restored{}, fault.Causef("cannot make the data folder: %w", err).Curef("check data_dir")
	}
	for _, name := range []string{serveLock, cycleLock} {
		lock := flock.New(filepath.Join(cfg.DataDir, name))
		defer lock.Close() // both locks are held until the restore is over
		locked, err := tryBriefly(ctx, lock)
		if err != nil {
			return Restored{}, err
		}
		if !locked {
			return Restored{}, fault.Causef("the bot is running on %s, so nothing was restored", cfg.DataDir).
				Curef("stop it first")
		}
	}
	if isDatabaseBusy(ctx, cfg) {
		return Restored{}, fault.Causef("another program is writing to the database, so nothing was restored").
			Curef("let it finish")
	}

	staged, err := store.Stage(ctx, backup, cfg.DataDir, cfg.Zone())
	if err != nil {
		return Restored{}, err
	}
	defer staged.Discard()
	restored := Restored{Jobs: staged.Jobs, LastRun: staged.LastRun}
	restored.Replaced, err = staged.Install(time.Now().In(cfg.Zone()))
	return restored, err
}
