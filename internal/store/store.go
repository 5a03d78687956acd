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

	"github.com/limobot/limobot/internal/sys/fault"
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
	wait time.Duration // for another process's lock
}

// Exists reports whether dir has a database.
func Exists(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, FileName))
	return err == nil
}

// Open opens or creates the database in dir. Times come back in zone.
func Open(ctx context.Context, dir string, zone *time.Location) (*Store, error) {
	return OpenWaiting(ctx, dir, zone, 30*time.Second)
}

// OpenWaiting is Open with a limit of one's own on each wait for another process.
func OpenWaiting(ctx context.Context, dir string, zone *time.Location, wait time.Duration) (*Store, error) {
	s := &Store{path: filepath.Join(dir, FileName), zone: zone, wait: wait}
	if err := createPrivate(s.path); err != nil {
		return nil, Error{fault.Causef("cannot use the data folder: %w", err).
			Curef("check data_dir, that this user may write there, and that its disk has space")}
	}
	return s.open(ctx, escape(s.path))
}

func escape(path string) string { return (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath() }

// OpenInMemory opens a database that lasts until it is closed, for when the disk cannot be used.
func OpenInMemory(ctx context.Context, zone *time.Location) (*Store, error) {
	return (&Store{path: "in memory", zone: zone}).open(ctx, ":memory:")
}

func (s *Store) open(ctx context.Context, name string) (*Store, error) {
	// A write lock is taken when a transaction begins, so that waiting for it is always possible.
	settings := url.Values{
		"_txlock": {"immediate"},
		"_pragma": {
			fmt.Sprintf("busy_timeout(%d)", s.wait.Milliseconds()),
			"synchronous(FULL)", "cache_size(-16000)", "journal_size_limit(8000000)",
		},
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
	if err := s.db.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version); err != nil {
		return err
	}
	if version > len(files) {
		return Error{fault.Causef("%s was written by a newer limobot (format %d, and this one reads up to %d)", s.path, version, len(files)).
			Curef("upgrade limobot, or restore an older backup")}
	}
	err = s.useWAL(ctx)
	if version == len(files) {
		// A backup that was copied into place by hand lacks only that mode, and can be read without it.
		return nil
	}
	if err != nil {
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
func (s *Store) useWAL(ctx context.Context) error {
	giveUp := time.Now().Add(min(s.wait, 5*time.Second))
	for {
		_, err := s.db.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		if code(err) != sqlite3.SQLITE_BUSY || time.Now().After(giveUp) {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// Free returns an error unless the database could be written now, with no other process in the way.
func (s *Store) Free(ctx context.Context) error {
	return s.write(ctx, func(*sql.Tx) error { return nil })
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

// IsBusy reports whether err says that another process holds the database.
func IsBusy(err error) bool {
	var failure Error
	return errors.As(err, &failure) && errors.As(failure.error, new(busy))
}

type busy struct{ error }

// explain gives SQLite's errors a place and a cure, and passes others through.
func (s *Store) explain(err error) error {
	var what string
	switch code(err) {
	case 0:
		return err
	case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
		what = "is damaged (%v); stop limobot and restore a backup with `limobot restore`, or move the file and its -wal and -shm files aside and import the history again"
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		what = "cannot be written, so the disk is probably full (%v); free some space on it"
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL:
		const held = "the database %s is held by another program (%v); let that one finish, or close it"
		return Error{busy{fmt.Errorf(held, s.path, err)}}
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
