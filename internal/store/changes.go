package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
)

// Change is a controller's change, as recorded.
type Change struct {
	supply.Change
	RecordedBy string `json:"recorded_by"`
}

// insertChange stores a change with the next revision, and with the time and author of its audit entry.
func insertChange(ctx context.Context, tx *sql.Tx, c supply.Change, entry AuditEntry) (id int64, err error) {
	revision, err := nextRevision(ctx, tx)
	if err != nil {
		return 0, err
	}
	const insert = `INSERT INTO changes (action, vehicles, start, finish, shift_start, before,
			recorded_at, recorded_by, revision, report_at, class, cars)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`
	err = tx.QueryRowContext(ctx, insert,
		string(c.Action), c.Vehicles, c.From.Unix(), c.Until.Unix(), unixOrNull(c.ShiftStart), c.Before,
		entry.At.Unix(), entry.Who, revision, unixOrNull(c.ReportAt), c.Class, string(c.Cars),
	).Scan(&id)
	return id, err
}

// UndoChange withdraws a change. Each later change of the same shift recorded how many cars the shift had before
// it, so those counts are corrected.
func (s Decisions) UndoChange(ctx context.Context, id int64, entry AuditEntry) error {
	const correctLaterChanges = `UPDATE changes
		SET before = changes.before + iif(undone.action = 'stand_down', undone.vehicles, -undone.vehicles)
		FROM changes AS undone
		WHERE undone.id = ? AND undone.undone_at IS NULL AND changes.id > undone.id
			AND changes.class = undone.class AND changes.finish = undone.finish
			AND ifnull(changes.shift_start, changes.start) = ifnull(undone.shift_start, undone.start)`
	const markUndone = "UPDATE changes SET undone_at = ? WHERE id = ? AND undone_at IS NULL"
	return s.writeAudited(ctx, entry, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, correctLaterChanges, id); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, markUndone, entry.At.Unix(), id)
		return err
	})
}

// FirstChangeAt returns the earliest time at which any change was recorded or took effect, or the zero time.
func (s Decisions) FirstChangeAt(ctx context.Context) (first time.Time, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT min(min(recorded_at, start)) FROM changes").Scan(s.asTime(&first))
	return first, s.explain(err)
}

// Changes returns the changes that end after from and have not been undone, oldest first. The list is never nil.
func (s Decisions) Changes(ctx context.Context, from time.Time) ([]Change, error) {
	const query = `SELECT id, action, vehicles, start, finish, shift_start, before,
			recorded_at, recorded_by, revision, report_at, class, cars
		FROM changes WHERE finish > ? AND undone_at IS NULL ORDER BY id`
	scan := func(rows *sql.Rows, c *Change) error {
		return rows.Scan(
			&c.ID, &c.Action, &c.Vehicles, s.asTime(&c.From), s.asTime(&c.Until), s.asTime(&c.ShiftStart), &c.Before,
			s.asTime(&c.RecordedAt), &c.RecordedBy, &c.Revision, s.asTime(&c.ReportAt), &c.Class, &c.Cars)
	}
	changes, err := queryAll(ctx, s.db, scan, query, from.Unix())
	if changes == nil {
		changes = []Change{}
	}
	return changes, s.explain(err)
}
