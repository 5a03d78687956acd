package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// AddReports records what some reports advised. A cycle does not call it: its report is recorded with its run.
func (s Reporting) AddReports(ctx context.Context, reports []fleet.Report) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, r := range reports {
			if err := insertReport(ctx, tx, r); err != nil {
				return err
			}
		}
		return nil
	})
}

// reportOf extracts the advice that was due from a run's JSON. It returns false for a run that left no report.
func reportOf(run Run) (fleet.Report, bool) {
	var status struct {
		Stale  bool           `json:"stale"`
		Advice []fleet.Advice `json:"advice"`
	}
	if json.Unmarshal(run.Report, &status) != nil {
		return fleet.Report{}, false
	}
	r := fleet.Report{At: run.At, Stale: status.Stale}
	for _, line := range status.Advice {
		if line.Due {
			r.Due = append(r.Due, line)
		}
	}
	return r, true
}

// insertReport leaves out the reasons and the names of cars, since reports are kept for good.
func insertReport(ctx context.Context, tx *sql.Tx, r fleet.Report) error {
	lines := make([]fleet.Advice, len(r.Due))
	for i, line := range r.Due {
		line.Reason, line.Cars = "", ""
		lines[i] = line
	}
	due, err := json.Marshal(lines)
	if err != nil {
		return err
	}
	const insert = "INSERT INTO reports (at, stale, due) VALUES (?, ?, ?)"
	_, err = tx.ExecContext(ctx, insert, r.At.Unix(), r.Stale, string(due))
	return err
}

// Reports returns the reports for the times in [from, to), oldest first. Their lines have no reasons or names.
func (s Reporting) Reports(ctx context.Context, from, to time.Time) ([]fleet.Report, error) {
	const query = "SELECT at, stale, due FROM reports WHERE at >= ? AND at < ? ORDER BY at, rowid"
	scan := func(rows *sql.Rows, r *fleet.Report) error {
		var due []byte
		if err := rows.Scan(s.asTime(&r.At), &r.Stale, &due); err != nil {
			return err
		}
		if err := json.Unmarshal(due, &r.Due); err != nil {
			return err
		}
		for i, line := range r.Due {
			r.Due[i] = line.In(s.zone)
		}
		return nil
	}
	reports, err := queryAll(ctx, s.db, scan, query, from.Unix(), to.Unix())
	return reports, s.explain(err)
}
