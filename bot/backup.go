package bot

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// backupTime is how the name of a scheduled backup ends.
const backupTime = "20060102-150405.db"

// BackUp checks the site's database and copies it to a new file.
func BackUp(ctx context.Context, cfg *config.Config, path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fault.Causef("%s exists already, and was left alone", path).Curef("name another file")
	}
	// An empty backup would look like a good one.
	if !store.Exists(cfg.DataDir) {
		return fault.Causef("there is no database in %s", cfg.DataDir).Curef("check data_dir")
	}
	db, err := store.Open(ctx, cfg.DataDir, cfg.Zone())
	if err != nil {
		return err
	}
	defer db.Close()
	return db.Backup(ctx, path)
}

// BackUpAndPrune makes a backup in backup.dir. Only once that is whole does it remove the oldest of those
// beyond backup.keep.
func BackUpAndPrune(ctx context.Context, cfg *config.Config, now time.Time) (path string, err error) {
	if err := CheckBackupDir(cfg); err != nil {
		return "", errors.New(err.Error()) // without its type, so that the exit status is 1 and not 2
	}
	if err := os.Mkdir(cfg.Backup.Dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", fault.Causef("cannot make the folder for backups: %w", err).Curef("check backup.dir")
	}
	path = backupPath(cfg, now)
	if err := BackUp(ctx, cfg, path); err != nil {
		return "", err
	}
	return path, pruneBackups(cfg, path)
}

// pruneBackups removes the oldest backups beyond backup.keep, but never the current one, and the unfinished
// copies that a kill has left.
func pruneBackups(cfg *config.Config, current string) error {
	var others []string
	for _, made := range scheduledBackups(cfg) {
		if path := backupPath(cfg, made); path != current {
			others = append(others, path)
		}
	}
	for _, path := range others {
		if sizeOf(path) > 2*sizeOf(current) {
			const shrunk = "%s was written, but is less than half the size of %s, so no backup was removed; " +
				"if the history has been lost, use `limobot restore`, and otherwise move the larger backups away"
			return fmt.Errorf(shrunk, current, filepath.Base(path))
		}
	}
	surplus := max(len(others)+1-cfg.Backup.Keep, 0)
	for _, path := range others[:surplus] {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fault.Causef("%s was written, but an old backup cannot be removed: %w", current, err).
				Curef("check who owns it")
		}
	}
	store.RemoveUnfinishedBackups(cfg.Backup.Dir)
	return nil
}

// sizeOf returns 0 for a file that is gone.
func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// CheckBackupDir makes sure that backup.dir is a folder, or can be made one. The folder above is never made,
// since its absence may mean that a disk is not mounted.
func CheckBackupDir(cfg *config.Config) error {
	dir := cfg.Backup.Dir
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		dir = filepath.Dir(filepath.Clean(dir))
	}
	if !canWrite(dir) {
		const fault = "cannot be used, since nothing can be written in %s; check that this folder exists, " +
			"that the bot's user may write there, and that its disk has space"
		return cfg.Fault("backup.dir", fault, dir)
	}
	return nil
}

// backupPrefix has the site's name, so that sites may share a folder, and backups made by hand are never pruned.
func backupPrefix(cfg *config.Config) string {
	isGap := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	name := strings.FieldsFunc(strings.ToLower(cfg.Site.Name), isGap)
	return strings.Join(append(name, "scheduled-"), "-")
}

func backupPath(cfg *config.Config, at time.Time) string {
	return filepath.Join(cfg.Backup.Dir, backupPrefix(cfg)+at.In(cfg.Zone()).Format(backupTime))
}

// scheduledBackups returns the times of this site's, oldest first.
func scheduledBackups(cfg *config.Config) []time.Time {
	entries, _ := os.ReadDir(cfg.Backup.Dir) // the next backup tells of a folder that is gone
	var times []time.Time
	for _, entry := range entries {
		stamp, isOurs := strings.CutPrefix(entry.Name(), backupPrefix(cfg))
		made, err := time.ParseInLocation(backupTime, stamp, cfg.Zone())
		if isOurs && err == nil && entry.Type().IsRegular() {
			times = append(times, made)
		}
	}
	return times
}

// backUpIfDue makes a backup unless there is one from since the schedule last came round.
func (b *Bot) backUpIfDue(ctx context.Context, cfg *config.Config, now time.Time) {
	if cfg.Backup.Dir == "" {
		return
	}
	isCurrent := func(made time.Time) bool {
		return made.Sub(now) <= time.Hour && cfg.Schedule.Backup.Next(made).After(now) // an hour may be repeated
	}
	finding := watchdog.Finding{Subject: watchdog.Backup, Step: "back up the database"}
	// The folder may be on a share that hangs, so even the look at it is under the deadline.
	policy := watchdog.Policy{Timeout: max(cfg.Watchdog.StepTimeout, 30*time.Minute)}
	var path string
	path, _, finding.Err = watchdog.Step(ctx, b.log, policy, func(ctx context.Context) (string, error) {
		for _, made := range slices.Backward(scheduledBackups(cfg)) {
			if isCurrent(made) {
				return "", pruneBackups(cfg, backupPath(cfg, made))
			}
		}
		return BackUpAndPrune(ctx, cfg, now)
	})
	if path != "" {
		b.log.Info("backed up", "file", path)
	}
	if ctx.Err() == nil {
		b.tell(ctx, cfg, now, finding)
	}
}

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
		defer lock.Close()
		if locked, err := tryBriefly(ctx, lock); err != nil {
			return Restored{}, err
		} else if !locked {
			return Restored{}, fault.Causef("the bot is running on %s, so nothing was restored", cfg.DataDir).
				Curef("stop it first")
		}
	}
	if isHeld(ctx, cfg) {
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
