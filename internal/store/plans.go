package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/plan"
)

// Plan is a week as it was planned, and as it was approved.
type Plan struct {
	ID         int64        `json:"id"`
	MadeAt     time.Time    `json:"made_at"`
	Original   plan.Week    `json:"original"`
	Mailed     bool         `json:"mailed"`
	ApprovedAt time.Time    `json:"approved_at,omitzero"`
	ApprovedBy string       `json:"approved_by,omitempty"`
	Approved   []plan.Order `json:"approved"` // nil until it is
}

// AddPlan stores a week, and returns its id.
func (s *Store) AddPlan(ctx context.Context, week plan.Week, at time.Time) (id int64, err error) {
	data, err := json.Marshal(week)
	if err == nil {
		err = s.db.QueryRowContext(ctx, "INSERT INTO plans (week, made_at, original) VALUES (?, ?, ?) RETURNING id", week.From.Unix(), at.Unix(), string(data)).Scan(&id)
	}
	return id, s.explain(err)
}

// MarkMailed records that a plan has gone to the planners.
func (s *Store) MarkMailed(ctx context.Context, id int64) error {
	_, err := s.db.ExecContext(ctx, "UPDATE plans SET mailed = 1 WHERE id = ?", id)
	return s.explain(err)
}

// Approve records the orders that stand for a plan.
func (s *Store) Approve(ctx context.Context, id int64, orders []plan.Order, at time.Time, by string) error {
	data, err := json.Marshal(append([]plan.Order{}, orders...))
	if err == nil {
		_, err = s.db.ExecContext(ctx, "UPDATE plans SET approved = ?, approved_at = ?, approved_by = ? WHERE id = ?", string(data), at.Unix(), by, id)
	}
	return s.explain(err)
}

// Plans returns the plans whose weeks begin in [from, to), in the order in which they were made.
func (s *Store) Plans(ctx context.Context, from, to time.Time) ([]Plan, error) {
	var plans []Plan
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var p Plan
		var madeAt, approvedAt int64
		var original, approved []byte
		err := rows.Scan(&p.ID, &madeAt, &original, &p.Mailed, &approvedAt, &p.ApprovedBy, &approved)
		err = cmp.Or(err, json.Unmarshal(original, &p.Original), json.Unmarshal(approved, &p.Approved))
		p.MadeAt, p.ApprovedAt = s.time(madeAt), s.time(approvedAt)
		// JSON keeps a time's offset, but not its zone.
		p.Original.From = p.Original.From.In(s.zone)
		for _, orders := range [][]plan.Order{p.Original.Orders, p.Approved} {
			for i, o := range orders {
				orders[i].Start, orders[i].End = o.Start.In(s.zone), o.End.In(s.zone)
			}
		}
		plans = append(plans, p)
		return err
	}, `SELECT id, made_at, original, mailed, ifnull(approved_at, 0), ifnull(approved_by, ''), ifnull(approved, 'null')
		FROM plans WHERE week >= ? AND week < ? ORDER BY id`, from.Unix(), to.Unix())
	return plans, s.explain(err)
}

// Change is a controller's change, as recorded.
type Change struct {
	balance.Change
	ID         int64     `json:"id"`
	RecordedAt time.Time `json:"recorded_at"`
	RecordedBy string    `json:"recorded_by"`
}

// AddChange records a change, and returns its id.
func (s *Store) AddChange(ctx context.Context, c Change) (id int64, err error) {
	err = s.db.QueryRowContext(ctx, `INSERT INTO changes (action, vehicles, start, finish, shift_start, before, recorded_at, recorded_by)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`,
		string(c.Action), c.Vehicles, c.From.Unix(), c.Until.Unix(), unix(c.ShiftStart), c.Before, c.RecordedAt.Unix(), c.RecordedBy).Scan(&id)
	return id, s.explain(err)
}

// UndoChange withdraws a change, and reports whether there was one. Later changes of the same shift
// counted on it, so their figures are put right.
func (s *Store) UndoChange(ctx context.Context, id int64, at time.Time) (found bool, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE changes SET before = changes.before + iif(undone.action = 'stand_down', undone.vehicles, -undone.vehicles)
			FROM changes AS undone WHERE undone.id = ? AND undone.undone_at IS NULL AND changes.id > undone.id
			AND changes.finish = undone.finish AND ifnull(changes.shift_start, changes.start) = ifnull(undone.shift_start, undone.start)`, id)
		if err != nil {
			return err
		}
		result, err := tx.ExecContext(ctx, "UPDATE changes SET undone_at = ? WHERE id = ? AND undone_at IS NULL", at.Unix(), id)
		if err == nil {
			n, _ := result.RowsAffected()
			found = n > 0
		}
		return err
	})
	return found, err
}

// Changes returns the changes that stand for shifts that end after from, oldest first.
func (s *Store) Changes(ctx context.Context, from time.Time) ([]Change, error) {
	changes := []Change{}
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var c Change
		var start, finish, shiftStart, recordedAt int64
		err := rows.Scan(&c.ID, &c.Action, &c.Vehicles, &start, &finish, &shiftStart, &c.Before, &recordedAt, &c.RecordedBy)
		c.From, c.Until, c.ShiftStart, c.RecordedAt = s.time(start), s.time(finish), s.time(shiftStart), s.time(recordedAt)
		changes = append(changes, c)
		return err
	}, `SELECT id, action, vehicles, start, finish, ifnull(shift_start, 0), before, recorded_at, recorded_by
		FROM changes WHERE finish > ? AND undone_at IS NULL ORDER BY id`, from.Unix())
	return changes, s.explain(err)
}
