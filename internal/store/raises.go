package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// AddRaise records a higher service level for some hours.
func (s Decisions) AddRaise(ctx context.Context, r fleet.Raise, entry AuditEntry) error {
	const insert = "INSERT INTO raises (start, finish, factor, reason, at, who) VALUES (?, ?, ?, ?, ?, ?)"
	return s.execAudited(ctx, entry, insert,
		r.From.Unix(), r.Until.Unix(), r.Factor, r.Reason, entry.At.Unix(), entry.Who)
}

// EndRaise withdraws a raise.
func (s Decisions) EndRaise(ctx context.Context, id int64, entry AuditEntry) error {
	const update = "UPDATE raises SET ended_at = ? WHERE id = ? AND ended_at IS NULL"
	return s.execAudited(ctx, entry, update, entry.At.Unix(), id)
}

// Raises returns the raises that overlap [from, to) and have not been withdrawn, in order of start.
func (s Decisions) Raises(ctx context.Context, from, to time.Time) ([]fleet.Raise, error) {
	const query = `SELECT id, start, finish, factor, reason, who FROM raises
		WHERE finish > ? AND start < ? AND ended_at IS NULL ORDER BY start, id`
	scan := func(rows *sql.Rows, r *fleet.Raise) error {
		return rows.Scan(&r.ID, s.asTime(&r.From), s.asTime(&r.Until), &r.Factor, &r.Reason, &r.By)
	}
	raises, err := queryAll(ctx, s.db, scan, query, from.Unix(), to.Unix())
	return raises, s.explain(err)
}
