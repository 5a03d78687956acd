package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// AddRaise records a higher service level, and gives it its number.
func (s *Store) AddRaise(ctx context.Context, r fleet.Raise, d Deed) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "INSERT INTO raises (start, finish, factor, reason, at, who) VALUES (?, ?, ?, ?, ?, ?)",
			r.From.Unix(), r.Until.Unix(), r.Factor, r.Reason, d.At.Unix(), d.Who)
		return err
	})
}

// EndRaise withdraws one.
func (s *Store) EndRaise(ctx context.Context, id int64, d Deed) error {
	return s.writeAs(ctx, d, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "UPDATE raises SET ended_at = ? WHERE id = ? AND ended_at IS NULL", d.At.Unix(), id)
		return err
	})
}

// Raises returns those that stand for any of [from, to), in order of start.
func (s *Store) Raises(ctx context.Context, from, to time.Time) ([]fleet.Raise, error) {
	var raises []fleet.Raise
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var r fleet.Raise
		var start, finish int64
		err := rows.Scan(&r.ID, &start, &finish, &r.Factor, &r.Reason, &r.By)
		r.From, r.Until = s.time(start), s.time(finish)
		raises = append(raises, r)
		return err
	}, `SELECT id, start, finish, factor, reason, who FROM raises
		WHERE finish > ? AND start < ? AND ended_at IS NULL ORDER BY start, id`, from.Unix(), to.Unix())
	return raises, s.explain(err)
}
