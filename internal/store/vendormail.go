package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"
)

// VendorMail is a message that the mail server accepted for the vendor.
type VendorMail struct {
	At        time.Time
	By, To    string
	MessageID string
	Text      string
	// Changes holds the ids of the changes that the message announced.
	Changes []int64
	// Plan and Revision name the approval whose order it held, if any.
	Plan, Revision int64
}

// AddVendorMail records a message.
func (s Decisions) AddVendorMail(ctx context.Context, m VendorMail, entry AuditEntry) error {
	changes, err := json.Marshal(m.Changes)
	if err != nil {
		return err
	}
	const insert = `INSERT INTO vendor_mail (at, who, recipient, message_id, text, changes, plan, revision)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?)`
	return s.execAudited(ctx, entry, insert,
		entry.At.Unix(), entry.Who, m.To, m.MessageID, m.Text, string(changes), m.Plan, m.Revision)
}

// VendorMails returns the messages since a time, oldest first.
func (s Decisions) VendorMails(ctx context.Context, since time.Time) ([]VendorMail, error) {
	const query = `SELECT at, who, recipient, message_id, text, changes, plan, revision
		FROM vendor_mail WHERE at >= ? ORDER BY id`
	scan := func(rows *sql.Rows, m *VendorMail) error {
		var changes []byte
		err := rows.Scan(s.asTime(&m.At), &m.By, &m.To, &m.MessageID, &m.Text, &changes, &m.Plan, &m.Revision)
		if err != nil {
			return err
		}
		return json.Unmarshal(changes, &m.Changes)
	}
	mails, err := queryAll(ctx, s.db, scan, query, since.Unix())
	return mails, s.explain(err)
}
