package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"time"
)

// The marks. Each records something that may happen only once for a report.
const (
	LinkUsed = "link used"
	Reminded = "reminded"
)

const linkKeyBytes = 32

// Mark records that something has happened for a report, unless it is recorded already.
func (s Decisions) Mark(ctx context.Context, report, mark string, at time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		_, err := addMark(ctx, tx, report, mark, at)
		return err
	})
}

func addMark(ctx context.Context, tx *sql.Tx, report, mark string, at time.Time) (isNew bool, err error) {
	const insert = "INSERT OR IGNORE INTO report_marks (report, mark, at) VALUES (?, ?, ?)"
	result, err := tx.ExecContext(ctx, insert, report, mark, at.Unix())
	if err != nil {
		return false, err
	}
	added, err := result.RowsAffected()
	return added > 0, err
}

// MarkedAt returns when something happened for a report, or the zero time.
func (s Decisions) MarkedAt(ctx context.Context, report, mark string) (at time.Time, err error) {
	const query = "SELECT max(at) FROM report_marks WHERE report = ? AND mark = ?"
	err = s.db.QueryRowContext(ctx, query, report, mark).Scan(s.asTime(&at))
	return at, s.explain(err)
}

// LinkKey returns the key that signs links, or nil if none has been made.
func (s Decisions) LinkKey(ctx context.Context) (key []byte, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT key FROM link_key").Scan(&key)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return key, s.explain(err)
}

// MakeLinkKey returns the key that signs links, and makes it first if there is none.
func (s Decisions) MakeLinkKey(ctx context.Context) ([]byte, error) {
	if key, err := s.LinkKey(ctx); key != nil || err != nil {
		return key, err
	}
	key := make([]byte, linkKeyBytes)
	_, _ = rand.Read(key) // it cannot fail
	if err := s.exec(ctx, "INSERT OR IGNORE INTO link_key (id, key) VALUES (1, ?)", key); err != nil {
		return nil, err
	}
	return s.LinkKey(ctx) // another process may have stored its key first
}
