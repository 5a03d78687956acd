package bot

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// backupSuffixLayout is the time layout that ends the name of a scheduled backup.
const backupSuffixLayout = "20060102-150405.db"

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
		// The error loses its type, so that the exit status is 1 and not the 2 of a bad config.
		cause, cure := fault.Explain(err)
		return "", fault.WithCure(errors.New(cause), cure)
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

	// A database that was lost and begun afresh must not push out the backups of the real one.
	for _, path := range others {
		if sizeOf(path) > 2*sizeOf(current) {
			const shrunk = "%s was written, but is less than half the size of %s, so no backup was removed"
			return fault.Causef(shrunk, current, filepath.Base(path)).
				Curef("if the history has been lost, use `limobot restore`, and otherwise move the larger backups away")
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
		return fault.WithCure(cfg.Fault("backup.dir", "cannot be used, since nothing can be written in %s", dir),
			"check that this folder exists, that the bot's user may write there, and that its disk has space")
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
	return filepath.Join(cfg.Backup.Dir, backupPrefix(cfg)+at.In(cfg.Zone()).Format(backupSuffixLayout))
}

// scheduledBackups returns the times of this site's scheduled backups, oldest first.
func scheduledBackups(cfg *config.Config) []time.Time {
	entries, _ := os.ReadDir(cfg.Backup.Dir) // the next backup tells of a folder that is gone
	var times []time.Time
	for _, entry := range entries {
		stamp, isOurs := strings.CutPrefix(entry.Name(), backupPrefix(cfg))
		made, err := time.ParseInLocation(backupSuffixLayout, stamp, cfg.Zone())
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
	// The folder may be on a share that hangs, so even listing it is under the deadline.
	policy := watchdog.Policy{Timeout: max(cfg.Watchdog.StepTimeout, 30*time.Minute)}
	path, _, err := watchdog.Step(ctx, b.log, policy, func(ctx context.Context) (string, error) {
		if current := currentBackup(cfg, now); current != "" {
			return "", pruneBackups(cfg, current)
		}
		return BackUpAndPrune(ctx, cfg, now)
	})
	if path != "" { // the backup may have been made though the pruning failed
		b.log.Info("backed up", "file", path)
	}
	if ctx.Err() == nil {
		finding := watchdog.Finding{Subject: watchdog.Backup, Step: "back up the database", Err: err}
		b.recordOutcome(ctx, cfg, now, finding)
	}
}

// currentBackup returns the path of the newest backup made since the schedule last came round, or "".
func currentBackup(cfg *config.Config, now time.Time) string {
	for _, made := range slices.Backward(scheduledBackups(cfg)) {
		isFromFuture := made.Sub(now) > time.Hour // when the clocks go back, a name may be an hour ahead
		if !isFromFuture && cfg.Schedule.Backup.Next(made).After(now) {
			return backupPath(cfg, made)
		}
	}
	return ""
}
