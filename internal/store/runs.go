package store

import (
	"context"
	"database/sql"
	"time"
)

// Run is the record of one cycle.
type Run struct {
	At           time.Time // the time that the report is for
	Began, Ended time.Time // by the real clock
	Good         bool
	Report       []byte // JSON
}

func insertRun(ctx context.Context, tx *sql.Tx, r Run) error {
	_, err := tx.ExecContext(ctx, "INSERT INTO runs (at, began, ended, good, report) VALUES (?, ?, ?, ?, ?)",
		r.At.Unix(), r.Began.Unix(), r.Ended.Unix(), r.Good, string(r.Report))
	if err != nil {
		return err
	}
	if report, made := reportOf(r); made {
		return insertReport(ctx, tx, report)
	}
	return nil
}

// RecentRuns returns the cycles that were recorded last, newest first.
func (s Reporting) RecentRuns(ctx context.Context, limit int) ([]Run, error) {
	return s.runs(ctx, "true", limit)
}

// LastRun returns the cycle that was recorded last, or the zero Run.
func (s Reporting) LastRun(ctx context.Context) (Run, error) { return s.lastRun(ctx, "true") }

// LastGoodRun returns the last cycle in which no step failed, or the zero Run.
func (s Reporting) LastGoodRun(ctx context.Context) (Run, error) { return s.lastRun(ctx, "good") }

func (s Reporting) lastRun(ctx context.Context, where string) (Run, error) {
	runs, err := s.runs(ctx, where, 1)
	if err != nil || len(runs) == 0 {
		return Run{}, err
	}
	return runs[0], nil
}

func (s Reporting) runs(ctx context.Context, where string, limit int) ([]Run, error) {
	query := "SELECT at, began, ended, good, report FROM runs WHERE " + where + " ORDER BY rowid DESC LIMIT ?"
	scan := func(rows *sql.Rows, r *Run) error {
		return rows.Scan(s.asTime(&r.At), s.asTime(&r.Began), s.asTime(&r.Ended), &r.Good, &r.Report)
	}
	runs, err := queryAll(ctx, s.db, scan, query, limit)
	return runs, s.explain(err)
}

// Prune forgets the runs, and the incidents that ended, before a time. An incident is kept while a message
// about it waits.
func (s Reporting) Prune(ctx context.Context, before time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, "DELETE FROM runs WHERE began < ?", before.Unix()); err != nil {
			return err
		}
		const old = "ended_at < ? AND id NOT IN (SELECT incident FROM outbox)"
		_, err := tx.ExecContext(ctx, "DELETE FROM incidents WHERE "+old, before.Unix())
		return err
	})
}
