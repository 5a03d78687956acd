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
	// Changes holds the numbers of the changes that it told of.
	Changes []int64
	// Plan and Revision name the approval whose order it held, if any.
	Plan, Revision int64
}

// AddVendorMail records a message.
func (s *Store) AddVendorMail(ctx context.Context, m VendorMail, d Deed) error {
	changes, err := json.Marshal(m.Changes)
	if err != nil {
		return err
	}
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `INSERT INTO vendor_mail (at, who, recipient, message_id, text, changes, plan, revision)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?)`, d.At.Unix(), d.Who, m.To, m.MessageID, m.Text, string(changes), m.Plan, m.Revision)
		return err
	})
}

// VendorMails returns the messages since a time, oldest first.
func (s *Store) VendorMails(ctx context.Context, since time.Time) ([]VendorMail, error) {
	const query = "SELECT at, who, recipient, message_id, text, changes, plan, revision FROM vendor_mail WHERE at >= ? ORDER BY id"
	var mails []VendorMail
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var m VendorMail
		var at int64
		var changes []byte
		if err := rows.Scan(&at, &m.By, &m.To, &m.MessageID, &m.Text, &changes, &m.Plan, &m.Revision); err != nil {
			return err
		}
		m.At = s.time(at)
		err := json.Unmarshal(changes, &m.Changes)
		mails = append(mails, m)
		return err
	}, query, since.Unix())
	return mails, s.explain(err)
}
