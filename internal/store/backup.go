package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// unfinishedPrefix begins the name of a backup's file until it is complete.
const unfinishedPrefix = ".limobot-backup-"

// Backup writes a whole copy of the database to path, while others go on using it. The copy appears
// only once it is complete.
func (s *Store) Backup(ctx context.Context, path string) error {
	var verdict string
	if err := s.db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&verdict); err != nil {
		return s.explain(err)
	}
	if verdict != "ok" {
		return fault.Causef("the database %s is damaged (%s), so no backup was made", s.path, verdict).
			Curef("restore an earlier one")
	}
	if err := s.copyTo(ctx, path); err != nil {
		return fault.Causef("cannot write %s (%w)", path, err).Curef("check that its folder exists and has space")
	}
	return nil
}

func (s *Store) copyTo(ctx context.Context, path string) error {
	// SQLite will fill an empty file, and CreateTemp makes one that is owner-only from the start.
	temp, err := os.CreateTemp(filepath.Dir(path), unfinishedPrefix+"*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())

	_, err = s.db.ExecContext(ctx, "VACUUM INTO ?", temp.Name())
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}

// RemoveUnfinishedBackups clears dir of the backups that were interrupted over a day ago.
func RemoveUnfinishedBackups(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), unfinishedPrefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.Remove(filepath.Join(dir, entry.Name())) // the next backup tries again
		}
	}
}
