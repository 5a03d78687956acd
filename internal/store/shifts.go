package store

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// ReplaceShifts stores shifts in place of all those that touch [from, to), and notes how the
// disposal shifts were edited.
func (s *Store) ReplaceShifts(ctx context.Context, from, to time.Time, shifts []fleet.Shift, seenAt time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		before, err := s.shifts(ctx, tx, from, to)
		if err != nil || supply.SameRows(before, shifts) {
			return err
		}
		if err := addEdits(ctx, tx, supply.Diff(before, shifts), seenAt); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "DELETE FROM shifts WHERE finish > ? AND start < ?", from.Unix(), to.Unix()); err != nil {
			return err
		}
		insert, err := tx.PrepareContext(ctx,
			"INSERT INTO shifts (driver, fleet, start, finish, count, class, vehicle) VALUES (?, ?, ?, ?, ?, ?, ?)")
		if err != nil {
			return err
		}
		defer insert.Close()
		for _, shift := range shifts {
			_, err := insert.ExecContext(ctx, shift.Driver, string(shift.Fleet), shift.Start.Unix(), shift.End.Unix(), shift.Count,
				shift.Class, shift.Vehicle)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Shifts returns the stored shifts that touch [from, to), in order of start.
func (s *Store) Shifts(ctx context.Context, from, to time.Time) ([]fleet.Shift, error) {
	shifts, err := s.shifts(ctx, s.db, from, to)
	return shifts, s.explain(err)
}

func (s *Store) shifts(ctx context.Context, q querier, from, to time.Time) ([]fleet.Shift, error) {
	var shifts []fleet.Shift
	err := each(ctx, q, func(rows *sql.Rows) error {
		var shift fleet.Shift
		var start, end int64
		err := rows.Scan(&shift.Driver, &shift.Fleet, &start, &end, &shift.Count, &shift.Class, &shift.Vehicle)
		shift.Start, shift.End = s.time(start), s.time(end)
		shifts = append(shifts, shift)
		return err
	}, `SELECT driver, fleet, start, finish, count, class, vehicle
		FROM shifts INDEXED BY shifts_by_finish WHERE finish > ? AND start < ? ORDER BY start, rowid`, from.Unix(), to.Unix())
	return shifts, err
}

// nextRevision numbers a roster edit, an approval or a change.
func nextRevision(ctx context.Context, tx *sql.Tx) (revision int64, err error) {
	err = tx.QueryRowContext(ctx, "UPDATE revision SET last = last + 1 RETURNING last").Scan(&revision)
	return revision, err
}

func addEdits(ctx context.Context, tx *sql.Tx, edits []supply.Edit, seenAt time.Time) error {
	var readBefore bool
	err := tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM shifts) OR EXISTS (SELECT 1 FROM source_memory WHERE name = 'roster')").Scan(&readBefore)
	if err != nil {
		return err
	}
	revision, err := nextRevision(ctx, tx)
	if err != nil {
		return err
	}
	for batch := range slices.Chunk(edits, batchSize) {
		var values []any
		for _, e := range batch {
			values = append(values, e.Start.Unix(), e.End.Unix(), e.Cars, revision, seenAt.Unix(), !readBefore, e.Class)
		}
		query := "INSERT INTO roster_edits (start, finish, cars, revision, seen_at, initial, class) VALUES " +
			repeat("(?,?,?,?,?,?,?)", len(batch))
		if _, err := tx.ExecContext(ctx, query, values...); err != nil {
			return err
		}
	}
	return nil
}

// RosterEdits returns the edits of the disposal shifts that touch [from, to), oldest first.
func (s *Store) RosterEdits(ctx context.Context, from, to time.Time) ([]supply.Edit, error) {
	var edits []supply.Edit
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var e supply.Edit
		var start, end, seenAt int64
		err := rows.Scan(&start, &end, &e.Cars, &e.Revision, &seenAt, &e.Initial, &e.Class)
		e.Start, e.End, e.SeenAt = s.time(start), s.time(end), s.time(seenAt)
		edits = append(edits, e)
		return err
	}, `SELECT start, finish, cars, revision, ifnull(seen_at, 0), initial, class
		FROM roster_edits WHERE finish > ? AND start < ? ORDER BY revision, rowid`, from.Unix(), to.Unix())
	return edits, s.explain(err)
}
