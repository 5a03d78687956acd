package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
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
	// Revision places the approval among roster edits and changes.
	Revision int64 `json:"-"`
}

// Needs gives each hour's need at some percentiles, which are written as in a config.
type Needs map[string][]int

// AddPlan stores a week, and returns its id.
func (s *Store) AddPlan(ctx context.Context, week plan.Week, needs Needs, d Deed) (id int64, err error) {
	original, err := json.Marshal(week)
	if err != nil {
		return 0, err
	}
	ladder, _ := json.Marshal(needs)
	err = s.writeAs(ctx, d, func(tx *sql.Tx) error {
		return tx.QueryRowContext(ctx, "INSERT INTO plans (week, made_at, original, needs) VALUES (?, ?, ?, ?) RETURNING id",
			week.From.Unix(), d.At.Unix(), string(original), string(ladder)).Scan(&id)
	})
	return id, err
}

// Needs returns what was stored with a plan, which is nothing for some.
func (s *Store) Needs(ctx context.Context, id int64) (needs Needs, err error) {
	var data []byte
	if err = s.db.QueryRowContext(ctx, "SELECT ifnull(needs, 'null') FROM plans WHERE id = ?", id).Scan(&data); err == nil {
		err = json.Unmarshal(data, &needs)
	}
	return needs, s.explain(err)
}

// MarkMailed records that a plan has gone to the planners.
func (s *Store) MarkMailed(ctx context.Context, id int64) error {
	_, err := s.db.ExecContext(ctx, "UPDATE plans SET mailed = 1 WHERE id = ?", id)
	return s.explain(err)
}

// Approve records the orders that stand for a plan.
func (s *Store) Approve(ctx context.Context, id int64, orders []plan.Order, d Deed) error {
	data, err := json.Marshal(append([]plan.Order{}, orders...))
	if err != nil {
		return err
	}
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		revision, err := nextRevision(ctx, tx)
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, "UPDATE plans SET approved = ?, approved_at = ?, approved_by = ?, revision = ? WHERE id = ?",
			string(data), d.At.Unix(), d.Who, revision, id)
		return err
	})
}

// Plans returns the plans whose weeks begin in [from, to), in the order in which they were made.
func (s *Store) Plans(ctx context.Context, from, to time.Time) ([]Plan, error) {
	var plans []Plan
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var p Plan
		var madeAt, approvedAt int64
		var original, approved []byte
		err := rows.Scan(&p.ID, &madeAt, &original, &p.Mailed, &approvedAt, &p.ApprovedBy, &approved, &p.Revision)
		err = cmp.Or(err, json.Unmarshal(original, &p.Original), json.Unmarshal(approved, &p.Approved))
		p.MadeAt, p.ApprovedAt = s.time(madeAt), s.time(approvedAt)
		// JSON keeps a time's offset, but not its zone.
		p.Original.From = p.Original.From.In(s.zone)
		for i, h := range p.Original.Before {
			p.Original.Before[i].Start = h.Start.In(s.zone)
		}
		for _, pool := range p.Original.Pools {
			for i, h := range pool.Hours {
				pool.Hours[i].Start = h.Start.In(s.zone)
			}
		}
		for i, d := range p.Original.Days {
			p.Original.Days[i].Start = d.Start.In(s.zone)
		}
		for _, orders := range [][]plan.Order{p.Original.Orders, p.Approved} {
			for i, o := range orders {
				orders[i].Start, orders[i].End = o.Start.In(s.zone), o.End.In(s.zone)
			}
		}
		plans = append(plans, p)
		return err
	}, `SELECT id, made_at, original, mailed, ifnull(approved_at, 0), ifnull(approved_by, ''), ifnull(approved, 'null'), revision
		FROM plans WHERE week >= ? AND week < ? ORDER BY id`, from.Unix(), to.Unix())
	return plans, s.explain(err)
}
