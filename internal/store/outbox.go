package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"time"
)

// The kinds of Letter of which only the newest is worth sending.
const (
	StatusLetter = "status"
	// DueLetter tells a webhook of what is due.
	DueLetter = "due"
	// PingLetter is a ping of the heartbeat's address. It is no message to anybody.
	PingLetter = "ping"
)

// Letter is a message that has not yet reached everyone.
type Letter struct {
	ID        int64
	MessageID string // the same on every try
	Kind      string
	Channel   string
	Incident  int64  // the one that it is about, or 0
	Subject   string // of that incident
	Waiting   []string
	Reached   []string
	Content   []byte
	Queued    time.Time
	Expires   time.Time // zero for never
}

// Outbox lists the waiting letters, oldest first and without their content.
func (s *Store) Outbox(ctx context.Context) ([]Letter, error) {
	letters, err := s.letters(ctx, s.db)
	return letters, s.explain(err)
}

// CountMessages returns how many of letters are messages.
func CountMessages(letters []Letter) (count int) {
	for _, l := range letters {
		if l.Kind != PingLetter {
			count++
		}
	}
	return count
}

const letterColumns = "message_id, kind, channel, incident, subject, waiting, reached, queued_at, expires_at"

func (s *Store) letters(ctx context.Context, q querier) (letters []Letter, err error) {
	err = each(ctx, q, func(rows *sql.Rows) error {
		var l Letter
		var queued, expires sql.NullInt64
		err := rows.Scan(&l.ID, &l.MessageID, &l.Kind, &l.Channel, &l.Incident, &l.Subject,
			(*list)(&l.Waiting), (*list)(&l.Reached), &queued, &expires)
		l.Queued, l.Expires = s.time(queued.Int64), s.time(expires.Int64)
		letters = append(letters, l)
		return err
	}, "SELECT id, "+letterColumns+" FROM outbox ORDER BY id")
	return letters, err
}

// Content returns what a letter says, or nil if it has been dropped since it was listed.
func (s *Store) Content(ctx context.Context, l Letter) (content []byte, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT content FROM outbox WHERE message_id = ?", l.MessageID).Scan(&content)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return content, s.explain(err)
}

func insertLetter(ctx context.Context, tx *sql.Tx, l Letter) error {
	_, err := tx.ExecContext(ctx, "INSERT INTO outbox ("+letterColumns+", content) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
		l.MessageID, l.Kind, l.Channel, l.Incident, l.Subject, list(l.Waiting), list(l.Reached),
		l.Queued.Unix(), unix(l.Expires), l.Content)
	return err
}

func updateLetter(ctx context.Context, tx *sql.Tx, l Letter) error {
	_, err := tx.ExecContext(ctx, "UPDATE outbox SET waiting = ?, reached = ?, expires_at = ? WHERE id = ?",
		list(l.Waiting), list(l.Reached), unix(l.Expires), l.ID)
	return err
}

// list is a column that holds strings as JSON.
type list []string

func (l list) Value() (driver.Value, error) {
	text, err := json.Marshal([]string(l))
	return string(text), err
}

func (l *list) Scan(value any) error {
	text, ok := value.(string)
	if !ok {
		return fmt.Errorf("a list is stored as %T", value)
	}
	return json.Unmarshal([]byte(text), (*[]string)(l))
}
