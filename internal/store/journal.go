package store

import (
	"context"
	"database/sql"
	"time"
)

// Deed is something that a person did.
type Deed struct {
	At   time.Time
	Who  string
	What string
}

// writeAs makes a change and enters it in the journal, both or neither.
func (s *Store) writeAs(ctx context.Context, d Deed, change func(*sql.Tx) error) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		if err := change(tx); err != nil {
			return err
		}
		return insertDeed(ctx, tx, d)
	})
}

func insertDeed(ctx context.Context, tx *sql.Tx, d Deed) error {
	_, err := tx.ExecContext(ctx, "INSERT INTO journal (at, who, what) VALUES (?, ?, ?)", d.At.Unix(), d.Who, d.What)
	return err
}

// Journal returns deeds, the latest first, after skipping some.
func (s *Store) Journal(ctx context.Context, skip, most int) ([]Deed, error) {
	var deeds []Deed
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var d Deed
		var at int64
		err := rows.Scan(&at, &d.Who, &d.What)
		d.At = s.time(at)
		deeds = append(deeds, d)
		return err
	}, "SELECT at, who, what FROM journal ORDER BY id DESC LIMIT ? OFFSET ?", most, skip)
	return deeds, s.explain(err)
}
