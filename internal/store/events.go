package store

import (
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
func (s Planning) AddEvent(ctx context.Context, event fleet.Event, entry AuditEntry) error {
	data, err := json.Marshal(event)
	if err != nil {
		return err
	}
	const insert = "INSERT INTO events (event, added_at, added_by) VALUES (?, ?, ?)"
	return s.execAudited(ctx, entry, insert, string(data), entry.At.Unix(), entry.Who)
}

// RemoveEvent withdraws an event.
func (s Planning) RemoveEvent(ctx context.Context, id int64, entry AuditEntry) error {
	const update = "UPDATE events SET removed_at = ? WHERE id = ? AND removed_at IS NULL"
	return s.execAudited(ctx, entry, update, entry.At.Unix(), id)
}

// Events returns every event that was entered, withdrawn ones too, oldest first.
func (s Planning) Events(ctx context.Context) ([]Event, error) {
	const query = "SELECT id, event, added_at, added_by, removed_at FROM events ORDER BY id"
	scan := func(rows *sql.Rows, e *Event) error {
		var data []byte
		if err := rows.Scan(&e.ID, &data, s.asTime(&e.AddedAt), &e.AddedBy, s.asTime(&e.RemovedAt)); err != nil {
			return err
		}
		if err := json.Unmarshal(data, &e.Event); err != nil {
			return err
		}
		e.Start, e.End = e.Start.In(s.zone), e.End.In(s.zone)
		return nil
	}
	events, err := queryAll(ctx, s.db, scan, query)
	return events, s.explain(err)
}
