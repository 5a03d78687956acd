package store

import (
	"context"
	"database/sql"
	"time"
)

// DeliveryFailure records that messages on one topic are not reaching one recipient. It lasts until one does.
type DeliveryFailure struct {
	Channel, Recipient, Topic string

	MessageID    string // of the message that was tried last
	Cause, Cure  string
	Since, Tried time.Time
	NotBefore    time.Time // as the server asked; the time of the try if it did not
	Outage       bool      // the server took no mail for anybody
	Refused      bool      // the server said that another try would not help
	Persistent   bool      // it has lasted long enough, or is certain enough, for people to be told
}

// deliveryFailureColumns are those of the table named troubles. Its times are in milliseconds.
const deliveryFailureColumns = "channel, recipient, topic, message_id, cause, cure, " +
	"since, tried_at, not_before, outage, refused, lasting"

func (s Alerts) readDeliveryFailures(ctx context.Context, q querier) ([]DeliveryFailure, error) {
	scan := func(rows *sql.Rows, f *DeliveryFailure) error {
		var since, tried, notBefore int64
		err := rows.Scan(&f.Channel, &f.Recipient, &f.Topic, &f.MessageID, &f.Cause, &f.Cure,
			&since, &tried, &notBefore, &f.Outage, &f.Refused, &f.Persistent)
		if err != nil {
			return err
		}
		f.Since = time.UnixMilli(since).In(s.zone)
		f.Tried = time.UnixMilli(tried).In(s.zone)
		f.NotBefore = time.UnixMilli(notBefore).In(s.zone)
		return nil
	}
	return queryAll(ctx, q, scan, "SELECT "+deliveryFailureColumns+" FROM troubles ORDER BY rowid")
}

func replaceDeliveryFailures(ctx context.Context, tx *sql.Tx, failures []DeliveryFailure) error {
	if _, err := tx.ExecContext(ctx, "DELETE FROM troubles"); err != nil {
		return err
	}
	const insert = "INSERT INTO troubles (" + deliveryFailureColumns + ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
	for _, f := range failures {
		_, err := tx.ExecContext(ctx, insert, f.Channel, f.Recipient, f.Topic, f.MessageID, f.Cause, f.Cure,
			f.Since.UnixMilli(), f.Tried.UnixMilli(), f.NotBefore.UnixMilli(), f.Outage, f.Refused, f.Persistent)
		if err != nil {
			return err
		}
	}
	return nil
}
