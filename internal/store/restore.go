package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// fileSuffixes are the suffixes of the files that make up a database.
var fileSuffixes = []string{"", "-wal", "-shm", "-journal"}

// Staged is a backup that has been copied into the data folder and checked, and is ready to be put in place.
type Staged struct {
	Jobs    int
	LastRun time.Time

	dir, dataDir string
}

// Stage copies a backup, checks the copy, and brings it to the present format. Call Discard afterwards.
func Stage(ctx context.Context, backup, dataDir string, zone *time.Location) (*Staged, error) {
	info, err := os.Stat(backup)
	if err != nil || !info.Mode().IsRegular() {
		return nil, fault.Causef("%s is not a file, so nothing was restored", backup).
			Curef("name one that `limobot backup` wrote")
	}
	dir, err := os.MkdirTemp(dataDir, ".restore-*")
	if err != nil {
		return nil, fault.Causef("cannot write in the data folder: %w", err).
			Curef("check that this user may, and that its disk has space")
	}
	s := &Staged{dir: dir, dataDir: dataDir}
	if err := s.copyAndUpgrade(ctx, backup, zone); err != nil {
		s.Discard()
		return nil, fmt.Errorf("nothing was restored from %s: %w", backup, err)
	}
	return s, nil
}

func (s *Staged) copyAndUpgrade(ctx context.Context, backup string, zone *time.Location) error {
	path := filepath.Join(s.dir, FileName)
	// A database that was copied while it was in use has its latest changes in the second file.
	for _, suffix := range []string{"", "-wal"} {
		if err := copyFile(backup+suffix, path+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fault.Causef("it cannot be copied (%w)", err).
				Curef("check that it can be read, and that the data folder's disk has space")
		}
	}
	if err := checkBackup(ctx, path); err != nil {
		return err
	}
	db, err := Open(ctx, s.dir, zone)
	if err != nil {
		return err
	}
	return errors.Join(s.summarise(ctx, db), db.useWAL(ctx), db.Close())
}

func (s *Staged) summarise(ctx context.Context, db *Store) error {
	run, err := db.Reporting.LastRun(ctx)
	if err != nil {
		return err
	}
	s.LastRun = run.Ended
	return db.db.QueryRowContext(ctx, "SELECT count(*) FROM jobs").Scan(&s.Jobs)
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.OpenFile(to, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Sync(), target.Close())
}

// checkBackup comes before Open, which would make a new database of an empty file or of another program's.
func checkBackup(ctx context.Context, path string) error {
	db, err := sql.Open("sqlite", "file:"+escapePath(path))
	if err != nil {
		return err
	}
	defer db.Close()
	var verdict string
	if err := db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&verdict); err != nil {
		verdict = err.Error()
	}
	if verdict != "ok" {
		return fault.Causef("it is damaged, or is no database (%s)", verdict).Curef("try an earlier backup")
	}

	var version, tables int
	const query = `SELECT user_version, (SELECT count(*) FROM sqlite_schema WHERE name IN ('jobs', 'shifts', 'sources'))
		FROM pragma_user_version`
	if err := db.QueryRowContext(ctx, query).Scan(&version, &tables); err != nil {
		return err
	}
	if version == 0 || tables < 3 {
		return fault.Causef("it is not a limobot database").Curef("name a file that `limobot backup` wrote")
	}
	if latest := len(migrationFiles()); version > latest {
		const tooNew = "it was written by a newer limobot (format %d, and this one reads up to %d)"
		return fault.Causef(tooNew, version, latest).Curef("upgrade limobot")
	}
	return nil
}

// Install puts the staged database in place. A database that was there is moved, with its side files, into a new
// folder, whose name is returned.
func (s *Staged) Install(now time.Time) (replacedDir string, err error) {
	path := filepath.Join(s.dataDir, FileName)
	var moves []move
	for _, suffix := range fileSuffixes {
		if _, err := os.Lstat(path + suffix); err != nil {
			continue
		}
		if replacedDir == "" {
			replacedDir, err = os.MkdirTemp(s.dataDir, now.Format("replaced-20060102-150405-"))
			if err != nil {
				return "", err
			}
		}
		moves = append(moves, move{from: path + suffix, to: filepath.Join(replacedDir, FileName+suffix)})
	}
	moves = append(moves, move{from: filepath.Join(s.dir, FileName), to: path})

	if err := moveAll(moves); err != nil {
		return "", fault.Causef("the database cannot be replaced (%w)", err).
			Curef("stop every program that has it open")
	}
	return replacedDir, nil
}

type move struct{ from, to string }

// moveAll renames files in order. If one cannot be renamed, those before it are put back.
func moveAll(moves []move) error {
	for i, next := range moves {
		if err := os.Rename(next.from, next.to); err != nil {
			for _, done := range moves[:i] {
				err = errors.Join(err, os.Rename(done.to, done.from))
			}
			return err
		}
	}
	return nil
}

// Discard removes what is left of the staging.
func (s *Staged) Discard() { _ = os.RemoveAll(s.dir) }
