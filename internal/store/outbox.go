package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"
)

// StatusLetter is the kind of a status report. Queuing one drops any that is still waiting.
const StatusLetter = "status"

// Letter is a message that has not yet reached everyone.
type Letter struct {
	ID        int64
	MessageID string // the same on every try
	Kind      string
	Channel   string
	Waiting   []string
	Content   []byte
	Queued    time.Time
	Expires   time.Time // zero for never
}

// Outbox lists the waiting letters, oldest first and without their content.
func (s *Store) Outbox(ctx context.Context) ([]Letter, error) {
	var letters []Letter
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var l Letter
		var waiting []byte
		var queued, expires int64
		if err := rows.Scan(&l.ID, &l.MessageID, &l.Kind, &l.Channel, &waiting, &queued, &expires); err != nil {
			return err
		}
		l.Queued, l.Expires = s.time(queued), s.time(expires)
		err := json.Unmarshal(waiting, &l.Waiting)
		letters = append(letters, l)
		return err
	}, "SELECT id, message_id, kind, channel, waiting, queued_at, ifnull(expires_at, 0) FROM outbox ORDER BY id")
	return letters, s.explain(err)
}

// Content returns what a letter says, or nil if it has been dropped since it was listed.
func (s *Store) Content(ctx context.Context, l Letter) (content []byte, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT content FROM outbox WHERE id = ? AND message_id = ?", l.ID, l.MessageID).Scan(&content)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return content, s.explain(err)
}

// SetWaiting records whom a letter has still to reach. With nobody left, the letter is removed.
func (s *Store) SetWaiting(ctx context.Context, l Letter, waiting []string) (err error) {
	if len(waiting) == 0 {
		_, err = s.db.ExecContext(ctx, "DELETE FROM outbox WHERE id = ? AND message_id = ?", l.ID, l.MessageID)
	} else {
		list, _ := json.Marshal(waiting)
		_, err = s.db.ExecContext(ctx, "UPDATE outbox SET waiting = ? WHERE id = ? AND message_id = ?", string(list), l.ID, l.MessageID)
	}
	return s.explain(err)
}
