package store

import (
	"context"
	"database/sql"
	"time"
)

// AuditEntry is an entry in the audit journal: who did what, and when.
type AuditEntry struct {
	At   time.Time
	Who  string
	What string
}

func insertAuditEntry(ctx context.Context, tx *sql.Tx, entry AuditEntry) error {
	const insert = "INSERT INTO journal (at, who, what) VALUES (?, ?, ?)"
	_, err := tx.ExecContext(ctx, insert, entry.At.Unix(), entry.Who, entry.What)
	return err
}

// Journal returns a page of the audit journal, newest first.
func (s Decisions) Journal(ctx context.Context, offset, limit int) ([]AuditEntry, error) {
	const query = "SELECT at, who, what FROM journal ORDER BY id DESC LIMIT ? OFFSET ?"
	scan := func(rows *sql.Rows, entry *AuditEntry) error {
		return rows.Scan(s.asTime(&entry.At), &entry.Who, &entry.What)
	}
	entries, err := queryAll(ctx, s.db, scan, query, limit, offset)
	return entries, s.explain(err)
}
