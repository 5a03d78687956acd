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

// insertChange gives a change its number, time and revision.
func insertChange(ctx context.Context, tx *sql.Tx, c supply.Change, d Deed) (id int64, err error) {
	revision, err := nextRevision(ctx, tx)
	if err != nil {
		return 0, err
	}
	err = tx.QueryRowContext(ctx, `INSERT INTO changes
		(action, vehicles, start, finish, shift_start, before, recorded_at, recorded_by, revision, report_at, class, cars)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`,
		string(c.Action), c.Vehicles, c.From.Unix(), c.Until.Unix(), unix(c.ShiftStart), c.Before, d.At.Unix(), d.Who,
		revision, unix(c.ReportAt), c.Class, string(c.Cars)).Scan(&id)
	return id, err
}

// UndoChange withdraws a change. Later changes of the same shift counted on it, so their figures are
// put right.
func (s *Store) UndoChange(ctx context.Context, id int64, d Deed) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE changes SET before = changes.before + iif(undone.action = 'stand_down', undone.vehicles, -undone.vehicles)
			FROM changes AS undone WHERE undone.id = ? AND undone.undone_at IS NULL AND changes.id > undone.id
			AND changes.class = undone.class
			AND changes.finish = undone.finish AND ifnull(changes.shift_start, changes.start) = ifnull(undone.shift_start, undone.start)`, id)
		if err == nil {
			_, err = tx.ExecContext(ctx, "UPDATE changes SET undone_at = ? WHERE id = ? AND undone_at IS NULL", d.At.Unix(), id)
		}
		return err
	})
}

// FirstChange returns when a change was first recorded, or the zero time.
func (s *Store) FirstChange(ctx context.Context) (time.Time, error) {
	var first int64
	err := s.db.QueryRowContext(ctx, "SELECT ifnull(min(min(recorded_at, start)), 0) FROM changes").Scan(&first)
	return s.time(first), s.explain(err)
}

// Changes returns the changes that stand for shifts that end after from, oldest first.
func (s *Store) Changes(ctx context.Context, from time.Time) ([]Change, error) {
	changes := []Change{}
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var c Change
		var start, finish, shiftStart, recordedAt, reportAt int64
		err := rows.Scan(&c.ID, &c.Action, &c.Vehicles, &start, &finish, &shiftStart, &c.Before, &recordedAt, &c.RecordedBy,
			&c.Revision, &reportAt, &c.Class, &c.Cars)
		c.From, c.Until, c.ShiftStart = s.time(start), s.time(finish), s.time(shiftStart)
		c.RecordedAt, c.ReportAt = s.time(recordedAt), s.time(reportAt)
		changes = append(changes, c)
		return err
	}, `SELECT id, action, vehicles, start, finish, ifnull(shift_start, 0), before, recorded_at, recorded_by,
			revision, ifnull(report_at, 0), class, cars
		FROM changes WHERE finish > ? AND undone_at IS NULL ORDER BY id`, from.Unix())
	return changes, s.explain(err)
}
