package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// Decline is a line of advice that a controller turned down.
type Decline struct {
	fleet.Advice
	ReportAt time.Time
	Why      string
	At       time.Time
	By       string
}

// Answer is a controller's reply to a report: the advice that was taken and the advice that was turned down.
type Answer struct {
	Changes  []supply.Change
	Declines []Decline
	// AuditEntries holds an audit entry for each change and then for each decline.
	AuditEntries []AuditEntry
	// Link is the reference of the report whose link the answer came by, if any. A link works only once.
	Link string
}

// ErrLinkUsed means that an earlier answer came by the same link.
var ErrLinkUsed = errors.New("nothing was changed, because this link has been used already")

// AddAnswer records all of an answer, or none of it. It returns the ids of its changes.
func (s Decisions) AddAnswer(ctx context.Context, answer Answer) (ids []int64, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		if err := useUpLink(ctx, tx, answer); err != nil {
			return err
		}
		for i, change := range answer.Changes {
			id, err := insertChange(ctx, tx, change, answer.AuditEntries[i])
			if err != nil {
				return err
			}
			ids = append(ids, id)
		}
		for _, decline := range answer.Declines {
			if err := insertDecline(ctx, tx, decline); err != nil {
				return err
			}
		}
		for _, entry := range answer.AuditEntries {
			if err := insertAuditEntry(ctx, tx, entry); err != nil {
				return err
			}
		}
		return nil
	})
	return ids, err
}

func useUpLink(ctx context.Context, tx *sql.Tx, answer Answer) error {
	if answer.Link == "" {
		return nil
	}
	isFirstUse, err := addMark(ctx, tx, answer.Link, LinkUsed, answer.AuditEntries[0].At)
	if err != nil {
		return err
	}
	if !isFirstUse {
		return ErrLinkUsed
	}
	return nil
}

func insertDecline(ctx context.Context, tx *sql.Tx, d Decline) error {
	advice, err := json.Marshal(d.Advice)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "INSERT INTO declines (report_at, advice, reason, at, who) VALUES (?, ?, ?, ?, ?)",
		d.ReportAt.Unix(), string(advice), d.Why, d.At.Unix(), d.By)
	return err
}

// Declines returns the advice that was turned down from the report made at reportAt, oldest first.
func (s Decisions) Declines(ctx context.Context, reportAt time.Time) ([]Decline, error) {
	const query = "SELECT advice, reason, at, who FROM declines WHERE report_at = ? ORDER BY rowid"
	scan := func(rows *sql.Rows, d *Decline) error {
		var advice []byte
		if err := rows.Scan(&advice, &d.Why, s.asTime(&d.At), &d.By); err != nil {
			return err
		}
		if err := json.Unmarshal(advice, &d.Advice); err != nil {
			return err
		}
		d.Advice = d.In(s.zone)
		d.ReportAt = reportAt
		return nil
	}
	declines, err := queryAll(ctx, s.db, scan, query, reportAt.Unix())
	return declines, s.explain(err)
}
