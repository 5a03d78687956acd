package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Backup writes a whole copy of the database to path, while others go on using it. The copy appears
// only once it is complete.
func (s *Store) Backup(ctx context.Context, path string) error {
	var verdict string
	if err := s.db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&verdict); err != nil {
		return s.explain(err)
	}
	if verdict != "ok" {
		return fmt.Errorf("the database %s is damaged (%s), so no backup was made; restore an earlier one", s.path, verdict)
	}
	// SQLite fills an empty file, and this one is owner-only from the start.
	part, err := os.CreateTemp(filepath.Dir(path), ".limobot-backup-*")
	if err == nil {
		defer os.Remove(part.Name())
		_, err = s.db.ExecContext(ctx, "VACUUM INTO ?", part.Name())
		err = errors.Join(err, part.Sync(), part.Close())
	}
	if err == nil {
		err = os.Rename(part.Name(), path)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s (%w); check that its folder exists and has space", path, err)
	}
	return nil
}
