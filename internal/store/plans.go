package store

import (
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
	Approved   []plan.Order `json:"approved"` // nil until the plan is approved
	// Revision places the approval among roster edits and changes.
	Revision int64 `json:"-"`
}

// Needs gives each hour's need at some percentiles, which are written as in a config.
type Needs map[string][]int

// AddPlan stores a week, and returns its id.
func (s Planning) AddPlan(ctx context.Context, week plan.Week, needs Needs, entry AuditEntry) (id int64, err error) {
	weekJSON, err := json.Marshal(week)
	if err != nil {
		return 0, err
	}
	needsJSON, err := json.Marshal(needs)
	if err != nil {
		return 0, err
	}
	const insert = "INSERT INTO plans (week, made_at, original, needs) VALUES (?, ?, ?, ?) RETURNING id"
	err = s.writeAudited(ctx, entry, func(tx *sql.Tx) error {
		row := tx.QueryRowContext(ctx, insert, week.From.Unix(), entry.At.Unix(), string(weekJSON), string(needsJSON))
		return row.Scan(&id)
	})
	return id, err
}

// Needs returns the needs that were stored with a plan, or nil if there were none.
func (s Planning) Needs(ctx context.Context, id int64) (needs Needs, err error) {
	const query = "SELECT ifnull(needs, 'null') FROM plans WHERE id = ?"
	var data []byte
	if err := s.db.QueryRowContext(ctx, query, id).Scan(&data); err != nil {
		return nil, s.explain(err)
	}
	err = json.Unmarshal(data, &needs)
	return needs, err
}

// MarkMailed records that a plan has gone to the planners.
func (s Planning) MarkMailed(ctx context.Context, id int64) error {
	return s.exec(ctx, "UPDATE plans SET mailed = 1 WHERE id = ?", id)
}

// Approve records the orders that were approved for a plan, in place of any earlier approval.
func (s Planning) Approve(ctx context.Context, id int64, orders []plan.Order, entry AuditEntry) error {
	if orders == nil {
		orders = []plan.Order{} // null would read back as a plan that is not approved
	}
	data, err := json.Marshal(orders)
	if err != nil {
		return err
	}
	const update = "UPDATE plans SET approved = ?, approved_at = ?, approved_by = ?, revision = ? WHERE id = ?"
	return s.writeAudited(ctx, entry, func(tx *sql.Tx) error {
		revision, err := nextRevision(ctx, tx)
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, update, string(data), entry.At.Unix(), entry.Who, revision, id)
		return err
	})
}

// Plans returns the plans whose weeks begin in [from, to), in the order in which they were made.
func (s Planning) Plans(ctx context.Context, from, to time.Time) ([]Plan, error) {
	const query = `SELECT id, made_at, original, mailed,
			approved_at, ifnull(approved_by, ''), ifnull(approved, 'null'), revision
		FROM plans WHERE week >= ? AND week < ? ORDER BY id`
	scan := func(rows *sql.Rows, p *Plan) error {
		var original, approved []byte
		err := rows.Scan(&p.ID, s.asTime(&p.MadeAt), &original, &p.Mailed,
			s.asTime(&p.ApprovedAt), &p.ApprovedBy, &approved, &p.Revision)
		if err != nil {
			return err
		}
		if err := json.Unmarshal(original, &p.Original); err != nil {
			return err
		}
		if err := json.Unmarshal(approved, &p.Approved); err != nil {
			return err
		}
		p.restoreZone(s.zone)
		return nil
	}
	plans, err := queryAll(ctx, s.db, scan, query, from.Unix(), to.Unix())
	return plans, s.explain(err)
}

// restoreZone puts the times that came from JSON back in zone. JSON keeps a time's offset, but not its zone.
func (p *Plan) restoreZone(zone *time.Location) {
	week := &p.Original
	week.From = week.From.In(zone)
	for i, hour := range week.Before {
		week.Before[i].Start = hour.Start.In(zone)
	}
	for _, pool := range week.Pools {
		for i, hour := range pool.Hours {
			pool.Hours[i].Start = hour.Start.In(zone)
		}
	}
	for i, day := range week.Days {
		week.Days[i].Start = day.Start.In(zone)
	}
	for _, orders := range [][]plan.Order{week.Orders, p.Approved} {
		for i, order := range orders {
			orders[i].Start, orders[i].End = order.Start.In(zone), order.End.In(zone)
		}
	}
}
