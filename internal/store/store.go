// Package store keeps a site's history in one SQLite file.
package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// FileName is the database's name in the data folder.
const FileName = "limobot.db"

// Migrations run in order of name, and the database's user_version counts those it has had.
// A released one is never edited.
//
//go:embed migrations/*.sql
var migrations embed.FS

// Store is an open database. Several processes may have it open at once.
type Store struct {
	db   *sql.DB
	path string
	zone *time.Location
}

// Open opens or creates the database in dir. Times come back in zone.
func Open(ctx context.Context, dir string, zone *time.Location) (*Store, error) {
	s := &Store{path: filepath.Join(dir, FileName), zone: zone}
	if err := createPrivate(s.path); err != nil {
		return nil, Error{fmt.Errorf("cannot use the data folder: %w; check data_dir, that this user may write there, and that its disk has space", err)}
	}
	return s.open(ctx, (&url.URL{Path: filepath.ToSlash(s.path)}).EscapedPath())
}

// OpenInMemory opens a database that lasts until it is closed, for when the disk cannot be used.
func OpenInMemory(ctx context.Context, zone *time.Location) (*Store, error) {
	return (&Store{path: "in memory", zone: zone}).open(ctx, ":memory:")
}

func (s *Store) open(ctx context.Context, name string) (*Store, error) {
	// A write lock is taken when a transaction begins, so that waiting for it is always possible.
	settings := url.Values{
		"_txlock": {"immediate"},
		"_pragma": {"busy_timeout(30000)", "synchronous(FULL)", "cache_size(-16000)", "journal_size_limit(8000000)"},
	}
	var err error
	if s.db, err = sql.Open("sqlite", "file:"+name+"?"+settings.Encode()); err != nil {
		return nil, err
	}
	if name == ":memory:" {
		s.db.SetMaxOpenConns(1) // each connection would have a database of its own
	}
	if err := s.migrate(ctx); err != nil {
		_ = s.db.Close()
		return nil, s.explain(err)
	}
	return s, nil
}

// createPrivate makes the file owner-only; SQLite gives its side files the same mode.
func createPrivate(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	// Only a new file is opened: closing any handle would drop this process's locks on it.
	f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return f.Close()
}

// Close releases the database.
func (s *Store) Close() error { return s.db.Close() }

func (s *Store) migrate(ctx context.Context) error {
	files, err := migrations.ReadDir("migrations")
	if err != nil {
		return err
	}
	var version int
	if err := s.db.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version); err != nil || version == len(files) {
		return err
	}
	if version > len(files) {
		return Error{fmt.Errorf("%s was written by a newer limobot (format %d, and this one reads up to %d); upgrade limobot, or restore an older backup",
			s.path, version, len(files))}
	}
	if err := s.useWAL(ctx); err != nil {
		return err
	}
	return s.write(ctx, func(tx *sql.Tx) error {
		// Another process may have got here first.
		if err := tx.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version); err != nil {
			return err
		}
		for ; version < len(files); version++ {
			script, err := migrations.ReadFile("migrations/" + files[version].Name())
			if err != nil {
				return err
			}
			if _, err := tx.ExecContext(ctx, fmt.Sprintf("%s; PRAGMA user_version = %d", script, version+1)); err != nil {
				return err
			}
		}
		return nil
	})
}

// useWAL lets readers work beside a writer. The switch does not wait for locks by itself.
func (s *Store) useWAL(ctx context.Context) (err error) {
	for range 100 {
		if _, err = s.db.ExecContext(ctx, "PRAGMA journal_mode = WAL"); code(err) != sqlite3.SQLITE_BUSY {
			break
		}
		time.Sleep(50 * time.Millisecond)
	}
	return err
}

// write runs change in a transaction, all or nothing.
func (s *Store) write(ctx context.Context, change func(*sql.Tx) error) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return s.explain(err)
	}
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err := change(tx); err != nil {
		return s.explain(err)
	}
	return s.explain(tx.Commit())
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// each calls scan for every row of a query.
func each(ctx context.Context, q querier, scan func(*sql.Rows) error, query string, args ...any) error {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func code(err error) int {
	var failure *sqlite.Error
	if errors.As(err, &failure) {
		return failure.Code() & 0xff
	}
	return 0
}

// Error is a fault of the database itself, and not of what was to be stored in it.
type Error struct{ error }

// explain gives SQLite's errors a place and a cure, and passes others through.
func (s *Store) explain(err error) error {
	var what string
	switch code(err) {
	case 0:
		return err
	case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
		what = "is damaged (%v); stop limobot, move the file and its -wal and -shm files aside, and restore a backup or import the history again"
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		what = "cannot be written, so the disk is probably full (%v); free some space on it"
	case sqlite3.SQLITE_BUSY:
		what = "is held by another program (%v); let that one finish, or close it"
	case sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM:
		what = "cannot be opened (%v); check that this user owns the data folder, and that its disk has space"
	default:
		what = "failed: %v"
	}
	return Error{fmt.Errorf("the database %s "+what, s.path, err)}
}

// unix stores the zero time as NULL.
func unix(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t.Unix()
}

// time reads a stored time, for which queries give 0 in place of NULL.
func (s *Store) time(seconds int64) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(seconds, 0).In(s.zone)
}
