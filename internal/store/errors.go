package store

import (
	"errors"
	"fmt"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Error is a fault of the database itself, and not of what was to be stored in it.
type Error struct{ error }

// Unwrap lets fault.Explain find the cure.
func (e Error) Unwrap() error { return e.error }

// IsBusy reports whether err says that another process holds the database.
func IsBusy(err error) bool { return errors.As(err, new(busyError)) }

type busyError struct{ error }

func (e busyError) Unwrap() error { return e.error }

// explain gives SQLite's errors a place and a cure, and passes other errors through.
func (c *conn) explain(err error) error {
	code := sqliteCode(err)
	if code == 0 {
		return err
	}
	// SQLite's error is quoted and not wrapped, so that explaining the result again changes nothing.
	path, reason := c.path, err.Error()
	switch code {
	case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
		return Error{fault.Causef("the database %s is damaged (%s)", path, reason).
			Curef("stop limobot and restore a backup with `limobot restore`, " +
				"or move the file and its -wal and -shm files aside and import the history again")}
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		return Error{fault.Causef("the database %s cannot be written, so the disk is probably full (%s)", path, reason).
			Curef("free some space on it")}
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL:
		return Error{busyError{fault.Causef("the database %s is held by another program (%s)", path, reason).
			Curef("let that one finish, or close it")}}
	case sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM:
		return Error{fault.Causef("the database %s cannot be opened (%s)", path, reason).
			Curef("check that this user owns the data folder, and that its disk has space")}
	}
	return Error{fmt.Errorf("the database %s failed: %s", path, reason)}
}

// sqliteCode returns SQLite's primary result code for err, or 0 if err is not from SQLite.
func sqliteCode(err error) int {
	const primaryCodeMask = 0xff
	if failure, found := errors.AsType[*sqlite.Error](err); found {
		return failure.Code() & primaryCodeMask
	}
	return 0
}
