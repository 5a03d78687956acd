package store

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"
)

// The kinds of Message that every cycle makes. Only the newest of each kind is worth sending.
const (
	KindStatus = "status"
	// KindDue tells a webhook which advice is due.
	KindDue = "due"
	// KindPing is a ping of the heartbeat's address, which no person reads.
	KindPing = "ping"
)

// Message is an entry in the outbox. It stays there until it has reached all its recipients, or has expired.
type Message struct {
	ID        int64  // 0 until it is stored
	MessageID string // the same on every try
	Kind      string
	Channel   string
	Incident  int64    // the id of the incident that it is about, or 0
	Subject   string   // of that incident
	Waiting   []string // the recipients who do not have it yet
	Reached   []string // the recipients who do
	Content   []byte
	Queued    time.Time
	Expires   time.Time // zero for never
}

// Outbox lists the waiting messages, oldest first and without their content.
func (s Alerts) Outbox(ctx context.Context) ([]Message, error) {
	messages, err := s.readOutbox(ctx, s.db)
	return messages, s.explain(err)
}

// CountMessages returns how many entries of an outbox are meant for people, which is all but the pings.
func CountMessages(outbox []Message) (count int) {
	for _, m := range outbox {
		if m.Kind != KindPing {
			count++
		}
	}
	return count
}

const outboxColumns = "message_id, kind, channel, incident, subject, waiting, reached, queued_at, expires_at"

func (s Alerts) readOutbox(ctx context.Context, q querier) ([]Message, error) {
	scan := func(rows *sql.Rows, m *Message) error {
		return rows.Scan(&m.ID, &m.MessageID, &m.Kind, &m.Channel, &m.Incident, &m.Subject,
			(*stringList)(&m.Waiting), (*stringList)(&m.Reached), s.asTime(&m.Queued), s.asTime(&m.Expires))
	}
	return queryAll(ctx, q, scan, "SELECT id, "+outboxColumns+" FROM outbox ORDER BY id")
}

// MessageContent returns what a message says, or nil if it has been dropped since it was listed.
func (s Alerts) MessageContent(ctx context.Context, m Message) (content []byte, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT content FROM outbox WHERE message_id = ?", m.MessageID).Scan(&content)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return content, s.explain(err)
}

// saveOutbox writes the difference between the outbox as it was read and as it is to be.
func saveOutbox(ctx context.Context, tx *sql.Tx, before, after []Message) error {
	for _, old := range before {
		var err error
		i := slices.IndexFunc(after, func(m Message) bool { return m.ID == old.ID })
		switch {
		case i < 0:
			_, err = tx.ExecContext(ctx, "DELETE FROM outbox WHERE id = ?", old.ID)
		case !slices.Equal(after[i].Waiting, old.Waiting) || !after[i].Expires.Equal(old.Expires):
			err = updateMessage(ctx, tx, after[i])
		}
		if err != nil {
			return err
		}
	}

	for _, m := range after {
		if m.ID != 0 {
			continue
		}
		if err := insertMessage(ctx, tx, m); err != nil {
			return err
		}
	}
	return nil
}

func insertMessage(ctx context.Context, tx *sql.Tx, m Message) error {
	const insert = "INSERT INTO outbox (" + outboxColumns + ", content) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
	_, err := tx.ExecContext(ctx, insert, m.MessageID, m.Kind, m.Channel, m.Incident, m.Subject,
		stringList(m.Waiting), stringList(m.Reached), m.Queued.Unix(), unixOrNull(m.Expires), m.Content)
	return err
}

func updateMessage(ctx context.Context, tx *sql.Tx, m Message) error {
	const update = "UPDATE outbox SET waiting = ?, reached = ?, expires_at = ? WHERE id = ?"
	_, err := tx.ExecContext(ctx, update, stringList(m.Waiting), stringList(m.Reached), unixOrNull(m.Expires), m.ID)
	return err
}
