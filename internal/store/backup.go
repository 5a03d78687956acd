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

// unfinished begins the name of a backup while it is written.
const unfinished = ".limobot-backup-"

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
	// SQLite fills an empty file, and this one is owner-only from the start.
	part, err := os.CreateTemp(filepath.Dir(path), unfinished+"*")
	if err == nil {
		defer os.Remove(part.Name())
		_, err = s.db.ExecContext(ctx, "VACUUM INTO ?", part.Name())
		err = errors.Join(err, part.Sync(), part.Close())
	}
	if err == nil {
		err = os.Rename(part.Name(), path)
	}
	if err != nil {
		return fault.Causef("cannot write %s (%w)", path, err).
			Curef("check that its folder exists and has space")
	}
	return nil
}

// RemoveUnfinishedBackups clears dir of the copies that were cut off over a day ago.
func RemoveUnfinishedBackups(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && strings.HasPrefix(entry.Name(), unfinished) && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.Remove(filepath.Join(dir, entry.Name())) // the next backup tries again
		}
	}
}
