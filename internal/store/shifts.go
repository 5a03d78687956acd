package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// ReplaceShifts stores a roster in place of what was stored for the days on which its shifts start.
func (s *Store) ReplaceShifts(ctx context.Context, shifts []fleet.Shift) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		cleared := map[int]bool{}
		for _, shift := range shifts {
			day := fleet.DayOf(shift.Start.In(s.zone))
			if cleared[fleet.DayNumber(day)] {
				continue
			}
			cleared[fleet.DayNumber(day)] = true
			_, err := tx.ExecContext(ctx, "DELETE FROM shifts WHERE start >= ? AND start < ?", day.Unix(), fleet.AtClock(day, 24*time.Hour).Unix())
			if err != nil {
				return err
			}
		}
		insert, err := tx.PrepareContext(ctx, "INSERT INTO shifts (driver, fleet, start, finish, count) VALUES (?, ?, ?, ?, ?)")
		if err != nil {
			return err
		}
		defer insert.Close()
		for _, shift := range shifts {
			if _, err := insert.ExecContext(ctx, shift.Driver, string(shift.Fleet), shift.Start.Unix(), shift.End.Unix(), shift.Count); err != nil {
				return err
			}
		}
		return nil
	})
}

// Shifts returns the stored shifts that touch [from, to), in order of start.
func (s *Store) Shifts(ctx context.Context, from, to time.Time) ([]fleet.Shift, error) {
	var shifts []fleet.Shift
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var shift fleet.Shift
		var start, end int64
		err := rows.Scan(&shift.Driver, &shift.Fleet, &start, &end, &shift.Count)
		shift.Start, shift.End = s.time(start), s.time(end)
		shifts = append(shifts, shift)
		return err
	}, "SELECT driver, fleet, start, finish, count FROM shifts WHERE finish > ? AND start < ? ORDER BY start, rowid", from.Unix(), to.Unix())
	return shifts, s.explain(err)
}
