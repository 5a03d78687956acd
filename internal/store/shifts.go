package store

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// ReplaceShifts stores shifts in place of all those that overlap [from, to), and records how the
// disposal shifts were edited.
func (s Roster) ReplaceShifts(ctx context.Context, from, to time.Time, shifts []fleet.Shift, seenAt time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		before, err := s.readShifts(ctx, tx, from, to)
		if err != nil {
			return err
		}
		if supply.SameRows(before, shifts) {
			return nil
		}

		if err := insertRosterEdits(ctx, tx, supply.Diff(before, shifts), seenAt); err != nil {
			return err
		}
		const deleteOverlapping = "DELETE FROM shifts WHERE finish > ? AND start < ?"
		if _, err := tx.ExecContext(ctx, deleteOverlapping, from.Unix(), to.Unix()); err != nil {
			return err
		}
		return insertShifts(ctx, tx, shifts)
	})
}

func insertShifts(ctx context.Context, tx *sql.Tx, shifts []fleet.Shift) error {
	insert, err := tx.PrepareContext(ctx,
		"INSERT INTO shifts (driver, fleet, start, finish, count, class, vehicle) VALUES (?, ?, ?, ?, ?, ?, ?)")
	if err != nil {
		return err
	}
	defer insert.Close()
	for _, shift := range shifts {
		_, err := insert.ExecContext(ctx, shift.Driver, string(shift.Fleet), shift.Start.Unix(), shift.End.Unix(),
			shift.Count, shift.Class, shift.Vehicle)
		if err != nil {
			return err
		}
	}
	return nil
}

// Shifts returns the stored shifts that touch [from, to), in order of start.
func (s Roster) Shifts(ctx context.Context, from, to time.Time) ([]fleet.Shift, error) {
	shifts, err := s.readShifts(ctx, s.db, from, to)
	return shifts, s.explain(err)
}

func (s Roster) readShifts(ctx context.Context, q querier, from, to time.Time) ([]fleet.Shift, error) {
	const query = `SELECT driver, fleet, start, finish, count, class, vehicle
		FROM shifts INDEXED BY shifts_by_finish WHERE finish > ? AND start < ? ORDER BY start, rowid`
	scan := func(rows *sql.Rows, shift *fleet.Shift) error {
		return rows.Scan(&shift.Driver, &shift.Fleet, s.asTime(&shift.Start), s.asTime(&shift.End),
			&shift.Count, &shift.Class, &shift.Vehicle)
	}
	return queryAll(ctx, q, scan, query, from.Unix(), to.Unix())
}

// nextRevision numbers a roster edit, an approval or a change. They share one counter, so that their order is known
// whatever the clocks said.
func nextRevision(ctx context.Context, tx *sql.Tx) (revision int64, err error) {
	err = tx.QueryRowContext(ctx, "UPDATE revision SET last = last + 1 RETURNING last").Scan(&revision)
	return revision, err
}

func insertRosterEdits(ctx context.Context, tx *sql.Tx, edits []supply.Edit, seenAt time.Time) error {
	const noRosterYet = `SELECT NOT EXISTS (SELECT 1 FROM shifts)
		AND NOT EXISTS (SELECT 1 FROM source_memory WHERE name = 'roster')`
	var isFirstRoster bool
	if err := tx.QueryRowContext(ctx, noRosterYet).Scan(&isFirstRoster); err != nil {
		return err
	}
	revision, err := nextRevision(ctx, tx)
	if err != nil {
		return err
	}

	for batch := range slices.Chunk(edits, batchSize) {
		var values []any
		for _, e := range batch {
			values = append(values,
				e.Start.Unix(), e.End.Unix(), e.Cars, revision, seenAt.Unix(), isFirstRoster, e.Class)
		}
		insert := "INSERT INTO roster_edits (start, finish, cars, revision, seen_at, initial, class) VALUES " +
			placeholders("(?,?,?,?,?,?,?)", len(batch))
		if _, err := tx.ExecContext(ctx, insert, values...); err != nil {
			return err
		}
	}
	return nil
}

// Edits returns the edits of the disposal shifts that touch [from, to), oldest first.
func (s Roster) Edits(ctx context.Context, from, to time.Time) ([]supply.Edit, error) {
	const query = `SELECT start, finish, cars, revision, seen_at, initial, class
		FROM roster_edits WHERE finish > ? AND start < ? ORDER BY revision, rowid`
	scan := func(rows *sql.Rows, e *supply.Edit) error {
		return rows.Scan(
			s.asTime(&e.Start), s.asTime(&e.End), &e.Cars, &e.Revision, s.asTime(&e.SeenAt), &e.Initial, &e.Class)
	}
	edits, err := queryAll(ctx, s.db, scan, query, from.Unix(), to.Unix())
	return edits, s.explain(err)
}
