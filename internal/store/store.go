// Package store keeps a site's history in one SQLite file.
//
// Start with Store, which lists the subjects that the database holds. Each subject is a small type with the queries
// for its own tables, and all of them share one connection pool (conn.go). The schema is in migrations/.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// FileName is the database's name in the data folder.
const FileName = "limobot.db"

const (
	defaultLockWait = 30 * time.Second
	inMemoryName    = ":memory:"
)

// Store is an open database. Several processes may have it open at once. Its own methods are those that concern
// the whole file, such as Backup and ConvertZone.
type Store struct {
	*conn

	Bookings    Bookings
	Roster      Roster
	Sources     Sources
	Forecasting Forecasting
	Planning    Planning
	Decisions   Decisions
	Reporting   Reporting
	Billing     Billing
	Alerts      Alerts
}

// Bookings holds the history of jobs, and merges exports into it.
type Bookings struct{ *conn }

// Roster holds the shifts, and a record of how the disposal shifts were edited.
type Roster struct{ *conn }

// Sources holds what is known of the bookings and roster sources: the last good export of each, and what the
// sanity checks remember about them.
type Sources struct{ *conn }

// Forecasting holds the fitted models, and what was forecast for each hour.
type Forecasting struct{ *conn }

// Planning holds the weekly disposal plans, and the events that planners enter.
type Planning struct{ *conn }

// Decisions holds what controllers did: changes to shifts, declined advice, raised service levels and mail to the
// vendor. It also holds the audit journal.
type Decisions struct{ *conn }

// Reporting holds the record of the bot's cycles, what each report advised, and which summaries were mailed.
type Reporting struct{ *conn }

// Billing holds the vendor's invoices, with their lines and findings.
type Billing struct{ *conn }

// Alerts holds the watchdog's state: incidents, the outbox and delivery failures.
type Alerts struct{ *conn }

// Exists reports whether dir has a database.
func Exists(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, FileName))
	return err == nil
}

// Open opens or creates the database in dir. Times come back in zone.
func Open(ctx context.Context, dir string, zone *time.Location) (*Store, error) {
	return OpenWaiting(ctx, dir, zone, defaultLockWait)
}

// OpenWaiting is like Open, but waits at most lockWait each time that another process holds the database.
func OpenWaiting(ctx context.Context, dir string, zone *time.Location, lockWait time.Duration) (*Store, error) {
	path := filepath.Join(dir, FileName)
	if err := createPrivate(path); err != nil {
		return nil, Error{fault.Causef("cannot use the data folder: %w", err).
			Curef("check data_dir, that this user may write there, and that its disk has space")}
	}
	return open(ctx, &conn{path: path, zone: zone, lockWait: lockWait}, escapePath(path))
}

// OpenInMemory opens a database that lasts until it is closed, for when the disk cannot be used.
func OpenInMemory(ctx context.Context, zone *time.Location) (*Store, error) {
	return open(ctx, &conn{path: "in memory", zone: zone}, inMemoryName)
}

// open connects c to the database that SQLite knows by name, and brings its schema up to date.
func open(ctx context.Context, c *conn, name string) (*Store, error) {
	// A write lock is taken when a transaction begins, so that waiting for it is always possible.
	settings := url.Values{
		"_txlock": {"immediate"},
		"_pragma": {
			fmt.Sprintf("busy_timeout(%d)", c.lockWait.Milliseconds()),
			"synchronous(FULL)", "cache_size(-16000)", "journal_size_limit(8000000)",
		},
	}
	db, err := sql.Open("sqlite", "file:"+name+"?"+settings.Encode())
	if err != nil {
		return nil, err
	}
	if name == inMemoryName {
		db.SetMaxOpenConns(1) // each connection would have a database of its own
	}
	c.db = db

	if err := c.migrate(ctx); err != nil {
		_ = db.Close()
		return nil, c.explain(err)
	}
	return &Store{
		conn:        c,
		Bookings:    Bookings{c},
		Roster:      Roster{c},
		Sources:     Sources{c},
		Forecasting: Forecasting{c},
		Planning:    Planning{c},
		Decisions:   Decisions{c},
		Reporting:   Reporting{c},
		Billing:     Billing{c},
		Alerts:      Alerts{c},
	}, nil
}

func escapePath(path string) string { return (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath() }

// createPrivate makes the file owner-only; SQLite gives its side files the same mode.
func createPrivate(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	// Only a new file is opened: closing any handle would drop this process's locks on it.
	f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return f.Close()
}

// Close releases the database.
func (s *Store) Close() error { return s.db.Close() }

// CheckWritable returns an error unless the database could be written now, with no other process in the way.
func (s *Store) CheckWritable(ctx context.Context) error {
	return s.write(ctx, func(*sql.Tx) error { return nil })
}
