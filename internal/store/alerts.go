package store

import (
	"context"
	"database/sql"
	"slices"
)

// WatchdogDir is the folder, in the data folder, where limobot watchdog keeps a database for its own alerts.
const WatchdogDir = "watchdog"

// Ledger is the watchdog's state: what is failing, and what is still to be sent.
type Ledger struct {
	Incidents    []Incident // those that are open, or that a message in the outbox is about
	Outbox       []Message  // oldest first; only messages that are not yet stored have their content
	Failures     []DeliveryFailure
	LastIncident int64 // the highest id so far
	NewRun       *Run  // a cycle to record in the same transaction
}

// Clone returns a copy that can be changed freely.
func (l Ledger) Clone() Ledger {
	l.Incidents = slices.Clone(l.Incidents)
	l.Outbox = slices.Clone(l.Outbox)
	l.Failures = slices.Clone(l.Failures)
	for i := range l.Outbox {
		l.Outbox[i].Waiting = slices.Clone(l.Outbox[i].Waiting)
		l.Outbox[i].Reached = slices.Clone(l.Outbox[i].Reached)
	}
	return l
}

// Ledger reads the ledger as it stands at one moment. It does not wait for a writer.
func (s Alerts) Ledger(ctx context.Context) (Ledger, error) {
	tx, err := s.db.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return Ledger{}, s.explain(err)
	}
	defer func() { _ = tx.Rollback() }()
	ledger, err := s.readLedger(ctx, tx)
	return ledger, s.explain(err)
}

func (s Alerts) readLedger(ctx context.Context, tx *sql.Tx) (l Ledger, err error) {
	l.Incidents, err = s.readIncidents(ctx, tx, "ended_at IS NULL OR id IN (SELECT incident FROM outbox)")
	if err != nil {
		return l, err
	}
	if l.Outbox, err = s.readOutbox(ctx, tx); err != nil {
		return l, err
	}
	if l.Failures, err = s.readDeliveryFailures(ctx, tx); err != nil {
		return l, err
	}
	err = tx.QueryRowContext(ctx, "SELECT ifnull(max(id), 0) FROM incidents").Scan(&l.LastIncident)
	return l, err
}

// UpdateLedger lets change edit the ledger, and saves the result, all or nothing. An incident therefore never
// counts as announced unless its alert is in the outbox.
func (s Alerts) UpdateLedger(ctx context.Context, change func(*Ledger) error) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		before, err := s.readLedger(ctx, tx)
		if err != nil {
			return err
		}
		after := before.Clone()
		if err := change(&after); err != nil {
			return err
		}
		if after.NewRun != nil {
			if err := insertRun(ctx, tx, *after.NewRun); err != nil {
				return err
			}
		}
		for _, incident := range after.Incidents {
			if err := saveIncident(ctx, tx, incident); err != nil {
				return err
			}
		}
		if err := saveOutbox(ctx, tx, before.Outbox, after.Outbox); err != nil {
			return err
		}
		return replaceDeliveryFailures(ctx, tx, after.Failures)
	})
}
