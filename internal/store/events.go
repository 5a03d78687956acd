package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Event is an event as a planner entered it.
type Event struct {
	fleet.Event
	ID        int64
	AddedAt   time.Time
	AddedBy   string
	RemovedAt time.Time
}

// AddEvent stores an event.
func (s *Store) AddEvent(ctx context.Context, e fleet.Event, d Deed) error {
	data, err := json.Marshal(e)
	if err != nil {
		return err
	}
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "INSERT INTO events (event, added_at, added_by) VALUES (?, ?, ?)", string(data), d.At.Unix(), d.Who)
		return err
	})
}

// RemoveEvent withdraws an event.
func (s *Store) RemoveEvent(ctx context.Context, id int64, d Deed) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "UPDATE events SET removed_at = ? WHERE id = ? AND removed_at IS NULL", d.At.Unix(), id)
		return err
	})
}

// Events returns every event that was entered, withdrawn ones too, oldest first.
func (s *Store) Events(ctx context.Context) ([]Event, error) {
	var events []Event
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var e Event
		var data []byte
		var added, removed int64
		err := rows.Scan(&e.ID, &data, &added, &e.AddedBy, &removed)
		err = cmp.Or(err, json.Unmarshal(data, &e.Event))
		e.Start, e.End, e.AddedAt, e.RemovedAt = e.Start.In(s.zone), e.End.In(s.zone), s.time(added), s.time(removed)
		events = append(events, e)
		return err
	}, "SELECT id, event, added_at, added_by, ifnull(removed_at, 0) FROM events ORDER BY id")
	return events, s.explain(err)
}
